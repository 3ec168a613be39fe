"""Damage, loss and added dispersion, against closed forms."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.stats import norm

import fragdash
from benchmarks.decisions import loss_coverage
from fragdash import (
    Bootstrap,
    Dataset,
    InputError,
    PowerLaw,
    Settings,
    analyse,
    assess_loss,
    assess_risk,
    damage_states,
    fit,
    judge,
    known_truth,
)  # fmt: skip
from fragdash.estimators import METHODS
from fragdash.estimators.completion import uncross
from fragdash.notes import Code

LOSS, ADDED = (
    json.loads((Path(__file__).with_name("fixtures") / f"{name}.json").read_text())
    for name in ("loss", "dispersion")
)
HAZARD = PowerLaw(**LOSS["hazard"])
CLOUD = known_truth(400, 2)


def exact_states(medians, beta):
    """So many runs in each state that any fit finds these lognormals."""
    im = np.geomspace(0.02, 12, 40)
    reached = norm.cdf(np.log(im / np.array(medians)[:, None]) / beta)
    counts = np.round(1e8 * -np.diff(reached, axis=0, prepend=1, append=0))
    state, level = np.nonzero(counts)
    return Dataset(im[level], state, kind="states", count=counts[state, level])


@pytest.mark.parametrize("method", ["mle", "ordinal"])
def test_damage_and_loss_match_the_closed_forms(method):
    model = fit(
        exact_states(LOSS["medians"], LOSS["beta"]), estimator=method, bootstrap=Bootstrap(0)
    )
    damage = damage_states(model, LOSS["at"])
    assert damage.probabilities == pytest.approx(
        np.array(LOSS["state_probabilities"]), rel=1e-3, abs=1e-9
    )
    loss = assess_loss(model, "hazus-house", HAZARD, replacement_value=5e5, at=LOSS["at"])
    assert loss.vulnerability.mean == pytest.approx(LOSS["mean_loss"], rel=1e-3)
    assert loss.vulnerability.cov == pytest.approx(LOSS["cov_from_states"], rel=1e-3)
    assert loss.annual_cost == pytest.approx(5e5 * LOSS["aal_closed_form"], rel=1e-3)
    assert [state.share for state in loss.states] == pytest.approx(LOSS["share_by_state"], rel=1e-3)
    assert [state.annual_rate for state in loss.states] == pytest.approx(
        LOSS["annual_rates"], rel=1e-3
    )


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("added", [0, 0.3])
def test_every_method_gives_states_that_sum_to_one_within_their_intervals(method, added):
    model = fit(CLOUD, [1.5, 0.7, 1.4], method).with_added_beta(added)
    damage = damage_states(model, np.geomspace(1e-3, 100, 60))
    assert damage.states == ("None", "0.7%", "1.4%", "1.5%")
    assert damage.probabilities.sum(axis=1) == pytest.approx(1)
    assert (damage.lower >= 0).all() and (damage.upper <= 1).all()
    assert (damage.lower <= damage.probabilities).all() and (
        damage.probabilities <= damage.upper
    ).all()
    completed = model.predict(damage.im, completed=True)[1]
    assert 1 - damage.probabilities[:, 0] == pytest.approx(completed, abs=2e-3)
    loss = assess_loss(model, [1, 0.1, 0.5], HAZARD)
    assert loss.lower < loss.annual_loss < loss.upper
    assert sum(state.share for state in loss.states) == pytest.approx(1)
    assert (np.diff(loss.vulnerability.mean) >= -1e-12).all()


def test_a_note_says_when_ordering_changed_the_curves():
    im = np.repeat(np.geomspace(0.1, 3, 12), 3)
    reached = np.array(
        [norm.cdf(np.log(im[::3] / 0.6) / 0.15), norm.cdf(np.log(im[::3] / 0.8) / 0.7)]
    )
    reached[0] = reached.max(axis=0)
    counts = np.round(500 * -np.diff(reached, axis=0, prepend=1, append=0)).T.ravel()
    data = Dataset(
        im[counts > 0], np.tile([0, 1, 2], 12)[counts > 0], kind="states", count=counts[counts > 0]
    )
    assert [note.code for note in damage_states(fit(data, None, "mle"), 0.2).notes] == [
        Code.ORDERED
    ]
    assert damage_states(fit(data, None, "ordinal"), 0.2).notes == ()


def test_ordering_is_the_weighted_isotonic_fit():
    from scipy.optimize import isotonic_regression

    random = np.random.default_rng(0)
    table, weight = np.sort(random.random((5, 30))), random.uniform(1, 9, 5)
    exact = [isotonic_regression(level, weights=weight, increasing=False).x for level in table.T]
    assert uncross(table, weight) == pytest.approx(np.transpose(exact))


def test_the_annual_losss_interval_covers_the_truth():
    assert loss_coverage((0, 60, 30)) >= 0.85


def test_a_lognormal_keeps_its_median_and_its_betas_add_in_squares():
    data = exact_states([ADDED["median"]], ADDED["beta_r"])
    before, after = (
        Settings(methods=["mle"], hazard=HAZARD, added_beta=x) for x in (0, ADDED["beta_u"])
    )
    (curve,) = analyse(data, after, at=[0.5]).curves
    assert (curve.median, curve.beta) == pytest.approx((1, ADDED["beta_total"]), rel=1e-4)
    assert (curve.fitted_median, curve.fitted_beta) == pytest.approx((1, ADDED["beta_r"]), rel=1e-4)
    assert curve.probability[0] == pytest.approx(ADDED["P_at_0_5_after"], rel=1e-3)
    rates = [assess_risk(data, each)[0].annual_rate for each in (before, after)]
    assert rates[1] / rates[0] == pytest.approx(ADDED["rate_factor_for_k_2_5"], rel=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_any_curves_rate_grows_by_the_same_factor_under_a_power_law(method):
    settings = (Settings([1.5], [method], hazard=HAZARD, added_beta=x) for x in (0, 0.3))
    before, after = (assess_risk(CLOUD, each)[0].annual_rate for each in settings)
    assert after / before == pytest.approx(ADDED["rate_factor_for_k_2_5"], rel=5e-3)


def test_the_spline_is_convolved_as_quadrature_does_it():
    model = fit(CLOUD, 1.5)
    exact = quad(
        lambda x: model.predict(0.6 * np.exp(x))[0, 0] * norm.pdf(x, 0, 0.4), -3, 3, epsabs=1e-6
    )
    assert model.with_added_beta(0.4).predict(0.6)[0, 0] == pytest.approx(exact[0], rel=1e-3)
    assert model.with_added_beta(0.4).with_added_beta(0).fits == model.fits


def test_the_verdict_judges_the_fit_before_the_dispersion():
    assert judge(CLOUD, Settings([0.7], added_beta=0.5)) == judge(CLOUD, Settings([0.7]))


@pytest.mark.parametrize(
    ("ratios", "message"),
    [
        ([0.5, 0.1], "falls from 0.5"),
        ([10, 100], "write 0.1"),
        ([0.1], "one ratio for each"),
        ("hazus-house", "one ratio for each"),
        ("hazus-castle", "hazus-school"),
        ([-0.1, 1], "from 0 to 1"),
        ([0, 0], "nothing is lost"),
    ],
)
def test_bad_ratios_are_refused(ratios, message):
    with pytest.raises(InputError, match=message):
        assess_loss(fit(CLOUD, [0.7, 1.5]), ratios)


def test_a_negative_beta_and_a_missing_curve_are_refused():
    with pytest.raises(InputError, match="Added beta"):
        fit(CLOUD, 0.7).with_added_beta(-0.1)
    with pytest.raises(InputError, match="none at 900"):
        damage_states(fit(CLOUD, [0.7, 900]), 1)


def test_a_hazard_for_another_im_warns_and_ratios_by_key_are_refused():
    model = fragdash.fit(fragdash.known_truth(200), [0.5, 1])
    site = fragdash.HazardCurve("", "PGA", "g", (0.01, 5), (1e-1, 1e-6))
    assert "is for PGA" in fragdash.assess_loss(model, [0.1, 1], site).notes[0]
    with pytest.raises(fragdash.InputError, match="as a list"):
        fragdash.assess_loss(model, {0.5: 0.1, 1: 1}, site)
