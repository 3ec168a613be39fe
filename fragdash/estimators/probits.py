"""A curve and its draws, held as probits at nodes of ln IM, and straight between those.

As everywhere, column 0 is the estimate and the rest are draws.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtri_exp

from fragdash.arrays import Floats
from fragdash.estimators.binary import between_nodes
from fragdash.estimators.completion import LARGEST_BETA

_FARTHEST = 60.0  # in ln IM, of the outermost nodes
_MOST_SHARED_NODES = 600


class Probits(NamedTuple):
    u: Floats
    z: Floats  # (node, column)

    @property
    def nbytes(self) -> int:
        return self.z.nbytes

    def at(self, u: Floats) -> Floats:
        below, share = between_nodes(u, self.u)
        return self.z[below] + share[:, None] * (self.z[below + 1] - self.z[below])

    def rising(self, pivot: float) -> "Probits":
        """Level wherever it would fall, working outwards from the ln IM that is known best."""
        z, node = self.z.copy(), min(int(np.searchsorted(self.u, pivot)), len(self.u) - 1)
        z[node:] = np.maximum.accumulate(z[node:])
        z[node::-1] = np.minimum.accumulate(z[node::-1])
        return Probits(self.u, z)

    def with_lognormal_tails(self, weakest: float, strongest: float) -> "Probits":
        """Below the weakest run, it falls at least as steeply as it rises within the data.

        Otherwise a steep hazard would find any rate in a tail that no run has seen.
        """
        u, z = self
        rise = np.interp([-2, 2], z[:, 0], u).clip(weakest, strongest)
        low, high = rise if rise[1] > rise[0] else (weakest, strongest)
        first, start, end = self.at(np.array([weakest, low, high]))
        slope = np.maximum((end - start) / (high - low), 1 / LARGEST_BETA)
        z = np.where((u < weakest)[:, None], np.minimum(z, first + np.outer(u - weakest, slope)), z)
        return Probits(
            np.concatenate([u[:1] - _FARTHEST, u, u[-1:] + _FARTHEST]),
            np.vstack([z[0] - _FARTHEST * slope, z, z[-1] + _FARTHEST * slope]),
        )


def either(first: Floats, second: Floats) -> Floats:
    """The probit of P₁ + (1 − P₁) P₂, accurate in both tails."""
    not_first = log_ndtr(-first)
    neither = not_first + log_ndtr(-second)
    some = np.logaddexp(log_ndtr(first), not_first + log_ndtr(second))
    return np.where(some < neither, 1, -1) * ndtri_exp(np.minimum(some, neither))


def in_order(curves: Sequence[Probits]) -> list[Probits]:
    """Curves of rising thresholds, with their values sorted at each IM so that none cross.

    Sorting keeps them rising, and brings them no farther from any set of true curves
    (Chernozhukov, Fernández-Val and Galichon 2010, Econometrica 78).
    """
    if len(curves) < 2:
        return list(curves)
    u = np.unique(np.concatenate([curve.u for curve in curves]))
    u = np.union1d(u[:: -(-len(u) // _MOST_SHARED_NODES)], [c.u[[0, 1, -2, -1]] for c in curves])
    ordered = np.sort(np.stack([curve.at(u) for curve in curves], axis=-1))
    return [Probits(u, ordered[..., -1 - rank]) for rank in range(len(curves))]
