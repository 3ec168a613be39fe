import numpy as np
import pytest
from scipy import signal

from fragdash.errors import InputError
from fragdash.motions import (
    GRAVITY,
    Accelerogram,
    GroundMotion,
    arias_intensity,
    average_sa,
    mid_time,
    pga,
    pgv,
    pseudo_sa,
    response_spectrum,
    sa,
    significant_duration,
)

NOISE = Accelerogram(np.random.default_rng(0).normal(0, 0.1, 600), 0.01)


def sine(amplitude, period, seconds, dt=0.002):
    time = np.arange(round(seconds / dt) + 1) * dt
    return Accelerogram(amplitude * np.sin(2 * np.pi * time / period), dt)


def test_a_sine_has_its_closed_form_measures():
    motion = sine(0.3, 0.4, 20)
    assert pga(motion) == pytest.approx(0.3)
    assert pgv(motion) == pytest.approx(2 * 0.3 * GRAVITY * 100 * 0.4 / (2 * np.pi), rel=1e-3)
    assert arias_intensity(motion) == pytest.approx(np.pi / 2 * GRAVITY * 0.3**2 / 2 * 20)
    assert significant_duration(motion) == pytest.approx(18, abs=0.01)
    assert mid_time(motion) == pytest.approx(9, abs=0.01)


@pytest.mark.parametrize("damping", [0.0, 0.02, 0.05, 0.3])
def test_a_sudden_constant_acceleration_overshoots_as_in_theory(damping):
    # It is taken away so slowly that the end adds nothing.
    values = np.concatenate([np.ones(400), np.linspace(1, 0, 8001)])
    overshoot = np.exp(-np.pi * damping / np.sqrt(1 - damping**2))
    assert pseudo_sa(Accelerogram(values, 0.005), 1.0, damping) == pytest.approx(
        1 + overshoot, rel=1e-3
    )


@pytest.mark.parametrize("damping", [0.02, 0.2])
def test_resonance_reaches_the_steady_amplitudes(damping):
    motion = sine(0.1, 0.5, 60)
    assert pseudo_sa(motion, 0.5, damping) == pytest.approx(0.1 / (2 * damping), rel=1e-3)
    assert sa(motion, 0.5, damping) == pytest.approx(
        0.1 * np.sqrt(1 + 4 * damping**2) / (2 * damping), rel=1e-3
    )


def test_a_peak_after_the_motion_has_ended_is_found():
    impulse = Accelerogram([0, 1, 0], 0.01)
    assert pseudo_sa(impulse, 4.0, 0.0) == pytest.approx(2 * np.pi / 4 * 0.01, rel=1e-3)


@pytest.mark.parametrize("period", [0.03, 0.2, 1.5])
def test_spectra_agree_with_a_general_linear_solver(period):
    omega = 2 * np.pi / period
    time = np.arange(0, 8, 0.00025)
    ground = np.interp(time, np.arange(601) * 0.01, [*NOISE.acceleration, 0], right=0)
    denominator = [1, 0.1 * omega, omega**2]
    for measure, numerator in ((pseudo_sa, [omega**2]), (sa, denominator[1:])):
        peak = np.abs(signal.lsim((numerator, denominator), ground, time)[1]).max()
        assert measure(NOISE, period) == pytest.approx(peak, rel=3e-3)


def test_a_rigid_oscillator_follows_the_ground():
    assert sa(sine(0.3, 0.4, 2), 0.001) == pytest.approx(0.3, rel=1e-3)


def test_average_sa_is_a_geometric_mean():
    spectrum = response_spectrum(NOISE, np.linspace(0.1, 1.5, 10))
    assert average_sa(NOISE, 0.5) == pytest.approx(np.exp(np.log(spectrum).mean()))


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: Accelerogram([0, np.nan], 0.01), "finite"),
        (lambda: Accelerogram([0, 1], 0), "time step"),
        (lambda: sa(NOISE, 0), "period"),
        (lambda: sa(NOISE, 1, 5), "ratio"),
        (lambda: mid_time(Accelerogram([0, 0], 0.01)), "zero throughout"),
        (lambda: GroundMotion("x", NOISE, NOISE.padded(700)), "differ in length"),
    ],
)
def test_bad_input_is_refused(attempt, message):
    with pytest.raises(InputError, match=message):
        attempt()
