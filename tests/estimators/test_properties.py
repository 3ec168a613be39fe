import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

from fragdash import Dataset, Roles, fit, open_study
from fragdash.estimators import METHODS, BinnedMonteCarlo, Bootstrap, KernelDensity, fit_curve

FEW = Bootstrap(20)
NONE = Bootstrap(0)
methods = pytest.mark.parametrize("method", METHODS)
thresholds = st.floats(0.2, 3)


@st.composite
def clouds(draw, fewest=5):
    random = np.random.default_rng(draw(st.integers(0, 10**6)))
    u = random.normal(-0.5, draw(st.floats(0.2, 1.2)), draw(st.integers(fewest, 200)))
    v = draw(st.floats(0.5, 1.3)) * u + random.normal(0.4, draw(st.floats(0.05, 0.6)), len(u))
    collapsed = random.random(len(u)) < draw(st.sampled_from([0, 0, 0.1]))
    return np.exp(u), np.where(collapsed, np.inf, np.exp(v))


def same(a, b, tolerance=1e-9):
    np.testing.assert_allclose(a.filled(), b.filled(), rtol=0, atol=tolerance)


@methods
@given(clouds(), thresholds)
def test_probabilities_and_bands_lie_in_order_between_zero_and_one(method, cloud, threshold):
    curve = fit_curve(Dataset(*cloud), METHODS[method](), threshold, bootstrap=FEW)
    for values in (curve.probability, curve.lower, curve.upper):
        assert np.all((values.compressed() >= 0) & (values.compressed() <= 1))
    assert np.all((curve.upper - curve.lower).compressed() >= 0)
    assert curve.beta is None or curve.beta > 0
    assert curve.exists or curve.note
    json.dumps(curve.to_dict(), allow_nan=False)


@methods
@given(clouds(100), st.floats(0.6, 1.5), st.sampled_from(["corrected", "percentile"]))
def test_a_curve_lies_inside_its_band(method, cloud, threshold, band):
    bootstrap = Bootstrap(200, band=band)
    curve = fit_curve(Dataset(*cloud), METHODS[method](), threshold, bootstrap=bootstrap)
    assert np.all((curve.probability - curve.lower).compressed() >= -0.01)
    assert np.all((curve.upper - curve.probability).compressed() >= -0.01)


@pytest.mark.parametrize(
    "estimator",
    [BinnedMonteCarlo(), KernelDensity(), KernelDensity(scale="original", marginal="normal")],
)
@given(clouds(60), thresholds, st.floats(1, 2))
def test_nonparametric_curves_never_rise_with_the_threshold(estimator, cloud, threshold, ratio):
    dataset = Dataset(*cloud)
    low, high = (
        fit_curve(dataset, estimator, t, bootstrap=NONE) for t in (threshold, threshold * ratio)
    )
    assert np.all((high.probability - low.probability).compressed() <= 1e-8)


@methods
@given(clouds(), thresholds)
def test_row_order_changes_nothing_not_even_the_band(method, cloud, threshold):
    order = np.random.default_rng(0).permutation(len(cloud[0]))
    one, other = (
        fit_curve(Dataset(*columns), METHODS[method](), threshold, bootstrap=FEW)
        for columns in (cloud, (cloud[0][order], cloud[1][order]))
    )
    assert one.to_dict() == other.to_dict()


@methods
@given(clouds(30), thresholds)
def test_a_change_of_unit_changes_nothing(method, cloud, threshold):
    one = fit_curve(Dataset(*cloud), METHODS[method](), threshold, bootstrap=NONE)
    scaled = Dataset(cloud[0] * 981, cloud[1] / 100)
    other = fit_curve(scaled, METHODS[method](), threshold / 100, bootstrap=NONE)
    same(one.probability, other.probability, 1e-4)
    assert other.median == (one.median and pytest.approx(981 * one.median, rel=1e-3))


@methods
@given(clouds(30), thresholds)
def test_a_count_of_two_equals_a_doubled_row(method, cloud, threshold):
    count = 1 + np.arange(len(cloud[0])) % 2
    counted = Dataset(*cloud, count=count)
    doubled = Dataset(*(np.repeat(column, count) for column in cloud))
    one, other = (
        fit_curve(dataset, METHODS[method](), threshold, bootstrap=NONE)
        for dataset in (counted, doubled)
    )
    same(one.probability, other.probability, 1e-4)


@pytest.mark.parametrize(
    "estimator", [METHODS["mle"](), BinnedMonteCarlo(0.5, 1), KernelDensity((0.3, 0.2, 0.3))]
)
@given(clouds(60), thresholds)
def test_a_weight_of_two_moves_the_estimate_as_a_doubled_row_does(estimator, cloud, threshold):
    twice = 1 + np.arange(len(cloud[0])) % 2
    one, other = (
        fit_curve(Dataset(*cloud, **{name: twice}), estimator, threshold, bootstrap=NONE)
        for name in ("weight", "count")
    )
    assert np.all(np.abs(one.probability - other.probability).compressed() < 1e-6)
    assert one.exists == other.exists


@pytest.mark.parametrize("method", ["bmcs", "kde"])
@given(clouds(30), thresholds)
def test_a_corrected_band_never_falls(method, cloud, threshold):
    curve = fit_curve(Dataset(*cloud), METHODS[method](), threshold, bootstrap=FEW)
    for limit in (curve.lower, curve.upper):
        assert np.diff(limit.compressed()).min(initial=0) >= 0


@pytest.mark.parametrize("method", ["kde", "spline"])
def test_a_median_is_where_the_curve_itself_is_one_half(method):
    model = fit(open_study("steel-frame", Roles(im="Sa")).dataset, 0.7, method)
    root = brentq(lambda im: model.predict(im).item() - 0.5, 0.3, 0.5)
    assert model.curves[0].median == pytest.approx(root, rel=1e-4)
