"""Signs in the runs themselves that they are not what they were taken for."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from scipy.stats import theilslopes

from fragdash.arrays import Floats, Integers
from fragdash.dataset import Dataset
from fragdash.diagnostics.classes import rank_correlation
from fragdash.estimators import Bootstrap, Curve, MaximumLikelihood
from fragdash.notes import Code, Note

USUAL_BETAS = (0.1, 2.0)
_FEWEST_RUNS = 12
_WIDE_SCATTER = 0.15  # in ln demand: a small beta is then no mere elastic response
_NARROW_SPREAD = 0.3  # in ln IM, as that of magnitudes, macroseismic degrees or logarithms is
_FAR_MEDIAN = 3.0  # times beyond the weakest or the strongest run
# Runaways are this far above the others' line, in its deviations and as a ratio, past a gap.
_RUNAWAY_DEVIATIONS, _RUNAWAY_RATIO, _RUNAWAY_GAP, _MOST_RUNAWAYS = 5.0, 5.0, 2.5, 0.4
_ROWS_FOR_LINE = 300


def beta_doubt(dataset: Dataset) -> str | None:
    """Why the dispersion that these runs give is hard to believe."""
    beta, scatter = _overall_beta(dataset)
    if beta is None or dataset.runs < _FEWEST_RUNS:
        return None
    if beta > USUAL_BETAS[1]:
        if np.isinf(beta):
            return "the results do not rise with the IM."
        return (
            f"beta is about {beta:.2g}, where 0.2 to 1 is usual: the IM explains next to nothing."
        )
    if beta < USUAL_BETAS[0] and scatter:
        return (
            f"beta is about {beta:.2g}, where 0.2 to 1 is usual. The IM may be a logarithm, or a "
            "scale such as a magnitude, of which no lognormal curve can be made."
        )
    return None


def _overall_beta(dataset: Dataset) -> tuple[float | None, bool]:
    """Beta, and whether a small one would be at odds with the runs' scatter."""
    u, demand = np.log(dataset.intensity), dataset.demand
    if np.ptp(u) == 0 or (np.ptp(np.minimum(demand, 1e300)) == 0 and dataset.kind != "capacities"):
        return None, False
    if dataset.has_demands:
        measured = np.isfinite(demand) & (demand > 0)
        if measured.mean() < 0.9 and rank_correlation(u, demand) > 0.4:
            return None, False  # it is the collapses that rise
        if measured.sum() < _FEWEST_RUNS or np.ptp(u[measured]) == 0:
            return None, False
        x, y = u[measured] - u[measured].mean(), np.log(demand[measured])
        slope = x @ y / (x @ x)
        scatter = float(np.std(y - slope * x))
        return scatter / slope if slope > 0 else np.inf, scatter > _WIDE_SCATTER
    states = np.unique(demand[demand > 0])
    failing = np.array(
        [np.average(demand >= state, weights=dataset.count) for state in states[:12]]
    )
    middle = min(states[np.abs(failing - 0.5).argmin()], 1e300)
    beta = MaximumLikelihood().fit(dataset, middle, Bootstrap(0)).curves[0].beta
    falls = (
        dataset.kind != "capacities"
        and np.cov(u, demand >= middle, fweights=dataset.count)[0, 1] < 0
    )
    return np.inf if falls else beta, bool(np.std(u) < _NARROW_SPREAD)


def runaways(dataset: Dataset) -> tuple[Integers, float]:
    """The rows whose demands stand far above all others, and a round demand below them."""
    rows = np.flatnonzero(np.isfinite(dataset.demand) & (dataset.demand > 0))
    rows = rows[np.argsort(-dataset.demand[rows])]
    u, v = np.log(dataset.intensity[rows]), np.log(dataset.demand[rows])
    gaps = (
        np.flatnonzero(-np.diff(v[: int(_MOST_RUNAWAYS * len(v)) + 1]) > np.log(_RUNAWAY_GAP)) + 1
    )
    for top in gaps[::-1] if len(v) >= _FEWEST_RUNS else ():
        rest = np.s_[top :: len(v) // _ROWS_FOR_LINE + 1]
        slope = theilslopes(v[rest], u[rest])[0] if np.ptp(u[rest]) else 1.0
        above = v - max(slope, 0) * u
        above -= np.median(above[top:])
        far = max(
            _RUNAWAY_DEVIATIONS * 1.48 * np.median(np.abs(above[top:])), np.log(_RUNAWAY_RATIO)
        )
        if np.median(above[:top]) > far:
            return rows[:top], _round_between(*np.exp(v[[top, top - 1]]))
    return rows[:0], np.inf


def _round_between(low: float, high: float) -> float:
    rounds = np.outer(10 ** (np.floor(np.log10(low)) + np.arange(2)), [1, 2, 5]).ravel()
    return float(f"{rounds[(rounds > low) & (rounds < high)].min(initial=high):.3g}")


def rises_like_probabilities(dataset: Dataset) -> bool:
    """Whether the "demands" climb from about 0 to about 1, or 100, and stay within that."""
    demand, u = dataset.demand, dataset.intensity
    share = demand / (1 if demand.max() <= 1 else 100)
    if (
        len(demand) < 4
        or not 0.5 <= share.max() <= 1
        or share.min() > 0.2
        or dataset.demand_unit not in ("", "%", "-")
    ):
        return False
    at_the_ends = np.count_nonzero((share == 0) | (share == 1)) * (share == 0).any()
    listed_by_level = (np.diff(u) > 0).all() and demand.max() <= 1 and len(demand) <= 100
    return bool(at_the_ends > 1 or listed_by_level) and rank_correlation(u, demand) > 0.85


def is_one_curve(dataset: Dataset) -> bool:
    """Whether the runs follow one smooth line, with no scatter between records."""
    measured = np.isfinite(dataset.demand) & (dataset.demand > 0)
    order = np.argsort(dataset.intensity[measured])
    u, v = (np.log(x[measured][order]) for x in (dataset.intensity, dataset.demand))
    if not 6 <= len(u) <= 500 or not (np.diff(u) > 0).all():
        return False
    between = v[:-2] + (v[2:] - v[:-2]) * (u[1:-1] - u[:-2]) / (u[2:] - u[:-2])
    # The IMs of one scaled record are a ladder. An elastic cloud is as smooth, but is not.
    ladder = min(
        len(np.unique(np.round(steps / np.median(steps), 1)))
        for steps in (np.diff(u), np.diff(np.exp(u)))
    )
    rising = np.mean(np.diff(v) > 0)
    smooth = np.median(np.abs(v[1:-1] - between)) < 0.08
    return bool(smooth and rising >= 0.75 and (ladder <= max(2, len(u) / 3) or rising == 1))


def far_medians(dataset: Dataset, curves: Sequence[Curve]) -> Iterator[Note]:
    """A warning for each threshold at which the curves place the median far outside the runs."""
    low, high = dataset.intensity.min(), dataset.intensity.max()
    medians: dict[float, list[Any]] = {}
    for curve in curves:
        medians.setdefault(curve.threshold, []).extend(filter(None, [curve.median]))
    for threshold, found in medians.items():
        if found and not low / _FAR_MEDIAN <= (median := np.median(found)) <= high * _FAR_MEDIAN:
            text = (
                f"at the threshold {threshold:g} the median, {median:.3g}, lies far outside the "
                f"data ({low:.3g} to {high:.3g}), which cannot confirm it. Check the threshold's "
                "unit and the IM column."
            )
            yield Note(
                text,
                Code.MEDIAN,
                warning=True,
                columns=[dataset.im_name, dataset.demand_name],
                settings=["threshold"],
            )


def summary_curves(demands: Floats, most: int) -> int:
    """How many of the last rows of (record, level) start with a statistic of those before."""
    for count in range(min(most, len(demands) - 3), 0, -1):
        before, row = demands[:-count], demands[-count]
        full = np.isfinite(demands[: len(before) + 1]).all(axis=0) & (before > 0).all(axis=0)
        before, row = before[:, full], row[full]
        logs = np.log(before)
        statistics = [before.mean(axis=0), np.median(before, axis=0), np.exp(logs.mean(axis=0))]
        statistics += [x.std(axis=0, ddof=ddof) for x in (before, logs) for ddof in (0, 1)]
        decimals = next((n for n in range(6) if (row.round(n) == row).all()), 6)
        near = np.minimum(10.0**-decimals + 1e-4 * row, 0.05 * before.std(axis=0))
        if full.sum() >= 3 and any((np.abs(each - row) < near).all() for each in statistics):
            return count
    return 0
