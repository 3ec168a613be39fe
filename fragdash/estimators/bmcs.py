"""Binned Monte Carlo simulation."""

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from fragdash.arrays import Floats, Integers
from fragdash.dataset import Dataset
from fragdash.declared import Number, setting
from fragdash.estimators.bootstrap import Resamples
from fragdash.estimators.capacities.estimates import steps_estimate
from fragdash.estimators.estimate import (
    Estimate,
    MethodNames,
    NoEstimate,
    Probabilities,
    log_medians,
    without_bias,
)
from fragdash.estimators.estimator import Estimator
from fragdash.estimators.neighbourhood import Neighbourhood, ratio
from fragdash.estimators.runs import CapacityRuns, Runs

_ROUNDING = 1e-12  # a stripe on a bin's edge is inside it, whatever the unit


@dataclass(frozen=True)
class BinnedMonteCarlo(Estimator):
    """Of the runs within a bin around each IM, the share that fails once scaled to that IM.

    Capacities need no bins: they give Kaplan and Meier's steps, or Turnbull's for brackets.
    Source: Mai, Konakli and Sudret (arXiv 1704.03876).

    Args:
        half_width: Of a bin, as a fraction of the IM.
        min_runs: A bin with fewer gives a gap.

    >>> import fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), 1.5, fragdash.BinnedMonteCarlo(0.2))
    >>> model.predict([0.2, 100]).tolist()
    [[0.0, nan]]
    """

    half_width: float = setting(0.25, Number(
        "Bin half-width", "A Monte Carlo bin reaches this share of the IM to each side: wider is "
        "steadier but more biased.",
        (0.001, 0.99), slider=(0.01, 0.9), step=0.01, key="bin-width",
    ))  # fmt: skip
    min_runs: int = setting(10, Number(
        "Fewest runs in a bin", "A bin with fewer runs leaves a gap in the curve.",
        (1, 100_000), whole=True, key="min-runs",
    ))  # fmt: skip

    key, label, short_label = "bmcs", "Binned Monte Carlo", "bMCS"
    summary = "The share of nearby runs that fail once scaled to the same IM; it assumes no shape."

    def fit_threshold(self, runs: Runs, threshold: float, resamples: Resamples) -> Estimate:
        def probabilities(im: Floats, resamples: Resamples = resamples) -> Probabilities:
            share, effective = _share(runs, threshold, im, self.half_width, resamples)
            first, last = bin_rows(runs, im, self.half_width)
            running = np.concatenate([[0], np.cumsum(runs.count)])
            share[(running[last] - running[first] < self.min_runs) | ~runs.covers(im)] = np.nan
            if not resamples.replicates:
                return Probabilities(share, None, effective)
            # The bias grows with the square of the width.
            narrow, _ = _share(runs, threshold, im, self.half_width / np.sqrt(2), resamples)
            return Probabilities(share, without_bias(share, narrow), effective)

        on_grid = probabilities(runs.grid)
        if np.isnan(on_grid.plain[:, 0]).all():
            raise NoEstimate(
                f"No bin holds {self.min_runs} runs. Widen the bins, or use the kernel density."
            )
        medians = log_medians(runs, on_grid, probabilities)
        return Estimate(probabilities, on_grid, medians, parameters=asdict(self))

    def fit_capacities(
        self,
        runs: CapacityRuns,
        threshold: float,
        thresholds: tuple[float, ...],
        resamples: Resamples,
    ) -> Estimate:
        return steps_estimate(runs, threshold, resamples)

    @classmethod
    def names_for(cls, data: Dataset) -> MethodNames:
        if data.bounds is None:
            return super().names_for(data)
        lower, upper = data.bounds.T
        whose = "Turnbull" if ((lower < upper) & np.isfinite(upper)).any() else "Kaplan-Meier"
        summary = "The share of the specimens that have failed by each IM; it assumes no shape."
        return MethodNames(f"Steps, {whose}", "steps", summary)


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
