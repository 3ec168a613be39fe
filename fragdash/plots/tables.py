"""The tables of medians, probabilities and verdicts."""

import re
from collections.abc import Sequence

from fragdash.diagnostics.verdict import Verdict
from fragdash.estimators import METHODS, Curve
from fragdash.estimators.band import FEW_FAILURES
from fragdash.estimators.runs import runs_of
from fragdash.plots.cells import interval, number, percent, shared_cautions, title_of
from fragdash.plots.grid import Grid, Group, Heading, Row
from fragdash.plots.markup import render
from fragdash.plots.rate_tables import risk_cells
from fragdash.risk.rates import REFERENCE, Risk
from fragdash.studies.analysis import Analysis


def curve_table(analysis: Analysis, verdicts: Sequence[Verdict]) -> Grid:
    """A lognormal fit that has no verdict yet is shown as being tested."""
    dataset, level = analysis.dataset, f"{analysis.settings.bootstrap.level * 100:g}%"
    judged = {(verdict.method, verdict.threshold): verdict for verdict in verdicts}
    added = analysis.settings.added_beta
    groups, columns = [], 5 if REFERENCE in analysis.settings.methods else 4  # the last is the gap
    for threshold, curves in analysis.by_threshold():
        shared, own = shared_cautions([curve.notes for curve in curves])
        rows = []
        for curve, caution in zip(curves, own, strict=True):
            gap = None if curve.method == REFERENCE else analysis.gap(curve)
            cells: tuple[str, ...] = (
                number(curve.median, 4),
                interval(curve.median_lower, curve.median_upper),
                number(curve.median_log_std, 2),
                number(curve.beta),
                percent(gap, "+"),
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
            cells += risk_cells(risks[index])[:2]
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
