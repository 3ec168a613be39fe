"""The first tab's numbers: the medians and betas, and the probabilities at one IM."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragdash.estimators import METHODS, Curve
from fragdash.plots.cells import interval, number, title_of
from fragdash.plots.markup import render
from fragdash.plots.palette import UNDAMAGED, case_colour, threshold_colour
from fragdash.studies.overview import Overview, ReadOff

_BETA = "β is the dispersion of the capacity, as used in a fragility function."


class Cell(NamedTuple):
    value: str
    detail: str = ""


class Line(NamedTuple):
    name: str
    colour: str
    cells: Sequence[Cell] = ()  # with none, it heads the lines below it


def medians_html(overview: Overview) -> str:
    data, display = overview.cases[0].case.dataset, overview.settings.display
    level = f"{overview.settings.bootstrap.level * 100:g}%"
    name = METHODS[display.solid].names_for(data).short_label
    headings = [(name, f"The IM at which the solid curve reaches 50%, with its {level} interval.")]
    if overview.cases[0].dashed:
        headings.append(("Lognormal", f"The median of {METHODS[display.dashed].label}. {_BETA}"))
    if overview.comparisons:
        headings.append(
            (
                "Change",
                f"In the solid curve's median, from the first case's, with its {level} interval. "
                "Higher is stronger.",
            )
        )

    def cells(case: int, index: int) -> list[Cell]:
        own = overview.cases[case]
        curve = own.solid.curves[index]
        digits = _digits(curve)
        limits = interval(curve.median_lower, curve.median_upper, digits).strip("–")
        found = [Cell(number(curve.median, digits), limits)]
        if own.dashed:
            fit = own.dashed[index]
            found.append(Cell(number(fit.median, digits), f"β {fit.beta:.2f}" if fit.beta else ""))
        if overview.comparisons:
            found.append(_change(overview, case, index) if case else Cell(""))
        return found

    lines = _lines(
        overview,
        [
            [cells(case, index) for index in range(len(overview.settings.thresholds))]
            for case in range(len(overview.cases))
        ],
    )
    return render("figures.html", headings=headings, lines=lines, stacked=True, bar=(), caution="")


def medians_as_rows(overview: Overview) -> list[list[str | float | None]]:
    """With a heading, for a spreadsheet."""
    data, display = overview.cases[0].case.dataset, overview.settings.display
    solid = METHODS[display.solid].names_for(data).short_label
    heading = [
        "Case",
        "Threshold",
        "Value",
        f"{solid}: median {data.im_name}",
        "Lower",
        "Upper",
        f"{solid}: beta",
    ]
    if overview.cases[0].dashed:
        heading += [
            f"{METHODS[display.dashed].label}: {name}"
            for name in (f"median {data.im_name}", "beta")
        ]
    rows: list[list[str | float | None]] = [[*heading]]
    for own in overview.cases:
        for index, (threshold, beta) in enumerate(
            zip(overview.settings.thresholds, own.betas, strict=True)
        ):
            curve = own.solid.curves[index]
            values = [curve.median, curve.median_lower, curve.median_upper, beta]
            values += [own.dashed[index].median, own.dashed[index].beta] if own.dashed else []
            rows.append(
                [
                    own.case.name,
                    threshold.label(data),
                    threshold.value,
                    *(x and float(f"{x:.4g}") for x in values),
                ]
            )
    return rows


def read_off_html(overview: Overview, found: Sequence[ReadOff]) -> str:
    """`found` has an item for each case."""
    order = np.argsort(
        [threshold.value for threshold in overview.settings.thresholds], kind="stable"
    )
    state_of = np.argsort(order) + 1

    def in_state(own: ReadOff, state: int) -> Cell:
        return Cell(_percent(own.damage.probabilities[0, state]) if own.damage else "–")

    lines = _lines(
        overview,
        [
            [
                [_reached(curve), in_state(own, state_of[index])]
                for index, curve in enumerate(own.reached)
            ]
            for own in found
        ],
    )
    bar = []
    if len(found) == 1:
        lines.insert(0, Line("None of these", UNDAMAGED, [Cell(""), in_state(found[0], 0)]))
        if damage := found[0].damage:
            bar = list(
                zip(
                    [UNDAMAGED, *map(threshold_colour, order)], damage.probabilities[0], strict=True
                )
            )
    headings = [
        (
            "Reached",
            "The probability of reaching this threshold, by the solid curve, with its interval.",
        ),
        ("In this state", "The probability of reaching this threshold but not the next."),
    ]
    caution = next((own.caution for own in found if own.caution), "")
    return render(
        "figures.html", headings=headings, lines=lines, stacked=False, bar=bar, caution=caution
    )


def _lines(overview: Overview, cells: list[list[list[Cell]]]) -> list[Line]:
    """`cells` are by case and then by threshold. Several cases stand under each threshold."""
    data, lines = overview.cases[0].case.dataset, []
    for index, threshold in enumerate(overview.settings.thresholds):
        name = title_of(threshold.name or threshold.amount(data))
        if len(cells) == 1:
            lines.append(Line(name, threshold_colour(index), cells[0][index]))
            continue
        lines.append(Line(name, ""))
        lines += [
            Line(own.case.name, case_colour(n), cells[n][index])
            for n, own in enumerate(overview.cases)
        ]
    return lines


def _digits(curve: Curve) -> int:
    """Three where the median is known to within 5%, or starts with a 1; else two."""
    is_sharp = curve.median_log_std is not None and curve.median_log_std < 0.05
    return 3 if is_sharp or f"{curve.median or 0:e}".startswith("1") else 2


def _change(overview: Overview, case: int, index: int) -> Cell:
    ratio = overview.comparisons[case - 1].comparison.differences[index].median_ratio
    value, lower, upper = (f"{x - 1:+z.0%}".replace("-", "−") if x else "–" for x in ratio)
    return Cell(value, f"{lower[:-1]} to {upper[:-1]}" if ratio.lower else "")


def _reached(curve: Curve) -> Cell:
    (value,), (lower,), (upper,) = (
        x.tolist() for x in (curve.probability, curve.lower, curve.upper)
    )
    if value is None:
        return Cell("–")
    return Cell(
        _percent(value),
        ""
        if lower is None or _percent(lower) == _percent(upper)
        else f"{_percent(lower)[:-1]} to {_percent(upper)[:-1]}",
    )


def _percent(chance: float) -> str:
    """
    >>> [_percent(p) for p in (0.0001, 0.034, 0.5, 0.9999)]
    ['<0.1%', '3.4%', '50%', '>99%']
    """
    if not 0.0005 <= chance < 0.995:
        return "<0.1%" if chance < 0.5 else ">99%"
    return f"{chance:.1%}" if chance < 0.0995 else f"{chance:.0%}"
