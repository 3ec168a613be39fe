"""Intervals have the level that is asked for, and replicates honour sampling weights."""

import numpy as np
import pytest
from scipy.stats import norm

from fragdash import (
    Bootstrap,
    Dataset,
    KernelDensity,
    PowerLaw,
    Settings,
    assess_risk,
    fit,
)
from fragdash.estimators import METHODS


def lognormal_runs(size):
    random = np.random.default_rng(5)
    im = random.lognormal(0, 0.6, size)
    return im, im * random.lognormal(0, 0.4, size)


@pytest.mark.parametrize("level", [0.95, 0.8])
def test_the_intervals_of_the_median_and_the_rate_hold_their_share_of_the_draws(level):
    data, bootstrap = Dataset(*lognormal_runs(400)), Bootstrap(1000, level=level)
    model = fit(data, 1, "lr", bootstrap=bootstrap)
    z = norm.ppf(model.draws([1, np.e])[0])
    beta = 1 / (z[1] - z[0])
    median = np.exp(-z[0] * beta)
    rate = 1e-4 * median**-2 * np.exp(2 * beta**2)  # the closed form under a power law
    (curve,) = model.curves
    (risk,) = assess_risk(
        data, Settings([1], ["lr"], bootstrap=bootstrap, hazard=PowerLaw(1e-4, 2))
    )
    intervals = (median, curve.median_lower, curve.median_upper), (rate, risk.lower, risk.upper)
    for draws, lower, upper in intervals:
        outside = np.mean(draws < lower), np.mean(draws > upper)
        assert outside == pytest.approx([(1 - level) / 2] * 2, abs=0.004)


@pytest.mark.parametrize("method", METHODS)
def test_replicates_honour_sampling_weights(method):
    """Half of the runs are three times as weak, and weigh next to nothing."""
    im, demand = lognormal_runs(2000)
    weak = np.arange(2000) % 2 == 1
    data = Dataset(im, np.where(weak, 3, 1) * demand, weight=np.where(weak, 0.001, 1))
    assert np.nanmedian(fit(data, 1, method).draws([1])) == pytest.approx(0.5, abs=0.07)


@pytest.mark.parametrize("marginal", [0.2, 0.25])
def test_the_smoothing_factor_multiplies_the_kernels_widths(marginal):
    im, demand = lognormal_runs(200)
    estimator = KernelDensity((0.04, 0, 0.09), marginal=marginal, factor=2)
    distance = np.log([[0.7], [1.4]]) - np.log(im)
    joint = norm.pdf(distance, scale=2 * 0.2) * norm.cdf(np.log(demand) / (2 * 0.3))
    alone = norm.pdf(distance, scale=2 * marginal)
    predicted = fit(Dataset(im, demand), 1, estimator).predict([0.7, 1.4])[0]
    assert predicted == pytest.approx(joint.sum(axis=1) / alone.sum(axis=1), abs=1e-4)
