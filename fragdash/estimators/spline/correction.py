"""The spline's second stage: at one threshold, the runs' outcomes correct the first stage's curve.

The correction is a sum of bumps, in probits. Its size is not known, so it is averaged over several,
each by its evidence. Few runs only widen the band; many make the curve follow them.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, softmax

from fragdash.arrays import Floats
from fragdash.estimators.binary import between_nodes, probit
from fragdash.estimators.newton import climb
from fragdash.estimators.probits import Probits
from fragdash.estimators.spline.sample import Sample

_SIZES = np.array([0.03, 0.1, 0.2, 0.4, 0.8])  # the correction's standard deviation
_CHANCES = np.array([0.3, 0.3, 0.2, 0.13, 0.07])  # of each, before any data
_BUMP_IN_PROBITS, _BUMP_IN_LOG_IM = 2.25, 1.2  # how far a bump reaches: whichever comes first
_BUMP_SPACING = 0.7
_SUREST = 6.0  # in probits: how far the first stage may overrule a run
_MOST_STEPS = 30


class _Fit(NamedTuple):
    heights: Floats  # of the bumps
    covariance: Floats
    firmness: Floats  # the outcomes' information at each node
    log_evidence: float


def progress(curve: Probits) -> Floats:
    """How far along the curve each node lies, in bumps, which are narrow where it is steep."""
    return curve.z[:, 0].clip(-4, 4) / _BUMP_IN_PROBITS + curve.u / _BUMP_IN_LOG_IM


def corrected(curve: Probits, outcomes: Sample, seed: int) -> Probits:
    u, z = curve
    x = progress(curve)
    x = x.clip(*np.interp(outcomes.u[[0, -1]], u, x))  # level beyond the data
    bumps = np.exp(-((x[:, None] - np.arange(x[0] - 1, x[-1] + 1, _BUMP_SPACING)) ** 2))
    bumps /= np.linalg.norm(bumps, axis=1, keepdims=True)

    sure = z.clip(-_SUREST, _SUREST)
    counts = _counts_at_nodes(outcomes, u)
    counts /= outcomes.design_effect(outcomes.y - ndtr(np.interp(outcomes.u, u, sure[:, 0])))
    fits = [_fit(bumps, sure[:, 0], counts, size) for size in _SIZES]
    chances = softmax(np.log(_CHANCES) + [fit.log_evidence for fit in fits])

    random, draws = np.random.default_rng([seed, 1]), z.shape[1] - 1
    size_of_draw = np.searchsorted(np.cumsum(chances), (random.permutation(draws) + 0.5) / draws)
    noise = random.normal(size=(bumps.shape[1], draws))
    heights = np.zeros((bumps.shape[1], 1 + draws))
    for index, fit in enumerate(fits):
        heights[:, 0] += chances[index] * fit.heights
        own = np.flatnonzero(size_of_draw == index)
        # The outcomes take back as much of a draw's departure as they can tell from the estimate.
        taken_back = fit.covariance @ (bumps.T * fit.firmness) @ (sure[:, 1 + own] - sure[:, :1])
        fresh = np.linalg.cholesky(fit.covariance) @ noise[:, own]
        heights[:, 1 + own] = fit.heights[:, None] - taken_back + fresh
    z = z + bumps @ heights
    return Probits(u, z).rising(u[np.argmax(z[:, 0] >= min(0, z[:, 0].max()))])


def _counts_at_nodes(outcomes: Sample, nodes: Floats) -> Floats:
    """Failures and survivals, with each run shared between the nodes on either side of it."""
    below, share = between_nodes(outcomes.u, nodes)
    cell = below + len(nodes) * (outcomes.y < 0.5)
    counts = np.zeros(2 * len(nodes))
    for node, part in ((cell, 1 - share), (cell + 1, share)):
        counts += np.bincount(node, outcomes.mass * part, len(counts))
    return counts.reshape(2, -1)


def _fit(bumps: Floats, offset: Floats, counts: Floats, size: float) -> _Fit:
    """A probit regression under a ridge penalty, with Laplace's approximation of its evidence."""
    sign, heights = np.array([[1.0], [-1.0]]), np.zeros(bumps.shape[1])

    def height(heights: Floats) -> float:
        each = probit(sign * (offset + bumps @ heights))[0]
        return float((counts * each).sum() - heights @ heights / (2 * size**2))

    reached = height(heights)
    for _ in range(_MOST_STEPS):
        _, slope, curvature = probit(sign * (offset + bumps @ heights))
        firmness = (counts * curvature).sum(0)
        information = (bumps.T * firmness) @ bumps + np.eye(len(heights)) / size**2
        gradient = (counts * sign * slope).sum(0) @ bumps - heights / size**2
        heights, gain = climb(height, heights, np.linalg.solve(information, gradient), reached)
        reached += gain
        if gain < 1e-4:
            break
    log_evidence = reached - np.linalg.slogdet(information * size**2)[1] / 2
    return _Fit(heights, np.linalg.inv(information), firmness, log_evidence)
