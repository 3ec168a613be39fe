"""A polynomial-chaos surrogate of the demand, given several intensity measures of a motion.

    ln demand = m(w) + s(w₁) ε, unless the run collapses, which has the probability Φ(c(w))

w holds the pool's ln IMs, whitened in turn. m is a ridge-penalised Hermite expansion, and ln s is
piecewise linear. Runs may be chosen by their IMs in any way, as all is conditional on those.
"""

from dataclasses import dataclass
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.hermite_e import hermevander
from scipy.special import factorial, log_ndtr, ndtr, softmax

from fragdash.arrays import Floats, Integers
from fragdash.errors import InputError

FEWEST_RUNS = 20  # that stand
_DEGREE, _NORM = 3, 0.75  # of the hyperbolic truncation, after Blatman and Sudret (2011)
_PENALTIES = 10.0 ** np.arange(0, 4.1, 0.5)
_ROUNDS = 4  # of fitting the mean and the scatter in turn
_PROPOSALS, _DRAWS = 2_000, 20  # of the coefficients of collapse
_NEIGHBOURS = 1.0  # times the root of the runs: how far along their ranks an error is borrowed
_BLUR = 0.2  # the share of a borrowed error that is replaced by a normal one
_FINEST = 0.01  # in ln demand: smaller errors are not told apart
_LOG_ERROR_VARIANCE = np.pi**2 / 8  # of ln |ε|, for a normal ε
_COLLINEAR = 1e-3  # an IM with less of its own than this share of its deviation is left out


class _Normal(NamedTuple):
    """Of some coefficients."""

    mean: Floats
    covariance: Floats

    def draw(self, random: np.random.Generator) -> Floats:
        return random.multivariate_normal(self.mean, self.covariance, method="cholesky")


class Expansion:
    """The terms at each motion of a pool. `intensities` is (motion, IM), the best IM first."""

    def __init__(self, intensities: Floats) -> None:
        centred = np.log(intensities) - np.log(intensities).mean(axis=0)
        basis, triangle = np.linalg.qr(centred)
        own = np.abs(np.diag(triangle)) > _COLLINEAR * np.linalg.norm(centred, axis=0)
        self.whitened = (basis * np.sign(np.diag(triangle)))[:, own] * np.sqrt(len(centred))
        degrees = range(_DEGREE + 1)
        every = np.array(list(product(degrees, repeat=int(own.sum()))))
        kept = every[(every**_NORM).sum(axis=1) <= _DEGREE**_NORM + 1e-9]
        single = hermevander(self.whitened, _DEGREE) / np.sqrt(factorial(degrees))
        self.terms = np.column_stack(
            [single[:, range(len(each)), each].prod(axis=1) for each in kept]
        )
        self.orders = kept.sum(axis=1)


@dataclass(frozen=True, eq=False)
class Surrogate:
    """Its designs have a row for every motion of the pool."""

    terms: Floats
    mean: _Normal
    scatter_design: Floats
    scatter: _Normal
    collapse_design: Floats
    collapse: Floats | None  # draws of its coefficients, as rows; None if no run collapsed
    stood: Integers  # the runs that did not collapse
    errors: Floats  # in ln demand, of each of those when it is left out
    explained: float  # Q²: the share of those runs' variance that is predicted without them

    @classmethod
    def fit(cls, expansion: Expansion, rows: Integers, demand: Floats) -> "Surrogate":
        """`demand` is that of the pool's `rows`, with inf for a collapse."""
        stands = np.isfinite(demand)
        if (demand[stands] > 0).sum() < FEWEST_RUNS:
            raise InputError(
                f"Only {(demand[stands] > 0).sum()} runs have a demand, and the rest of the pool "
                f"can be predicted only from {FEWEST_RUNS}. Let the campaign go on, or give it "
                "more runs."
            )
        stood = rows[stands]
        v = np.log(np.maximum(demand[stands], 0.01 * np.median(demand[stands & (demand > 0)])))
        lead = expansion.whitened[:, 0]
        knots = np.quantile(lead[stood], [0.25, 0.5])
        lead = lead.clip(lead[stood].min(), lead[stood].max())
        bends = np.column_stack([np.ones(len(lead)), lead, np.maximum(lead[:, None] - knots, 0)])
        deviation = np.full(len(stood), 0.15)
        for _ in range(_ROUNDS):
            mean, errors = _ridge(expansion.terms[stood], v, deviation, expansion.orders)
            scatter = _scatter(bends[stood], errors)
            deviation = np.exp(bends[stood] @ scatter.mean)
        predicted = expansion.terms @ mean.mean
        level = (predicted - predicted[rows].mean()) / (predicted[rows].std() or 1)
        design = np.column_stack([np.ones(len(lead)), level, expansion.whitened])
        collapse = None if stands.all() else _probit(design[rows], ~stands)
        explained = float(1 - np.mean(errors**2) / (v.var() or 1))
        return cls(
            expansion.terms, mean, bends, scatter, design, collapse, stood, errors, explained
        )

    def probability(self, threshold: float) -> Floats:
        """That each motion reaches a threshold, allowing for the doubt in the coefficients."""
        variance = np.exp(2 * self.scatter_design @ self.scatter.mean) + _variances(
            self.terms, self.mean
        )
        passes = ndtr((self.terms @ self.mean.mean - np.log(threshold)) / np.sqrt(variance))
        if self.collapse is None:
            return passes
        return passes + (1 - passes) * ndtr(self.collapse_design @ self.collapse.T).mean(axis=1)

    def _noise(self, random: np.random.Generator) -> Floats:
        """Each motion borrows the scaled error of a run with a like prediction, from a resample.

        That keeps the errors' skew, and any bias that the polynomial has at that size of demand.
        """
        predicted, deviation = (
            self.terms @ self.mean.mean,
            np.exp(self.scatter_design @ self.scatter.mean),
        )
        donors = random.integers(len(self.stood), size=len(self.stood))
        donors = donors[np.argsort(predicted[self.stood[donors]], kind="stable")]
        reach = _NEIGHBOURS * np.sqrt(len(donors))
        places = np.searchsorted(
            predicted[self.stood[donors]], predicted
        ) + reach * random.standard_normal(len(predicted))
        mirrored = len(donors) - np.abs(len(donors) - np.abs(places))
        chosen = donors[mirrored.clip(0, len(donors) - 1).astype(int)]
        blur = _BLUR * random.standard_normal(len(predicted))
        return (self.errors / deviation[self.stood])[chosen] * np.sqrt(1 - _BLUR**2) + blur

    def draw(self, random: np.random.Generator) -> Floats:
        """A demand for every motion, from one draw of the coefficients."""
        deviation = np.exp(self.scatter_design @ self.scatter.draw(random))
        noise = self._noise(random)
        demand = np.exp((self.terms @ self.mean.draw(random) + deviation * noise).clip(-200, 200))
        if self.collapse is not None:
            chance = ndtr(self.collapse_design @ random.choice(self.collapse))
            demand[random.random(len(demand)) < chance] = np.inf
        return demand


def _ridge(terms: Floats, v: Floats, deviation: Floats, orders: Integers) -> tuple[_Normal, Floats]:
    """With the penalty on the curved terms that predicts best; and the leave-one-out errors."""
    weighted = terms.T / deviation**2

    def fitted(penalty: float) -> tuple[_Normal, Floats]:
        prior = np.diag(penalty * orders**2 * (orders > 1) + 1e-6)
        covariance: Any = np.linalg.inv(weighted @ terms + prior)
        coefficients = _Normal(covariance @ weighted @ v, covariance)
        leverage = _variances(terms, coefficients) / deviation**2
        return coefficients, (v - terms @ coefficients.mean) / np.maximum(1 - leverage, 1e-6)

    return min(map(fitted, _PENALTIES), key=lambda fit: np.abs(fit[1] / deviation).mean())


def _scatter(bends: Floats, errors: Floats) -> _Normal:
    """The coefficients of ln s, at the level that gives the errors a mean square of one."""
    inverse = np.linalg.inv(bends.T @ bends + np.diag([0, *[0.5] * (bends.shape[1] - 1)]))
    coefficients = inverse @ bends.T @ np.log(np.abs(errors) + _FINEST)
    coefficients[0] += np.log(np.mean((errors**2 + 1e-8) * np.exp(-2 * bends @ coefficients))) / 2
    return _Normal(coefficients, _LOG_ERROR_VARIANCE * inverse)


def _probit(design: Floats, collapsed: Any) -> Floats:
    """Draws of the coefficients, with wide normal priors on the first two and narrow on the rest.

    With few collapses the posterior is far from normal, so draws from its normal approximation are
    drawn again in proportion to their importance.
    """
    precision = np.diag([0.01, 0.04, *[1.0] * (design.shape[1] - 2)])
    signed, theta = design * np.where(collapsed, 1.0, -1.0)[:, None], np.zeros(design.shape[1])
    for _ in range(50):
        z = signed @ theta
        slope = np.exp(-(z**2) / 2 - log_ndtr(z)) / np.sqrt(2 * np.pi)
        covariance = np.linalg.inv(signed.T * (slope * (z + slope)) @ signed + precision)
        theta = theta + covariance @ (signed.T @ slope - precision @ theta)
    random = np.random.default_rng(0)
    steps = random.standard_normal((_PROPOSALS, len(theta)))
    proposed = theta + steps @ np.linalg.cholesky(covariance).T
    posterior = log_ndtr(proposed @ signed.T).sum(axis=1) - proposed**2 @ np.diag(precision) / 2
    return random.choice(proposed, _DRAWS, p=softmax(posterior + (steps**2).sum(axis=1) / 2))


def _variances(design: Floats, coefficients: _Normal) -> Floats:
    return ((design @ coefficients.covariance) * design).sum(axis=1)
