"""The censored likelihood of a curve P = Φ(z), in terms of z at each capacity's two bounds."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import log_ndtr

from fragdash.arrays import Floats
from fragdash.estimators.capacities.bounds import Capacities

_OPEN = 1e3  # the probit of a bound at infinity


class Terms(NamedTuple):
    """A row's log-likelihood, its derivatives, and minus its second derivatives."""

    log_chance: Floats
    by_low: Floats
    by_high: Floats
    low_low: Floats
    low_high: Floats
    high_high: Floats


def censored_terms(sample: Capacities, low: Floats, high: Floats) -> Terms:
    """ln(Φ(high) − Φ(low)), or for an exact capacity −high²/2, to which the caller adds ln z′.

    `low` and `high` are (row, column). Any finite value will do for a bound that is infinite.
    """
    exact = sample.exact
    terms: Any = np.zeros((len(Terms._fields), *high.shape))
    terms[0, exact], terms[2, exact], terms[5, exact] = -(high[exact] ** 2) / 2, -high[exact], 1

    low = np.where(np.isfinite(sample.lower)[:, None], low, -_OPEN)[~exact]
    high = np.where(np.isfinite(sample.upper)[:, None], high, _OPEN)[~exact]
    near, far = log_ndtr(np.where(low > 0, [-low, -high], [high, low]))  # from the nearer tail
    log_chance = near + np.log(-np.expm1(np.minimum(far - near, -1e-300)))
    log_ratios = -(np.array([low, high]) ** 2) / 2 - log_chance
    at_low, at_high = np.exp(np.minimum(log_ratios, 40)) / np.sqrt(2 * np.pi)
    terms[:, ~exact] = (
        log_chance,
        -at_low,
        at_high,
        at_low * (at_low - low),
        -at_low * at_high,
        at_high * (at_high + high),
    )
    return Terms(*terms)


def finite_bounds(sample: Capacities) -> tuple[Floats, Floats]:
    """With the other bound in place of an infinite one."""
    lower = np.where(np.isfinite(sample.lower), sample.lower, sample.upper)
    return lower, np.where(np.isfinite(sample.upper), sample.upper, lower)
