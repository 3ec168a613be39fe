"""Intervals have the level that is asked for, and replicates honour sampling weights."""

import numpy as np
import pytest
from scipy.stats import norm

from fragdash import (
    BinnedMonteCarlo,
    Bootstrap,
    Dataset,
    KernelDensity,
    PowerLaw,
    Settings,
    assess_risk,
    fit,
)
from fragdash.estimators import METHODS
from fragdash.estimators.band import band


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


def test_the_smoothing_factor_also_widens_a_marginal_kernel_that_is_selected():
    data = Dataset(*lognormal_runs(200))
    one, two = (
        fit(data, 1, KernelDensity(marginal="normal", factor=factor)).curves[0].parameters
        for factor in (1, 2)
    )
    assert two["marginal_bandwidth"] == pytest.approx(2 * one["marginal_bandwidth"])


@pytest.mark.parametrize("method", ["bmcs", "kde"])
def test_the_corrected_band_holds_its_share_of_the_corrected_draws(method):
    bootstrap = Bootstrap(400)
    (fitted,) = fit(Dataset(*lognormal_runs(3000)), 1, method, bootstrap=bootstrap).fits
    found = fitted.estimate.at(np.ones(1))
    lower, _, upper = band(found, bootstrap, 3000)
    outside = np.mean(found.corrected[0, 1:] < lower), np.mean(found.corrected[0, 1:] > upper)
    assert outside == pytest.approx([0.025, 0.025], abs=0.006)


def test_the_correction_removes_a_bias_that_grows_with_the_square_of_the_bins_width():
    """The share that fails is 0.8 (IM − 0.5)², whose mean over 1 ± w is 0.2 + 0.8w²/3."""
    im = np.linspace(0.5, 1.5, 1001)
    failures = np.round(1e5 * 0.8 * (im - 0.5) ** 2).clip(1)
    count = np.concatenate([failures, 1e5 - failures])
    data = Dataset(np.tile(im, 2), np.repeat([1, 0], 1001), kind="counts", count=count)
    (fitted,) = fit(data, 1, BinnedMonteCarlo(0.4)).fits
    curve = fitted.curve([1.0])
    assert curve.probability[0] == pytest.approx(0.2 + 0.8 * 0.4**2 / 3, abs=0.001)
    corrected = fitted.estimate.at(np.ones(1)).corrected
    assert corrected[0, 0] == pytest.approx(0.2, abs=0.001)
