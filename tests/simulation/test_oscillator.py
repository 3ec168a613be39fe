import numpy as np
import pytest

from fragdash.motions import GroundMotion, Scenario, pseudo_sa, synthetic_motion
from fragdash.simulation import describe, find_structure

OSCILLATOR = find_structure("oscillator")
SHORT = Scenario({"arias": 0.1, "duration": 4, "mid_time": 3})


def motion(number):
    return GroundMotion(str(number), synthetic_motion(0, number, SHORT)[1])


def explicit_peak(shake, period, strength, hardening, damping, height):
    """A bilinear spring by the leapfrog rule, at a tenth of the step."""
    dt, omega = 0.0005, 2 * np.pi / period
    ground = np.interp(np.arange(0, shake.time[-1] + period, dt), shake.time, shake.acceleration)
    reach = (1 - hardening) * strength * 9.81
    position = velocity = plastic_part = peak = 0.0
    for acceleration in (ground * 9.81).tolist():
        force = -acceleration - hardening * omega**2 * position - plastic_part
        viscous = damping * omega * dt
        velocity = (velocity * (1 - viscous) + force * dt) / (1 + viscous)
        position += velocity * dt
        plastic_part += (1 - hardening) * omega**2 * velocity * dt
        plastic_part = min(max(plastic_part, -reach), reach)
        peak = max(peak, abs(position))
    return 100 * peak / height


def test_an_elastic_oscillator_moves_by_its_spectral_displacement(solve):
    strong = OSCILLATOR.with_settings({"strength": 5, "period": 1, "height": 4, "damping": 0.03})
    expected = pseudo_sa(motion(1).first, 1, 0.03) * 9.81 / (2 * np.pi) ** 2 / 4 * 100
    for screen in (True, False):
        assert solve(strong, motion(1), screen).drift == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(
    "settings",
    [{}, {"period": 0.3, "hardening": 0, "damping": 0.02}, {"period": 1.5, "strength": 0.03}],
)
def test_a_yielding_oscillator_matches_an_explicit_integration(solve, settings):
    structure = OSCILLATOR.with_settings(settings)
    for number in (1, 2, 3):
        outcome = solve(structure, motion(number))
        assert outcome.solver == "modal+opensees"
        expected = explicit_peak(motion(number).first, **structure.values)
        assert outcome.drift == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("settings", [{}, {"damping": 0}, {"hardening": 0.5, "strength": 0.05}])
def test_the_screen_never_stops_before_the_peak(solve, settings):
    structure, motions = OSCILLATOR.with_settings(settings), [motion(n) for n in range(1, 11)]
    screened = [solve(structure, shake).drift for shake in motions]
    full = [solve(structure, shake, False).drift for shake in motions]
    assert screened == pytest.approx(full, rel=1e-4)


def test_the_pushover_is_the_bilinear_backbone():
    pushover = describe(OSCILLATOR.with_settings({"hardening": 0.1})).pushover
    elastic = (2 * np.pi / 0.5) ** 2 * pushover.drift / 100 * 3
    assert pushover.base_shear == pytest.approx(
        np.minimum(elastic, 0.9 * 0.2 * 9.81 + 0.1 * elastic)
    )
