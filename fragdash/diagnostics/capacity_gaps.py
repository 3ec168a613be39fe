"""Whether a lognormal matches a sample of capacities.

Each specimen is spread over its bounds as the fit expects, and the sum is compared with the fit.
For exact capacities that is the gap between their steps and the fit. Unlike Turnbull's steps, it
has a mean of zero under any bounds if the fit is right, and the bootstrap is valid for it.
"""

import numpy as np
from scipy.special import ndtr

from fragdash.arrays import Floats
from fragdash.estimators.capacities.bounds import Capacities

_POINTS = 60
_SIMULATIONS = 999
_FEWEST_REPLICATES = 39


def simulated_p_value(u: Floats) -> float:
    """Of exact, independent capacities in ln IM, by Lilliefors' test, which suits any size."""
    drawn = np.random.default_rng(0).standard_normal((len(u), _SIMULATIONS))
    samples = np.sort(np.column_stack([u, drawn]), axis=0)
    fit = ndtr((samples - samples.mean(axis=0)) / samples.std(axis=0))
    gaps = np.abs(fit - (np.arange(len(u))[:, None] + 0.5) / len(u)).max(axis=0)
    return _p_value(gaps[0], gaps[1:])


def resampled_p_value(sample: Capacities, log_median: Floats, beta: Floats) -> float | None:
    """By the largest gap, against each replicate's departure from the data's own gaps.

    The fits are those to each column of `sample`. Source: Babu and Rao (2004), Sankhyā 66.
    """
    edges, fitted = sample.edges, np.flatnonzero(np.isfinite(log_median + beta))
    # Two levels fit any two-parameter curve exactly, so they cannot test it.
    if len(fitted) <= _FEWEST_REPLICATES or (len(edges) < 3 and not sample.exact.any()):
        return None
    u = np.unique(np.quantile(edges, np.linspace(0, 1, _POINTS), method="nearest"))
    gaps = np.array(
        [_gaps(sample, column, u, log_median[column], beta[column]) for column in fitted.tolist()]
    )
    return _p_value(np.abs(gaps[0]).max(), np.abs(gaps[1:] - gaps[0]).max(axis=1))


def _p_value(own: float, null: Floats) -> float:
    return (1 + np.count_nonzero(null >= own - 1e-9)) / (1 + len(null))


def _gaps(sample: Capacities, column: int, u: Floats, log_median: float, beta: float) -> Floats:
    """Just below each ln IM, and at it."""
    mass, exact = sample.mass[:, column] / sample.mass[:, column].sum(), sample.exact
    fit, low, high = (ndtr((x - log_median) / beta) for x in (u, sample.lower, sample.upper))
    low, high = low[~exact, None], high[~exact, None]
    within = ((fit - low) / np.maximum(high - low, 1e-300)).clip(0, 1)
    gap = mass[~exact] @ np.where(sample.upper[~exact, None] <= u, 1, within) - fit
    at = sample.upper[exact, None]
    return np.append(gap + mass[exact] @ (at < u), gap + mass[exact] @ (at <= u))
