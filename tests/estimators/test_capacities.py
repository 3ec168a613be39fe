"""Fits to capacities, against SciPy's answers and plain loops."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from fragdash import (
    Bootstrap,
    Dataset,
    InputError,
    PowerLaw,
    Settings,
    analyse,
    assess_risk,
    fit,
    judge,
)
from fragdash.diagnostics.advice import advise
from fragdash.estimators.capacities.bounds import Capacities
from fragdash.estimators.capacities.steps import fit_steps
from fragdash.notes import Code

FIXTURES = Path(__file__).with_name("fixtures")
REFERENCE = json.loads((FIXTURES / "capacities.json").read_text())
TABLE = pd.read_csv(FIXTURES / "capacities.csv")
METHODS = ("mle", "ordinal", "bmcs", "spline")
capacities = Dataset.from_capacities


def right_censored():
    return capacities(TABLE["capacity (g)"], censored=TABLE["censored"])


def bracketed():
    return capacities(TABLE["first_failed (g)"], survived=TABLE["last_survived (g)"])


def onsets():
    table = pd.read_csv(FIXTURES / "onsets.csv")
    return capacities(table["Onset drift"], state=table["DS"], record=table["Specimen"])


def lognormal(size, seed=0):
    return np.random.default_rng(seed).lognormal(0, 0.4, size)


def mixed(size, seed=0):
    """Exact, bracketed, and censored on either side."""
    random, capacity = np.random.default_rng([seed, 1]), lognormal(size, seed)
    lower, upper = capacity * np.exp(random.random((2, size)) * [[-0.5], [0.5]])
    sort = random.integers(4, size=size)
    failed = np.choose(sort, [capacity, upper, upper, np.nan])
    return capacities(failed, survived=np.choose(sort, [np.nan, lower, 0, lower]))


def parameters(data, method="mle"):
    return np.array([(c.median, c.beta) for c in fit(data, estimator=method).curves])


@pytest.mark.parametrize(
    ("data", "key"), [(right_censored, "right_censored"), (bracketed, "interval_censored")]
)
def test_mle_matches_the_reference(data, key):
    expected = REFERENCE[key]["median"], REFERENCE[key]["beta"]
    assert parameters(data())[0] == pytest.approx(expected, rel=1e-4)


def test_mle_of_exact_capacities_divides_by_n():
    data = capacities(pd.read_csv(FIXTURES / "collapse-capacities.csv")["Collapse Sa (g)"])
    assert parameters(data)[0] == pytest.approx([1.2838, 0.49311], rel=1e-4)


def test_each_state_is_a_sample_of_its_own():
    expected = [[0.0039204, 0.34398], [0.0074947, 0.47990], [0.013315, 0.48601]]
    assert parameters(onsets()) == pytest.approx(np.array(expected), rel=1e-4)


def test_ordinal_pools_the_scatter_of_exact_states():
    alone, together = parameters(onsets()), parameters(onsets(), "ordinal")
    sizes = np.unique(onsets().demand, return_counts=True)[1]
    assert together[:, 0] == pytest.approx(alone[:, 0])
    assert together[:, 1] == pytest.approx(np.average(alone[:, 1] ** 2, weights=sizes) ** 0.5)


def test_mle_of_mixed_bounds_is_the_maximum_of_a_plain_likelihood():
    data = mixed(80)
    lower, upper = data.bounds.T

    def cost(theta):
        curve = stats.lognorm(theta[1], scale=theta[0])
        chance = np.where(lower == upper, curve.pdf(lower), curve.cdf(upper) - curve.cdf(lower))
        return -np.log(chance).sum()

    best = optimize.minimize(cost, [1, 0.5], method="Nelder-Mead", options={"xatol": 1e-6})
    assert parameters(data)[0] == pytest.approx(best.x, rel=1e-4)


def test_failures_count_the_uncensored():
    assert fit(right_censored()).curves[0].failures == len(TABLE) - REFERENCE["censored"]


def test_steps_of_censored_capacities_are_scipys():
    capacity, stop = lognormal(60).round(1), (lognormal(60, 1) + 0.2).round(1)
    seen, censored = np.minimum(capacity, stop), stop < capacity
    expected = stats.ecdf(stats.CensoredData.right_censored(seen, censored)).cdf
    at = np.append(seen, 0.97 * seen)
    found = fit(capacities(seen, censored=censored), estimator="bmcs").predict(at)[0]
    assert found == pytest.approx(expected.evaluate(at), abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
def test_steps_of_brackets_are_those_of_plain_em(seed):
    data = mixed(40, seed)
    lower, upper = data.bounds.T[:, :, None]
    points = np.unique(upper)
    inside = ((points > lower) & (points <= upper)) | ((points == lower) & (lower == upper))
    mass = np.full(len(points), 1 / len(points))
    for _ in range(20_000):
        mass *= (1 / (inside @ mass)) @ inside / len(data)
    with np.errstate(divide="ignore"):
        steps = fit_steps(Capacities(*np.log(data.bounds.T), np.ones((len(data), 1))))
    expected = mass.cumsum()[np.searchsorted(np.log(points), steps.end)]
    assert steps.reached[1:, 0] == pytest.approx(expected, abs=1e-3)


def test_steps_have_no_value_beyond_the_last_survivor():
    data = capacities([1, 2, 3, 4, 4, 4, 4], censored=[0, 0, 0, 1, 1, 1, 1])
    model = fit(data, estimator="bmcs")
    assert model.predict([0.5, 4, 4.1])[0] == pytest.approx([0, 3 / 7, np.nan], nan_ok=True)
    assert model.curves[0].median is None


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (capacities([1, 2, 3, 4]), "at least 5 specimens, and there are 4"),
        (capacities([1, 2, 3, 4, 5, 6], record=[1, 1, 2, 2, 3, 3]), "there are 3"),
        (capacities(lognormal(9), censored=np.ones(9)), "No specimen failed"),
        (capacities(lognormal(9), survived=np.zeros(9)), "failed at its first test"),
        (capacities([2] * 9), "One capacity of 2 would suit every specimen"),
        (capacities([2] * 9, survived=[1] * 9), "between 1 and 2"),
        (capacities([2, 3] * 4, survived=[1, 2] * 4), "One capacity of 2"),
    ],
)
def test_degenerate_capacities_are_refused(method, data, reason):
    (curve,) = fit(data, estimator=method).curves
    assert not curve.exists
    assert reason in curve.note


@pytest.mark.parametrize("method", ["mle", "spline"])
def test_failures_that_fall_with_the_im_are_refused(method):
    data = capacities([1, 2, 4, np.nan, np.nan, np.nan], survived=[0, 0, 0, 3, 5, 6])
    assert "Check the IM column" in fit(data, estimator=method).curves[0].note


def test_a_threshold_means_the_next_state_up_and_a_missing_state_is_refused():
    between, own, missing = fit(onsets(), [1.5, 2, 4], "mle").curves
    assert between.median == own.median
    assert "No specimen has a capacity for state 4" in missing.note


def test_few_specimens_get_one_caution():
    (curve,) = fit(capacities(lognormal(7))).curves
    assert curve.note == "Only 7 specimens reach the threshold, too few for a reliable curve."


@pytest.mark.parametrize("method", METHODS)
def test_a_count_is_a_repeated_row_and_a_weight_adds_no_information(method):
    data, count = mixed(30), np.arange(30) % 3 + 1
    rows, at = np.repeat(np.arange(30), count), [0.7, 1, 1.3]
    repeated = Dataset(
        data.intensity[rows], data.demand[rows], kind="capacities", bounds=data.bounds[rows]
    )
    expected = fit(repeated, estimator=method).predict(at)
    assert fit(replace(data, count=count), estimator=method).predict(at) == pytest.approx(expected)
    weighted = fit(replace(data, weight=count), estimator=method)
    assert weighted.predict(at) == pytest.approx(expected, abs=0.03 if method == "spline" else 1e-4)
    heavy = fit(replace(data, weight=50 * count), estimator=method)
    assert heavy.draws(at) == pytest.approx(weighted.draws(at), abs=1e-4, nan_ok=True)


@pytest.mark.parametrize("method", METHODS)
def test_neither_the_unit_nor_the_order_of_rows_changes_a_curve(method):
    data, at = mixed(30), np.array([0.7, 1, 1.3])
    other = replace(data, intensity=data.intensity[::-1] / 500, bounds=data.bounds[::-1] / 500)
    expected = fit(data, estimator=method).draws(at)
    assert fit(other, estimator=method).draws(at / 500) == pytest.approx(
        expected, abs=1e-4, nan_ok=True
    )


def test_whole_specimens_are_resampled_across_states():
    first = lognormal(20)
    data = capacities(
        np.append(first, 2 * first), state=[1] * 20 + [2] * 20, record=[*range(20)] * 2
    )
    draws = fit(data, estimator="mle").draws([1, 2])
    assert draws[0, 0] == pytest.approx(draws[1, 1])


def test_the_medians_standard_error_is_beta_over_root_n():
    (curve,) = fit(capacities(lognormal(3000)), None, "mle", bootstrap=Bootstrap(400)).curves
    assert curve.median_log_std == pytest.approx(0.4 / 3000**0.5, rel=0.12)


@pytest.mark.parametrize("method", METHODS)
def test_many_capacities_give_the_true_curve(method):
    at = np.exp([-0.6, 0, 0.5])
    curve = fit(mixed(30_000), None, method, bootstrap=Bootstrap(20)).fits[0].curve(at)
    # Here the bounds depend on the capacity, which shifts every fit a little.
    assert curve.probability.filled() == pytest.approx(stats.lognorm(0.4).cdf(at), abs=0.04)
    assert (curve.upper - curve.lower).max() < 0.03


def two_peaks(size):
    random = np.random.default_rng(0)
    return np.exp(random.choice([-0.5, 0.5], size) + 0.2 * random.normal(size=size))


def test_the_spline_bends_to_two_peaks_and_the_verdict_finds_them():
    data, u = capacities(two_peaks(400)), np.linspace(-1, 1, 21)
    true = (stats.norm.cdf(u, -0.5, 0.2) + stats.norm.cdf(u, 0.5, 0.2)) / 2
    assert fit(data).predict(np.exp(u))[0] == pytest.approx(true, abs=0.06)
    (verdict,) = judge(data)
    assert verdict.outcome == "departs"
    assert "of the specimens fail" in verdict.text
    assert not advise(fit(data), None).lognormal_will_do


def test_the_spline_owns_up_to_a_heap_that_it_cannot_follow():
    model = fit(capacities(np.minimum(lognormal(200), 1.2)))
    assert "as censored or as brackets" in model.curves[0].note
    assert advise(model, None).text.startswith("Use the steps")
    assert fit(capacities(two_peaks(5000))).curves[0].note is None


def test_two_levels_cannot_test_a_lognormal():
    data = capacities([1, 2, np.nan] * 20, survived=[0, 1, 2] * 20)
    assert "too few distinct specimens" in judge(data)[0].text


@pytest.mark.parametrize("method", ["mle", "ordinal"])
def test_the_verdict_finds_two_peaks_through_brackets(method):
    failed = 1.2 ** np.ceil(np.log(two_peaks(150)) / np.log(1.2))
    data = capacities(failed, survived=failed / 1.2)
    assert judge(data, Settings(methods=(method,)))[0].p_value < 0.01


def test_lognormal_capacities_are_found_adequate_once_there_are_enough():
    assert judge(capacities(lognormal(500)))[0].outcome == "adequate"
    assert judge(capacities(lognormal(22)))[0].outcome == "undecided"
    advice = advise(fit(capacities(lognormal(22))), None)
    assert advice.lognormal_will_do
    assert "four times the specimens" in advice.text
    assert "runs" not in advice.text
    assert "survey" not in advice.text


def test_the_splines_draws_rise_and_are_ordered():
    draws = fit(onsets()).draws(np.geomspace(1e-4, 1, 200))
    assert np.diff(draws, axis=1).min() >= -1e-12
    assert np.diff(draws, axis=0).max() <= 1e-12


@pytest.mark.parametrize("method", ["spline", "ordinal"])
def test_states_in_the_wrong_order_are_reported(method):
    data = replace(onsets(), demand=4 - onsets().demand)
    assert Code.FALLING in [note.code for note in fit(data, None, method).curves[0].notes]


def test_rates_match_their_closed_forms():
    data = capacities(lognormal(50))
    settings = Settings(methods=("mle", "bmcs", "spline"), hazard=PowerLaw(1e-4, 2.5))
    mle, steps, spline = assess_risk(data, settings)
    median, beta = parameters(data)[0]
    expected = 1e-4 * median**-2.5 * np.exp((2.5 * beta) ** 2 / 2)
    assert mle.annual_rate == pytest.approx(expected, rel=0.01)
    assert steps.annual_rate == pytest.approx(1e-4 * np.mean(data.intensity**-2.5), rel=0.01)
    assert spline.lower < expected < spline.upper
    assert mle.error is None


def test_only_the_methods_that_apply_are_used():
    analysis = analyse(right_censored())
    assert analysis.settings.methods == ("mle", "bmcs")
    assert analysis.settings.thresholds[0].label(analysis.dataset) == "failure"
    im, bounds = analysis.curves[0].im, analysis.dataset.intensity
    assert im[0] < bounds.min()
    assert im[-1] > bounds.max()
    with pytest.raises(InputError, match="These data are capacities"):
        fit(right_censored(), estimator="kde")


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: capacities([1, -2]), "Row 2: capacity is -2"),
        (lambda: capacities([1, np.nan]), "Row 2: capacity is nan"),
        (lambda: capacities([1, "x"]), "numbers only"),
        (lambda: capacities([]), "0 rows"),
        (lambda: capacities([1, 2], survived=[0.5, 3]), "Row 2: survived is 3"),
        (lambda: capacities([1, 2], censored=[0, 2]), "true or false"),
        (lambda: capacities([1, 2], censored=[0]), "one for each row"),
        (lambda: capacities([1, 2], state=[0, 1]), "Row 1: state is 0"),
        (lambda: Dataset([1], [1], kind="capacities"), "from_capacities"),
        (lambda: Dataset([1], [1], bounds=[[1, 1]]), "from_capacities"),
        (lambda: replace(capacities([1, 2]), intensity=[2, 4]), "highest finite bound"),
        (
            lambda: Dataset.from_frame(TABLE, "capacity (g)", "censored", kind="capacities"),
            "from_capacities",
        ),
    ],
)
def test_bad_capacities_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()
