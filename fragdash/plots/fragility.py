"""Fragility curves with their bands."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.estimators import METHODS, Curve
from fragdash.estimators.runs import runs_of
from fragdash.plots.cloud import run_marks
from fragdash.plots.elements import Mark, along, band, chart, label, line, padded_range
from fragdash.plots.palette import DOTTED, TRUTH, Style, method_style
from fragdash.studies.analysis import Analysis
from fragdash.studies.known_truth import true_probability
from fragdash.thresholds import Threshold

PROBABILITY = hv.Dimension("Probability of exceedance", range=(-0.02, 1.02))
_Group = tuple[Threshold, Sequence[Curve]]


def fragility_charts(
    analysis: Analysis, *, truth: bool = False, reach: float = 0.0, printed: bool = False
) -> list[hv.Overlay]:
    """One chart, or one for each threshold. A linear IM axis goes at least as far as `reach`.

    A chart that is `printed` has no runs beside it, so it shows a table of counts itself. Its
    panels share a logarithmic axis, so that they can be compared.
    """
    groups = analysis.by_threshold()
    if analysis.settings.display.panels and len(groups) > 1:
        return [_chart(analysis, group, truth, reach, printed) for group in groups]
    return [_chart(analysis, None, truth, reach, printed)]


def _chart(
    analysis: Analysis, panel: _Group | None, truth: bool, reach: float, printed: bool
) -> hv.Overlay:
    dataset, settings, log = analysis.dataset, analysis.settings, analysis.settings.display.log_axis
    groups = [panel] if panel else sorted(analysis.by_threshold(), key=lambda group: group[0].value)
    spanned = panel[1] if panel and not (printed and log) else analysis.curves
    ends = im_range(analysis, spanned, reach)
    shaded = settings.display.shaded(tuple(dict.fromkeys(c.method for c in analysis.curves)))
    whose = f", {METHODS[shaded[0]].names_for(dataset).short_label}" if len(shaded) == 1 else "s"
    band_name = f"{settings.bootstrap.level * 100:g}% band{whose}"

    truths, lines, medians, bands, labels = [], [], [], [], []
    for rank, (threshold, curves) in enumerate(groups):
        name = threshold.label(dataset)
        if truth:
            im = np.geomspace(dataset.intensity.min(), dataset.intensity.max(), 200)
            true = true_probability(im, threshold.value)
            truths.append(line(im, true, TRUTH, f"Truth, {name}", "True curve"))
        for curve, (method, style) in zip(curves, _names_and_styles(curves, dataset), strict=True):
            if not curve.exists:
                continue
            lines.append(curve_line(curve, style, f"{method}, {name}", method))
            if curve.method in shaded:
                bands += curve_band(curve, style, band_name)
                if settings.display.bootstrap_median and curve.bootstrap_median.count():
                    middle, dotted = curve.bootstrap_median.filled(), style._replace(dash=DOTTED)
                    what = "Bootstrap median"
                    medians.append(line(curve.im, middle, dotted, f"{what}, {name}", what))
        drawn = [curve for curve in curves if curve.exists]
        if drawn and not panel and not dataset.has_one_limit:
            height = 0.85 - 0.7 * (rank + 0.5) / len(groups)
            short = name if len(groups) <= 3 or len(name) <= 18 else threshold.amount(dataset)
            labels.append(_label(short, drawn, height, ends, log))

    in_full = dataset.has_demands and (printed or not panel)
    return chart(
        hv.Dimension(dataset.im_name, range=ends),
        PROBABILITY if in_full else PROBABILITY.clone("Probability"),
        panel[0].label(dataset) if panel else "",
        log="x" if log else "",
        bands=bands,
        points=run_marks(dataset).points if printed and dataset.kind == "counts" else (),
        lines=truths + lines + medians,
        labels=labels,
    )


def curve_line(curve: Curve, style: Style, name: str, legend: str) -> Mark:
    x, y = curve.im, curve.probability.filled()
    if "break_im" in curve.parameters and x[0] < curve.parameters["break_im"] < x[-1]:
        x, y = _with_jump(x, y, curve.parameters["break_im"])
    # A value between two gaps would be a line of no length.
    known = np.concatenate([[False], ~np.isnan(y), [False]])
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    x, y = np.repeat(x, 1 + alone), np.repeat(y, 1 + alone)
    x[np.flatnonzero(np.diff(x) == 0)] *= 0.99
    return line(x, y, style, name, legend)


def curve_band(curve: Curve, style: Style, legend: str = "") -> list[Mark]:
    return band(curve.im, curve.lower.filled(), curve.upper.filled(), style.colour, 0.16, legend)


def _names_and_styles(curves: Sequence[Curve], dataset: Dataset) -> list[tuple[str, Style]]:
    """A method that comes again, with other settings, gets a number and a colour of its own."""
    keys, found, repeats = [curve.method for curve in curves], [], 0
    for index, key in enumerate(keys):
        name = METHODS[key].names_for(dataset).label
        if earlier := keys[:index].count(key):
            repeats += 1
            found.append((f"{name} ({earlier + 1})", method_style(key, repeats)))
        else:
            found.append((name, method_style(key)))
    return found


def _with_jump(x: Floats, y: Floats, at: float) -> tuple[Floats, Floats]:
    """Draw the bilinear curve's jump upright, by carrying each side on to the break."""
    after = int(np.searchsorted(x, at, side="right"))
    if not 2 <= after <= len(x) - 2:
        return x, y
    sides = (slice(after - 2, after), slice(after, after + 2))
    ends = [y[s][0] + np.diff(y[s])[0] * (at - x[s][0]) / np.diff(x[s])[0] for s in sides]
    return np.insert(x, after, [at, at * (1 + 1e-6)]), np.insert(y, after, np.clip(ends, 0, 1))


def im_range(analysis: Analysis, curves: Sequence[Curve], reach: float) -> tuple[float, float]:
    intensity = runs_of(analysis.dataset).grid
    if analysis.settings.display.log_axis:
        least, high = padded_range(intensity, log=True)
        # Far below the rise of every curve there is nothing to see.
        starts = [_first_above(curve, 0.002) for curve in curves if curve.exists]
        low = max(least, min(starts, default=0) / 2)
        decade = 10 ** np.floor(np.log10(low))
        low = max(step * decade for step in (0, 1, 2, 5) if step * decade <= low)
        return float(max(least, 0.97 * low)), high
    ends = [_first_above(curve, 0.98) for curve in curves if curve.exists]
    high = max(1.6 * max(ends, default=np.inf), reach)
    return 0.0, float(min(high, 1.02 * intensity.max()))


def _first_above(curve: Curve, level: float) -> float:
    """Where the curve first passes a level, or else where it ends."""
    known = np.flatnonzero(~np.ma.getmaskarray(curve.probability))
    above = known[curve.probability.data[known] >= level]
    return float(curve.im[above[0] if len(above) else known[-1]])


def _label(
    text: str, curves: Sequence[Curve], height: float, ends: tuple[float, float], log: bool
) -> Mark:
    """Beside the group of curves where they pass a height: on their right if there is room."""
    tops = [float(curve.probability.filled(0).max()) for curve in curves]
    height = min(height, max(tops))
    passing = [
        _first_above(c, height) for c, top in zip(curves, tops, strict=True) if top >= height
    ]
    if max(passing) < along(ends, 0.78, log=log):
        return label(max(passing), height, text, shift=8, above=height < 0.08)
    return label(min(*passing, ends[1]), height, text, shift=-8)
