"""Whether a fitted curve matches the outcomes, and by how much it misses them.

Comparing a lognormal with the kernel density would mistake smoothing bias for misfit. So both the
test and the gap use the outcomes' residuals, failed − P(IM), whose mean is zero at every IM if the
fit is right, however they are smoothed.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from fragdash.arrays import Floats
from fragdash.estimators import Bootstrap
from fragdash.estimators.binary import fit_counts, probit
from fragdash.estimators.bootstrap import resamples_of
from fragdash.estimators.capacities.estimates import (
    lognormal_estimate,
    replicates_at,
    sample_at,
    steps_at,
    steps_estimate,
)
from fragdash.estimators.capacities.gaps import SIMULATIONS, resampled_p_value, simulated_p_value
from fragdash.estimators.estimate import Estimate, NoEstimate
from fragdash.estimators.runs import CapacityRuns, Runs
from fragdash.estimators.threshold_fit import ThresholdFit

_GROUPS = 400
_SIMULATIONS = 199
_MOST_SIMULATED_RUNS = 5_000  # past this, resampling is as well calibrated and much cheaper
_RESAMPLING = Bootstrap(_SIMULATIONS, seed=0)
_MOST_CHEAP_CAPACITIES = 600
_POINTS = 80


@dataclass(frozen=True)
class Misfit:
    """The test's result, and the gap between fit and runs along the IM axis."""

    p_value: float | None
    expected_failures: float
    im: Floats
    fitted: Floats  # the fit's probability, averaged over the runs near each IM
    observed: Floats  # the share of those same runs that fail
    runs: Floats  # their effective number


class _Groups(NamedTuple):
    """Runs pooled into narrow groups of ln IM, so that the work does not grow with the rows."""

    of_row: Any
    u: Floats
    mass: Floats
    squares: Floats  # Σ count · weight²


def measure_misfit(fit: ThresholdFit) -> Misfit:
    """Raises `NoEstimate` where the method has no curve."""
    runs, estimator, threshold, estimate = fit.runs, fit.method, fit.threshold, fit.estimate
    if estimate is None:
        raise NoEstimate(fit.refusal)
    if isinstance(runs, CapacityRuns):
        return _of_capacities(runs, threshold, fit.peers, estimate)
    groups = runs.remember("misfit groups", lambda: _group(runs))
    failed = runs.demand >= threshold
    failures = _sums(groups.of_row, runs.mass * failed)
    independent = runs.record is None and not runs.weighted
    simulated = independent and (
        estimator.key == "mle"
        or (estimator.key == "lr" and runs.measured.all() and runs.total <= _MOST_SIMULATED_RUNS)
    )
    fitted = estimate.at(np.exp(groups.u)).plain[:, 0]
    if not simulated:
        # The test has replicates of its own, so that no setting of the bands changes a verdict.
        resamples, count = resamples_of(runs, _RESAMPLING), len(groups.u)
        refitted = (
            estimator.fit_among(runs, threshold, fit.peers, resamples).at(np.exp(groups.u)).plain
        )
        everyone = runs.remember(
            "misfit totals",
            lambda: resamples.group_sums(groups.of_row, count, [np.ones(len(runs))])[0],
        )
        failing = resamples.group_sums(groups.of_row, count, [failed])[0]
        residuals = failing - everyone * refitted
        residuals[:, 1:] -= residuals[:, :1]  # each replicate's departure from the data's
        statistics = np.abs(np.cumsum(residuals, axis=0)).max(axis=0)
    else:
        size = _sums(groups.of_row, runs.count)
        simulate = _simulate_outcomes if estimator.key == "mle" else _simulate_demands
        counts, refitted = simulate(runs, groups, size, estimate, threshold)
        statistics = _studentised(
            np.column_stack([failures / runs.weight[0], counts]),
            np.column_stack([fitted, refitted]),
            size,
        )
    null = statistics[1:][~np.isnan(statistics[1:])]
    p_value = None
    # Two stripes fit any two-parameter curve exactly, so they cannot test it.
    if len(null) >= 39 and len(groups.u) > (2 if estimator.key == "mle" else 1):
        p_value = (1 + np.count_nonzero(null >= statistics[0] - 1e-9)) / (1 + len(null))
    return _smooth(runs, groups, failures, estimate, fitted, p_value)


def capacity_p_value(
    runs: CapacityRuns, threshold: float, peers: tuple[float, ...]
) -> float | None:
    """Of the lognormal that shares its beta with the `peers`, if there are any."""
    rows, tested = runs.rows_at(threshold), runs.tested(threshold)
    is_plain = len(peers) < 2 and not runs.weighted and runs.independent_among(rows) == tested
    if is_plain and tested <= _MOST_SIMULATED_RUNS and sample_at(runs, threshold).exact.all():
        return simulated_p_value(np.repeat(runs.log_intensity[rows], runs.count[rows]))
    # Sorted samples of one size get the same replicates, so the chance error of those is a bias.
    is_cheap = len(runs) <= _MOST_CHEAP_CAPACITIES
    resamples = resamples_of(runs, Bootstrap(SIMULATIONS, seed=0) if is_cheap else _RESAMPLING)
    lognormal = lognormal_estimate(runs, threshold, peers, resamples)
    assert lognormal.log_median is not None
    assert lognormal.beta is not None
    sample = replicates_at(runs, threshold, resamples)
    return resampled_p_value(sample, lognormal.log_median, lognormal.beta)


def _of_capacities(
    runs: CapacityRuns, threshold: float, peers: tuple[float, ...], lognormal: Estimate
) -> Misfit:
    """The gaps are those to the steps, wherever the data fix their height."""
    resamples = resamples_of(runs, _RESAMPLING)
    across = np.log(np.geomspace(*runs.span(threshold), _POINTS))
    im = np.exp(np.unique(steps_at(runs, threshold).nearest_known(across)))
    steps, _, known = steps_estimate(runs, threshold, resamples).at(im)
    assert known is not None
    observed = steps[:, 0]
    # Censoring and brackets leave the steps less sure than a share of so many would be.
    variance = np.ma.masked_invalid(steps[:, 1:]).var(axis=1).filled(0)
    as_sure_as = (observed * (1 - observed) + 1e-6) / (variance + 1e-15)
    return Misfit(
        p_value=capacity_p_value(runs, threshold, peers),
        expected_failures=runs.failures(threshold),
        im=im,
        fitted=lognormal.at(im).plain[:, 0],
        observed=observed,
        runs=np.fmin(known, as_sure_as).clip(1),
    )


def _group(runs: Runs) -> _Groups:
    u, of_row = runs.log_intensity, runs.groups(_GROUPS)
    mass, squares, moment = (_sums(of_row, runs.mass * x) for x in (1, runs.weight, u))
    return _Groups(of_row, moment / mass, mass, squares)


def _sums(group: Any, values: Any) -> Floats:
    return np.asarray(np.bincount(group, values), float)


def _studentised(failures: Floats, probability: Floats, size: Floats) -> Floats:
    """The largest cumulative sum of residuals, over the standard deviation of their total."""
    expected = size[:, None] * probability
    spread = np.sqrt((expected * (1 - probability)).sum(axis=0) + 1e-12)
    return np.abs(np.cumsum(failures - expected, axis=0)).max(axis=0) / spread


def _simulate_outcomes(
    runs: Runs, groups: _Groups, size: Floats, estimate: Estimate, threshold: float
) -> tuple[Floats, Floats]:
    """Failures drawn from the fitted curve, and the curve fitted again to each draw."""
    assert estimate.beta is not None
    assert estimate.log_median is not None
    random, chance = np.random.default_rng(0), estimate.at(np.exp(groups.u)).plain[:, :1]
    failures = np.zeros((len(size), _SIMULATIONS)) + size[:, None] * (chance > 0.5)
    live = (chance[:, 0] > 1e-9) & (chance[:, 0] < 1 - 1e-9)  # elsewhere the outcome is certain
    failures[live] = random.binomial(
        size[live, None].astype(np.int64), chance[live], (live.sum(), _SIMULATIONS)
    )
    start = np.array([-estimate.log_median[0], 1]) / estimate.beta[0]
    intercept, slope = fit_counts(
        groups.u[live], failures[live], size[live, None] - failures[live], probit, start
    )
    return failures, ndtr(intercept + slope * groups.u[:, None])


def _simulate_demands(
    runs: Runs, groups: _Groups, size: Floats, estimate: Estimate, threshold: float
) -> tuple[Floats, Floats]:
    """Demands drawn from the fitted line, in units of ζ, and the line fitted again to each draw."""
    u = np.repeat(groups.u, size.astype(int))
    noise = runs.remember(
        "misfit noise", lambda: np.random.default_rng(0).standard_normal((len(u), _SIMULATIONS))
    )
    line = estimate.parameters

    def margin(at: Floats) -> Floats:
        return ((line["A"] * at + line["B"] - np.log(threshold)) / line["zeta"])[:, None]

    starts = (np.cumsum(size) - size).astype(int)
    failures = np.add.reduceat(noise + margin(u) >= 0, starts, dtype=np.float64)
    centred = u - u.mean()
    height, slope = noise.mean(axis=0), centred @ noise / (centred @ centred)
    error = (noise**2).sum(axis=0) - len(u) * height**2 - slope**2 * (centred @ centred)
    shift = height + slope * (groups.u - u.mean())[:, None]
    return failures, ndtr((margin(groups.u) + shift) / np.sqrt(error / (len(u) - 2)))


def _smooth(
    runs: Runs,
    groups: _Groups,
    failures: Floats,
    estimate: Estimate,
    fitted: Floats,
    p_value: float | None,
) -> Misfit:
    """Average fit and outcomes with one kernel, half as wide as the curve's own rise."""
    assert estimate.beta is not None
    width = np.clip(np.nan_to_num(estimate.beta[0], nan=0.5) / 2, 0.03, 0.5)
    expected = groups.mass * fitted
    at = groups.u
    if len(at) > _POINTS:
        at = np.linspace(at[0], at[-1], max(_POINTS, min(_GROUPS, int(2 * np.ptp(at) / width))))
    kernel = np.exp(-0.5 * np.minimum(((at[:, None] - groups.u) / width) ** 2, 600))
    total = kernel @ groups.mass
    effective = np.minimum(total**2 / (kernel**2 @ groups.squares), runs.independent)
    return Misfit(
        p_value=p_value,
        expected_failures=float(_sums(groups.of_row, runs.count) @ fitted),
        # Where the weight really lies, which at the ends of the data is not the kernel's centre.
        im=np.exp(kernel @ (groups.mass * groups.u) / total),
        fitted=kernel @ expected / total,
        observed=kernel @ failures / total,
        runs=effective,
    )
