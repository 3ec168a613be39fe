"""A dataset sorted by intensity, with a memory for the work that thresholds do not change."""

from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from fragdash.arrays import Floats, Integers
from fragdash.dataset import Dataset
from fragdash.estimators.memory import Memory

GRID_POINTS = 140
_MOST_STRIPES_ON_GRID = 60


class Runs:
    """The rows in one fixed order, so that the order in a file changes nothing, not even a band."""

    def __init__(self, dataset: Dataset) -> None:
        self.order = np.lexsort((dataset.weight, dataset.count, dataset.demand, dataset.intensity))
        self.kind = dataset.kind
        self.has_demands = dataset.has_demands
        self.intensity = dataset.intensity[self.order]
        self.demand = dataset.demand[self.order]
        self.count = dataset.count[self.order]
        self.weight = dataset.weight[self.order]
        self.record = None if dataset.record is None else dataset.record[self.order]
        self.mass = self.count * self.weight
        self.total = dataset.runs
        self.log_intensity = np.log(self.intensity)
        with np.errstate(divide="ignore"):
            self.log_demand = np.log(self.demand)
        self.measured = np.isfinite(self.log_demand)  # neither a collapse nor a demand of zero
        self.levels = np.unique(self.intensity)
        self.weighted = bool(np.ptp(self.weight) > 0)
        # The most independent observations that any one intensity can have.
        self.independent = self.total if self.record is None else int(self.record.max()) + 1
        self.remember = Memory(most_values=48, most_bytes=320 * 2**20).remember

    def __len__(self) -> int:
        return len(self.intensity)

    @cached_property
    def grid(self) -> Floats:
        """Intensities evenly spaced in ln IM across the data, and every stripe."""
        grid = np.geomspace(self.levels[0], self.levels[-1], GRID_POINTS)
        if len(self.levels) <= _MOST_STRIPES_ON_GRID:
            apart = np.abs(np.log(grid[:, None] / self.levels)).min(axis=1) > 1e-6
            return np.union1d(grid[apart], self.levels)
        return grid

    def covers(self, im: Floats) -> Any:
        """Which intensities lie within the data."""
        return (im >= self.levels[0] * (1 - 1e-12)) & (im <= self.levels[-1] * (1 + 1e-12))

    def groups(self, most: int) -> Integers:
        """Each row's level of IM, or where there are over `most`, its one of so many even bins."""
        u = self.log_intensity
        coarse = u if len(self.levels) <= most else np.floor((u - u[0]) / np.ptp(u) * most)
        return np.unique(coarse, return_inverse=True)[1]

    def failures(self, threshold: float) -> int:
        return int(self.count[self.demand >= threshold].sum())

    def failures_fall(self, threshold: float) -> bool:
        """Whether the runs that fail are, on the whole, at lower IMs than those that do not."""
        failed = self.demand >= threshold
        if failed.all() or not failed.any():
            return False
        means = [np.average(self.log_intensity[r], weights=self.mass[r]) for r in (failed, ~failed)]
        return bool(means[0] < means[1])


_SORTED: WeakKeyDictionary[Dataset, Runs] = WeakKeyDictionary()


def runs_of(dataset: Dataset) -> Runs:
    if dataset not in _SORTED:
        _SORTED[dataset] = Runs(dataset)
    return _SORTED[dataset]
