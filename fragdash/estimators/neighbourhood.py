"""Weighted shares of the runs near each intensity: the step that bMCS and KDE have in common."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fragdash.arrays import Floats, Integers
from fragdash.estimators.bootstrap import Resamples
from fragdash.estimators.runs import Runs


@dataclass(frozen=True)
class Neighbourhood:
    """For each point of a curve, a window of the sorted rows and their weights within it."""

    key: Hashable  # identifies the windows and weights, so that their totals are computed once
    first: Integers
    last: Integers  # one past the window's end
    weights: Callable[[Integers, slice], Floats]  # (points, rows) → a line of weights per point

    def points_near(self, rows: slice) -> Integers:
        return ((self.first < rows.stop) & (self.last > rows.start)).nonzero()[0]

    def totals(self, runs: Runs, resamples: Resamples) -> tuple[Floats, Floats]:
        """Σw for the data and each replicate, and the effective number of runs (Σw)²/Σw²."""
        return runs.remember((self.key, resamples.key), lambda: self._totals(runs, resamples))

    def _totals(self, runs: Runs, resamples: Resamples) -> tuple[Floats, Floats]:
        squares = np.zeros(len(self.first))

        def terms(rows: slice) -> tuple[Any, Any] | None:
            if not len(points := self.points_near(rows)):
                return None
            weights = self.weights(points, rows)
            squares[points] += weights**2 @ (runs.mass[rows] * runs.weight[rows])
            return points, weights

        total = resamples.sums(terms, len(self.first))
        return total, np.nan_to_num(ratio(total[:, 0] ** 2, squares))

    def failing(
        self,
        resamples: Resamples,
        can_fail: Callable[[Integers, slice], Any],
        failure: Callable[[Integers, slice], Any],
    ) -> Floats:
        """Σ w·failure. `can_fail` rules out points for a whole block, which saves most work."""

        def terms(rows: slice) -> tuple[Any, Any] | None:
            points = self.points_near(rows)
            if not len(points := points[can_fail(points, rows)]):
                return None
            weights = self.weights(points, rows)
            weights *= failure(points, rows)
            return points, weights

        return resamples.sums(terms, len(self.first))


def ratio(part: Floats, whole: Floats) -> Floats:
    """NaN where there is nothing to take a share of."""
    return np.divide(part, whole, out=np.full(part.shape, np.nan), where=whole > 0)
