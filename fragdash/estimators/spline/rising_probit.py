"""The chance of a 0/1 outcome, such as collapse: a rising spline in probits.

Its slope on each ramp is exp(a + a smooth curve), and the curve is penalised towards zero, which
leaves a lognormal.
"""

from typing import NamedTuple

import numpy as np

from fragdash.arrays import Floats
from fragdash.estimators.binary import probit
from fragdash.estimators.newton import climb
from fragdash.estimators.spline.prior import Block, Posterior, Prior
from fragdash.estimators.spline.sample import Sample
from fragdash.estimators.spline.smooth import even_knots, ramps, waves

_USUAL_BETA = 0.4
_KNOTS = 10
_WAVES = 9
_SMOOTHNESS = 0.35  # in ln IM
_NARROWEST = 1.0  # stretch of ln IM that the knots cover
_MOST_STEPS = 40


class Doubts(NamedTuple):
    """The priors' standard deviations, both in the logarithm of the slope."""

    of_beta: float
    of_shape: float


class RisingProbit:
    def __init__(self, sample: Sample, doubts: Doubts) -> None:
        """Both outcomes occur."""
        failed = sample.y > 0.5
        low = sample.u[failed].min()
        high = max(sample.u[~failed].max(), low + _NARROWEST)
        self._knots = even_knots((low, high), _KNOTS)
        self._pivot = float(sample.quantiles(sample.u, 1 - sample.mean(sample.y)))
        bends = waves(np.linspace(low, high, _KNOTS + 1), _SMOOTHNESS, _WAVES)
        self._log_slopes = np.column_stack([np.ones(_KNOTS + 1), bends])
        prior = Prior(
            height=Block(1, 3, learned=False),
            slope=Block(1, doubts.of_beta, learned=False, mean=-np.log(_USUAL_BETA)),
            bends=Block(_WAVES, doubts.of_shape),
        )
        self.posterior = self._fit(sample, np.where(failed, 1.0, -1.0), prior)

    def happens(self, u: Floats) -> tuple[Floats, Floats]:
        """The probit of the chance, and its gradient in the coefficients."""
        return self._probit(ramps(u, self._knots, self._pivot)[0], self.posterior.mode)

    def _probit(self, pieces: Floats, theta: Floats) -> tuple[Floats, Floats]:
        rises = pieces * np.exp(self._log_slopes @ theta[1:])
        return theta[0] + rises.sum(1), np.insert(rises @ self._log_slopes, 0, 1, axis=1)

    def _fit(self, sample: Sample, sign: Floats, prior: Prior) -> Posterior:
        pieces, theta = ramps(sample.u, self._knots, self._pivot)[0], prior.mean

        def height(theta: Floats) -> float:
            each = probit(sign * self._probit(pieces, theta)[0])[0]
            return float(sample.mass @ each - precision @ (theta - prior.mean) ** 2 / 2)

        for _ in range(_MOST_STEPS):
            precision, (z, gradient) = 1 / prior.variance, self._probit(pieces, theta)
            _, slope, curvature = probit((sign * z).clip(-1e3, 1e3))
            scores = gradient * (sign * slope)[:, None]
            information = (gradient.T * (sample.mass * curvature)) @ gradient + np.diag(precision)
            covariance = np.linalg.inv(information)
            step = covariance @ (sample.mass @ scores - precision * (theta - prior.mean))
            theta, gain = climb(height, theta, step / max(1, np.abs(step).max()), height(theta))
            if max(gain * 100, prior.learn(theta**2, 1 - precision * np.diag(covariance))) < 0.02:
                break
        return Posterior(theta, information, precision, sample.record_sums(scores))
