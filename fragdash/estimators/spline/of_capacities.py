"""The spline of capacities: the rising probit, fitted to their censored likelihood."""

import numpy as np
from scipy.special import ndtr

from fragdash.arrays import Floats
from fragdash.estimators.capacities.bounds import Capacities
from fragdash.estimators.capacities.estimates import states_out_of_order
from fragdash.estimators.capacities.gaps import gaps_to
from fragdash.estimators.capacities.likelihood import Terms, censored_terms, finite_bounds
from fragdash.estimators.capacities.lognormal import fit_lognormals
from fragdash.estimators.estimate import NoEstimate
from fragdash.estimators.probit import FALLING
from fragdash.estimators.probits import Probits
from fragdash.estimators.spline.evidence import require_trend
from fragdash.estimators.spline.first_stage import FirstStage
from fragdash.estimators.spline.rising_probit import (
    NARROWEST,
    USUAL_BETA,
    Derivatives,
    Doubts,
    RisingSpline,
)
from fragdash.estimators.spline.sample import Sample
from fragdash.estimators.spline.smooth import ramps
from fragdash.notes import Code, Note

_OF_CAPACITIES = Doubts(1.0, 0.4)
_MOVED_BY_SORTING = 0.1  # in probability; more than this gets a note
_MATERIAL_GAP = 0.05  # in probability
_GAP_BY_CHANCE = 1.36  # over √n: Kolmogorov's 95% limit


def spline_of_capacities(sample: Capacities, draws: int, seed: int) -> Probits:
    """The one column of `sample` must add up to the number of independent specimens.

    It is fitted on an axis along which their lognormal has the usual beta, so that the priors mean
    the same for a tight test series as for a wide one.
    """
    mass, order = sample.mass[:, 0], np.argsort(sample.middle)
    log_median, beta = (float(x.item()) for x in fit_lognormals([sample]))
    if np.isnan(log_median):
        raise NoEstimate(FALLING)
    failed = 1.0 * np.isfinite(sample.upper)
    if np.isinf(sample.upper - sample.lower).all():  # each was tested once, so they are outcomes
        require_trend(Sample(sample.middle, failed, mass, None))
    scale = beta / USUAL_BETA
    lower, upper = ((x - log_median) / scale for x in (sample.lower, sample.upper))
    scaled = Capacities(lower, upper, sample.mass)
    middles = Sample(scaled.middle[order], failed[order], mass[order], None)
    u, z = FirstStage(middles, _CapacityProbit(scaled)).curve(1, draws, seed)
    curve = Probits(log_median + scale * u, z)
    return curve.with_lognormal_tails(sample.upper.min(), sample.lower.max())


def cautions(sample: Capacities, alone: Probits, ordered: Probits) -> tuple[Note, ...]:
    """Where it is too smooth for its `sample`, or had to give way to another state's curve."""
    notes, (u, gaps) = [], gaps_to(sample, lambda u: ndtr(alone.at(u)[:, :1]))
    worst = int(np.abs(gaps).argmax())
    if (gap := abs(gaps[worst, 0])) > max(_MATERIAL_GAP, _GAP_BY_CHANCE / sample.mass.sum() ** 0.5):
        text = (
            f"The capacities bunch more sharply than the spline can bend: near "
            f"{np.exp(u[worst]):.3g} it misses them by {gap:.2f} in probability. If many tie at a "
            "level of the tests, give those as censored or as brackets."
        )
        notes.append(Note(text, Code.DEPARTS, warning=True))
    moved = np.abs(ndtr(ordered.at(alone.u)[:, 0]) - ndtr(alone.z[:, 0])).max()
    if moved > _MOVED_BY_SORTING:
        notes.append(states_out_of_order(f", so this curve was moved by up to {moved:.2f}"))
    return tuple(notes)


class _CapacityProbit(RisingSpline):
    def __init__(self, sample: Capacities) -> None:
        low, high = sample.upper.min(), sample.lower.max()
        margin = max(NARROWEST - (high - low), 0) / 2
        super().__init__(low - margin, high + margin, pivot=float(np.clip(0, low, high)))
        self._sample, self._exact_mass = sample, sample.mass[sample.exact, 0]
        lower, upper = (ramps(x, self._knots, self._pivot) for x in finite_bounds(sample))
        self._pieces, self._slopes = (lower[0], upper[0]), upper[1][sample.exact]
        self.posterior = self._fit(_OF_CAPACITIES)

    def _terms(self, theta: Floats) -> tuple[Terms, Floats, Floats]:
        """With the gradients of the probits at the lower and the upper bounds."""
        (low, by_low), (high, by_high) = (self._probit(x, theta) for x in self._pieces)
        terms = censored_terms(self._sample, low[:, None], high[:, None])
        return terms, by_low, by_high

    def _rises(self, theta: Floats) -> Floats:
        """Each ramp's part in the probit's slope at each exact capacity."""
        return self._slopes * np.exp(self._log_slopes @ theta[1:])

    def _log_likelihood(self, theta: Floats) -> float:
        of_bounds = (self._sample.mass * self._terms(theta)[0].log_chance).sum()
        return float(of_bounds + self._exact_mass @ np.log(self._rises(theta).sum(1)))

    def _derivatives(self, theta: Floats) -> Derivatives:
        (each, low, high), mass, rises = self._terms(theta), self._sample.mass, self._rises(theta)
        of_slope = np.insert(rises @ self._log_slopes / rises.sum(1)[:, None], 0, 0, axis=1)
        gradient = (mass * (each.by_low * low + each.by_high * high)).sum(0)
        information = low.T @ (mass * (each.low_low * low + each.low_high * high))
        information += high.T @ (mass * (each.high_high * high + each.low_high * low))
        information += (of_slope.T * self._exact_mass) @ of_slope
        return Derivatives(gradient + self._exact_mass @ of_slope, information)
