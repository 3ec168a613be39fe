"""Which motions of a pool to run, batch by batch, as a surrogate learns from the results."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import gaussian_filter1d

from fragdash.arrays import Floats, Integers
from fragdash.estimators.surrogate import FEWEST_RUNS, Expansion, Surrogate
from fragdash.limits import MAX_ROWS, MAX_THRESHOLDS
from fragdash.ranges import require_number, require_positive
from fragdash.readers.campaign_table import ADAPTIVE, GUIDES, RUNS
from fragdash.simulation.columns import cell, find_intensity
from fragdash.simulation.spread import spread_evenly

LEAST_RUNS = 40
_FIRST_SHARE, _LATER_BATCHES = 0.3, 4
_WINDOW, _BIN = 0.15, 0.03  # in ln IM: the width over which a curve's point draws on the pool
_FEWEST_NEARBY = 2.0  # motions; below this, one is worth no more


@dataclass(frozen=True)
class Adaptive:
    """Only ``runs`` of the motions, chosen for curves against ``im`` at these drifts (%)."""

    runs: int
    im: str
    thresholds: Sequence[float]

    def __post_init__(self) -> None:
        require_number("The number of runs", self.runs, LEAST_RUNS, MAX_ROWS, whole=True)
        for threshold in self.thresholds:
            require_positive("A threshold", threshold)
        thresholds = tuple(sorted({float(cell(threshold)) for threshold in self.thresholds}))
        require_number("The number of thresholds", len(thresholds), 1, MAX_THRESHOLDS, whole=True)
        object.__setattr__(self, "thresholds", thresholds)
        object.__setattr__(self, "im", find_intensity(self.im))

    def settings(self) -> dict[str, str]:
        return {
            ADAPTIVE: self.im,
            GUIDES: " ".join(map(cell, self.thresholds)),
            RUNS: str(self.runs),
        }


@dataclass(frozen=True, eq=False)
class Chooser:
    """Its choices follow from the results alone, so they are the same each time."""

    plan: Adaptive
    measures: Floats  # as (motion, IM), in the order of `POOL_MEASURES`
    intensity: Floats  # of the plan's IM
    seed: int = 0

    def next_batch(self, results: Mapping[int, float]) -> list[int]:
        """Places in the pool. `results` has the earlier batches' drifts, or inf, or NaN."""
        first = max(round(_FIRST_SHARE * self.plan.runs), FEWEST_RUNS + 5)
        if not results:
            return spread_evenly(self.measures[:, 0], first, self.seed)[0].tolist()
        size = min(-(-(self.plan.runs - first) // _LATER_BATCHES), self.plan.runs - len(results))
        if size <= 0:
            return []
        rows = np.array(sorted(results))
        demand = np.array([results[row] for row in rows])
        worth = self._rarity * self._uncertainty(rows[~np.isnan(demand)], demand[~np.isnan(demand)])
        open_places = np.setdiff1d(np.arange(len(worth)), rows)
        random = np.random.default_rng([self.seed, len(results)])
        return open_places[_in_proportion(worth[open_places] + 1e-12, size, random)].tolist()

    def _uncertainty(self, rows: Integers, demand: Floats) -> Floats | float:
        """The standard deviation of each motion's outcome, summed over the thresholds."""
        if (np.isfinite(demand) & (demand > 0)).sum() < FEWEST_RUNS:
            return 1.0
        surrogate = Surrogate.fit(self._expansion, rows, demand)
        chances = np.array([surrogate.probability(each) for each in self.plan.thresholds])
        return np.sqrt(np.maximum(chances * (1 - chances), 0)).sum(axis=0)

    @cached_property
    def _expansion(self) -> Expansion:
        return Expansion(self.measures)

    @cached_property
    def _rarity(self) -> Floats:
        """A motion's share in the curve at its own IM, which is large where motions are few."""
        bins = ((np.log(self.intensity) - np.log(self.intensity.min())) / _BIN).astype(int)
        nearby = gaussian_filter1d(np.bincount(bins).astype(float), _WINDOW / _BIN, mode="constant")
        return 1 / (nearby[bins] * _WINDOW / _BIN + _FEWEST_NEARBY)


def _in_proportion(worth: Floats, size: int, random: np.random.Generator) -> Integers:
    """`size` places, each with a chance in proportion to its worth, or else for certain."""
    certain = np.zeros(len(worth), bool)
    while True:
        chances = worth * ~certain * (size - certain.sum()) / (worth[~certain].sum() or 1)
        if not (chances >= 1).any():
            break
        certain |= chances >= 1
    order = random.permutation(np.flatnonzero(~certain))
    marks = random.random() + np.arange(size - certain.sum())
    certain[order[np.searchsorted(np.cumsum(chances[order])[:-1], marks, "right")]] = True
    return np.flatnonzero(certain)
