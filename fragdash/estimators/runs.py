"""A dataset sorted by intensity, with a memory for the work that thresholds do not change."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from fragdash.dataset import Dataset, Floats

T = TypeVar("T")

GRID_POINTS = 140
_MOST_STRIPES_ON_GRID = 60
_REMEMBERED = 48
_REMEMBERED_BYTES = 320 * 2**20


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
        self._memory: OrderedDict[Hashable, Any] = OrderedDict()
        self._lock = threading.Lock()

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

    def remember(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Compute once. The memory is bounded and goes when the dataset does."""
        with self._lock:
            if key in self._memory:
                self._memory.move_to_end(key)
                return self._memory[key]
        value = compute()
        with self._lock:
            self._memory[key] = value
            while len(self._memory) > _REMEMBERED or (
                len(self._memory) > 1
                and sum(getattr(kept, "nbytes", 0) for kept in self._memory.values())
                > _REMEMBERED_BYTES
            ):
                self._memory.popitem(last=False)
        return value


_SORTED: WeakKeyDictionary[Dataset, Runs] = WeakKeyDictionary()


def runs_of(dataset: Dataset) -> Runs:
    if dataset not in _SORTED:
        _SORTED[dataset] = Runs(dataset)
    return _SORTED[dataset]
