"""The spline: a curve that starts from the lognormal, and bends only as far as the runs demand."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr

from fragdash.arrays import Floats
from fragdash.estimators.bootstrap import Bootstrap, Resamples, resamples_of
from fragdash.estimators.capacities.bounds import Capacities
from fragdash.estimators.capacities.estimates import (
    replicates_at,
    require_scatter,
)
from fragdash.estimators.estimate import Estimate, NoEstimate, Probabilities, log_crossing
from fragdash.estimators.estimator import Estimator
from fragdash.estimators.probits import Probits, in_order
from fragdash.estimators.runs import CapacityRuns, Runs
from fragdash.estimators.spline.correction import corrected
from fragdash.estimators.spline.evidence import between_ties, demands_can_speak, require_evidence
from fragdash.estimators.spline.first_stage import FirstStage
from fragdash.estimators.spline.of_capacities import cautions, spline_of_capacities
from fragdash.estimators.spline.sample import Sample


@dataclass(frozen=True)
class Spline(Estimator):
    """Smooth, rising curves that never cross, and are lognormal until the runs say otherwise.

    A penalised model of the demand gives a first curve, which each threshold's outcomes then
    correct. Its draws are from the posterior; the bootstrap's settings give their number and seed.
    It has no settings of its own. "The spline" in docs/methods.md cites its sources.

    >>> import fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), [0.7, 1.5], fragdash.Spline())
    >>> model.predict(0.5).round(1).tolist(), fragdash.true_probability(0.5, 0.7).round(1).tolist()
    ([[0.6], [0.0]], 0.6)
    """

    key, label, short_label = "spline", "Spline", "Spline"
    summary = "The recommended curve: lognormal until the runs say otherwise, and never crossing."
    extrapolates = joint = True

    def fit_threshold(self, runs: Runs, threshold: float, resamples: Resamples) -> Estimate:
        return _estimate(_curve(runs, threshold, resamples))

    def fit_among(
        self, runs: Runs, threshold: float, thresholds: tuple[float, ...], resamples: Resamples
    ) -> Estimate:
        return _estimate(_curve_among(runs, threshold, thresholds, resamples))

    def fit_capacities(
        self,
        runs: CapacityRuns,
        threshold: float,
        thresholds: tuple[float, ...],
        resamples: Resamples,
    ) -> Estimate:
        curve = _curve_among(runs, threshold, thresholds, resamples)
        notes = cautions(_capacities(runs, threshold), _curve(runs, threshold, resamples), curve)
        return replace(_estimate(curve), notes=notes)


def _curve_among(
    runs: Runs, threshold: float, thresholds: tuple[float, ...], resamples: Resamples
) -> Probits:
    def ordered() -> dict[float, Probits]:
        curves = {}
        for each in thresholds:
            with suppress(NoEstimate):
                curves[each] = _curve(runs, each, resamples)
        return dict(zip(curves, in_order(list(curves.values())), strict=True))

    _curve(runs, threshold, resamples)  # for its reason, if it has none
    return runs.remember(("splines", thresholds, resamples.key), ordered)[threshold]


def _curve(runs: Runs, threshold: float, resamples: Resamples) -> Probits:
    def fitted() -> Probits:
        if isinstance(runs, CapacityRuns):
            return spline_of_capacities(_capacities(runs, threshold), *resamples.key)
        sample, (draws, seed) = (
            runs.remember("spline's sample", lambda: Sample.of(runs)),
            resamples.key,
        )
        outcomes = sample._replace(y=(runs.demand >= threshold).astype(float))
        with_demands = demands_can_speak(runs, threshold)
        require_evidence(runs, outcomes, with_demands=with_demands)
        if with_demands:
            first = runs.remember("spline's first stage", lambda: FirstStage.of_demands(sample))
        else:
            first = FirstStage.of_outcomes(outcomes)
        curve = corrected(first.curve(between_ties(runs, threshold), draws, seed), outcomes, seed)
        return curve.with_lognormal_tails(sample.u[0], sample.u[-1])

    try:
        return runs.remember(("spline", threshold, resamples.key), fitted)
    except np.linalg.LinAlgError:
        raise NoEstimate("These runs are too few or too alike to fit a spline.") from None


def _capacities(runs: CapacityRuns, threshold: float) -> Capacities:
    """Each with the mass of as many independent specimens as it is worth."""
    require_scatter(runs, threshold)
    sample = replicates_at(runs, threshold, resamples_of(runs, Bootstrap(0)))
    return sample._replace(mass=sample.mass * runs.effective_number(threshold) / sample.mass.sum())


@dataclass(frozen=True)
class _AtIntensities:
    curve: Probits

    def __call__(self, im: Floats) -> Probabilities:
        return Probabilities(ndtr(self.curve.at(np.log(im))))

    def without_draws(self, im: Floats) -> Probabilities:
        return _AtIntensities(Probits(self.curve.u, self.curve.z[:, :1]))(im)


def _estimate(curve: Probits) -> Estimate:
    log_median = log_crossing(np.exp(curve.u), curve.z, level=0)
    return Estimate(_AtIntensities(curve), log_median=log_median)
