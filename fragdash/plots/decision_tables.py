"""The tables of damage states, loss, comparisons and the choice of IM."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from fragdash.diagnostics.comparison import Ratio, Saving
from fragdash.diagnostics.efficiency import Efficiency
from fragdash.diagnostics.verdict import SIGNIFICANCE
from fragdash.plots.cells import number, title_of
from fragdash.plots.grid import Grid, Group, Heading, Row
from fragdash.plots.palette import UNDAMAGED, threshold_colour
from fragdash.studies.decisions import Compared, Consequences, Decisions

_NONE = "–"


def consequence_tables(found: Consequences) -> list[Grid]:
    """Those that it has."""
    has_loss = found.loss and found.loss.annual_loss is not None
    return ([damage_table(found)] if found.damage else []) + (
        [loss_table(found)] if has_loss else []
    )


def damage_table(found: Consequences, remarks: Sequence[str] = ()) -> Grid:
    """A column for each IM, with its remark. It must have `damage`."""
    damage, unit = found.damage, f" {found.case.dataset.im_unit}".rstrip()
    assert damage is not None
    columns = zip(damage.probabilities.T, damage.lower.T, damage.upper.T, strict=True)
    rows = [
        Row(title_of(state), _chances(*values), colour=colour)
        for state, values, colour in zip(
            damage.states, columns, [UNDAMAGED, *_colours(found)], strict=True
        )
    ]
    if found.mean_losses:
        rows.append(Row("Mean loss", _chances(*found.mean_losses.vulnerability[1:4])))
    titles = (
        f"At {im:g}{unit} {remark}".rstrip()
        for im, remark in zip_longest(damage.im, remarks, fillvalue="")
    )
    headings = (Heading("Damage state"), *map(Heading, titles))
    return Grid(headings, (Group(f"Damage: {_method(found)}", tuple(rows)),))


def damage_by_case(cases: Sequence[Consequences], remarks: Sequence[str] = ()) -> Grid | None:
    """Of one method. None if no case has damage states."""
    tables = {found.case.name: damage_table(found, remarks) for found in cases if found.damage}
    groups = tuple(
        Group(name * (len(cases) > 1), table.groups[0].rows) for name, table in tables.items()
    )
    return Grid(next(iter(tables.values())).headings, groups) if tables else None


def loss_table(found: Consequences) -> Grid:
    """It must have an annual loss."""
    loss, dataset = found.loss, found.case.dataset
    assert loss is not None and loss.annual_loss is not None
    named = {each.value: each.label(dataset) for each in found.model.thresholds}
    rows = tuple(
        Row(
            title_of(named[state.threshold]),
            (
                f"{100 * state.loss_ratio:g}%"
                + (
                    f" ({money(loss.in_money(state.loss_ratio))})" if loss.replacement_value else ""
                ),
                f"{state.annual_rate:.2e}"
                + (f" ({state.lower:.1e} to {state.upper:.1e})" if state.upper else ""),
                f"{state.share:.0%}",
            ),
            colour=colour,
        )
        for state, colour in zip(loss.states, _colours(found), strict=True)
    )
    headings = (
        Heading("Damage state"),
        Heading("Loss", "Its cost, as a share of the replacement value."),
        Heading("Annual rate", "How often a year the loss is at least this, with its interval."),
        Heading("Share", "How much of the annual loss comes from ending in this state."),
    )
    return Grid(
        headings, (Group(f"Loss: {_method(found)}", rows, caution=annual_loss_in_words(found)),)
    )


def annual_loss_in_words(found: Consequences) -> str:
    loss = found.loss
    assert loss is not None and loss.annual_loss is not None
    values = loss.annual_loss, loss.lower, loss.upper
    cost = f", or {_amounts(values, loss.replacement_value)} a year" * bool(loss.replacement_value)
    return f"The annual loss is {_amounts(values, None)} of the replacement value{cost}."


def losses_by_case(decisions: Decisions) -> Grid | None:
    """Each case's annual loss, and what it saves against the first. None without two losses."""
    savings = {(c.case, c.comparison.method): c.comparison.saving for c in decisions.comparisons}
    rows: dict[str, list[Row]] = {}
    for found in decisions.consequences:
        if (loss := found.loss) and loss.annual_loss is not None:
            saving = savings.get((found.case, loss.method), Saving())
            amounts = (loss.annual_loss, loss.lower, loss.upper), saving
            cells = tuple(_amounts(values, loss.replacement_value) for values in amounts)
            rows.setdefault(_method(found), []).append(Row(found.case.name, cells))
    if max(map(len, rows.values()), default=0) < 2:
        return None
    headings = (
        Heading("Case"),
        Heading("Annual loss", "The mean loss in a year, with its interval."),
        Heading("Saves a year", "The first case's annual loss less this one's, with its interval."),
    )
    return Grid(headings, tuple(Group(f"Loss by case: {k}", tuple(v)) for k, v in rows.items()))


def _amounts(shares: Sequence[float | None], value: float | None) -> str:
    """A share of the replacement value with its limits: in money, if that value is known."""
    words = [
        "−" * (share < 0)
        + (money(abs(share) * value, 2) if value else f"{number(100 * abs(share), 2)}%")
        for share in shares
        if share is not None
    ]
    return f"{words[0]} ({words[1]} to {words[2]})" if len(words) == 3 else (words or [_NONE])[0]


def comparison_table(comparisons: Sequence[Compared]) -> Grid:
    with_rates = any(
        d.rate_ratio.value for each in comparisons for d in each.comparison.differences
    )
    groups = []
    for case, against, comparison, thresholds in comparisons:
        rows = tuple(
            Row(
                title_of(threshold.label(case.dataset)),
                (_ratio(d.median_ratio), *[_ratio(d.rate_ratio)] * with_rates, _p_value(d.p_value)),
            )
            for threshold, d in zip(thresholds, comparison.differences, strict=True)
        )
        groups.append(
            Group(f"{case.name} against {against.name}", rows, comparison.method, comparison.text)
        )
    headings = (
        Heading("Threshold"),
        Heading("Median ratio", "This case's median over the other's. Above 1, it is stronger."),
        *[Heading("Rate ratio", "Its annual rate over the other's. Below 1, it is safer.")]
        * with_rates,
        Heading("p", "The chance of so large a difference if the two curves were the same."),
    )
    return Grid(headings, tuple(groups))


def efficiency_table(ranked: Sequence[Efficiency]) -> Grid:
    columns = list(ranked[0].sufficiency) if ranked else []
    rows = []
    for item in ranked:
        against = Ratio(item.against_best, item.against_best_lower, item.against_best_upper)
        cells = (
            _ratio(Ratio(item.zeta, item.zeta_lower, item.zeta_upper)),
            _NONE if item is ranked[0] else _ratio(against),
            f"{item.r2:.3f}",
            number(item.zeta_with_current),
            *map(_p_value, item.sufficiency.values()),
        )
        lacking = [
            name for name, p in item.sufficiency.items() if p is not None and p <= SIGNIFICANCE
        ]
        caution = (
            f"Not sufficient: the demand also depends on {' and '.join(lacking)}."
            if lacking
            else ""
        )
        rows.append(Row(item.im_name, cells, caution=caution))
    headings = (
        Heading("Intensity measure, best first"),
        Heading(
            "Scatter",
            "The standard deviation of ln demand about a straight line on ln IM. Less is better.",
        ),
        Heading(
            "Against the best",
            "Its scatter over the best IM's. If the interval holds 1, the runs cannot rank the "
            "two.",
        ),
        Heading("R²", "The share of the variance of ln demand that this IM explains."),
        Heading(
            "With current IM",
            "The scatter that is left when this IM is used together with the current one.",
        ),
        *(
            Heading(f"p, {name}", "A small p says that this column matters even given the IM.")
            for name in columns
        ),
    )
    return Grid(headings, (Group("", tuple(rows)),))


def money(amount: float | None, digits: int = 3) -> str:
    return f"{float(f'{amount:.{digits}g}'):,.0f}" if amount and amount >= 10 else number(amount, 2)


def _colours(found: Consequences) -> list[str]:
    """Of the thresholds, as they rise."""
    order = np.argsort([each.value for each in found.model.thresholds], kind="stable")
    return list(map(threshold_colour, order))


def _method(found: Consequences) -> str:
    return found.model.estimator.label


def _chances(*columns: np.ndarray) -> tuple[str, ...]:
    return tuple(
        "<0.1%"
        if max(p, np.nan_to_num(high)) < 0.0005
        else f"{100 * p:.1f}%"
        + ("" if np.isnan(low) else f" ({100 * low:.1f} to {100 * high:.1f})")
        for p, low, high in zip(*columns, strict=True)
    )


def _ratio(ratio: Ratio) -> str:
    value, lower, upper = (f"{x:.2f}" if x and 0.1 <= x < 10 else number(x, 2) for x in ratio)
    return f"{value} ({lower} to {upper})" if ratio.lower and ratio.upper else value


def _p_value(p: float | None) -> str:
    return _NONE if p is None else "< 0.001" if p < 0.001 else f"{p:.2g}"
