"""Agreement with R (glm, lm, segmented, ks) on two synthetic clouds."""

import json
from pathlib import Path

import numpy as np
import pytest

from fragdash.dataset import Dataset
from fragdash.estimators import (
    BilinearRegression,
    BinnedMonteCarlo,
    KernelDensity,
    LinearRegression,
    MaximumLikelihood,
    fit_curve,
)

FIXTURES = Path(__file__).parent / "fixtures"


@pytest.fixture(scope="module", params=["cloud_300", "cloud_5000"])
def case(request):
    im, demand = np.loadtxt(FIXTURES / f"{request.param}.csv", delimiter=",", skiprows=1).T
    return Dataset(im, demand), json.loads((FIXTURES / f"{request.param}.json").read_text())


@pytest.mark.parametrize("estimator", [MaximumLikelihood(), LinearRegression()])
def test_lognormal_medians_and_betas(case, estimator):
    dataset, r = case
    for expected in r["curves"]:
        curve = fit_curve(dataset, estimator, expected["threshold"])
        assert curve.median == pytest.approx(expected[estimator.key]["median"], rel=1e-4)
        assert curve.beta == pytest.approx(expected[estimator.key]["beta"], rel=1e-4)


def test_regression_line(case):
    dataset, r = case
    assert fit_curve(dataset, LinearRegression(), 1).parameters == pytest.approx(
        r["regression"], rel=1e-5
    )


def test_bilinear_break_and_residuals(case):
    dataset, r = case
    fitted = fit_curve(dataset, BilinearRegression(), 1).parameters
    assert fitted["break_im"] == pytest.approx(r["bilinear"]["break_im"], rel=0.02)
    assert fitted["slopes"] == pytest.approx(r["bilinear"]["slopes"], rel=0.01)
    best = r["bilinear"]["residual_sum_of_squares"]
    assert 0.999 * best < fitted["residual_sum_of_squares"] <= 1.0001 * best


@pytest.mark.parametrize(
    ("name", "estimator", "tolerance"),
    [
        ("bmcs", BinnedMonteCarlo(min_runs=1), 1e-6),
        ("kde_fixed", KernelDensity((0.03, 0.024, 0.035)), 1e-4),
        ("kde_scv", KernelDensity("scv"), 0.01),
    ],
)
def test_non_parametric_probabilities(case, name, estimator, tolerance):
    dataset, r = case
    for expected in r["curves"]:
        curve = fit_curve(dataset, estimator, expected["threshold"], at=r["at"])
        assert curve.probability.tolist() == pytest.approx(expected[name], abs=tolerance)


@pytest.mark.parametrize(
    ("selector", "limit"), [("scv", 1.25), ("plugin", 1.25), ("normal", 1.001)]
)
def test_bandwidth_matrices(case, selector, limit):
    dataset, r = case
    ours = fit_curve(dataset, KernelDensity(selector), 1).parameters["bandwidth"]
    ratios = np.linalg.eigvals(ours @ np.linalg.inv(r["bandwidth"][selector])).real
    assert ratios.min() >= 1 / limit
    assert ratios.max() <= limit


@pytest.mark.parametrize("selector", ["scv", "plugin"])
def test_marginal_bandwidth(case, selector):
    dataset, r = case
    ours = fit_curve(dataset, KernelDensity(marginal=selector), 1).parameters["marginal_bandwidth"]
    assert ours == pytest.approx(r["bandwidth"][f"marginal_{selector}"], rel=0.15)
