"""Collapses in the regression methods: P = P_c + (1 − P_c) · P_standing."""

from dataclasses import replace

import numpy as np
from scipy.special import expit, log_ndtr

from fragdash.arrays import Floats
from fragdash.estimators.binary import fit_outcomes, logit
from fragdash.estimators.bootstrap import Resamples
from fragdash.estimators.completion import LARGEST_BETA
from fragdash.estimators.estimate import Estimate, Probabilities, log_crossing
from fragdash.estimators.runs import Runs
from fragdash.notes import Code, Note

_REACH = 3.0  # in ln IM: how far past the data the combined curve's median is sought
_LOGIT_PER_PROBIT = 1.668  # the logit of Φ(1): a logistic curve's beta is this over its slope


def with_collapses(standing: Estimate, runs: Runs, resamples: Resamples) -> Estimate:
    """Add the chance of collapse, a logistic fit on ln IM, to the curve of the standing runs."""
    if zeros := int(runs.count[runs.demand == 0].sum()):
        note = f"{zeros:,} runs with a demand of zero have no logarithm and are left out."
        standing = replace(standing, notes=(*standing.notes, Note(note, Code.ZERO_DEMANDS)))
    if not np.isinf(runs.demand[runs.demand > 0]).any():
        return standing
    intercept, slope = runs.remember(("collapse", resamples.key), lambda: _fit(runs, resamples))
    weakest = runs.log_intensity[np.isposinf(runs.demand)][0]

    def combined(at: Floats) -> Floats:
        collapse = _collapse_probability(np.log(at), intercept, slope, weakest)
        return collapse + (1 - collapse) * standing.at(at).plain

    # Coarsely over all that is in reach, then finely where the data's own curve rises.
    u = np.linspace(runs.log_intensity[0] - _REACH, runs.log_intensity[-1] + _REACH, 50)
    coarse = combined(np.exp(u))
    rising = np.flatnonzero(np.diff(np.clip(coarse[:, 0], 0.1, 0.9)))
    fine = np.linspace(u[rising[0]], u[rising[-1] + 1], 100)[1:-1] if len(rising) else u[:0]
    wide, order = np.unique(np.exp(np.append(u, fine)), return_index=True)
    curves = np.vstack([coarse, combined(np.exp(fine))])[order]
    low, middle, high = (log_crossing(wide, curves, level) for level in (0.1587, 0.5, 0.8413))
    with np.errstate(invalid="ignore"):
        beta = (high - low) / 2
    note = "The regressions add collapses by a logistic fit, so are not exactly lognormal."
    return Estimate(
        lambda im: Probabilities(combined(im)),
        log_median=middle,
        beta=np.where(np.isfinite(beta), beta, np.nan),
        parameters=standing.parameters
        | {"collapse_intercept": float(intercept[0]), "collapse_slope": float(slope[0])},
        notes=(*standing.notes, Note(note, Code.COLLAPSES_ADDED)),
    )


def collapses_without_shaking(estimate: Estimate, runs: Runs, chance: float) -> bool:
    """Whether over this `chance` of collapse is left at the weakest run, and hardly falls there."""
    if (slope := estimate.parameters.get("collapse_slope")) is None:
        return False
    there = expit(estimate.parameters["collapse_intercept"] + slope * runs.log_intensity[0])
    return bool(there > chance and slope < _LOGIT_PER_PROBIT / LARGEST_BETA)


def _collapse_probability(u: Floats, intercept: Floats, slope: Floats, weakest: float) -> Floats:
    """Logistic from the weakest collapse up. Below it, in proportion to the matching lognormal.

    A logistic tail falls only as IM^slope, so under a steeper hazard the annual rate would have
    no limit. The lognormal has the logistic's median and its 16% and 84% points.
    """
    probability = expit(intercept + slope * u[:, None])
    if (below := u < weakest).any():
        logit_there = intercept + slope * weakest
        z = logit_there / _LOGIT_PER_PROBIT
        steepness = np.maximum(slope / _LOGIT_PER_PROBIT, 1 / LARGEST_BETA)
        fall = log_ndtr(z + steepness * (u[below, None] - weakest)) - log_ndtr(z)
        probability[below] = expit(logit_there) * np.exp(fall)
    return probability


def _fit(runs: Runs, resamples: Resamples) -> Floats:
    """The logistic fit. Where collapses and standing runs do not overlap, its limit: a step."""
    u, collapsed = runs.log_intensity, np.isposinf(runs.demand)
    theta = fit_outcomes(u, collapsed, runs.mass, resamples, logit)
    if np.isnan(theta[:, 0]).any():
        rising = u[collapsed].mean() > u[~collapsed].mean()
        lower, upper = (u[~collapsed], u[collapsed]) if rising else (u[collapsed], u[~collapsed])
        slope = (1 if rising else -1) * 12 / max(upper[0] - lower[-1], 0.05)
        theta[:, 0] = [-slope * (upper[0] + lower[-1]) / 2, slope]
    # A replicate that has no fit of its own keeps the data's, unless it drew no collapse at all.
    theta = np.where(np.isnan(theta), theta[:, :1], theta)
    drawn = resamples.sums(lambda rows: (slice(None), collapsed[None, rows] * 1.0), 1)[0]
    return np.where(drawn > 0, theta, np.array([[-50.0], [0.0]]))
