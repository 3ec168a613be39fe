"""Lognormal capacities by the censored likelihood, for all replicates at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragdash.arrays import Floats
from fragdash.estimators.capacities.bounds import Capacities
from fragdash.estimators.capacities.likelihood import censored_terms, finite_bounds

_MOST_STEPS = 80
_TOLERANCE = 1e-7
_FLATTEST = 1e-4  # a slope this far below the first guess is heading for zero
_CELLS_AT_ONCE = 2**18  # rows times columns


class Lognormals(NamedTuple):
    """NaN in a column whose likelihood has no maximum."""

    log_median: Floats  # (sample, column)
    beta: Floats  # (column,)


def fit_lognormals(samples: Sequence[Capacities]) -> Lognormals:
    """A median for each sample and one beta for all. For exact capacities its divisor is n.

    >>> u = np.log([1.0, 2.0, 4.0])
    >>> found = fit_lognormals([Capacities(u, u, np.ones((3, 1)))])
    >>> np.exp(found.log_median).round(3).tolist(), found.beta.round(3).tolist()
    ([[2.0]], [0.566])
    """
    columns = samples[0].mass.shape[1]
    centres = np.array([np.average(s.middle, weights=s.mass[:, 0]) for s in samples])
    spread = np.sqrt(
        sum(s.mass[:, 0] @ (s.middle - c) ** 2 for s, c in zip(samples, centres, strict=True))
        / sum(s.mass[:, 0].sum() for s in samples)
    )
    theta = np.full((len(samples) + 1, columns), np.nan)
    fittable = np.flatnonzero(np.any([s.show_scatter() for s in samples], axis=0))
    at_once = max(1, _CELLS_AT_ONCE // sum(len(s.lower) for s in samples))
    for start in range(0, len(fittable), at_once):
        some = fittable[start : start + at_once]
        theta[:, some] = _maximise([s.columns(some) for s in samples], centres, spread)
    beta = spread / theta[-1]
    located = np.array([_is_bounded_on_both_sides(sample) for sample in samples])
    return Lognormals(np.where(located, centres[:, None] - theta[:-1] * beta, np.nan), beta)


def _is_bounded_on_both_sides(sample: Capacities) -> np.ndarray:
    return np.all([np.isfinite(x) @ sample.mass > 0 for x in (sample.lower, sample.upper)], axis=0)


def _maximise(samples: Sequence[Capacities], centres: Floats, spread: float) -> Floats:
    """Newton's method on z = θₖ + θ₋₁·(u − centreₖ)/spread, in which the likelihood is concave."""
    terms, columns = len(samples) + 1, samples[0].mass.shape[1]
    # A sample that cannot place its median in some replicate has no part in that one.
    samples = [s._replace(mass=s.mass * _is_bounded_on_both_sides(s)) for s in samples]
    theta, step = np.zeros((terms, columns)), np.zeros((terms, columns))
    theta[-1] = 1
    result, best = np.full_like(theta, np.nan), np.full(columns, -np.inf)
    active = np.arange(columns)
    for _ in range(_MOST_STEPS):
        height, gradient, information = _derivatives(
            [sample.columns(active) for sample in samples], centres, spread, theta
        )
        worse = ~(height >= best - 1e-10 * np.abs(best))  # the last step overshot: take half back
        ridge = 1e-13 * np.trace(information, axis1=1, axis2=2) + 1e-300
        information += ridge[:, None, None] * np.eye(terms)
        newton = np.linalg.solve(information, gradient.T[..., None])[..., 0].T
        newton /= np.maximum(1, -newton[-1] / (0.8 * theta[-1]))  # the slope stays above zero
        step = np.where(worse, step / 2, newton)
        theta = theta + np.where(worse, -step, step)
        best = np.where(worse, best, height)
        flat = theta[-1] < _FLATTEST
        done = ~worse & ~flat & (np.abs(step) <= _TOLERANCE * (1 + np.abs(theta))).all(axis=0)
        result[:, active[done]] = theta[:, done]
        going = ~(done | flat)
        active, best, theta, step = active[going], best[going], theta[:, going], step[:, going]
        if not len(active):
            break
    return result


def _derivatives(
    samples: Sequence[Capacities], centres: Floats, spread: float, theta: Floats
) -> tuple[Floats, Floats, Floats]:
    """For each column: the log-likelihood, its gradient, and minus its Hessian."""
    slope, height, gradient = theta[-1], np.zeros(theta.shape[1]), np.zeros_like(theta)
    information = np.zeros((theta.shape[1], len(theta), len(theta)))
    for k, sample in enumerate(samples):
        low, high = ((bound[:, None] - centres[k]) / spread for bound in finite_bounds(sample))
        each = censored_terms(sample, theta[k] + slope * low, theta[k] + slope * high)
        mass, exact = sample.mass, sample.exact @ sample.mass
        of_low, of_high = each.low_low + each.low_high, each.high_high + each.low_high
        of_slope = each.low_low * low**2 + 2 * each.low_high * low * high + each.high_high * high**2
        height += (mass * each.log_chance).sum(0) + exact * np.log(slope)
        gradient[k] = (mass * (each.by_low + each.by_high)).sum(0)
        gradient[-1] += (mass * (each.by_low * low + each.by_high * high)).sum(0) + exact / slope
        information[:, k, k] = (mass * (of_low + of_high)).sum(0)
        information[:, k, -1] = (mass * (of_low * low + of_high * high)).sum(0)
        information[:, -1, k] = information[:, k, -1]
        information[:, -1, -1] += (mass * of_slope).sum(0) + exact / slope**2
    return height, gradient, information
