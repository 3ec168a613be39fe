"""What a method makes of the runs at one threshold.

The last axis of every array here is the data, then each replicate. NaN marks what cannot be had.
"""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.estimators.bootstrap import Bootstrap, Resamples, resamples_of
from fragdash.estimators.runs import Runs
from fragdash.notes import Note

_POINTS_IN_A_STEP = 17


class NoEstimate(Exception):
    """The data cannot give this curve. It reaches the user as the curve's note."""


class Probabilities(NamedTuple):
    """P(demand ≥ threshold) at some intensities."""

    plain: Floats  # (intensity, column)
    corrected: Floats | None = None  # less the bias of smoothing
    effective_runs: Floats | None = None  # behind each point of a non-parametric curve

    def is_corrected_in(self, bootstrap: Bootstrap) -> bool:
        """Whether the band is made of the `corrected` replicates."""
        return bootstrap.band == "corrected" and self.corrected is not None


@dataclass(frozen=True, eq=False)
class Estimate:
    at: Callable[[Floats], Probabilities]
    on_grid: Probabilities | None = None  # `at` the runs' grid, if the fit has computed that
    log_median: Floats | None = None  # None: read it off the curve
    beta: Floats | None = None
    parameters: dict[str, Any] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()

    def own_at(self, im: Floats) -> Floats:
        """The data's own curve, as one column. An `at` may offer that alone, to save time."""
        return getattr(self.at, "without_draws", self.at)(im).plain[:, :1]


class MethodNames(NamedTuple):
    label: str
    short_label: str
    summary: str


class Method(Protocol):
    """What a fit knows of the `Estimator` that made it."""

    key: ClassVar[str]
    label: ClassVar[str]
    parametric: ClassVar[bool]
    extrapolates: ClassVar[bool]

    @classmethod
    def names_for(cls, data: Dataset) -> MethodNames: ...

    def fit_among(
        self, runs: Runs, threshold: float, thresholds: tuple[float, ...], resamples: Resamples
    ) -> Estimate: ...


def without_bias(wide: Floats, narrow: Floats) -> Floats:
    """From two smoothings, of which `narrow` has half the bias (Richardson's extrapolation)."""
    return np.where(np.isnan(narrow), wide, 2 * narrow - wide)


def log_crossing(im: Floats, probability: Floats, level: float = 0.5) -> Floats:
    """ln IM at each column's first upward crossing of `level`, interpolated across any gap.

    Where there is none: inf if the curve stays below the level, −inf if it starts above it.
    """
    known = ~np.isnan(probability)
    above = known & (probability >= level)
    points, columns = np.arange(len(im))[:, None], np.arange(probability.shape[1])
    last_below = np.maximum.accumulate(np.where(known & ~above, points, -1), axis=0)
    crosses = above & (last_below >= 0)
    after = crosses.argmax(axis=0)
    before = last_below[after, columns]
    low, high, u = probability[before, columns], probability[after, columns], np.log(im)
    with np.errstate(invalid="ignore", divide="ignore"):
        crossing = u[before] + (level - low) / (high - low) * (u[after] - u[before])
    none = np.where(above.any(axis=0), -np.inf, np.where(known.any(axis=0), np.inf, np.nan))
    return np.where(crosses.any(axis=0), crossing, none)


def log_medians(
    runs: Runs, on_grid: Probabilities, at: Callable[[Floats, Resamples], Probabilities]
) -> Floats:
    """Each column's crossing of one half on the grid, less the grid's error in the data's own."""
    im, found = runs.grid, log_crossing(runs.grid, on_grid.plain)
    if not np.isfinite(found[0]):
        return found
    after = np.clip(np.searchsorted(np.log(im), found[0] - 1e-12), 1, len(im) - 1)
    fine = np.geomspace(im[after - 1], im[after], _POINTS_IN_A_STEP)
    exact = log_crossing(fine, at(fine, resamples_of(runs, Bootstrap(0))).plain)[0]
    return found + (exact - found[0] if np.isfinite(exact) else 0)
