"""Whether a curve matches a sample of capacities.

Each specimen is spread over its bounds as the fit expects, and the sum is compared with the fit.
For exact capacities that is the gap between their steps and the fit. Unlike Turnbull's steps, it
has a mean of zero under any bounds if the fit is right, and the bootstrap is valid for it.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from fragdash.arrays import Floats
from fragdash.estimators.capacities.bounds import Capacities

_POINTS = 60
SIMULATIONS = 999
_FEWEST_REPLICATES = 39


def simulated_p_value(u: Floats) -> float:
    """Of exact, independent capacities in ln IM, by the largest gap (Lilliefors' test)."""
    drawn = np.random.default_rng(0).standard_normal((len(u), SIMULATIONS))
    samples = np.sort(np.column_stack([u, drawn]), axis=0)
    fit = ndtr((samples - samples.mean(axis=0)) / samples.std(axis=0))
    gaps = np.abs(fit - (np.arange(len(u))[:, None] + 0.5) / len(u)).max(axis=0)
    return _p_value(gaps[0], gaps[1:])


def resampled_p_value(sample: Capacities, log_median: Floats, beta: Floats) -> float | None:
    """By the largest gap, against each replicate's departure from the data's own gaps.

    The fits are those to each column of `sample`.
    """
    edges, fitted = sample.edges, np.isfinite(log_median + beta)
    # Two levels fit any two-parameter curve exactly, so they cannot test it.
    if fitted.sum() <= _FEWEST_REPLICATES or (len(edges) < 3 and not sample.exact.any()):
        return None
    _, gaps = gaps_to(
        sample.columns(fitted), lambda u: ndtr((u[:, None] - log_median[fitted]) / beta[fitted])
    )
    return _p_value(np.abs(gaps[:, 0]).max(), np.abs(gaps[:, 1:] - gaps[:, :1]).max(axis=0))


def _p_value(own: float, null: Floats) -> float:
    return (1 + int(np.count_nonzero(null >= own - 1e-9))) / (1 + len(null))


def gaps_to(sample: Capacities, curves: Callable[[Floats], Floats]) -> tuple[Floats, Floats]:
    """Some ln IM, and there the specimens' share less the curve, which each column has one of.

    Each ln IM comes twice: for the share just below it, and for that at it.
    """
    points = np.unique(np.quantile(sample.edges, np.linspace(0, 1, _POINTS), method="nearest"))
    share, exact, u = sample.mass / sample.mass.sum(axis=0), sample.exact, points[:, None]
    lower, upper = sample.lower[~exact], sample.upper[~exact]
    fit, low, high = curves(points), curves(lower), curves(upper)
    spread, inside = share[~exact] / np.maximum(high - low, 1e-9), (lower < u) & (u < upper)
    gap = (upper <= u) @ share[~exact] + fit * (inside @ spread) - inside @ (spread * low) - fit
    at = sample.upper[exact]
    gaps = np.vstack([gap + (at < u) @ share[exact], gap + (at <= u) @ share[exact]])
    return np.tile(points, 2), gaps
