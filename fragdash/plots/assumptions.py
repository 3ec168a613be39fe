"""Four views of what the methods take for granted, at one intensity."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from contourpy import contour_generator

from fragdash.dataset import Dataset, Floats, Integers
from fragdash.diagnostics.assumptions import DemandAt, residuals
from fragdash.estimators.runs import runs_of
from fragdash.plots.chart import MUTED, Area, Axis, Chart, Key, Label, Line, Points, Style
from fragdash.plots.cloud import runs_chart
from fragdash.plots.palette import COLLAPSES, GUIDE, METHOD_STYLES, RUNS
from fragdash.studies.inspection import demand_at, joint_density
from fragdash.studies.settings import Settings

_BMCS, _KDE, _LR = (METHOD_STYLES[key] for key in ("bmcs", "kde", "lr"))
_ENCLOSED = (0.5, 0.9, 0.99)  # the shares of the density within the contours
_DEFAULT_KERNEL = "This is the default kernel in logarithms, not yours on the original scale."
_KERNEL = Style("#e69f00", width=3)


class View(NamedTuple):
    chart: Chart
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


def _histogram(dataset: Dataset, near: DemandAt, threshold: float) -> Chart:
    demand, kernel = near.demand, near.kernel
    steps = np.repeat(near.edges, 2)[1:-1], np.repeat(near.histogram, 2)
    areas = [Area(steps[0], 0, steps[1], _BMCS.colour, 0.25)]
    lines = [Line(demand, near.regression, _LR, "Regression")]
    legend = [
        Key(f"{len(near.scaled_demand):,} runs of the bin", _BMCS, "area"),
        Key("Regression", _LR),
    ]
    if kernel is not None:
        lines.append(Line(demand, kernel, _KDE, "Kernel density"))
        legend.append(Key("Kernel density", _KDE))
    tail = np.append(threshold, demand[demand > threshold])
    for line in lines:
        height = np.interp(tail, demand, np.asarray(line.y), left=0)
        areas.append(Area(tail, 0, height, line.style.colour, 0.2))
    top = 1.08 * max(near.histogram.max(initial=0), *(np.max(line.y) for line in lines))
    lines.append(Line([threshold] * 2, [0, top], GUIDE, "Threshold"))
    if near.collapses:
        legend.append(Key(f"{near.collapses:,} collapsed, not drawn", Style(COLLAPSES), "triangle"))
    return Chart(
        Axis(dataset.demand_name, demand[0], demand[-1], log=True),
        Axis("Density of ln demand", 0, float(top)),
        f"The demand at {_at(dataset, near.im)}",
        areas=tuple(areas),
        lines=tuple(lines),
        labels=(Label(threshold, float(top), " Threshold", MUTED, above=False),),
        legend=tuple(legend),
    )


def _bin(dataset: Dataset, near: DemandAt, settings: Settings) -> Chart:
    width, im = settings.bmcs.half_width, near.im
    edges = im * np.array([1 - width, 1 + width])
    x = Axis(dataset.im_name, edges[0] / 1.6, edges[1] * 1.6, log=True)
    y = Axis(dataset.demand_name, near.demand[0] / 1.4, near.demand[-1] * 1.4, log=True)
    intensity, demand = dataset.intensity, dataset.demand
    beside = (intensity > x.low) & (intensity < x.high) & (demand > y.low) & (demand < y.high)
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
        points.append(Points(a[rows], d[rows], colour, 4.5, 0.55, name=name))
    # A few runs at the bin's edges show the way that they were slid.
    count = len(scaled_im)
    shown = np.unique(np.linspace(0, count - 1, min(count, 12)).astype(int))
    paths = [
        Line(
            np.array([near.bin_intensity[i], im]),
            [near.bin_demand[i], near.scaled_demand[i]],
            Style(MUTED, width=1),
        )
        for i in shown
    ]
    threshold = Line([x.low, x.high], [settings.focused.value] * 2, GUIDE, "Threshold")
    return Chart(
        x,
        y,
        "The Monte Carlo bin, before and after scaling",
        areas=(Area(edges, y.low, y.high, _BMCS.colour, 0.08),),
        points=tuple(points),
        lines=(*paths, threshold),
        legend=(*(Key(p.name, Style(p.colour), "circle") for p in points), Key("Threshold", GUIDE)),
    )


def _contours(dataset: Dataset, im: float, settings: Settings) -> Chart:
    def compute() -> tuple[tuple[Line, ...], Floats, Floats, Floats]:
        joint = joint_density(dataset, settings)
        ordered = np.sort(joint.density.ravel())[::-1]
        levels = ordered[np.searchsorted(np.cumsum(ordered) / ordered.sum(), _ENCLOSED)]
        tracer: Any = contour_generator(joint.im, joint.demand, joint.density, line_type="Separate")
        lines = tuple(
            Line(
                path[:, 0],
                path[:, 1],
                replace(_KDE, width=1.2),
                f"Holds {share:.0%} of the density",
            )
            for share, level in zip(_ENCLOSED, levels, strict=True)
            for path in sorted(tracer.lines(level), key=len)[-40:]
        )
        return lines, joint.bandwidth, joint.im, joint.demand[joint.density.argmax(axis=0)]

    lines, matrix, grid, mode = runs_of(dataset).remember(("contours", settings.kde), compute)
    chart = runs_chart(dataset)
    angle = np.linspace(0, 2 * np.pi, 60)
    ring = 2 * np.linalg.cholesky(matrix) @ [np.cos(angle), np.sin(angle)]
    demand = np.clip(np.interp(im, grid, mode), chart.y.low, chart.y.high)
    ellipse = Line(im * np.exp(ring[0]), demand * np.exp(ring[1]), _KERNEL, "Kernel")
    return replace(
        chart,
        title="The joint density and its kernel",
        lines=(*lines, Line([im, im], [chart.y.low, chart.y.high], GUIDE), ellipse),
        legend=(
            Key("Holds 50, 90 and 99%", replace(_KDE, width=1.2)),
            Key("Kernel, to two standard deviations", _KERNEL),
        ),
    )


def _residuals(dataset: Dataset, im: float) -> Chart:
    def compute() -> Chart:
        left = residuals(dataset)
        rows = _sampled(left.intensity, 2500)
        x = Axis.around(dataset.im_name, left.intensity, log=True)
        own, mean, spread = Style(width=2), left.local_mean, left.local_spread
        lines = [Line([x.low, x.high], [k * left.zeta] * 2, _LR) for k in (-1, 0, 1)]
        lines += [
            Line(left.im, mean + k * spread, own, name)
            for k, name in ((-1, "Mean − spread"), (0, "Mean"), (1, "Mean + spread"))
        ]
        return Chart(
            x,
            Axis.around("Residual of ln demand", left.residual),
            "Residuals about the straight line",
            points=(
                Points(left.intensity[rows], left.residual[rows], RUNS, 3.5, 0.45, name="Run"),
            ),
            lines=tuple(lines),
            legend=(Key("Assumed: 0 ± ζ", _LR), Key("The runs' mean ± standard deviation", own)),
        )

    chart = runs_of(dataset).remember("residual chart", compute)
    return replace(chart, lines=(*chart.lines, Line([im, im], [chart.y.low, chart.y.high], GUIDE)))
