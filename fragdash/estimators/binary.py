"""Probit and logistic regression of failures on ln IM, for all replicates at once."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import expit, log_expit, log_ndtr

from fragdash.arrays import Floats
from fragdash.estimators.bootstrap import Resamples

# From z, a link gives ln F(z), its derivative, and minus its second derivative.
Link = Callable[[Floats], tuple[Floats, Floats, Floats]]

_EXACT_LEVELS = 300  # with more intensities than this, replicates are fitted to binned data
_NODES = 128
_STEPS = 60


def probit(z: Floats) -> tuple[Floats, Floats, Floats]:
    log_share = log_ndtr(z)
    mills = np.exp(-0.5 * z**2 - log_share) / np.sqrt(2 * np.pi)
    return log_share, mills, mills * (mills + z)


def logit(z: Floats) -> tuple[Floats, Floats, Floats]:
    rest = expit(-z)
    return log_expit(z), rest, rest * (1 - rest)


def maximise(
    design: Floats, failed: Any, mass: Floats, start: Floats, link: Link, tolerance: float = 1e-9
) -> Floats:
    """Newton's method on Σ mass · ln F(±design · θ), for each column of `mass`.

    Returns θ as (term, column), with NaN for a column that does not converge.
    """
    signed = design * np.where(failed, 1.0, -1.0)[:, None]
    terms = design.shape[1]
    products = (design[:, :, None] * design[:, None, :]).reshape(len(design), -1)
    theta = np.array(np.broadcast_to(start.reshape(terms, -1), (terms, mass.shape[1])))
    result = np.full_like(theta, np.nan)
    active = np.arange(mass.shape[1])
    step, best = np.zeros_like(theta), np.full(len(active), -np.inf)
    for _ in range(_STEPS):
        if not len(active):
            break
        log_share, slope, curvature = link(np.clip(signed @ theta, -1e3, 1e3))
        likelihood = (mass * log_share).sum(axis=0)
        worse = likelihood < best - 1e-9 * np.abs(best)  # the last step overshot: take half back
        information = ((mass * curvature).T @ products).reshape(-1, terms, terms)
        ridge = 1e-13 * np.trace(information, axis1=1, axis2=2) + 1e-300
        information += ridge[:, None, None] * np.eye(terms)
        newton = np.linalg.solve(information, ((mass * slope).T @ signed)[..., None])[..., 0].T
        step = np.where(worse, step / 2, np.clip(newton, -1e6, 1e6))
        theta += np.where(worse, -step, step)
        best = np.where(worse, best, likelihood)
        done = ~worse & (np.abs(step) <= tolerance * (1 + np.abs(theta))).all(axis=0)
        if done.any():
            result[:, active[done]] = theta[:, done]
            active, best = active[~done], best[~done]
            theta, step, mass = theta[:, ~done], step[:, ~done], mass[:, ~done]
    return result


def fit_counts(
    u: Floats, failures: Floats, survivals: Floats, link: Link, start: Floats | None = None
) -> Floats:
    """Intercept and slope for each column of counts at the rising levels `u`.

    NaN where failures and survivals do not overlap, since the likelihood then has no maximum.
    """
    index = np.arange(len(u))[:, None]
    ends = [
        (np.where(held > 0, index, len(u)).min(axis=0), np.where(held > 0, index, -1).max(axis=0))
        for held in (failures, survivals)
    ]
    overlap = (ends[0][0] < ends[1][1]) & (ends[1][0] < ends[0][1])
    mass = np.vstack([failures, survivals])[:, overlap]
    used = mass.any(axis=1)
    failed = np.arange(2 * len(u)) < len(u)
    theta = np.full((2, failures.shape[1]), np.nan)
    if not overlap.any():
        return theta
    if start is None:
        start = np.zeros(2)
    theta[:, overlap] = _fit_line(np.tile(u, 2)[used], failed[used], mass[used], start, link, 1e-4)
    return theta


def fit_outcomes(u: Floats, failed: Any, mass: Floats, resamples: Resamples, link: Link) -> Floats:
    """Intercept and slope of P = F(a + b·u): exact for the data, then for each replicate."""
    level = np.concatenate([[0], np.cumsum(np.diff(u) > 0)])
    if level[-1] < _EXACT_LEVELS:
        nodes = np.unique(u)
        failures, survivals = resamples.group_sums(level, len(nodes), [failed, ~failed])
    else:
        nodes = _nodes(u, failed)
        below, share = between_nodes(u, nodes)
        shares = [part * rows for part in (1 - share, share) for rows in (failed, ~failed)]
        sums = resamples.group_sums(below, len(nodes), shares)
        failures, survivals = sums[:2] + np.roll(sums[2:], 1, axis=1)
    rough = fit_counts(nodes, failures[:, :1], survivals[:, :1], link)
    theta = np.full((2, failures.shape[1]), np.nan)
    if np.isnan(rough).any():
        return theta
    theta[:, :1] = _fit_line(u, failed, mass[:, None], rough, link, 1e-6)
    binning_error = rough - theta[:, :1]
    theta[:, 1:] = fit_counts(nodes, failures[:, 1:], survivals[:, 1:], link, rough) - binning_error
    return theta


def between_nodes(u: Floats, nodes: Floats) -> tuple[np.ndarray, Floats]:
    """The node below each u, and how far it is from there to the next."""
    position = np.interp(u, nodes, np.arange(len(nodes)))
    below = np.minimum(position.astype(int), len(nodes) - 2)
    return below, position - below


def _nodes(u: Floats, failed: Any) -> Floats:
    """Bins that are fine where failures and survivals mix, since the fit is decided there."""
    low, high = sorted([max(u[failed][0], u[~failed][0]), min(u[failed][-1], u[~failed][-1])])
    margin = (high - low) / 2
    fine = np.linspace(max(low - margin, u[0]), min(high + margin, u[-1]), _NODES)
    return np.union1d(fine, np.linspace(u[0], u[-1], _NODES // 4))


def _fit_line(
    u: Floats, failed: Any, mass: Floats, start: Floats, link: Link, tolerance: float
) -> Floats:
    centre = u.mean() if len(u) else 0.0
    shift = np.array([[1.0, centre], [0.0, 1.0]])
    design = np.column_stack([np.ones_like(u), u - centre])
    return np.linalg.solve(shift, maximise(design, failed, mass, shift @ start, link, tolerance))
