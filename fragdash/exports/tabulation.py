"""Curves as tables that a loss model can use: complete, rising, and never crossing."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.special import log_ndtr, ndtr, ndtri_exp

from fragdash.dataset import Floats

TAIL = 1e-7  # a table starts below this probability, and ends within it of 1

_NO_SHAPE_REACH = np.log(2)  # in ln IM
_FARTHEST = np.log(1e6)  # how far past its last value a curve is followed, in ln IM


class Lognormal(NamedTuple):
    median: float
    beta: float

    def z(self, log_im: Floats | float) -> Floats:
        return (np.asarray(log_im) - np.log(self.median)) / self.beta

    def probability(self, log_im: Floats) -> Floats:
        return ndtr(self.z(log_im))

    def log_im_at(self, z: float) -> float:
        return float(np.log(self.median) + self.beta * z)


@dataclass(frozen=True, eq=False)
class Filled:
    """A curve known at some intensities, and filled in at all others.

    Between known points it is straight in ln IM. Below the first, P is in proportion to that of
    `shape`; above the last, 1 − P is. Without a shape it reaches 0 and 1 within a factor of two.
    """

    log_im: Floats
    known: Floats
    shape: Lognormal | None

    def probability(self, log_im: Floats) -> Floats:
        ends = self.log_im[[0, -1]]
        below, above = np.minimum(log_im, ends[0]), np.maximum(log_im, ends[1])
        if self.shape is None:
            failing = np.maximum(1 - (ends[0] - below) / _NO_SHAPE_REACH, 0)
            standing = np.maximum(1 - (above - ends[1]) / _NO_SHAPE_REACH, 0)
        else:
            z = self.shape.z
            failing = np.exp(log_ndtr(z(below)) - log_ndtr(z(ends[0])))
            standing = np.exp(log_ndtr(-z(above)) - log_ndtr(-z(ends[1])))
        inside = np.interp(log_im, self.log_im, self.known)
        return np.where(log_im > ends[1], 1 - (1 - inside) * standing, inside * failing)

    def reach(self) -> tuple[float, float]:
        """The ln IM at which it has come within `TAIL` of 0, and of 1."""
        first, last = self.log_im[[0, -1]]
        if self.shape is None:
            return first - _NO_SHAPE_REACH, last + _NO_SHAPE_REACH
        left = np.maximum([self.known[0], 1 - self.known[-1]], TAIL)
        z = ndtri_exp(log_ndtr(self.shape.z(self.log_im[[0, -1]]) * [1, -1]) + np.log(TAIL / left))
        low, high = self.shape.log_im_at(z[0]), self.shape.log_im_at(-z[1])
        return np.clip(low, first - _FARTHEST, first), np.clip(high, last, last + _FARTHEST)


def make_rising(probability: Floats, weight: Floats) -> Floats:
    """The nearest curve that never falls, by weighted least squares."""
    return isotonic_regression(probability, weights=weight).x


def uncross(table: Floats, weight: Sequence[float]) -> Floats:
    """Where a higher limit state (a later row) is the more likely, give both their weighted mean.

    The weights are the same at every level, so rows that rise still do.

    >>> uncross(np.array([[0.1, 0.9], [0.5, 0.6]]), [3, 1]).round(3).tolist()
    [[0.2, 0.9], [0.2, 0.6]]
    """
    pooled = [isotonic_regression(level, weights=weight, increasing=False).x for level in table.T]
    # Rounding in the means must not leave a fall of 1e-16.
    return np.maximum.accumulate(np.clip(np.transpose(pooled), 0, 1), axis=1)


def needed_levels(levels: Floats, table: Floats) -> list[int]:
    """The columns without which straight lines between the others would misstate a curve.

    They may miss by 0.0002, and in the lower tail, where hazard is high, by 0.5% of the value.
    """
    allowed = np.clip(0.005 * table, TAIL, 2e-4)
    kept, spans = {0, len(levels) - 1}, [(0, len(levels) - 1)]
    while spans:
        first, last = spans.pop()
        span = slice(first, last + 1)
        share = (levels[span] - levels[first]) / (levels[last] - levels[first])
        straight = table[:, [first]] + np.outer(table[:, last] - table[:, first], share)
        miss = (np.abs(straight - table[:, span]) / allowed[:, span]).max(axis=0)
        if miss.max() > 1:
            worst = first + int(miss.argmax())
            kept.add(worst)
            spans += [(first, worst), (worst, last)]
    return sorted(kept)
