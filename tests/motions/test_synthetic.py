from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import integrate, stats

from fragdash.errors import InputError
from fragdash.motions import (
    GRAVITY,
    Accelerogram,
    Parameters,
    Scenario,
    arias_intensity,
    envelope,
    mid_time,
    significant_duration,
    synthesize,
    synthetic_motion,
)
from fragdash.motions.filtering import filtered_noise

TARGET = Parameters(0.05, 8.0, 6.0, frequency=5.0, frequency_slope=-0.25, bandwidth=0.15)


@pytest.fixture(scope="module")
def ensemble():
    return np.array([synthesize(TARGET, seed).acceleration for seed in range(200)])


@pytest.fixture(scope="module")
def draws():
    random, scenario = np.random.default_rng(0), Scenario()
    return np.array([astuple(scenario.draw(random)) for _ in range(10_000)])


@pytest.mark.parametrize("damping", [0.02, 0.3, 0.99])
@pytest.mark.parametrize("samples", [20, 333])
def test_the_fast_filter_equals_the_double_sum(samples, damping):
    noise = np.random.default_rng(1).standard_normal(samples)
    omega = 2 * np.pi * np.linspace(20, 0.3, samples)
    lag = np.maximum(np.subtract.outer(np.arange(samples), np.arange(samples)), 0) * 0.01
    root = np.sqrt(1 - damping**2)
    h = (omega / root * np.exp(-damping * omega * lag) * np.sin(omega * root * lag))[1:]
    direct = h @ noise / np.sqrt((h**2).sum(axis=1))
    assert filtered_noise(noise, omega, damping, 0.01)[1:] == pytest.approx(direct, abs=1e-8)


def test_an_ensemble_has_the_target_energy_and_timing(ensemble):
    mean_square = Accelerogram(np.sqrt((ensemble**2).mean(axis=0)), 0.01)
    assert arias_intensity(mean_square) / GRAVITY == pytest.approx(TARGET.arias, rel=0.04)
    assert significant_duration(mean_square) == pytest.approx(TARGET.duration, rel=0.03)
    assert mid_time(mean_square) == pytest.approx(TARGET.mid_time, rel=0.02)


@pytest.mark.parametrize("second", [3, 6, 10])
def test_an_ensemble_crosses_zero_at_the_filter_frequency(ensemble, second):
    window = ensemble[:, 100 * second - 100 : 100 * second + 101]
    rate = ((window[:, :-1] < 0) & (window[:, 1:] >= 0)).sum(axis=1).mean() / 2
    assert rate == pytest.approx(5.0 - 0.25 * (second - 6), rel=0.05)


def test_the_ground_comes_to_rest(ensemble):
    velocity = np.cumsum(ensemble, axis=1)
    assert np.median(np.abs(velocity[:, -1]) / np.abs(velocity).max(axis=1)) < 0.05


def test_draws_have_the_published_moments(draws):
    # Ia's tail is too heavy for a sample's deviation, so its logarithm is checked.
    logs = np.log(draws[:, 0])
    assert logs.std() == pytest.approx(np.sqrt(np.log(1 + (0.164 / 0.0468) ** 2)), rel=0.02)
    assert np.exp(logs.mean() + logs.var() / 2) == pytest.approx(0.0468, rel=0.06)
    others = draws[:, [1, 2, 3, 5]]
    assert others.mean(axis=0) == pytest.approx([17.3, 12.4, 5.87, 0.213], rel=0.02)
    assert others.std(axis=0) == pytest.approx([9.31, 7.44, 3.11, 0.143], rel=0.03)
    assert draws[:, 4].mean() == pytest.approx(-0.089, abs=0.005)


def test_the_frequency_slope_follows_its_published_density(draws):
    x = np.linspace(-2, 0.5, 5001)
    density = 4.85 * np.exp(np.where(x < 0, 6.77 * x, -17.1 * x))
    cumulative = integrate.cumulative_trapezoid(density, x, initial=0)
    assert stats.kstest(draws[:, 4], lambda value: np.interp(value, x, cumulative)).pvalue > 0.01


def test_draws_have_the_published_correlations(draws):
    scores = stats.norm.ppf(stats.rankdata(draws, axis=0) / (len(draws) + 1))
    published = [-0.36, 0.01, -0.15, 0.13, -0.01, 0.67, -0.13, -0.16, -0.20]
    published += [-0.28, -0.20, -0.22, -0.20, 0.28, -0.01]
    assert np.corrcoef(scores.T)[np.triu_indices(6, 1)] == pytest.approx(published, abs=0.03)


def test_a_motion_depends_on_its_seed_and_number_alone():
    first, again, *others = (
        synthetic_motion(*key)[1].acceleration[:200] for key in ((3, 7), (3, 7), (7, 3), (3, 8))
    )
    assert (first == again).all()
    assert not any(np.allclose(first, other) for other in others)


def test_fixing_or_shifting_one_parameter_leaves_the_others():
    usual = synthetic_motion(0, 1)[0]
    changed = synthetic_motion(0, 1, Scenario({"duration": 9}, {"arias": 1}))[0]
    deviation = np.sqrt(np.log(1 + (0.164 / 0.0468) ** 2))
    assert changed.arias == pytest.approx(usual.arias * np.exp(deviation))
    assert changed == replace(usual, duration=9, arias=changed.arias)


def test_an_envelope_too_long_for_its_middle_is_held_at_an_exponential():
    shape = envelope(Parameters(duration=40, mid_time=2))
    assert mid_time(shape) == pytest.approx(2, rel=0.01)
    assert significant_duration(shape) == pytest.approx(2 * np.log(19) / -np.log(0.55), rel=0.01)


@pytest.mark.parametrize("slope", [-10, 10])
def test_a_filter_frequency_that_leaves_its_range_still_gives_the_energy(slope):
    motion = synthesize(replace(TARGET, frequency_slope=slope, bandwidth=1.0))
    assert 0.3 < arias_intensity(motion) / GRAVITY / TARGET.arias < 3


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Scenario({"magnitude": 7}), "no motion parameter"),
        (lambda: Scenario({"bandwidth": 5}), "from 0.005 to 1"),
        (lambda: Scenario({"arias": 1}, {"arias": 1}), "both fixed and shifted"),
        (lambda: Scenario(shifted={"arias": float("nan")}), "deviations"),
        (lambda: synthetic_motion(-1, 1), "zero or more"),
    ],
)
def test_bad_scenarios_are_refused(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
