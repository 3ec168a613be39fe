"""One method's fit at one threshold, and the curve with band, median and cautions that it gives."""

from copy import copy
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.estimators.band import FEW_FAILURES, band, band_crossings, never_falling
from fragdash.estimators.bootstrap import FEWEST_RECORDS, Bootstrap, quantiles
from fragdash.estimators.curve import Curve, masked
from fragdash.estimators.estimate import Estimate, Method, Probabilities, log_crossing
from fragdash.estimators.runs import CapacityRuns, Runs
from fragdash.notes import Code, Note
from fragdash.ranges import is_positive, require_positive

_MOST_POINTS = 2_000
_NO_VALUE = "There is no value at an IM outside the data or with too few runs near it."


@dataclass(frozen=True, eq=False)
class ThresholdFit:
    runs: Runs
    method: Method
    bootstrap: Bootstrap
    threshold: float
    peers: tuple[float, ...]  # the thresholds that it was fitted with, if they matter
    estimate: Estimate | None
    refusal: str = ""  # why there is none
    as_fitted: "ThresholdFit | None" = None  # before a dispersion was added, if one was

    @property
    def extrapolates(self) -> bool:
        """Whether it has a value at every IM."""
        return self.method.extrapolates or self.as_fitted is not None

    @property
    def on_grid(self) -> Probabilities:
        assert self.estimate and self.estimate.on_grid
        return self.estimate.on_grid

    @property
    def nbytes(self) -> int:
        return 2 * self.on_grid.plain.nbytes if self.estimate else 0

    def columns_at(self, im: Floats) -> Floats:
        """The probability at each IM, for the data and then each replicate. NaN if it has none."""
        columns = np.full((len(im), 1 + self.bootstrap.replicates), np.nan)
        if self.estimate:
            known = self.estimate.at(im).plain
            columns[:, : known.shape[1]] = known
        return columns

    def curve(self, at: ArrayLike | None = None) -> Curve:
        """On the grid across the data, or at the intensities `at`."""
        return copy(self._curve_on_grid) if at is None else self._curve(at)

    @cached_property
    def _curve_on_grid(self) -> Curve:
        return self._curve(None)

    def _curve(self, at: ArrayLike | None) -> Curve:
        runs, estimate = self.runs, self.estimate
        shown = runs.grid if at is None else checked_intensities(at)
        nothing = masked(np.full(len(shown), np.nan))
        fields: dict[str, Any] = {
            "method": self.method.key,
            "threshold": self.threshold,
            "im": shown,
            "failures": runs.failures(self.threshold),
            **dict.fromkeys(("probability", "lower", "upper", "bootstrap_median"), nothing),
        }
        if estimate is None:
            return Curve.with_notes([Note(self.refusal, Code.NO_ESTIMATE)], **fields)

        im, found = self._with_grid(estimate, shown)
        pick = np.searchsorted(im, shown)
        log_medians = estimate.log_median
        if log_medians is None:
            log_medians = log_crossing(runs.grid, self.on_grid.plain)
        median = fields["median"] = _exp(log_medians[0])
        fields |= {"probability": masked(found.plain[pick, 0]), "parameters": estimate.parameters}
        if estimate.beta is not None and not np.isnan(estimate.beta[0]):
            fields["beta"] = float(estimate.beta[0])
        if self.as_fitted and (before := self.as_fitted.estimate) and before.log_median is not None:
            fields["fitted_median"] = _exp(before.log_median[0])
            fields["fitted_beta"] = (
                None if before.beta is None or "beta" not in fields else float(before.beta[0])
            )
        notes = [*estimate.notes, *_cautions(runs, self.threshold, median, log_medians[0])]
        if at is not None and np.isnan(found.plain[pick, 0]).any():
            notes.append(Note(_NO_VALUE, Code.OUTSIDE_DATA))
        elif (
            at is not None
            and not self.method.parametric
            and runs.unseen(shown, self.threshold).any()
        ):
            notes.append(
                Note("A value at an IM outside the data is an extrapolation.", Code.OUTSIDE_DATA)
            )

        remarks, replicates = [], self.bootstrap.replicates
        if len(log_medians) > 1:
            limits = band(found, self.bootstrap, runs.independent)
            if found.is_corrected_in(self.bootstrap):
                limits = never_falling(limits, found.plain[:, 0])
            for name, limit in zip(("lower", "bootstrap_median", "upper"), limits, strict=True):
                fields[name] = masked(limit[pick])
            failed = fields["failed_replicates"] = int(np.isnan(found.plain[:, 1:]).all(0).sum())
            if failed:
                outcome = "so there is no band" if np.isnan(limits[0]).all() else "and are left out"
                remarks.append(f"{failed} of {replicates} replicates have no fit, {outcome}.")
            if median is not None:
                on_grid = limits[:, np.searchsorted(im, runs.grid)]
                fields |= self._median_spread(log_medians, on_grid)
                if endless := int(np.isinf(log_medians[1:]).sum()):
                    remarks.append(f"{endless} of {replicates} replicates have no median.")
        elif replicates:
            remarks.append(f"A band needs at least {FEWEST_RECORDS} records to resample.")
        return Curve.with_notes(notes + [Note(text, Code.REPLICATES) for text in remarks], **fields)

    def _with_grid(self, estimate: Estimate, shown: Floats) -> tuple[Floats, Probabilities]:
        """A band depends on the curve's whole course, so other intensities are put in the grid."""
        if not len(others := np.setdiff1d(shown, self.runs.grid)):
            return self.runs.grid, self.on_grid
        im = np.concatenate([self.runs.grid, others])
        order = np.argsort(im)
        pairs = zip(self.on_grid, estimate.at(others), strict=True)
        joined: Any = (
            None if kept is None else np.concatenate([kept, new])[order] for kept, new in pairs
        )
        return im[order], Probabilities(*joined)

    def _median_spread(self, log_medians: Floats, limits: Floats) -> dict[str, Any]:
        own, drawn, tail = log_medians[0], log_medians[1:], self.bootstrap.tail
        # A replicate that never crosses 0.5 is infinite, so it opens the interval's end.
        ends = quantiles(drawn, [tail, 1 - tail])
        if self.on_grid.is_corrected_in(self.bootstrap):
            ends = band_crossings(self.runs.grid, limits[0], limits[2], own)
        finite = drawn[np.isfinite(drawn)]
        enough = len(finite) >= max(2, len(drawn) / 2)
        return {
            "median_lower": _exp(ends[0]),
            "median_upper": _exp(ends[1]),
            "median_log_std": float(finite.std(ddof=1)) if enough else None,
        }


def checked_intensities(at: ArrayLike, most: int = _MOST_POINTS) -> Floats:
    try:
        im = np.array(at, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        raise InputError("The intensities to evaluate at must be numbers.") from None
    if not 0 < len(im) <= most:
        raise InputError(f"Give from 1 to {most:,} intensities to evaluate at.")
    require_positive("An IM to evaluate at", im[is_positive(im).argmin()])  # the first bad one
    return im


def _few_runs(runs: Runs, threshold: float) -> list[Note]:
    failed, survived = map(runs.independent_among, runs.outcomes(threshold))
    unit = "run" if runs.record is None else "record"
    sides = [(failed, "reaches", "reach", "the threshold", "No run reaches the threshold")]
    if not isinstance(runs, CapacityRuns):
        sides += [
            (survived, "stays", "stay", "below the threshold", "Every run reaches the threshold")
        ]
    else:
        unit = runs.noun
        sides += [(survived, "survives", "survive", "any IM", "")] * (survived < failed)
    notes = []
    for number, one, many, what, none in sides:
        if number == 0:
            text = f"{none}, so the data cannot confirm where the curve rises."
            notes.append(Note(text, Code.FEW_RUNS))
        elif number < 2 * FEW_FAILURES:
            few = f"1 {unit} {one}" if number == 1 else f"{number} {unit}s {many}"
            worth = (
                "too few for a reliable curve" if number < FEW_FAILURES else "which tells little"
            )
            notes.append(Note(f"Only {few} {what}, {worth}.", Code.FEW_RUNS))
    return notes


def _cautions(runs: Runs, threshold: float, median: float | None, log_median: float) -> list[Note]:
    notes, (low, high) = _few_runs(runs, threshold), runs.span(threshold)
    if median is None:
        course = "does not reach" if log_median > 0 else "never rises through"
        notes.append(
            Note(f"The curve {course} 50% within the data, so it has no median.", Code.MEDIAN)
        )
    elif not low * (1 - 1e-9) <= median <= high * (1 + 1e-9):
        text = f"The median is an extrapolation outside the data ({low:.3g} to {high:.3g})."
        notes.append(Note(text, Code.MEDIAN))
    if runs.failures_fall(threshold):
        notes.append(
            Note("Failures become rarer as the IM rises. Check the IM column.", Code.FALLING)
        )
    return notes


def _exp(logarithm: Any) -> float | None:
    return float(np.exp(logarithm)) if abs(logarithm) < 200 else None
