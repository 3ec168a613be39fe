"""The runs themselves: demand against IM, with the fitted lines and the thresholds."""

from dataclasses import replace

import numpy as np

from fragdash.dataset import Dataset, Floats, Integers
from fragdash.estimators.runs import runs_of
from fragdash.plots.chart import MUTED, Axis, Chart, Key, Label, Line, Points, Style
from fragdash.plots.palette import COLLAPSES, GUIDE, METHOD_STYLES, RUNS
from fragdash.studies.analysis import Analysis

_MOST_POINTS = 4000


def cloud_chart(analysis: Analysis) -> Chart:
    dataset = analysis.dataset
    chart = runs_chart(dataset)
    if dataset.kind in ("counts", "outcomes"):
        return chart
    ends = np.array([chart.x.low, chart.x.high])
    lines, labels = [], []
    for threshold in analysis.settings.thresholds:
        height = threshold.value if dataset.has_demands else np.ceil(threshold.value) - 0.5
        lines.append(Line(ends, [height] * 2, GUIDE, threshold.label(dataset)))
        labels.append(Label(ends[0], height, f" {threshold.amount(dataset)}", MUTED))
    legend = list(chart.legend)
    for method in ("lr", "bilinear"):
        fitted = next((c for c in analysis.curves if c.method == method and c.parameters), None)
        if fitted is not None:
            x, y, name = _fitted_line(fitted.parameters, dataset)
            lines.append(Line(x, y, METHOD_STYLES[method], name))
            legend.append(Key(name, METHOD_STYLES[method]))
    labels = _apart(labels, chart.y)
    return replace(chart, lines=tuple(lines), labels=tuple(labels), legend=tuple(legend))


def runs_chart(dataset: Dataset) -> Chart:
    """The points alone. They are the same objects each time, so a page sends them only once."""
    return runs_of(dataset).remember("cloud chart", lambda: _runs_chart(dataset))


def thinned(x: Floats, y: Floats, most: int = _MOST_POINTS) -> Integers:
    """At most `most` of the points: one in each small cell, so that no outlier is left out."""
    rows, cells = np.arange(len(x)), 512.0
    scaled = [(z - z.min()) / (np.ptp(z) or 1) for z in (x, y)] if len(x) else []
    while len(rows) > most:
        column, line = ((z[rows] * cells).astype(np.int64) for z in scaled)
        rows = rows[np.sort(np.unique(column * 1024 + line, return_index=True)[1])]
        cells *= 0.8
    return rows


def _runs_chart(dataset: Dataset) -> Chart:
    im, demand = dataset.intensity, dataset.demand
    x = Axis.around(dataset.im_name, im, log=True)
    if dataset.kind == "counts":
        levels, level = np.unique(im, return_inverse=True)
        share = np.bincount(level, dataset.count * demand) / np.bincount(level, dataset.count)
        rows = thinned(np.log(levels), share)
        points = Points(levels[rows], share[rows], MUTED, 8, 0.9, name="Share that fails")
        y = Axis("Share of runs that fail", -0.04, 1.04)
        return Chart(x, y, points=(points,), legend=(Key("Stripes", Style(MUTED), "circle"),))

    log = dataset.has_demands
    y = Axis.around(dataset.demand_name, demand, log=log)
    collapsed, drawable = np.isinf(demand), np.isfinite(demand) & ((demand > 0) | (not log))
    y = replace(y, high=y.at(1.08 if collapsed.any() else 1.03))
    rows = np.flatnonzero(drawable)
    rows = rows[thinned(np.log(im[rows]), np.log(demand[rows]) if log else demand[rows])]
    size, opacity = (3.5, 0.5) if len(rows) > 1000 else (5.0, 0.65)
    marks = [
        Points(
            im[rows], demand[rows], RUNS, size, opacity, "circle", "Run", dataset.source_row[rows]
        )
    ]
    label = f"{drawable.sum():,} runs" + (", thinned" if len(rows) < drawable.sum() else "")
    legend = [Key(label, Style(RUNS), "circle")]
    if collapsed.any():
        rows = np.flatnonzero(collapsed)
        rows = rows[thinned(np.log(im[rows]), np.zeros(len(rows)), 500)]
        top = np.full(len(rows), y.at(0.975))
        name = "Collapse (drawn along the top)"
        marks.append(
            Points(im[rows], top, COLLAPSES, 8, 0.7, "triangle", name, dataset.source_row[rows])
        )
        legend.append(Key(f"{dataset.collapses:,} collapsed", Style(COLLAPSES), "triangle"))
    return Chart(x, y, points=tuple(marks), legend=tuple(legend))


def _fitted_line(fit: dict, dataset: Dataset) -> tuple[Floats, Floats, str]:
    low, high = dataset.intensity.min(), dataset.intensity.max()
    if "A" in fit:
        x = np.geomspace(low, high, 24)
        return x, np.exp(fit["B"]) * x ** fit["A"], f"Regression, R² {fit['r2']:.3f}"
    x = np.union1d(np.geomspace(low, high, 24), fit["break_im"])
    slope = np.where(x > fit["break_im"], fit["slopes"][1], fit["slopes"][0])
    name = "Bilinear, R² {:.2f} and {:.2f}".format(*fit["r2"])
    return x, fit["break_demand"] * (x / fit["break_im"]) ** slope, name


def _apart(labels: list[Label], axis: Axis) -> list[Label]:
    """Move a label to the right when it would overlap the one below it."""
    placed: list[Label] = []
    step = 0.07 * (np.log(axis.high / axis.low) if axis.log else axis.high - axis.low)
    indent = 0
    for label in sorted(labels, key=lambda item: item.y):
        if placed:
            gap = np.log(label.y / placed[-1].y) if axis.log else label.y - placed[-1].y
            indent = indent + 2 * len(placed[-1].text.strip()) + 3 if gap < step else 0
        placed.append(replace(label, text=" " * (indent % 60) + label.text))
    return placed
