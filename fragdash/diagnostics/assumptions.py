"""What each method takes for granted, laid beside the runs at one intensity."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import fftconvolve

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.estimators import BinnedMonteCarlo, Bootstrap, KernelDensity
from fragdash.estimators.bmcs import bin_rows
from fragdash.estimators.bootstrap import resamples_of
from fragdash.estimators.estimate import NoEstimate
from fragdash.estimators.kde import FEWEST_EFFECTIVE_RUNS
from fragdash.estimators.regression import NO_SCATTER, fit_line
from fragdash.estimators.runs import Runs, runs_of
from fragdash.ranges import require_positive

_POINTS = 240


@dataclass(frozen=True, repr=False)
class DemandAt:
    """The distribution of the demand at one IM, three ways. Densities are per unit of ln demand.

    Collapses and demands of zero have no logarithm, so the densities are those of the other runs.
    """

    im: float
    bin_intensity: Floats  # the runs of the bMCS bin
    bin_demand: Floats
    scaled_demand: Floats  # the same runs, scaled to `im`
    collapses: int  # in the bin, besides those
    edges: Floats  # of the histogram of the scaled runs, as demands
    histogram: Floats
    demand: Floats  # where the two curves are given
    regression: Floats  # the normal density that the straight line assumes
    kernel: Floats | None  # the KDE's conditional density; None with too few runs near


@dataclass(frozen=True, repr=False)
class Residuals:
    """Each run's distance from the regression line in ln demand, and their local course."""

    intensity: Floats
    residual: Floats
    zeta: float
    im: Floats
    local_mean: Floats
    local_spread: Floats


@dataclass(frozen=True, repr=False)
class JointDensity:
    """The kernel density of (ln IM, ln demand), with the matrix that made it."""

    im: Floats
    demand: Floats
    density: Floats  # (demand, im)
    bandwidth: Floats


def demand_near(
    dataset: Dataset, im: float, bins: BinnedMonteCarlo, kde: KernelDensity
) -> DemandAt:
    """The histogram, the regression's normal curve and the KDE's conditional density at `im`."""
    require_positive("The IM to inspect", im)
    runs, (slope, intercept, zeta) = _line(dataset)
    (first,), (last,) = bin_rows(runs, np.array([im]), bins.half_width)
    rows = np.arange(first, last)[runs.measured[first:last]]
    scaled = runs.log_demand[rows] + np.log(im) - runs.log_intensity[rows]
    centre = slope * np.log(im) + intercept
    low, high = centre - 3.5 * zeta, centre + 3.5 * zeta
    histogram, edges = np.empty(0), np.array([centre])
    if len(rows):
        bars = int(np.clip(2 * len(rows) ** (1 / 3), 5, 40))
        ends = (scaled.min() - zeta / 20, scaled.max() + zeta / 20)
        histogram, edges = np.histogram(scaled, bars, ends, weights=runs.mass[rows], density=True)
        low, high = min(low, edges[0] - zeta / 2), max(high, edges[-1] + zeta / 2)
    v = np.linspace(low, high, _POINTS)
    return DemandAt(
        im=im,
        bin_intensity=runs.intensity[rows],
        bin_demand=runs.demand[rows],
        scaled_demand=np.exp(scaled),
        collapses=int(runs.count[first:last][np.isinf(runs.demand[first:last])].sum()),
        edges=np.exp(edges),
        histogram=histogram,
        demand=np.exp(v),
        regression=np.exp(-0.5 * ((v - centre) / zeta) ** 2) / (zeta * np.sqrt(2 * np.pi)),
        kernel=_conditional_density(runs, _log_kernel(runs, kde), im, v),
    )


def residuals(dataset: Dataset) -> Residuals:
    """Each run's residual about the regression, which takes their mean for 0 and spread for ζ.

    Args:
        dataset: Runs with measured demands.

    >>> import fragdash
    >>> spread = residuals(fragdash.known_truth()).local_spread
    >>> bool(spread[-1] > 2 * spread[0])
    True
    """
    runs, (slope, intercept, zeta) = _line(dataset)
    u, mass = runs.log_intensity[runs.measured], runs.mass[runs.measured]
    residual = runs.log_demand[runs.measured] - slope * u - intercept
    groups = int(np.clip(len(u) // 20, 2, 24))
    # Equal steps of ln IM show the thin tails, which equal shares of the runs would hide.
    group = np.minimum((u - u[0]) / np.ptp(u) * groups, groups - 1).astype(int)
    enough = np.bincount(group, runs.count[runs.measured]) >= 8
    total, at, mean, square = (
        np.bincount(group, mass * x)[enough] for x in (1, u, residual, residual**2)
    )
    spread = np.sqrt(np.maximum(square / total - (mean / total) ** 2, 0))
    return Residuals(np.exp(u), residual, zeta, np.exp(at / total), mean / total, spread)


def kernel_density(dataset: Dataset, kde: KernelDensity) -> JointDensity:
    runs, _ = _line(dataset)
    matrix = _log_kernel(runs, kde)
    points = np.column_stack([runs.log_intensity, runs.log_demand])[runs.measured]
    reach = 3 * np.sqrt(np.diag(matrix))
    span = list(zip(points.min(axis=0) - reach, points.max(axis=0) + reach, strict=True))
    binned, edges = np.histogramdd(
        points, _POINTS, span, weights=runs.mass[runs.measured], density=True
    )
    steps = np.array([edge[1] - edge[0] for edge in edges])
    offsets = np.moveaxis(np.mgrid[-60:61, -60:61], 0, -1) * steps
    drawn = matrix + np.diag(steps**2) / 2  # a kernel thinner than a cell would alias
    kernel = np.exp(-0.5 * ((offsets @ np.linalg.inv(drawn)) * offsets).sum(axis=-1))
    density = np.maximum(fftconvolve(binned, kernel / kernel.sum(), mode="same"), 0)
    im, demand = (np.exp((edge[1:] + edge[:-1]) / 2) for edge in edges)
    return JointDensity(im, demand, density.T, matrix)


def _line(dataset: Dataset) -> tuple[Runs, tuple[float, float, float]]:
    dataset.require_real_runs("A look at the assumptions")
    runs = runs_of(dataset)
    if dataset.kind == "capacities":
        raise InputError(
            "These views examine how demands scatter, and capacities have no demands. Whether "
            "they are lognormal shows beside the curves: in their steps, and in the verdict."
        )
    if dataset.has_demands:
        with suppress(NoEstimate):
            resamples = resamples_of(runs, Bootstrap(0))
            slope, intercept, zeta, _ = (float(x[0]) for x in fit_line(runs, resamples))
            if zeta > NO_SCATTER:
                return runs, (slope, intercept, zeta)
    raise InputError(
        "These views need measured demands that scatter, from at least 5 runs at more than one IM."
    )


def _log_kernel(runs: Runs, kde: KernelDensity) -> Floats:
    """These views are in logarithms, so a kernel on the original scale gives way to the default."""
    return (kde if kde.scale == "log" else KernelDensity()).kernel(runs).matrix


def _conditional_density(runs: Runs, matrix: Floats, im: float, v: Floats) -> Floats | None:
    u, mass = runs.log_intensity[runs.measured], runs.mass[runs.measured]
    distance = (np.log(im) - u) ** 2
    kernel = np.exp(np.maximum((distance.min() - distance) / (2 * matrix[0, 0]), -100))
    effective = (mass @ kernel) ** 2 / (mass * runs.weight[runs.measured] @ kernel**2)
    if effective < FEWEST_EFFECTIVE_RUNS or not runs.covers(np.array(im)):
        return None
    slope, step = matrix[0, 1] / matrix[0, 0], v[1] - v[0]
    spread = np.sqrt(max(matrix[1, 1] - slope * matrix[0, 1], 1e-12))
    centres = runs.log_demand[runs.measured] + slope * (np.log(im) - u)
    edges = v[0] + step * (np.arange(-len(v), 2 * len(v) + 1) - 0.5)  # padded on both sides
    binned = np.histogram(centres, edges, weights=mass * kernel)[0] / (mass @ kernel * step)
    smooth = gaussian_filter1d(binned, min(spread / step, len(v)), mode="constant")
    return smooth[len(v) : 2 * len(v)]
