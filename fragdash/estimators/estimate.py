"""What every estimator takes and gives."""

from dataclasses import dataclass, field
from typing import Any, ClassVar, Protocol

import numpy as np

from fragdash.dataset import Floats
from fragdash.estimators.bootstrap import Resamples
from fragdash.estimators.runs import Runs


class NoEstimate(Exception):
    """The data cannot give this curve. It reaches the user as the curve's note."""


@dataclass(frozen=True)
class Estimate:
    """One method at one threshold. The last axis is the data, then each replicate.

    NaN marks what could not be had. It stays inside the package: a `Curve` masks it.
    """

    probability: Floats  # (intensity, column)
    log_median: Floats | None = None  # None: read it off the curve
    beta: Floats | None = None
    corrected: Floats | None = None  # `probability` less its smoothing bias
    effective_runs: Floats | None = None  # behind each point of a non-parametric curve
    parameters: dict[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()


class Estimator(Protocol):
    """A frozen dataclass of settings that can estimate a fragility curve."""

    key: ClassVar[str]  # its name on the command line
    label: ClassVar[str]
    parametric: ClassVar[bool]
    needs_demands: ClassVar[bool]

    def estimate(self, runs: Runs, threshold: float, im: Floats, resamples: Resamples) -> Estimate:
        """P(demand ≥ threshold) at the rising intensities `im`. May raise `NoEstimate`."""
        ...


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
