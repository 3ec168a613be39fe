"""The tables of medians, verdicts, rates and intensity measures."""

import re
from collections.abc import Sequence

from fragdash.dataset import Dataset
from fragdash.diagnostics.verdict import Verdict
from fragdash.estimators import METHODS, Curve
from fragdash.estimators.band import FEW_FAILURES
from fragdash.estimators.runs import runs_of
from fragdash.notes import Code, Note
from fragdash.plots.grid import Grid, Group, Heading, Row
from fragdash.plots.markup import render
from fragdash.plots.palette import threshold_colour
from fragdash.risk.comparison import RateRatio
from fragdash.risk.rates import REFERENCE, YEARS, Risk, probability_in_life
from fragdash.studies.analysis import Analysis
from fragdash.studies.decisions import Consequences
from fragdash.studies.settings import Settings

_NONE = "–"
_ABOUT_THE_RUNS = (Code.FEW_RUNS, Code.COLLAPSES_ADDED)


def curve_table(analysis: Analysis, verdicts: Sequence[Verdict]) -> Grid:
    """A lognormal fit that has no verdict yet is shown as being tested."""
    dataset, level = analysis.dataset, f"{analysis.settings.bootstrap.level * 100:g}%"
    judged = {(verdict.method, verdict.threshold): verdict for verdict in verdicts}
    added = analysis.settings.added_beta
    groups, columns = [], 5 if REFERENCE in analysis.settings.methods else 4  # the last is the gap
    for threshold, curves in analysis.by_threshold():
        shared, own = _shared_cautions([curve.notes for curve in curves])
        rows = []
        for curve, caution in zip(curves, own, strict=True):
            gap = None if curve.method == REFERENCE else analysis.gap(curve)
            cells: tuple[str, ...] = (
                number(curve.median, 4),
                interval(curve.median_lower, curve.median_upper),
                number(curve.median_log_std, 2),
                number(curve.beta),
                _percent(gap, "+"),
            )
            if added:
                cells = (
                    *cells[:columns],
                    number(curve.fitted_median, 4),
                    number(curve.fitted_beta),
                )
            remark, outcome = "", ""
            if METHODS[curve.method].parametric and curve.exists:
                verdict = judged.get((curve.method, curve.threshold))
                remark, outcome = (
                    (verdict.text, _kind(verdict)) if verdict else ("Testing…", "pending")
                )
            remark = re.sub(r"\(p (.) ", "(p\u00a0\\1\u00a0", remark)  # keep it on one line
            rows.append(
                Row(
                    METHODS[curve.method].names_for(dataset).label,
                    cells if added else cells[:columns],
                    curve.method,
                    remark,
                    outcome,
                    caution,
                )
            )
        runs = runs_of(dataset)
        failures, tested = runs.failures(threshold.value), runs.tested(threshold.value)
        subtitle = f"{failures:,} of {tested:,} {runs.noun}s fail"
        groups.append(Group(title_of(threshold.label(dataset)), tuple(rows), subtitle, shared))
    unit = f" ({dataset.im_unit})" if dataset.im_unit else ""
    headings = (
        Heading("Method"),
        Heading(f"Median{unit}", "The IM at which the curve first reaches 50%."),
        Heading(
            f"{level} interval",
            "The interval for the median. An open end lies beyond the data.",
        ),
        Heading("Median's error", "The standard error of ln median. It is not the dispersion."),
        Heading(
            "Beta",
            "The dispersion that a fragility function takes: the standard deviation of ln "
            "capacity.",
        ),
        Heading(
            "Gap to KDE",
            "This median against the kernel density's. A higher median predicts less damage.",
        ),
    )
    remarks = Heading(
        "Is the lognormal adequate?",
        "The fit is tested against the runs' outcomes. A small p means that chance does not "
        "explain the gap; unsafe means that the fit understates the probability of failure.",
    )
    before = f"Before the dispersion of {added:g} was added. The verdict is about this fit."
    fitted = (Heading("Fitted median", before), Heading("Fitted beta", before)) if added else ()
    lognormal = any(METHODS[method].parametric for method in analysis.settings.methods)
    return Grid(
        headings[: 1 + columns] + fitted,
        tuple(groups),
        remarks if lognormal else Heading("Cautions"),
    )


def _kind(verdict: Verdict) -> str:
    return (verdict.outcome == "departs" and verdict.direction) or verdict.outcome


def recommended_table(analysis: Analysis, risks: Sequence[Risk]) -> Grid:
    """A row for each threshold of the one recommended method. There may be no `risks`."""
    dataset, level = analysis.dataset, f"{analysis.settings.bootstrap.level * 100:g}%"
    rows = []
    for index, (threshold, (curve,)) in enumerate(analysis.by_threshold()):
        cells = [number(curve.median), interval(curve.median_lower, curve.median_upper)]
        cells += [number(curve.fitted_median)] * bool(added := analysis.settings.added_beta)
        notes = list(curve.notes)
        if risks:
            cells += _risk_cells(risks[index])[:2]
            notes += [note.reworded(f"Rate: {note.text}") for note in risks[index].notes]
        caution = " ".join(notes) if curve.exists else ""  # else the advice gives the reason
        rows.append(Row(title_of(threshold.label(dataset)), tuple(cells), caution=caution))
    unit = f" ({dataset.im_unit})" if dataset.im_unit else ""
    titles = ["Threshold", f"Median{unit}", f"{level} interval"]
    titles += ["Fitted median"] * bool(added)
    titles += ["Annual rate", "Return period (yr)"] if risks else []
    return Grid(
        tuple(map(Heading, titles)),
        (
            Group(
                "Recommended: the spline",
                tuple(rows),
                f"beta {added:g} added" * bool(added),
            ),
        ),
    )


def probability_table(analysis: Analysis, at: Sequence[float]) -> Grid:
    """`analysis` must have been made at the intensities `at`."""

    def cells(curve: Curve) -> tuple[str, ...]:
        points = zip(
            *(x.tolist() for x in (curve.probability, curve.lower, curve.upper)), strict=True
        )
        return tuple(
            "–"
            if p is None
            else f"{p:.4f}" + ("" if low is None else f" ({low:.3f} to {high:.3f})")
            for p, low, high in points
        )

    groups = tuple(
        Group(
            f"Probability of {threshold.label(analysis.dataset)}",
            tuple(
                Row(METHODS[curve.method].names_for(analysis.dataset).label, cells(curve))
                for curve in curves
            ),
        )
        for threshold, curves in analysis.by_threshold()
    )
    return Grid((Heading("Method"), *(Heading(f"At {im:g}") for im in at)), groups)


def verdict_strip(analysis: Analysis, verdicts: Sequence[Verdict]) -> str:
    """HTML with a few words for each threshold, to be read at a glance."""
    judged = {(verdict.method, verdict.threshold): verdict for verdict in verdicts}
    cards = [
        (
            title_of(threshold.label(analysis.dataset)),
            [
                (METHODS[curve.method].short_label, judged.get((curve.method, curve.threshold)))
                for curve in curves
                if METHODS[curve.method].parametric
            ],
            max((curve.failures for curve in curves), default=0),
        )
        for threshold, curves in analysis.by_threshold()
    ]
    return render("verdicts.html", cards=[card for card in cards if card[1]], few=2 * FEW_FAILURES)


def rates_table(cases: Sequence[Consequences]) -> Grid:
    """Of one method, for every case and threshold."""
    groups = []
    for found in cases:
        pairs = list(zip(found.model.thresholds, found.risks, strict=False))
        rows = tuple(
            Row(
                title_of(threshold.label(found.case.dataset)),
                _risk_cells(risk)[:3],
                caution=" ".join(risk.notes),
                colour=threshold_colour(index),
            )
            for index, (threshold, risk) in enumerate(pairs)
        )
        groups += [Group(found.case.name * (len(cases) > 1), rows)] * bool(rows)
    headings = _rate_headings(cases[0].model.bootstrap.level)
    return Grid((Heading("Threshold"), *headings), tuple(groups))


def _rate_headings(level: float) -> tuple[Heading, ...]:
    interval = f"with its {level * 100:g}% interval"
    return (
        Heading("Annual rate", f"How often a year the threshold is exceeded, {interval}."),
        Heading("Return period (yr)", f"One over the annual rate, {interval}."),
        Heading(f"In {YEARS} years", f"The chance of exceeding it in {YEARS} years."),
    )


def risk_table(dataset: Dataset, settings: Settings, risks: Sequence[Risk]) -> Grid:
    """`settings` must be complete, and `risks` in its order."""
    groups, each = [], len(settings.methods)
    for index, threshold in enumerate(settings.thresholds):
        some = risks[index * each : (index + 1) * each]
        shared, own = _shared_cautions([risk.notes for risk in some])
        rows = tuple(
            Row(
                METHODS[risk.method].names_for(dataset).label,
                _risk_cells(risk),
                risk.method,
                caution=caution,
            )
            for risk, caution in zip(some, own, strict=True)
        )
        groups.append(Group(title_of(threshold.label(dataset)), rows, caution=shared))
    headings = (
        Heading("Method"),
        *_rate_headings(settings.bootstrap.level),
        Heading(
            "Against spline",
            "This rate over the recommended curve's, with its interval. It is called too low or "
            "too high only where that interval excludes 1.",
        ),
        Heading("Outside", "The share of the rate that comes from intensities outside the data."),
        Heading(
            "Filled",
            "The share of the rate that comes from where this curve had to be filled in.",
        ),
    )
    return Grid(headings, tuple(groups))


def number(value: float | None, digits: int = 3) -> str:
    """Significant digits, with trailing zeros, and an exponent only for the very small or large.

    >>> [number(x) for x in (0.35, 1234.5, 0.00001234, None)]
    ['0.350', '1,230', '1.23e-05', '–']
    """
    if value is None:
        return _NONE
    rounded = float(f"{value:.{digits}g}")
    return f"{rounded:,.0f}" if 10 ** (digits - 1) <= rounded < 1e7 else f"{value:#.{digits}g}"


def _risk_cells(risk: Risk) -> tuple[str, ...]:
    if risk.annual_rate is None:
        return (_NONE,) * 6
    rate = f"{risk.annual_rate:.2e}"
    period, life = number(risk.return_period), _chance(risk.annual_rate)
    if risk.lower is not None and risk.upper is not None:
        longest = number(1 / risk.lower, 2) if risk.lower else "∞"
        rate += f" ({risk.lower:.1e} to {risk.upper:.1e})"
        period += f" ({number(1 / risk.upper, 2)} to {longest})"
    shares = (_percent(share, digits=0) for share in (risk.share_outside, risk.share_filled))
    return rate, period, life, _ratio(risk.ratio), *shares


def _ratio(ratio: RateRatio | None) -> str:
    if ratio is None:
        return _NONE
    error = (", too low" if ratio.value < 1 else ", too high") if ratio.is_beyond_chance else ""
    value, lower, upper = (number(x, 3 if 1 <= (x or 0) < 10 else 2) for x in ratio)
    return f"{value} ({lower} to {upper}){error}" if ratio.upper else value + error


def _chance(rate: float) -> str:
    return f"{number(100 * probability_in_life(rate), 2)}%"


def title_of(label: str) -> str:
    return label[:1].upper() + label[1:] if label.startswith(("state", "failure")) else label


def interval(low: float | None, high: float | None, digits: int = 3) -> str:
    if low is None or high is None:
        return (
            _NONE if low is high else f"{'above' if low else 'below'} {number(low or high, digits)}"
        )
    return f"{number(low, digits)} to {number(high, digits)}"


def _percent(share: float | None, sign: str = "", digits: int = 1) -> str:
    if share is not None and share >= 10:
        return f"{number(1 + share, 2)} times"
    return _NONE if share is None else f"{share:{sign}z,.{digits}%}".replace("-", "−")


def _shared_cautions(notes: Sequence[Sequence[Note]]) -> tuple[str, list[str]]:
    """Those to give just once, as they are about the runs or every row has them; and the rest."""
    shared = dict.fromkeys(
        note
        for own in notes
        for note in own
        if note.code in _ABOUT_THE_RUNS or (len(notes) > 1 and all(note in row for row in notes))
    )
    return " ".join(shared), [" ".join(n for n in own if n not in shared) for own in notes]
