import json

import numpy as np
import pytest

from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.estimators import METHODS, BinnedMonteCarlo, Bootstrap, KernelDensity, fit_curve

IM = np.geomspace(0.1, 1, 120)
SCATTER = np.exp(np.random.default_rng(0).normal(0, 0.3, 120))
CASES = {
    "no failures": (Dataset(IM, IM * SCATTER), 50, "No run reaches", {"lr", "bmcs", "kde"}),
    "all failures": (Dataset(IM, IM * SCATTER), 1e-3, "Every run reaches", {"lr", "bmcs", "kde"}),
    "no overlap": (
        Dataset(IM, IM * SCATTER**0.01),
        0.3,
        "do not overlap",
        {"lr", "bmcs", "kde", "spline"},
    ),
    "falling": (Dataset(IM, SCATTER / IM), 3, "Check the IM column", {"bmcs", "kde"}),
    "one IM": (Dataset(np.full(120, 0.4), SCATTER), 1, "same IM", set()),
    "four rows": (Dataset(IM[::30], SCATTER[:4]), 1, "at least 5 runs", set()),
    "one demand": (Dataset(IM, np.ones(120)), 2, "No run reaches", {"bmcs", "kde"}),
    "all collapsed": (Dataset(IM, np.full(120, np.inf)), 2, "Every run", {"bmcs", "kde"}),
}


@pytest.mark.parametrize("case", CASES)
def test_a_curve_that_cannot_be_had_gives_a_reason_and_the_others_still_draw(case):
    dataset, threshold, reason, drawn = CASES[case]
    curves = {key: fit_curve(dataset, method(), threshold) for key, method in METHODS.items()}
    assert not curves["mle"].exists
    assert reason in curves["mle"].note
    assert {key for key, curve in curves.items() if curve.exists} - {"bilinear"} == drawn
    for curve in curves.values():
        assert curve.exists or (curve.note and curve.median is None and curve.beta is None)
        json.dumps(curve.to_dict(), allow_nan=False)


def test_separated_outcomes_give_the_interval_that_holds_the_median():
    dataset = Dataset([1, 2, 3, 5, 6, 7], [0, 0, 0, 1, 1, 1], kind="outcomes")
    assert "between 3 and 5" in fit_curve(dataset, METHODS["mle"](), 1).note


@pytest.mark.parametrize("method", METHODS)
def test_a_fit_on_under_ten_failures_says_so(method):
    demand = IM * SCATTER
    curve = fit_curve(Dataset(IM, demand), METHODS[method](), np.sort(demand)[-7])
    assert "Only 7 runs reach" in curve.note


def test_a_median_outside_the_data_says_so():
    curve = fit_curve(Dataset(IM, IM * SCATTER), METHODS["lr"](), 3)
    assert curve.median > 1
    assert "extrapolation" in curve.note


@pytest.mark.parametrize("estimator", [BinnedMonteCarlo(), KernelDensity()])
def test_nonparametric_curves_give_no_value_outside_the_data(estimator):
    curve = fit_curve(Dataset(IM, IM * SCATTER), estimator, 0.3, at=[0.05, 0.3, 1.05])
    assert curve.probability.mask.tolist() == [True, False, True]


@pytest.mark.parametrize("selector", ["scv", "plugin", "lscv"])
def test_runs_on_one_line_do_not_drive_the_bandwidth_to_zero(selector):
    random = np.random.default_rng(1)
    im = np.exp(random.normal(-1, 0.9, 1500))
    dataset = Dataset(im, im * np.exp(np.where(im < 0.6, 0, random.normal(0, 0.3, 1500))))
    chosen, normal = (
        np.array(fit_curve(dataset, KernelDensity(s), 1).parameters["bandwidth"])
        for s in (selector, "normal")
    )
    assert np.linalg.det(chosen) >= 0.99 * 0.25**4 * np.linalg.det(normal)


def test_regression_with_collapses_adds_their_logistic_fit():
    import statsmodels.api as sm
    from scipy.stats import norm

    random = np.random.default_rng(2)
    u = random.normal(0, 0.8, 400)
    collapsed = random.random(400) < 1 / (1 + np.exp(2 - 2 * u))
    v = u + random.normal(0, 0.3, 400)
    dataset = Dataset(np.exp(u), np.where(collapsed, np.inf, np.exp(v)))
    line = sm.OLS(v[~collapsed], sm.add_constant(u[~collapsed])).fit()
    at = np.array([[1, -0.5], [1, 0.5]])
    collapse = sm.Logit(collapsed, sm.add_constant(u)).fit(disp=0).predict(at)
    standing = norm.cdf((line.predict(at) - np.log(1.5)) / np.sqrt(line.scale))
    curve = fit_curve(dataset, METHODS["lr"](), 1.5, at=np.exp(at[:, 1]))
    assert curve.probability.tolist() == pytest.approx(collapse + (1 - collapse) * standing, 1e-5)


@pytest.mark.parametrize(
    "make",
    [
        lambda: KernelDensity((1, 2, 1)),
        lambda: KernelDensity("silverman"),
        lambda: BinnedMonteCarlo(1.5),
        lambda: Bootstrap(5001),
        lambda: Bootstrap(level=95),
        lambda: Dataset([1, -1], [1, 1]),
        lambda: Dataset([1, 1], [1, np.nan]),
        lambda: fit_curve(Dataset(IM, IM), KernelDensity(), 0),
    ],
)
def test_bad_settings_and_rows_are_refused(make):
    with pytest.raises(InputError):
        make()
