"""Binned Monte Carlo simulation."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fragdash.dataset import Floats, Integers
from fragdash.estimators.bootstrap import Resamples
from fragdash.estimators.estimate import Estimate, NoEstimate
from fragdash.estimators.neighbourhood import Neighbourhood, ratio
from fragdash.estimators.ranges import require_number
from fragdash.estimators.runs import Runs

_ROUNDING = 1e-12  # a stripe on a bin's edge is inside it, whatever the unit


@dataclass(frozen=True)
class BinnedMonteCarlo:
    """Of the runs within a bin around each IM, the share that fails once scaled to that IM."""

    half_width: float = 0.25  # as a fraction of the IM
    min_runs: int = 10  # a bin with fewer gives a gap

    key: ClassVar[str] = "bmcs"
    label: ClassVar[str] = "Binned Monte Carlo"
    parametric: ClassVar[bool] = False
    needs_demands: ClassVar[bool] = False

    def __post_init__(self) -> None:
        require_number("The bin's half-width", self.half_width, 0.001, 0.99)
        require_number("The fewest runs in a bin", self.min_runs, 1, 100_000, whole=True)

    def estimate(self, runs: Runs, threshold: float, im: Floats, resamples: Resamples) -> Estimate:
        share, effective = _share(runs, threshold, im, self.half_width, resamples)
        first, last = bin_rows(runs, im, self.half_width)
        running = np.concatenate([[0], np.cumsum(runs.count)])
        known = (running[last] - running[first] >= self.min_runs) & runs.covers(im)
        if not known.any():
            raise NoEstimate(
                f"No bin holds {self.min_runs} runs. Widen the bins, or use the kernel density."
            )
        share[~known] = np.nan
        corrected = None
        if resamples.replicates:
            # The bias grows with the square of the width, so this cancels it.
            narrow, _ = _share(runs, threshold, im, self.half_width / np.sqrt(2), resamples)
            corrected = np.where(np.isnan(narrow), share, 2 * narrow - share)
        return Estimate(
            probability=share,
            corrected=corrected,
            effective_runs=effective,
            parameters={"half_width": self.half_width, "min_runs": self.min_runs},
        )


def bin_rows(runs: Runs, im: Floats, half_width: float) -> tuple[Integers, Integers]:
    """Where each bin starts and stops among the sorted rows."""
    return (
        np.searchsorted(runs.intensity, im * (1 - half_width - _ROUNDING)),
        np.searchsorted(runs.intensity, im * (1 + half_width + _ROUNDING), side="right"),
    )


def _share(
    runs: Runs, threshold: float, im: Floats, half_width: float, resamples: Resamples
) -> tuple[Floats, Floats]:
    first, last = bin_rows(runs, im, half_width)

    def inside(points: Integers, rows: slice) -> Floats:
        index = np.arange(rows.start, rows.stop)
        return ((index >= first[points, None]) & (index < last[points, None])).astype(np.float64)

    # demand · IM/IMᵢ ≥ δ, written as demand/IMᵢ ≥ δ/IM. Outcomes and states are not scaled.
    if runs.has_demands:
        response, limit = runs.demand / runs.intensity, threshold / im * (1 - _ROUNDING)
    else:
        response, limit = runs.demand, np.full(len(im), threshold)

    def can_fail(points: Integers, rows: slice) -> Any:
        return response[rows].max() >= limit[points]

    def failure(points: Integers, rows: slice) -> Any:
        return response[rows] >= limit[points, None]

    bins = Neighbourhood(("bins", half_width, im.tobytes()), first, last, inside)
    total, effective = bins.totals(runs, resamples)
    return np.minimum(ratio(bins.failing(resamples, can_fail, failure), total), 1), effective
