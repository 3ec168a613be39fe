"""Four views of what the methods take for granted, at one intensity."""

from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
from contourpy import contour_generator

from fragdash.arrays import Floats, Integers
from fragdash.dataset import Dataset
from fragdash.diagnostics.assumptions import DemandAt, residuals
from fragdash.estimators.runs import runs_of
from fragdash.plots.cloud import run_marks
from fragdash.plots.elements import Mark, band, chart, dots, label, line, padded_range
from fragdash.plots.palette import GUIDE, MUTED, RUNS, Style, method_style
from fragdash.studies.inspection import demand_at, joint_density
from fragdash.studies.settings import Settings

_BMCS, _KDE, _LR = (method_style(key) for key in ("bmcs", "kde", "lr"))
_ENCLOSED = (0.5, 0.9, 0.99)  # the shares of the density within the contours
_DEFAULT_KERNEL = "This is the default kernel in logarithms, not yours on the original scale."
_KERNEL = Style("#e69f00", width=3)


class View(NamedTuple):
    chart: hv.Overlay
    look_for: str


def assumption_views(dataset: Dataset, settings: Settings) -> tuple[View, ...]:
    """`settings` must be complete. Raises `InputError` for data without measured demands."""
    near = demand_at(dataset, inspected_im(dataset, settings), settings)
    standing = " of the runs that stand; collapses add to it" if near.collapses else ""
    logarithmic = "" if settings.kde.scale == "log" else f" {_DEFAULT_KERNEL}"
    return (
        View(
            _histogram(dataset, near, settings.focused.value),
            "Regression takes this distribution to be its dashed bell. Look for a shift, a skew "
            f"or another width. The shaded tail is the chance of failure{standing}.{logarithmic}",
        ),
        View(
            _bin(dataset, near, settings),
            "Each run is slid to this IM as if demand were proportional to it. Look at whether "
            "the cloud has that slope, and the bin enough runs.",
        ),
        View(
            _contours(dataset, near.im, settings),
            "The kernel density puts one such ellipse on every run. Look for contours that bend "
            f"or fan out, which one straight line cannot follow.{logarithmic}",
        ),
        View(
            _residuals(dataset, near.im),
            "Regression assumes no trend and the same scatter at every IM. Look for where the "
            "runs' own mean and spread leave the dashed lines.",
        ),
    )


def inspected_im(dataset: Dataset, settings: Settings) -> float:
    """The chosen IM, or else that of the runs whose demand is nearest the threshold in focus."""
    if settings.inspect is not None:
        return settings.inspect
    distance = np.abs(dataset.demand - settings.focused.value)
    nearest = np.argsort(distance)[: int(np.clip(len(dataset) // 20, 5, 100))]
    return float(f"{np.median(dataset.intensity[nearest]):.2g}")


def _at(dataset: Dataset, im: float) -> str:
    return f"{im:.3g} {dataset.im_unit}".strip()


def _sampled(im: Floats, most: int) -> Integers:
    """Fewer points where IMs crowd. They are picked blindly, so the scatter looks as it is."""
    if len(im) <= most:
        return np.arange(len(im))
    u = np.log(im)
    cell = ((u - u.min()) / (np.ptp(u) or 1) * 50).astype(int)
    counts = np.bincount(cell)
    chance = most / np.count_nonzero(counts) / counts[cell]
    return np.flatnonzero(np.random.default_rng(0).random(len(im)) < chance)


def _histogram(dataset: Dataset, near: DemandAt, threshold: float) -> hv.Overlay:
    demand, tail = near.demand, np.append(threshold, near.demand[near.demand > threshold])
    runs = f"{len(near.scaled_demand):,} runs of the bin"
    runs += f"; {near.collapses:,} collapsed, not drawn" if near.collapses else ""
    steps = np.repeat(near.edges, 2)[1:-1]
    bands = band(steps, 0, np.repeat(near.histogram, 2), _BMCS.colour, 0.25, runs)
    lines = [line(demand, near.regression, _LR, "Regression", legend="Regression")]
    if near.kernel is not None:
        lines.append(line(demand, near.kernel, _KDE, "Kernel density", legend="Kernel density"))
    for density in lines:
        height = np.interp(tail, demand, density["y"], left=0)
        bands += band(tail, 0, height, density["colour"], 0.2)
    top = 1.08 * max(near.histogram.max(initial=0), *(density["y"].max() for density in lines))
    return chart(
        hv.Dimension(dataset.demand_name, range=(demand[0], demand[-1])),
        hv.Dimension("Density of ln demand", range=(0, top)),
        f"The demand at {_at(dataset, near.im)}",
        log="x",
        bands=bands,
        lines=[*lines, line(threshold, [0, top], GUIDE, "Threshold")],
        labels=[label(threshold, top, "Threshold", MUTED, above=False)],
    )


def _bin(dataset: Dataset, near: DemandAt, settings: Settings) -> hv.Overlay:
    width, im = settings.bmcs.half_width, near.im
    edges = im * np.array([1 - width, 1 + width])
    left, right = edges[0] / 1.6, edges[1] * 1.6
    low, high = near.demand[0] / 1.4, near.demand[-1] * 1.4
    intensity, demand = dataset.intensity, dataset.demand
    beside = (intensity > left) & (intensity < right) & (demand > low) & (demand < high)
    beside &= (intensity < edges[0]) | (intensity > edges[1])
    scaled_im = np.full(len(near.scaled_demand), im)
    sets = {
        "Other runs": (intensity[beside], demand[beside], RUNS),
        "In the bin": (near.bin_intensity, near.bin_demand, _BMCS.colour),
        "After scaling": (scaled_im, near.scaled_demand, _KDE.colour),
    }
    points = []
    for name, (a, d, colour) in sets.items():
        rows = _sampled(a, 500)
        points.append(dots(a[rows], d[rows], colour, 4.5, 0.55, legend=name))
    # A few runs at the bin's edges show the way that they were slid.
    scaled, count, thin = near.scaled_demand, len(scaled_im), Style(MUTED, width=1)
    paths = [
        line([near.bin_intensity[i], scaled_im[i]], [near.bin_demand[i], scaled[i]], thin)
        for i in np.unique(np.linspace(0, count - 1, min(count, 12)).astype(int))
    ]
    threshold = line([left, right], settings.focused.value, GUIDE, "Threshold", legend="Threshold")
    return chart(
        hv.Dimension(dataset.im_name, range=(left, right)),
        hv.Dimension(dataset.demand_name, range=(low, high)),
        "The Monte Carlo bin, before and after scaling",
        log="xy",
        bands=band(edges, low, high, _BMCS.colour, 0.08),
        points=points,
        lines=[*paths, threshold],
    )


def _contours(dataset: Dataset, im: float, settings: Settings) -> hv.Overlay:
    def compute() -> tuple[list[Mark], Floats, Floats, Floats]:
        joint = joint_density(dataset, settings)
        ordered = np.sort(joint.density.ravel())[::-1]
        levels = ordered[np.searchsorted(np.cumsum(ordered) / ordered.sum(), _ENCLOSED)]
        tracer: Any = contour_generator(joint.im, joint.demand, joint.density, line_type="Separate")
        style, legend = _KDE._replace(width=1.2), "Holds 50, 90 and 99%"
        lines = [
            line(path[:, 0], path[:, 1], style, f"Holds {share:.0%} of the density", legend)
            for share, level in zip(_ENCLOSED, levels, strict=True)
            for path in sorted(tracer.lines(level), key=len)[-40:]
        ]
        return lines, joint.bandwidth, joint.im, joint.demand[joint.density.argmax(axis=0)]

    lines, matrix, grid, mode = runs_of(dataset).remember(("contours", settings.kde), compute)
    x, y, log, points = run_marks(dataset)
    angle = np.linspace(0, 2 * np.pi, 60)
    ring = np.exp(2 * np.linalg.cholesky(matrix) @ [np.cos(angle), np.sin(angle)])
    demand = np.clip(np.interp(im, grid, mode), *y.range)
    legend = "Kernel, to two standard deviations"
    ellipse = line(im * ring[0], demand * ring[1], _KERNEL, "Kernel", legend)
    return chart(
        x,
        y,
        "The joint density and its kernel",
        log=log,
        points=[runs | {"legend": ""} for runs in points],
        lines=[*lines, line(im, y.range, GUIDE), ellipse],
    )


def _residuals(dataset: Dataset, im: float) -> hv.Overlay:
    def compute() -> tuple[hv.Dimension, hv.Dimension, Mark, list[Mark]]:
        left = residuals(dataset)
        rows = _sampled(left.intensity, 2500)
        x = hv.Dimension(dataset.im_name, range=padded_range(left.intensity, log=True))
        y = hv.Dimension("Residual of ln demand", range=padded_range(left.residual))
        lines = [line(x.range, k * left.zeta, _LR, legend="Assumed: 0 ± ζ") for k in (-1, 0, 1)]
        legend = "The runs' mean ± standard deviation"
        lines += [
            line(left.im, left.local_mean + k * left.local_spread, Style(), name, legend)
            for k, name in ((-1, "Mean − spread"), (0, "Mean"), (1, "Mean + spread"))
        ]
        return x, y, dots(left.intensity[rows], left.residual[rows], RUNS, 3.5, 0.45), lines

    x, y, runs, lines = runs_of(dataset).remember("residual marks", compute)
    title = "Residuals about the straight line"
    return chart(x, y, title, log="x", points=[runs], lines=[*lines, line(im, y.range, GUIDE)])
