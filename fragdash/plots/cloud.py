"""The runs themselves: demand against IM, with the fitted lines and the thresholds."""

from itertools import pairwise
from typing import NamedTuple

import holoviews as hv
import numpy as np

from fragdash.arrays import Floats, Integers
from fragdash.dataset import Dataset
from fragdash.estimators.runs import runs_of
from fragdash.plots.capacities import LONGEST_LABEL, capacity_chart
from fragdash.plots.elements import Mark, along, chart, dots, label, line, padded_range
from fragdash.plots.palette import (
    COLLAPSES,
    GUIDE,
    MUTED,
    RUNS,
    Style,
    method_style,
    threshold_colour,
)
from fragdash.studies.analysis import Analysis

_MOST_POINTS = 4000
_MOST_TRACES = 100


class RunMarks(NamedTuple):
    x: hv.Dimension
    y: hv.Dimension
    log: str
    points: list[Mark]  # with each run's ``row`` of the table, so that a click can open it


def cloud_chart(
    analysis: Analysis, *, clickable: bool = False, coloured: bool = False
) -> hv.Overlay:
    """The thresholds are `coloured`, or else labelled."""
    dataset = analysis.dataset
    if dataset.kind in ("counts", "outcomes"):
        return runs_chart(dataset)
    if dataset.kind == "capacities":
        return capacity_chart(dataset)
    x, y, log, (runs, *collapses) = run_marks(dataset)
    if clickable:
        runs = runs | {"legend": f"{runs['legend']}; click one to open it"}
    lines, labels = _traces(dataset) if dataset.kind == "ida" else [], []
    for index, threshold in enumerate(analysis.settings.thresholds):
        height = threshold.value if dataset.has_demands else np.ceil(threshold.value) - 0.5
        style = Style(threshold_colour(index), width=1.5) if coloured else GUIDE
        name = threshold.label(dataset)
        lines.append(line(x.range, height, style, name, legend=name * coloured))
        text = threshold.amount(dataset)
        if not dataset.has_demands and 0 < len(threshold.name) <= LONGEST_LABEL:
            text = threshold.name
        labels.append(label(x.range[0], height, text, MUTED))
    for method in ("lr", "bilinear"):
        fitted = next((c for c in analysis.curves if c.method == method and c.parameters), None)
        if fitted is not None:
            im, demand, name = _fitted_line(fitted.parameters, dataset)
            lines.append(line(im, demand, method_style(method), name, legend=name))
    labels = [] if coloured else _apart(labels, y.range, "y" in log)
    return chart(x, y, log=log, points=[runs, *collapses], lines=lines, labels=labels)


def runs_chart(dataset: Dataset, title: str = "", *, traced: bool = False) -> hv.Overlay:
    x, y, log, points = run_marks(dataset)
    return chart(x, y, title, log=log, points=points, lines=_traces(dataset) if traced else ())


def run_marks(dataset: Dataset) -> RunMarks:
    return runs_of(dataset).remember("run marks", lambda: _run_marks(dataset))


def thinned(x: Floats, y: Floats, most: int = _MOST_POINTS) -> Integers:
    """At most `most` of the points: one in each small cell, so that no outlier is left out."""
    rows, cells = np.arange(len(x)), 512.0
    scaled = [(z - z.min()) / (np.ptp(z) or 1) for z in (x, y)] if len(x) else []
    while len(rows) > most:
        column, line = ((z[rows] * cells).astype(np.int64) for z in scaled)
        rows = rows[np.sort(np.unique(column * 1024 + line, return_index=True)[1])]
        cells *= 0.8
    return rows


def _run_marks(dataset: Dataset) -> RunMarks:
    im, demand = dataset.intensity, dataset.demand
    x = hv.Dimension(dataset.im_name, range=padded_range(im, log=True))
    if dataset.kind == "counts":
        levels, level = np.unique(im, return_inverse=True)
        share = np.bincount(level, dataset.count * demand) / np.bincount(level, dataset.count)
        rows = thinned(np.log(levels), share)
        stripes = dots(levels[rows], share[rows], MUTED, 8, 0.9, legend="Stripes")
        y = hv.Dimension("Share of runs that fail", range=(-0.04, 1.04))
        return RunMarks(x, y, "x", [stripes])

    log = dataset.has_demands
    if dataset.pool is not None:  # predictions are not drawn
        demand = np.where(dataset.pool.was_run, demand, np.nan)
    collapsed, drawable = np.isinf(demand), np.isfinite(demand) & ((demand > 0) | (not log))
    ends = padded_range(demand, log=log)
    ends = ends[0], along(ends, 1.08 if collapsed.any() else 1.03, log=log)
    rows = np.flatnonzero(drawable)
    rows = rows[thinned(np.log(im[rows]), np.log(demand[rows]) if log else demand[rows])]
    size, opacity = (3.5, 0.5) if len(rows) > 1000 else (5.0, 0.65)
    count = f"{drawable.sum():,} {'chosen ' * bool(dataset.pool)}runs" + (
        ", thinned" if len(rows) < drawable.sum() else ""
    )
    runs = dots(im[rows], demand[rows], RUNS, size, opacity, legend=count)
    points = [runs | {"row": dataset.source_row[rows]}]
    if collapsed.any():
        rows = np.flatnonzero(collapsed)
        rows = rows[thinned(np.log(im[rows]), np.zeros(len(rows)), 500)]
        top = np.full(len(rows), along(ends, 0.975, log=log))
        count = f"{dataset.count[collapsed].sum():,} collapsed"
        collapses = dots(im[rows], top, COLLAPSES, 8, 0.7, "triangle", count)
        points.append(collapses | {"row": dataset.source_row[rows]})
    return RunMarks(x, hv.Dimension(dataset.demand_name, range=ends), "xy" if log else "x", points)


def _traces(dataset: Dataset) -> list[Mark]:
    """Each record's runs, as one line that breaks between them."""
    if dataset.record is None or not dataset.has_demands:
        return []
    rows = np.lexsort((dataset.intensity, dataset.record))
    demand = dataset.demand[rows]
    rows = rows[(dataset.record[rows] < _MOST_TRACES) & np.isfinite(demand) & (demand > 0)]
    breaks = np.flatnonzero(np.diff(dataset.record[rows])) + 1
    x, y = (
        np.insert(values[rows], breaks, np.nan) for values in (dataset.intensity, dataset.demand)
    )
    return (
        [line(x, y, Style(RUNS, width=1, opacity=0.6), "A record", "Each record")] if len(x) else []
    )


def _fitted_line(fit: dict, dataset: Dataset) -> tuple[Floats, Floats, str]:
    low, high = dataset.intensity.min(), dataset.intensity.max()
    if "A" in fit:
        x = np.geomspace(low, high, 24)
        return x, np.exp(fit["B"]) * x ** fit["A"], f"Regression, R² {fit['r2']:.3f}"
    x = np.union1d(np.geomspace(low, high, 24), fit["break_im"])
    slope = np.where(x > fit["break_im"], fit["slopes"][1], fit["slopes"][0])
    name = "Bilinear, R² {:.2f} and {:.2f}".format(*fit["r2"])
    return x, fit["break_demand"] * (x / fit["break_im"]) ** slope, name


def _apart(labels: list[Mark], ends: tuple[float, float], log: bool) -> list[Mark]:
    """Move a label to the right when it would overlap the one below it."""
    scale = np.log if log else np.asarray
    step = 0.07 * (scale(ends[1]) - scale(ends[0]))
    labels = sorted(labels, key=lambda mark: mark["y"])
    for below, mark in pairwise(labels):
        if scale(mark["y"]) - scale(below["y"]) < step:
            mark["shift"] = (below["shift"] + 8 * len(below["text"]) + 12) % 240 or 4
    return labels
