import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm

from benchmarks import truths
from fragdash import (
    Bootstrap,
    Dataset,
    PowerLaw,
    Roles,
    Settings,
    assess_risk,
    fit,
    known_truth,
    open_study,
    true_probability,
)
from fragdash.estimators.probits import either
from fragdash.estimators.runs import runs_of
from fragdash.estimators.spline import sample as sample_module
from fragdash.estimators.spline.demand import DemandModel
from fragdash.estimators.spline.sample import Sample

ALL = (*truths.DESIGNED, *truths.UNSEEN, *truths.WITHOUT_DEMANDS)
AT = np.array([0.3, 0.45, 0.7, 1.0, 1.5])


def drawn(truth, size, seed=0):
    return truth.draw(size, np.random.default_rng(seed))


@pytest.mark.parametrize("truth", ALL, ids=lambda truth: truth.name)
def test_many_runs_of_any_kind_give_the_true_curve(truth):
    model = fit(drawn(truth, 20_000 if truth.sizes[-1] > 40 else 1500), truth.thresholds)
    at = np.unique(model.dataset.intensity) if model.dataset.kind == "counts" else AT
    exact = np.array([truth.curve(np.log(at), threshold) for threshold in truth.thresholds])
    assert model.predict(at) == pytest.approx(exact, abs=0.04)


@given(st.sampled_from(truths.DESIGNED), st.integers(12, 80), st.integers(0, 999))
def test_the_curves_their_draws_and_their_bands_rise_and_never_cross(truth, size, seed):
    model, im = fit(drawn(truth, size, seed), [0.9, 0.92, 1.3]), np.geomspace(1e-3, 1e2, 200)
    fitted = [row for row, curve in enumerate(model.curves) if curve.exists]
    curves = [model.fits[row].curve(im) for row in fitted]
    limits = (np.array([getattr(c, side).filled() for c in curves]) for side in ("lower", "upper"))
    for values in (model.predict(im)[fitted], model.draws(im)[fitted], *limits) if fitted else ():
        assert np.diff(values, axis=1).min() >= -1e-12
        assert np.diff(values, axis=0).max(initial=0) <= 1e-12


@pytest.mark.parametrize(("truth", "size"), [(truths.DESIGNED[5], 60), (truths.DESIGNED[7], 20)])
def test_the_band_holds_the_truth_about_as_often_as_it_claims(truth, size):
    threshold, u, held = truth.thresholds[0], np.linspace(-3, 2, 500), {0.95: [], 0.6: []}
    levels = np.array([0.16, 0.5, 0.84])
    at = np.exp(np.interp(levels, truth.curve(u, threshold), u))
    for seed in range(80):
        data = drawn(truth, size, seed)
        for level, hits in held.items():
            curve = fit(data, threshold, bootstrap=Bootstrap(level=level)).fits[0].curve(at)
            hits.append((curve.lower <= levels) & (levels <= curve.upper))
    assert np.mean(held[0.95]) >= 0.9
    assert np.mean(held[0.6]) == pytest.approx(0.6, abs=0.12)


@pytest.mark.parametrize("im", ["PGA", "Sa"])
def test_on_the_frame_it_expects_the_failures_that_there_are_and_the_kernels_rate(im):
    data, thresholds = open_study("steel-frame", Roles(im=im)).dataset, (0.7, 1.5, 2.5)
    for threshold, p in zip(thresholds, fit(data, thresholds).predict(data.intensity), strict=True):
        assert abs((data.demand >= threshold).sum() - p.sum()) < 2 * np.sqrt(p @ (1 - p))
    risks = assess_risk(data, Settings(thresholds, ("kde", "spline"), hazard=PowerLaw(1e-4, 2.5)))
    assert max(abs(risk.error) for risk in risks[1::2]) < 0.3


def test_the_demand_models_gradients_are_those_of_its_values():
    model = DemandModel(Sample.of(runs_of(known_truth(200))))
    design, theta = model._design(np.log(AT), np.log(2 * AT)), model.posterior.mode
    values = model._values(design, theta)
    moved = [model._values(design, theta + step) for step in 1e-6 * np.eye(len(theta))]
    of_z, of_slope = model._gradients(design, values)
    assert pytest.approx(np.array([m.z - values.z for m in moved]) / 1e-6, abs=1e-3) == of_z.T
    changes = np.log([m.slope / values.slope for m in moved]) / 1e-6
    assert pytest.approx(changes, abs=1e-3) == of_slope.T


def test_either_is_the_union_even_far_in_the_tails():
    first, second = np.array([-1.0, -30, 30, -50]), np.array([0.5, -50, -30, -9])
    assert either(first, second) == pytest.approx(
        [norm.ppf(1 - norm.cdf(1) * norm.cdf(-0.5)), -30, 30, -9]
    )


def test_pooling_the_rows_hardly_moves_the_curve_or_its_band(monkeypatch):
    pooled = fit(known_truth(3000), 1.0).fits[0].curve(AT)
    monkeypatch.setattr(sample_module, "_MOST_ROWS", 10**6)
    whole = fit(known_truth(3000), 1.0).fits[0].curve(AT)
    assert pooled.probability.filled() == pytest.approx(whole.probability.filled(), abs=0.005)
    assert pooled.upper.filled() == pytest.approx(whole.upper.filled(), abs=0.01)


def test_weights_undo_a_sample_that_favours_failures_and_their_scale_is_immaterial():
    whole, random = known_truth(8000), np.random.default_rng(0)
    chance = np.where(whole.demand >= 1, 1, 0.2)
    kept = random.random(len(whole)) < chance
    one, other = (
        fit(Dataset(whole.intensity[kept], whole.demand[kept], weight=scale / chance[kept]), 1)
        for scale in (1, 1000)
    )
    assert one.predict(AT)[0] == pytest.approx(true_probability(AT, 1), abs=0.05)
    assert one.draws(AT) == pytest.approx(other.draws(AT), abs=1e-6)


def test_copies_of_a_record_do_not_narrow_the_band():
    data = drawn(truths.LOGNORMAL, 100)
    copied = Dataset(
        np.repeat(data.intensity, 5), np.repeat(data.demand, 5), record=np.repeat(range(100), 5)
    )
    once, repeated = (fit(d, 1).draws(0.5).std() for d in (data, copied))
    assert repeated >= once


def test_demands_of_zero_count_as_survivals():
    data, random = drawn(truths.LOGNORMAL, 5000), np.random.default_rng(1)
    moves = random.random(5000) < norm.cdf(np.log(data.intensity / 0.5) / 0.6)
    exact = norm.cdf(np.log(AT / 0.5) / 0.6) * truths.LOGNORMAL.curve(np.log(AT), 0.8)
    model = fit(Dataset(data.intensity, data.demand * moves), 0.8)
    assert model.predict(AT)[0] == pytest.approx(exact, abs=0.03)


@pytest.mark.parametrize(
    ("spoil", "reached_from"),
    [(lambda d: np.minimum(d, 2), 2), (np.round, 1.5), (lambda d: np.round(5 * d) / 5, 1.9)],
)
def test_capped_and_rounded_demands_keep_the_median(spoil, reached_from):
    datasets = (drawn(truths.LOGNORMAL, 60, seed) for seed in range(30))
    medians = [fit(Dataset(d.intensity, spoil(d.demand)), 2).curves[0].median for d in datasets]
    assert np.median(list(filter(None, medians))) == pytest.approx(reached_from / 2, rel=0.07)


def test_an_elastic_structure_fails_at_one_intensity():
    im = np.geomspace(0.1, 2, 60)
    (curve,) = fit(Dataset(im, 2 * im), 1.0).curves
    assert [curve.median_lower, curve.median_upper] == pytest.approx([0.5, 0.5], rel=0.02)


IM = np.geomspace(0.1, 2, 40)
NOISE = np.random.default_rng(4).lognormal(0, 0.4, 40)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (Dataset(IM, 0.01 * IM * NOISE), "No run reaches"),
        (Dataset(IM, 100 * IM * NOISE), "Every run reaches"),
        (Dataset(IM, NOISE), "do not show that the demand rises"),
        (Dataset(IM, NOISE / IM), "do not show that the demand rises"),
        (Dataset(IM, 1 * (NOISE > 1), kind="outcomes"), "do not show that failure rises"),
        (Dataset(IM, 1 * (IM > 0.5), kind="outcomes"), "do not overlap"),
        (Dataset(IM, np.where(IM > 1.9, np.inf, 0.01 * NOISE)), "do not overlap"),
        (Dataset(np.ones(40), NOISE), "same IM"),
        (Dataset(IM[::12], 2 * IM[::12]), "at least 5"),
    ],
)
def test_a_prior_does_not_pass_for_evidence(data, reason):
    (curve,) = fit(data, 1).curves
    assert not curve.exists
    assert reason in curve.note


@pytest.mark.parametrize(
    ("runs", "stray", "tolerance"),
    [(50_000, None, 0.02), (300_000, None, 0.01), (20_000, 1e-7, 0.03)],
)
def test_many_runs_or_a_stray_im_leave_a_lognormal_curve_lognormal(runs, stray, tolerance):
    random = np.random.default_rng(0)
    im = random.lognormal(-1.3, 0.87, runs)
    im[0] = stray or im[0]
    data = Dataset(im, 1.6 * im * random.lognormal(0, 0.3, runs))
    thresholds, at = np.array([0.44, 0.81, 1.4]), np.geomspace(0.1, 2, 90)
    true = norm.cdf(np.log(1.6 * at / thresholds[:, None]) / 0.3)
    found = fit(data, thresholds.tolist(), bootstrap=Bootstrap(0)).predict(at)
    assert found == pytest.approx(true, abs=tolerance)
