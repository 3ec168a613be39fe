"""From an estimator's raw replicates to a curve with its band, median and cautions."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from fragdash.dataset import Dataset, Floats
from fragdash.errors import InputError
from fragdash.estimators.bootstrap import FEWEST_RECORDS, Bootstrap, quantiles, resamples_of
from fragdash.estimators.curve import Curve, masked
from fragdash.estimators.estimate import Estimate, Estimator, NoEstimate, log_crossing
from fragdash.estimators.ranges import require_positive
from fragdash.estimators.runs import Runs, runs_of

FEWEST_RUNS = 5
FEW_FAILURES = 10

_MOST_POINTS = 2_000


def fit_curve(
    dataset: Dataset,
    estimator: Estimator,
    threshold: float,
    *,
    at: ArrayLike | None = None,
    bootstrap: Bootstrap = Bootstrap(),  # noqa: B008 - frozen
) -> Curve:
    """Fit one method at one threshold, on a grid across the data or at the intensities `at`.

    >>> from fragdash import MaximumLikelihood, known_truth
    >>> curve = fit_curve(known_truth(5000), MaximumLikelihood(), 0.7)
    >>> round(curve.median, 1), curve.note
    (0.5, None)
    """
    require_positive("The threshold", threshold)
    runs = runs_of(dataset)
    shown = runs.grid if at is None else checked_intensities(at)
    im = np.union1d(runs.grid, shown)
    pick, on_grid = np.searchsorted(im, shown), np.searchsorted(im, runs.grid)
    failures = int(runs.count[runs.demand >= threshold].sum())
    nothing = masked(np.full(len(shown), np.nan))
    known: dict[str, Any] = {
        "method": estimator.key,
        "threshold": float(threshold),
        "im": shown,
        "failures": failures,
        "lower": nothing,
        "upper": nothing,
        "bootstrap_median": nothing,
    }
    try:
        estimate = estimate_of(runs, estimator, threshold, im, bootstrap)
    except NoEstimate as reason:
        return Curve(probability=nothing, note=str(reason), **known)

    log_medians = estimate.log_median
    if log_medians is None:  # on the grid alone, so that `at` cannot move the median
        log_medians = log_crossing(runs.grid, estimate.probability[on_grid])
    median = _exp(log_medians[0])
    notes = [*estimate.notes, *_cautions(runs, threshold, median, log_medians[0])]
    if at is not None and np.isnan(estimate.probability[pick, 0]).any():
        notes.append("There is no value at an IM outside the data or with too few runs near it.")

    if len(log_medians) > 1:
        lower, middle, upper = band(estimate, bootstrap, runs.independent)
        known |= {"lower": masked(lower[pick]), "upper": masked(upper[pick])}
        known |= {"bootstrap_median": masked(middle[pick])}
        failed = int(np.isnan(estimate.probability[:, 1:]).all(axis=0).sum())
        known["failed_replicates"] = failed
        if failed:
            outcome = "so there is no band" if np.isnan(lower).all() else "and are left out"
            notes.append(f"{failed} of {bootstrap.replicates} replicates have no fit, {outcome}.")
        if median is not None:
            tail = (1 - bootstrap.level) / 2
            # A replicate that never crosses 0.5 is infinite, so it opens the interval's end.
            ends = quantiles(log_medians[1:], [tail, 1 - tail])
            if bootstrap.band == "corrected" and estimate.corrected is not None:
                ends = _band_crossings(runs.grid, lower[on_grid], upper[on_grid], log_medians[0])
            known |= _median_spread(log_medians[1:], ends)
            if endless := int(np.isinf(log_medians[1:]).sum()):
                notes.append(f"{endless} of {bootstrap.replicates} replicates have no median.")
    elif bootstrap.replicates:
        notes.append(f"A band needs at least {FEWEST_RECORDS} records to resample.")

    beta = None if estimate.beta is None or np.isnan(estimate.beta[0]) else float(estimate.beta[0])
    return Curve(
        probability=masked(estimate.probability[pick, 0]),
        median=median,
        beta=beta,
        parameters=estimate.parameters,
        note=" ".join(notes) or None,
        **known,
    )


def why_not(dataset: Dataset | Runs, estimator: Estimator | type[Estimator]) -> str | None:
    """Why a method does not apply to this kind of data, if it does not."""
    if estimator.needs_demands and not dataset.has_demands:
        held = "damage states" if dataset.kind == "states" else "failures and survivals"
        return f"Regression needs measured demands, and these data hold only {held}."
    return None


def estimate_of(
    runs: Runs, estimator: Estimator, threshold: float, im: Floats, bootstrap: Bootstrap
) -> Estimate:
    """The estimator's replicates, after the refusals that all methods share."""
    if reason := why_not(runs, estimator):
        raise NoEstimate(reason)
    if runs.total < FEWEST_RUNS:
        raise NoEstimate(f"A curve needs at least {FEWEST_RUNS} runs, and there are {runs.total}.")
    if np.ptp(runs.log_intensity) < 1e-9:
        failures = runs.count[runs.demand >= threshold].sum()
        raise NoEstimate(
            f"Every run has the same IM, {runs.levels[0]:.4g}, where {failures:,} of "
            f"{runs.total:,} fail. A curve needs runs at other intensities."
        )
    return estimator.estimate(runs, threshold, im, resamples_of(runs, bootstrap))


def band(estimate: Estimate, bootstrap: Bootstrap, independent: int) -> Floats:
    """The lower limit, the replicates' median and the upper limit at each intensity."""
    tail = (1 - bootstrap.level) / 2
    value = estimate.probability[:, 0]
    lower, middle, upper = quantiles(estimate.probability[:, 1:], [tail, 0.5, 1 - tail])
    if bootstrap.band == "corrected" and estimate.corrected is not None:
        assert estimate.effective_runs is not None
        lower, upper = quantiles(estimate.corrected[:, 1:], [tail, 1 - tail])
        # Resampling cannot invent a failure that the data lack, so with few failures (or few
        # survivals) the band is too narrow. The Wilson interval of the nearby runs is not.
        runs = np.clip(estimate.effective_runs, 1, independent)
        low, high = _wilson(value, _pooled_at_the_ends(runs, value), -ndtri(tail))
        # It counts in full up to 10 failures nearby, and fades out by 20.
        scarce = np.clip(2 - np.array([1 - value, value]) * runs / FEW_FAILURES, 0, 1)
        lower = np.minimum(lower, value + scarce[0] * (low - value))
        upper = np.maximum(upper, value + scarce[1] * (high - value))
    return np.clip([lower, middle, upper], 0, 1)


def checked_intensities(at: ArrayLike) -> Floats:
    try:
        im = np.array(at, dtype=np.float64).ravel()
    except (TypeError, ValueError):
        raise InputError("The intensities to evaluate at must be numbers.") from None
    if not 0 < len(im) <= _MOST_POINTS:
        raise InputError(f"Give from 1 to {_MOST_POINTS:,} intensities to evaluate at.")
    for value in im:
        require_positive("An IM to evaluate at", value)
    return im


def _pooled_at_the_ends(runs: Floats, value: Floats) -> Floats:
    """Below the first failure, runs that survive stronger shaking speak for the weaker too.

    Likewise above the last survival. Otherwise the band would flare out in the thin tails of the
    data, where nothing is in doubt.
    """
    pooled = runs.copy()
    for share, along in ((value, slice(None)), (1 - value, slice(None, None, -1))):
        clear = np.logical_and.accumulate(~(share * runs >= 0.01)[along])
        counted = np.where(np.isnan(value), 1, runs)[along][clear]
        pooled[along][clear] = np.maximum.accumulate(counted[::-1])[::-1]
    return pooled


def _wilson(share: Floats, runs: Floats, z: float) -> tuple[Floats, Floats]:
    half = z * np.sqrt(share * (1 - share) / runs + z**2 / (4 * runs**2))
    centre, scale = share + z**2 / (2 * runs), 1 + z**2 / runs
    return np.minimum((centre - half) / scale, share), np.maximum((centre + half) / scale, share)


def _band_crossings(im: Floats, lower: Floats, upper: Floats, log_median: float) -> Floats:
    """In ln IM, the stretch around the median over which the band holds 0.5. It may be open."""
    u = np.log(im)
    start = np.flatnonzero((upper < 0.5) & (u <= log_median)).max(initial=0)
    low = log_crossing(im[start:], upper[start:, None])[0]
    start = np.flatnonzero((lower < 0.5) & (u <= log_median)).max(initial=0)
    high = log_crossing(im[start:], lower[start:, None])[0]
    return np.array([np.fmin(low, log_median), np.fmax(high, log_median)])


def _median_spread(log_medians: Floats, ends: Floats) -> dict[str, Any]:
    finite = log_medians[np.isfinite(log_medians)]
    enough = len(finite) >= max(2, len(log_medians) / 2)
    return {
        "median_lower": _exp(ends[0]),
        "median_upper": _exp(ends[1]),
        "median_log_std": float(finite.std(ddof=1)) if enough else None,
    }


def _cautions(runs: Runs, threshold: float, median: float | None, log_median: float) -> list[str]:
    notes = []
    failed = runs.demand >= threshold
    for rows, one, many, none in (
        (failed, "reaches the threshold", "reach the threshold", "No run reaches the threshold"),
        (
            ~failed,
            "stays below the threshold",
            "stay below the threshold",
            "Every run reaches the threshold",
        ),
    ):
        number, unit = int(runs.count[rows].sum()), "run"
        if runs.record is not None:
            number, unit = len(np.unique(runs.record[rows])), "record"
        if number == 0:
            notes.append(f"{none}, so the data cannot confirm where the curve rises.")
        elif number < 2 * FEW_FAILURES:
            few = f"1 {unit} {one}" if number == 1 else f"{number} {unit}s {many}"
            worth = (
                "too few for a reliable curve" if number < FEW_FAILURES else "which tells little"
            )
            notes.append(f"Only {few}, {worth}.")
    low, high = runs.levels[0], runs.levels[-1]
    if median is None:
        course = "does not reach" if log_median > 0 else "never rises through"
        notes.append(f"The curve {course} 50% within the data, so it has no median.")
    elif not low <= median <= high:
        notes.append(f"The median is an extrapolation outside the data ({low:.3g} to {high:.3g}).")
    if failed.any() and not failed.all():
        mean_u = [
            np.average(runs.log_intensity[r], weights=runs.mass[r]) for r in (failed, ~failed)
        ]
        if mean_u[0] < mean_u[1]:
            notes.append("Failures become rarer as the IM rises. Check the IM column.")
    return notes


def _exp(logarithm: Any) -> float | None:
    return float(np.exp(logarithm)) if abs(logarithm) < 200 else None
