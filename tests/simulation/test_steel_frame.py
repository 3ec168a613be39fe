from itertools import pairwise, product

import numpy as np
import pytest

from fragdash.motions import GroundMotion, Parameters, synthesize
from fragdash.simulation import describe, find_structure, shake
from fragdash.simulation.structures.steel_frame import BEAM, COLUMN, fibres

FRAME = find_structure("steel-frame")
# Area (m²), inertia (m⁴) and plastic modulus (m³) from the makers' tables.
CATALOGUE = {COLUMN: (72.62e-4, 13910e-8, 942.8e-6), BEAM: (46.53e-4, 7173e-8, 541.8e-6)}


def burst(arias):
    parameters = Parameters(arias, duration=1.5, mid_time=1.5, frequency=2, bandwidth=0.4)
    return GroundMotion("burst", synthesize(parameters, seed=1))


@pytest.fixture(scope="module")
def description():
    return describe(FRAME)


def periods_by_direct_stiffness():
    stiffness = np.zeros((48, 48))
    joints = np.arange(16).reshape(4, 4)
    members = [(pair, COLUMN, 3.0) for line in joints.T for pair in pairwise(line)]
    members += [(pair, BEAM, 5.0) for floor in joints[1:] for pair in pairwise(floor)]
    for ends, profile, length in members:
        area, inertia, _ = CATALOGUE[profile]
        c, s = (0, 1) if profile is COLUMN else (1, 0)
        chord = np.array([s, -c, 0, -s, c, 0]) / length
        strains = np.array([[-c, -s, 0, c, s, 0], np.eye(6)[2] - chord, np.eye(6)[5] - chord])
        basic = np.array(
            [[area, 0, 0], [0, 4 * inertia, 2 * inertia], [0, 2 * inertia, 4 * inertia]]
        )
        free = [3 * end + axis for end, axis in product(ends, range(3))]
        stiffness[np.ix_(free, free)] += 210e6 / length * strains.T @ basic @ strains
    flexibility = np.linalg.inv(stiffness[12:, 12:])[::3, ::3]
    masses = np.tile([2.5, 5, 5, 2.5], 3) * 20 / 9.81
    return 2 * np.pi * np.sqrt(np.sort(np.linalg.eigvals(flexibility * masses).real)[::-1])


@pytest.mark.parametrize("profile", [COLUMN, BEAM])
def test_fibres_give_the_catalogue_properties(profile):
    offset, area = np.transpose(fibres(profile, layers=1))
    computed = area.sum(), area @ offset**2, area @ np.abs(offset)
    assert computed == pytest.approx(CATALOGUE[profile], rel=1e-3)


def test_periods_match_a_direct_stiffness_analysis_and_the_paper(description):
    assert description.periods == pytest.approx(periods_by_direct_stiffness()[:3], rel=1e-3)
    assert description.periods[:2] == pytest.approx([0.61, 0.181], rel=0.05)


def test_the_pushover_levels_off_near_the_beam_sway_mechanism(description):
    column, beam = (264e3 * CATALOGUE[profile][2] for profile in (COLUMN, BEAM))
    shape = description.drawing.mode_shapes[0, 5::4, 0]
    mechanism = (4 * column + 18 * beam) / (shape @ [3, 6, 9] / shape.sum())
    pushover = description.pushover
    assert pushover.converged
    assert pushover.drift[-1] == pytest.approx(5, abs=0.05)
    # Hardening adds to it, and axial force and a partial mechanism take from it.
    shear = np.interp(2.0, pushover.drift, pushover.base_shear)
    assert shear == pytest.approx(mechanism, rel=0.1)


def test_the_drawing_has_three_storeys_and_three_spans(description):
    drawing = description.drawing
    assert {tuple(node) for node in drawing.nodes} == set(product([0, 5, 10, 15], [0, 3, 6, 9]))
    lengths = sorted(
        np.linalg.norm(np.diff(drawing.nodes[list(e)], axis=0)) for e in drawing.elements
    )
    assert lengths == [3] * 12 + [5] * 9
    assert drawing.nodes[list(drawing.supports), 1].tolist() == [0] * 4


@pytest.mark.parametrize(
    ("arias", "solver"), [(0.004, "modal"), (0.02, "modal+opensees"), (0.3, "modal+opensees")]
)
def test_the_screen_agrees_with_a_full_run(solve, arias, solver):
    screened, full = solve(FRAME, burst(arias)), solve(FRAME, burst(arias), screen=False)
    assert (screened.solver, full.solver) == (solver, "opensees")
    assert screened.drift == pytest.approx(full.drift, rel=1e-3)


def test_a_finer_mesh_and_step_change_little(solve):
    finer = FRAME.with_settings({"layers": 2, "points": 7, "time_step": 0.0025})
    assert solve(FRAME, burst(0.3)).drift == pytest.approx(solve(finer, burst(0.3)).drift, rel=0.02)


def test_a_run_is_stopped_as_collapsed_at_ten_percent(solve):
    outcome = solve(FRAME, burst(100))
    assert outcome.status == "collapsed"
    assert 10 <= outcome.drift < 11


def test_a_history_peaks_at_the_campaigns_drift_and_its_loop_takes_energy(solve):
    history = shake(FRAME, burst(0.3))
    assert history.peak == pytest.approx(solve(FRAME, burst(0.3)).drift, rel=1e-3)
    work = np.diff(history.base_drift) @ (history.base_shear[1:] + history.base_shear[:-1]) / 2
    assert work > 0.5 * np.abs(history.base_shear).max() * np.abs(history.base_drift).max()
