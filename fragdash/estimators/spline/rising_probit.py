"""The chance of a 0/1 outcome, such as collapse: a rising spline in probits.

Its slope on each ramp is exp(a + a smooth curve), and the curve is penalised towards zero, which
leaves a lognormal.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from fragdash.arrays import Floats
from fragdash.estimators.binary import probit
from fragdash.estimators.newton import climb
from fragdash.estimators.spline.prior import Block, Posterior, Prior
from fragdash.estimators.spline.sample import Sample
from fragdash.estimators.spline.smooth import even_knots, ramps, waves

USUAL_BETA = 0.4
_KNOTS = 10
_WAVES = 9
_SMOOTHNESS = 0.35  # in ln IM
NARROWEST = 1.0  # stretch of ln IM that the knots cover
_MOST_STEPS = 40


class Doubts(NamedTuple):
    """The priors' standard deviations, both in the logarithm of the slope."""

    of_beta: float
    of_shape: float


class Derivatives(NamedTuple):
    """Of a log-likelihood, in the coefficients."""

    gradient: Floats
    information: Floats
    record_scores: Floats | None = None


class RisingSpline(ABC):
    """The basis and its prior. A subclass gives the likelihood, and sets `posterior` by `_fit`."""

    posterior: Posterior

    def __init__(self, low: float, high: float, pivot: float) -> None:
        """It can bend from `low` to `high`. Its first coefficient is its height at `pivot`."""
        self._knots, self._pivot = even_knots((low, high), _KNOTS), pivot
        bends = waves(np.linspace(low, high, _KNOTS + 1), _SMOOTHNESS, _WAVES)
        self._log_slopes = np.column_stack([np.ones(_KNOTS + 1), bends])

    def happens(self, u: Floats) -> tuple[Floats, Floats]:
        """The probit of the chance, and its gradient in the coefficients."""
        return self._probit(ramps(u, self._knots, self._pivot)[0], self.posterior.mode)

    @abstractmethod
    def _log_likelihood(self, theta: Floats) -> float: ...

    @abstractmethod
    def _derivatives(self, theta: Floats) -> Derivatives: ...

    def _probit(self, pieces: Floats, theta: Floats) -> tuple[Floats, Floats]:
        rises = pieces * np.exp(self._log_slopes @ theta[1:])
        return theta[0] + rises.sum(1), np.insert(rises @ self._log_slopes, 0, 1, axis=1)

    def _fit(self, doubts: Doubts) -> Posterior:
        prior = Prior(
            height=Block(1, 3, learned=False),
            slope=Block(1, doubts.of_beta, learned=False, mean=-np.log(USUAL_BETA)),
            bends=Block(_WAVES, doubts.of_shape),
        )
        theta = prior.mean

        def height(theta: Floats) -> float:
            return float(self._log_likelihood(theta) - precision @ (theta - prior.mean) ** 2 / 2)

        for _ in range(_MOST_STEPS):
            precision, found = 1 / prior.variance, self._derivatives(theta)
            information = found.information + np.diag(precision)
            covariance = np.linalg.inv(information)
            step = covariance @ (found.gradient - precision * (theta - prior.mean))
            theta, gain = climb(height, theta, step / max(1, np.abs(step).max()), height(theta))
            if max(gain * 100, prior.learn(theta**2, 1 - precision * np.diag(covariance))) < 0.02:
                break
        return Posterior(theta, information, precision, found.record_scores)


class RisingProbit(RisingSpline):
    def __init__(self, sample: Sample, doubts: Doubts) -> None:
        """Both outcomes occur."""
        failed = sample.y > 0.5
        low = sample.u[failed].min()
        high = max(sample.u[~failed].max(), low + NARROWEST)
        super().__init__(low, high, float(sample.quantiles(sample.u, 1 - sample.mean(sample.y))))
        self._sample, self._sign = sample, np.where(failed, 1.0, -1.0)
        self._pieces = ramps(sample.u, self._knots, self._pivot)[0]
        self.posterior = self._fit(doubts)

    def _log_likelihood(self, theta: Floats) -> float:
        each = probit(self._sign * self._probit(self._pieces, theta)[0])[0]
        return float(self._sample.mass @ each)

    def _derivatives(self, theta: Floats) -> Derivatives:
        sample, (z, gradient) = self._sample, self._probit(self._pieces, theta)
        _, slope, curvature = probit((self._sign * z).clip(-1e3, 1e3))
        scores = gradient * (self._sign * slope)[:, None]
        information = (gradient.T * (sample.mass * curvature)) @ gradient
        return Derivatives(sample.mass @ scores, information, sample.record_sums(scores))
