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
_MOST_STEPS_ON_GRID = 150
_FOOT_OF_STEP = 1e-4  # in ln IM, below a capacity
_MARGIN = 0.15  # of the capacities' range in ln IM, by which the grid passes each end


class Runs:
    """The rows in one fixed order, so that the order in a file changes nothing, not even a band."""

    def __init__(self, dataset: Dataset) -> None:
        keys = (dataset.weight, dataset.count, dataset.demand, dataset.intensity)
        self.order = _lexsort(keys if dataset.bounds is None else (*dataset.bounds.T, *keys))
        self.noun = dataset.noun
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
        # Of a pool: the same motions, with each draw of the demands that were not run.
        drawn = dataset.pool.completions if dataset.pool else ()
        self.completions = [Runs(dataset.with_demands(demand)) for demand in drawn]
        self.remember = Memory(usual_values=48, most_bytes=320 * 2**20).remember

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

    def span(self, threshold: float) -> tuple[float, float]:
        """The lowest and the highest IM of the data behind a threshold's curve."""
        return self.levels[0], self.levels[-1]

    def unseen(self, im: Floats, threshold: float) -> Any:
        """At which intensities the data do not show a threshold's curve."""
        return ~self.covers(im)

    def groups(self, most: int) -> Integers:
        """Each row's level of IM, or where there are over `most`, its one of so many even bins."""
        u = self.log_intensity
        coarse = u if len(self.levels) <= most else np.floor((u - u[0]) / np.ptp(u) * most)
        return np.unique(coarse, return_inverse=True)[1]

    def rows_at(self, threshold: float) -> Any:
        """Which rows a threshold's curve is fitted to."""
        return np.ones(len(self), bool)

    def outcomes(self, threshold: float) -> tuple[Any, Any]:
        """Which rows show a failure, and which a survival."""
        failed = self.demand >= threshold
        return failed, ~failed

    def tested(self, threshold: float) -> int:
        return int(self.count[self.rows_at(threshold)].sum())

    def failures(self, threshold: float) -> int:
        return int(self.count[self.outcomes(threshold)[0]].sum())

    def survivals(self, threshold: float) -> int:
        return int(self.count[self.outcomes(threshold)[1]].sum())

    def independent_among(self, rows: Any) -> int:
        """Their records, or without records their runs."""
        if self.record is None:
            return int(self.count[rows].sum())
        return len(np.unique(self.record[rows]))

    def failures_fall(self, threshold: float) -> bool:
        """Whether the runs that fail are, on the whole, at lower IMs than those that do not."""
        failed = self.demand >= threshold
        if failed.all() or not failed.any():
            return False
        means = [np.average(self.log_intensity[r], weights=self.mass[r]) for r in (failed, ~failed)]
        return bool(means[0] < means[1])


class CapacityRuns(Runs):
    """Capacities. Each state's rows are a sample of their own."""

    def __init__(self, dataset: Dataset) -> None:
        super().__init__(dataset)
        assert dataset.bounds is not None
        self.bounds = dataset.bounds[self.order]
        self.states = np.unique(self.demand)
        self.levels = np.unique(self.bounds[np.isfinite(self.bounds) & (self.bounds > 0)])

    @cached_property
    def grid(self) -> Floats:
        """It passes the capacities a little. If they are few, it has both corners of each step."""
        u = np.log(self.levels)
        margin = max(_MARGIN * np.ptp(u), 0.05)
        if len(u) > _MOST_STEPS_ON_GRID:
            return np.exp(np.linspace(u[0] - margin, u[-1] + margin, 3 * GRID_POINTS))
        exact = np.unique(self.intensity[self.bounds[:, 0] == self.bounds[:, 1]])
        grid = self.levels
        for more in (
            exact * np.exp(-_FOOT_OF_STEP),
            np.exp(np.linspace(u[0] - margin, u[-1] + margin, GRID_POINTS)),
        ):
            apart = np.abs(np.log(more[:, None] / grid)).min(axis=1) > _FOOT_OF_STEP / 2
            grid = np.union1d(grid, more[apart])
        return grid

    def span(self, threshold: float) -> tuple[float, float]:
        bounds = self.bounds[self.rows_at(threshold)]
        known = bounds[np.isfinite(bounds) & (bounds > 0)]
        return (known.min(), known.max()) if len(known) else super().span(threshold)

    def unseen(self, im: Floats, threshold: float) -> Any:
        """Once the last specimen has failed, stronger IMs hold no doubt."""
        (low, high), (lower, upper) = self.span(threshold), self.bounds[self.rows_at(threshold)].T
        return (im < low) | ((im > high) & np.isinf(upper[lower == high]).any())

    def state_at(self, threshold: float) -> float:
        """A threshold between two whole numbers means the next state up."""
        return float(np.ceil(threshold))

    def rows_at(self, threshold: float) -> Any:
        return self.demand == self.state_at(threshold)

    def outcomes(self, threshold: float) -> tuple[Any, Any]:
        """A capacity that is exact, or in a bracket, shows both."""
        rows = self.rows_at(threshold)
        return rows & np.isfinite(self.bounds[:, 1]), rows & (self.bounds[:, 0] > 0)

    def failures_fall(self, threshold: float) -> bool:
        """Only specimens that were each tested at one IM can show this."""
        failed, survived = self.outcomes(threshold)
        if (failed & survived).any() or not (failed.any() and survived.any()):
            return False
        means = [
            np.average(self.log_intensity[r], weights=self.mass[r]) for r in (failed, survived)
        ]
        return bool(means[0] < means[1])

    def effective_number(self, threshold: float) -> float:
        """Of specimens of equal weight that would tell as much (Kish). A record counts once."""
        rows = self.rows_at(threshold)
        mass = self.mass[rows]
        if self.record is None:
            return float(mass.sum() ** 2 / (mass @ self.weight[rows]))
        return float(mass.sum() ** 2 / (np.bincount(self.record[rows], mass) ** 2).sum())


def _lexsort(keys: tuple[Any, ...]) -> Integers:
    """As `np.lexsort`, but the earlier keys are sorted only where the last one ties."""
    order = np.argsort(keys[-1])
    repeats = keys[-1][order[1:]] == keys[-1][order[:-1]]
    tied = np.append(repeats, False) | np.append(False, repeats)
    rows = np.sort(order[tied])
    order[tied] = rows[np.lexsort([key[rows] for key in keys])]
    return order


_SORTED: WeakKeyDictionary[Dataset, Runs] = WeakKeyDictionary()


def runs_of(dataset: Dataset) -> Runs:
    if dataset not in _SORTED:
        _SORTED[dataset] = Runs(dataset) if dataset.bounds is None else CapacityRuns(dataset)
    return _SORTED[dataset]
