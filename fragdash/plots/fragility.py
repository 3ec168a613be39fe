"""Fragility curves with their bands."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragdash.dataset import Floats
from fragdash.estimators import METHODS, Curve
from fragdash.plots.chart import Area, Axis, Chart, Key, Label, Line
from fragdash.plots.palette import METHOD_STYLES, SHORT_NAMES, TRUTH
from fragdash.studies.analysis import Analysis
from fragdash.studies.known_truth import true_probability
from fragdash.studies.settings import Threshold

PROBABILITY = Axis("Probability of exceedance", -0.02, 1.02)


def fragility_charts(
    analysis: Analysis, *, truth: bool = False, reach: float = 0.0
) -> tuple[Chart, ...]:
    """One chart, or one for each threshold. A linear IM axis goes at least as far as `reach`."""
    groups = analysis.by_threshold()
    if analysis.settings.display.panels and len(groups) > 1:
        return tuple(
            replace(
                _chart(analysis, [group], truth, reach),
                title=group[0].label(analysis.dataset),
                labels=(),
            )
            for group in groups
        )
    return (_chart(analysis, groups, truth, reach),)


def curve_marks(curve: Curve, name: str) -> tuple[Line, Area]:
    style = METHOD_STYLES[curve.method]
    x, y = curve.im, curve.probability.filled()
    if "break_im" in curve.parameters and x[0] < curve.parameters["break_im"] < x[-1]:
        x, y = _with_jump(x, y, curve.parameters["break_im"])
    # A value between two gaps would be a line of no length.
    known = np.pad(~np.isnan(y), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    x, y = np.repeat(x, 1 + alone), np.repeat(y, 1 + alone)
    x[np.flatnonzero(np.diff(x) == 0)] *= 0.99
    return (
        Line(x, y, style, name),
        Area(curve.im, curve.lower.filled(), curve.upper.filled(), style.colour),
    )


def _with_jump(x: Floats, y: Floats, at: float) -> tuple[Floats, Floats]:
    """Draw the bilinear curve's jump upright, by carrying each side on to the break."""
    after = int(np.searchsorted(x, at, side="right"))
    if not 2 <= after <= len(x) - 2:
        return x, y
    sides = (slice(after - 2, after), slice(after, after + 2))
    ends = [y[s][0] + np.diff(y[s])[0] * (at - x[s][0]) / np.diff(x[s])[0] for s in sides]
    return np.insert(x, after, [at, at * (1 + 1e-6)]), np.insert(y, after, np.clip(ends, 0, 1))


def _chart(
    analysis: Analysis,
    groups: Sequence[tuple[Threshold, Sequence[Curve]]],
    truth: bool,
    reach: float,
) -> Chart:
    dataset, settings = analysis.dataset, analysis.settings
    shaded = settings.display.shaded(settings.methods) if settings.bootstrap.replicates else ()
    axis = _im_axis(analysis, [curve for _, curves in groups for curve in curves], reach)
    lines, areas, labels = [], [], []
    for rank, (threshold, curves) in enumerate(sorted(groups, key=lambda group: group[0].value)):
        name = threshold.label(dataset)
        if truth:
            im = np.geomspace(dataset.intensity.min(), dataset.intensity.max(), 200)
            lines.append(Line(im, true_probability(im, threshold.value), TRUTH, f"Truth, {name}"))
        drawn = [curve for curve in curves if curve.exists]
        for curve in drawn:
            line, area = curve_marks(curve, f"{METHODS[curve.method].label}, {name}")
            lines.append(line)
            if curve.method in shaded:
                areas.append(area)
                if settings.display.bootstrap_median:
                    style = replace(line.style, dash="dotted")
                    median = curve.bootstrap_median.filled()
                    lines.append(Line(curve.im, median, style, f"Bootstrap median, {name}"))
        if drawn and dataset.kind not in ("counts", "outcomes"):
            height = 0.85 - 0.7 * (rank + 0.5) / len(groups)
            short = name if len(groups) <= 3 or len(name) <= 18 else threshold.amount(dataset)
            labels.append(_label(short, drawn, height, axis))

    legend = [Key(METHODS[key].label, METHOD_STYLES[key]) for key in settings.methods]
    if areas:
        whose = f", {SHORT_NAMES[shaded[0]]}" if len(shaded) == 1 else "s"
        label = f"{settings.bootstrap.level * 100:g}% band{whose}"
        legend.append(Key(label, METHOD_STYLES[shaded[-1]], "area"))
        if settings.display.bootstrap_median:
            legend.append(
                Key("Bootstrap median", replace(METHOD_STYLES[shaded[-1]], dash="dotted"))
            )
    if truth:
        legend.append(Key("True curve", TRUTH))
    return Chart(
        axis,
        PROBABILITY if dataset.has_demands else replace(PROBABILITY, label="Probability"),
        areas=tuple(areas),
        lines=tuple(lines),
        labels=tuple(labels),
        legend=tuple(legend),
    )


def _im_axis(analysis: Analysis, curves: Sequence[Curve], reach: float) -> Axis:
    dataset = analysis.dataset
    if analysis.settings.display.log_axis:
        whole = Axis.around(dataset.im_name, dataset.intensity, log=True)
        # Far below the rise of every curve there is nothing to see.
        starts = [_first_above(curve, 0.002) for curve in curves if curve.exists]
        low = max(whole.low, min(starts, default=0) / 2)
        decade = 10 ** np.floor(np.log10(low))
        low = max(step * decade for step in (0, 1, 2, 5) if step * decade <= low)
        return replace(whole, low=float(max(whole.low, 0.97 * low)))
    ends = [_first_above(curve, 0.98) for curve in curves if curve.exists]
    high = max(1.6 * max(ends, default=np.inf), reach)
    return Axis(dataset.im_name, 0.0, float(min(high, 1.02 * dataset.intensity.max())))


def _first_above(curve: Curve, level: float) -> float:
    """Where the curve first passes a level, or else where it ends."""
    known = np.flatnonzero(~np.ma.getmaskarray(curve.probability))
    above = known[curve.probability.data[known] >= level]
    return float(curve.im[above[0] if len(above) else known[-1]])


def _label(text: str, curves: Sequence[Curve], height: float, axis: Axis) -> Label:
    """Beside the group of curves where they pass a height: on their right if there is room."""
    height = min(height, max(float(curve.probability.max()) for curve in curves))
    passing = [_first_above(c, height) for c in curves if c.probability.max() >= height]
    if max(passing) < axis.at(0.78):
        return Label(max(passing), height, f"  {text}", above=height < 0.08)
    return Label(min(*passing, axis.high), height, f"{text}  ", align="right")
