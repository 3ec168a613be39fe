"""When the runs cannot give a spline, although its priors alone would still draw one."""

import numpy as np

from fragdash.estimators.estimate import NoEstimate
from fragdash.estimators.probit import require_both_outcomes, require_overlap
from fragdash.estimators.runs import Runs
from fragdash.estimators.spline.sample import Sample

_FEWEST_DEMANDS = 8
_FARTHEST_THRESHOLD = 2.0  # times the largest measured demand; beyond it, only collapses speak
_HEAP, _FEWEST_IN_HEAP = 0.05, 4  # the share of the rows that tie, and their number
_CLEAR_TREND = 2.0  # standard errors


def demands_can_speak(runs: Runs, threshold: float) -> bool:
    """Whether the measured demands say anything about this threshold."""
    if not runs.has_demands or runs.count[runs.measured].sum() < _FEWEST_DEMANDS:
        return False
    demands = runs.demand[runs.measured]
    varied = np.ptp(runs.log_intensity[runs.measured]) > 1e-6 and np.ptp(demands) > 0
    near = _is_close(np.clip(threshold, demands.min(), demands.max()), threshold)
    return bool(varied and near) and not _is_heaped(runs, threshold)


def between_ties(runs: Runs, threshold: float) -> float:
    """Where to cut a smooth demand. Rounded demands that fail began half a step lower."""
    below, above = _neighbours(runs, threshold)
    if below and np.isfinite(above) and min(_ties(runs, below), _ties(runs, above)) > 1:
        return (below + above) / 2
    return threshold


def _is_heaped(runs: Runs, threshold: float) -> bool:
    """Whether demands pile up beside the threshold, as capped or coarsely rounded ones do."""
    heap = max(_FEWEST_IN_HEAP, _HEAP * runs.measured.sum())
    beside = (x for x in _neighbours(runs, threshold) if 0 < x < np.inf)
    return any(_ties(runs, demand) >= heap and _is_close(demand, threshold) for demand in beside)


def _is_close(demand: float, threshold: float) -> bool:
    return 1 / _FARTHEST_THRESHOLD <= demand / threshold <= _FARTHEST_THRESHOLD


def _neighbours(runs: Runs, threshold: float) -> tuple[float, float]:
    failed = runs.demand >= threshold
    return runs.demand[~failed].max(initial=0), runs.demand[failed].min(initial=np.inf)


def _ties(runs: Runs, demand: float) -> int:
    """The rows with this demand, unless they share one IM, as elastic runs on a stripe do."""
    im = runs.intensity[runs.demand == demand]
    return len(im) if np.ptp(im) else 1


def require_evidence(runs: Runs, outcomes: Sample, *, with_demands: bool) -> None:
    failed = outcomes.y > 0.5
    (require_both_outcomes if with_demands else require_overlap)(
        runs.intensity[failed], runs.intensity[~failed]
    )
    if with_demands:
        trend = runs.remember("trend", lambda: _trend(outcomes, _ranks(runs.demand, outcomes.mass)))
        _require_clear(trend, "the demand")
    else:
        require_trend(outcomes)


def require_trend(outcomes: Sample) -> None:
    _require_clear(_trend(outcomes, outcomes.y), "failure")


def _require_clear(trend: float, what: str) -> None:
    if not trend > _CLEAR_TREND:
        raise NoEstimate(
            f"The runs do not show that {what} rises with the IM. Check the IM column, or add "
            "runs over a wider range of it."
        )


def _ranks(values: np.ndarray, mass: np.ndarray) -> np.ndarray:
    level = np.unique(values, return_inverse=True)[1]
    tied = np.bincount(level, mass)
    return (np.cumsum(tied) - tied / 2)[level]


def _trend(sample: Sample, values: np.ndarray) -> float:
    """Student's t of the correlation with ln IM."""
    u, y = sample.u - sample.mean(sample.u), values - sample.mean(values)
    r = sample.mean(u * y) / np.sqrt(sample.mean(u * u) * sample.mean(y * y))
    return float(r * np.sqrt(max(sample.mass.sum() - 2, 0) / max(1 - r * r, 1e-12)))
