"""The runs as the spline sees them: weighted by what they tell, and pooled where they are many."""

from typing import Any, NamedTuple, Self

import numpy as np
from scipy.sparse import coo_array
from scipy.special import ndtri

from fragdash.arrays import Floats, Integers
from fragdash.estimators.runs import Runs

_MOST_ROWS = 600  # more are pooled
KNOTTED = (0.02, 0.995)  # the quantiles between which the demand model's knots lie
# Of ln IM, between those. With fewer than two to a knot, the model swings freely between them.
_STRATA = 80
_MOST_STRATA = 2000  # over the whole range, however far a few runs stray
_WEIGHT_STRATA = 40
_CELLS_PER_DEVIATION = 3  # within a stratum; pooling then loses 1% of the variance
_OUTCOME_STRATA = 200
_FEWEST_IN_STRATUM = 30  # rows, for their effective number
_MOST_RECORDS = 500  # more are merged, which leaves them independent


class Sample(NamedTuple):
    u: Floats  # ln IM, rising or nearly so
    y: Floats  # ln demand, or 0 and 1
    mass: Floats  # the independent runs that each row is worth, records aside
    of_records: Any  # each record's mass in each row, as a sparse matrix; None without records

    @classmethod
    def of(cls, runs: Runs) -> Self:
        mass, of_records = _effective_mass(runs), None
        if runs.record is not None and 1 < runs.independent < len(runs):
            rows = runs.record % _MOST_RECORDS, np.arange(len(runs))
            of_records = coo_array((mass, rows)).tocsc()
        return cls(runs.log_intensity, runs.log_demand, mass, of_records)

    def where(self, rows: Any, y: Any) -> "Sample":
        of_records = None if self.of_records is None else self.of_records[:, np.flatnonzero(rows)]
        return Sample(self.u[rows], 1.0 * y[rows], self.mass[rows], of_records)

    def mean(self, values: Floats) -> float:
        return float(self.mass @ values / self.mass.sum())

    def quantiles(self, values: Floats, shares: Any) -> Floats:
        order = np.argsort(values)
        below = np.cumsum(self.mass[order]) / self.mass.sum()
        return values[order[np.searchsorted(below, np.asarray(shares) - 1e-9)]]

    def record_sums(self, values: Floats) -> Floats | None:
        return None if self.of_records is None else self.of_records @ values

    def design_effect(self, residuals: Floats) -> float:
        """How many of these runs tell as much as one would if no two shared a record (Kish)."""
        if (sums := self.record_sums(residuals)) is None:
            return 1.0
        effect = sums @ sums / (self.mass @ residuals**2 + 1e-9)
        return float(np.clip(effect, 1, max(1, self.of_records.sum(axis=1).max())))

    def with_outcomes_pooled(self) -> "Sample":
        return self._pooled(2 * self._strata(_OUTCOME_STRATA) + self.y.astype(int))

    def with_demands_pooled(self) -> "Sample":
        """Like residuals about each stratum's own line are pooled. The extreme ones stay apart."""
        stratum = self._strata(_STRATA)
        total = np.bincount(stratum, self.mass)

        def centred(values: Floats) -> Floats:
            return values - np.bincount(stratum, self.mass * values)[stratum] / total[stratum]

        u, y = centred(self.u), centred(self.y)
        slope = np.bincount(stratum, u * y) / (np.bincount(stratum, u * u) + 1e-9)
        order = np.lexsort((y - slope[stratum] * u, stratum))
        below = np.empty(len(order))
        below[order] = np.cumsum(self.mass[order]) - self.mass[order] / 2
        share = (below - (np.cumsum(total) - total)[stratum]) / total[stratum]
        score = np.round(_CELLS_PER_DEVIATION * ndtri(share.clip(1e-9, 1 - 1e-9))).astype(int)
        return self._pooled(100 * stratum + score)

    def _strata(self, count: int) -> Integers:
        """`count` of them span the bulk of the runs, and more of that width hold the rest."""
        low, high = self.quantiles(self.u, KNOTTED)
        width = max((high - low) / count, np.ptp(self.u) / _MOST_STRATA, 1e-9)
        return np.unique(np.floor((self.u - self.u.min()) / width), return_inverse=True)[1]

    def _pooled(self, cell: Integers) -> "Sample":
        if len(cell) <= _MOST_ROWS:
            return self
        cell = np.unique(cell, return_inverse=True)[1]
        mass, u, y = (
            np.bincount(cell, self.mass * values).astype(float) for values in (1, self.u, self.y)
        )
        joins = coo_array((np.ones(len(cell)), (np.arange(len(cell)), cell)))
        return Sample(
            u / mass, y / mass, mass, None if self.of_records is None else self.of_records @ joins
        )


def _effective_mass(runs: Runs) -> Floats:
    """Sampling weights, scaled so that neighbouring runs add up to their effective number.

    A scale that depends on the IM alone does not bias a curve that is conditional on the IM.
    """
    if not runs.weighted:
        return runs.count.astype(float)
    size = max(_FEWEST_IN_STRATUM, len(runs) // _WEIGHT_STRATA)
    first_of_level = np.searchsorted(runs.intensity, runs.intensity)
    stratum = np.minimum(first_of_level // size, max(len(runs) // size - 1, 0))
    total, squares = (np.bincount(stratum, runs.mass * x)[stratum] for x in (1, runs.weight))
    return runs.mass * total / squares
