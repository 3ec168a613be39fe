"""Storey drifts, floor accelerations and residual drifts, against closed forms and recorders."""

import numpy as np
import pytest

from fragdash import InputError
from fragdash.motions import Accelerogram, GroundMotion, Parameters, pseudo_sa, sa, synthesize
from fragdash.simulation import find_structure, solver
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.demands import CROSS_DRIFT, PFA, RESIDUAL

SHAKE = synthesize(Parameters(arias=0.25, duration=5, mid_time=3))
COLUMN_IN_SPACE = """
from fragdash.simulation import Drift, Model

def build(ops):
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.node(1, 0.0, 0.0, 0.0)
    ops.node(2, 0.0, 0.0, 3.0, "-mass", 1.0, 1.0, 0.0, 0.0, 0.0, 0.0)
    ops.fix(1, 1, 1, 1, 1, 1, 1)
    ops.geomTransf("Linear", 1, 1.0, 0.0, 0.0)
    ops.element("elasticBeamColumn", 1, 1, 2, 1.0, 9.0, 1.0, 1.0, 100.0, 400.0, 1)
    return Model([Drift(1, 2, 3.0)], gravity=9.81, directions=(1, 2), time_step=0.002)
"""


def demands(call, structure, shake, screen=True, second=None):
    return call(solver.solve, structure, screen, GroundMotion("a", shake, second), False)


def recorded(structure, shake, folder):
    """The frame's storey drifts in time, and its peak acceleration, from OpenSees's recorders."""
    assembly = Assembly(structure)
    assembly.reset()
    ops, drifts = assembly.ops, assembly.model.drifts
    ops.timeSeries("Path", 90, "-dt", shake.dt, "-values", *(9.81 * shake.acceleration).tolist())
    ops.pattern("UniformExcitation", 90, 1, "-accel", 90)
    lower, upper = [d.lower for d in drifts], [d.upper for d in drifts]
    ops.recorder(
        "Node", "-file", f"{folder}/u", "-precision", 10, "-node", *lower, *upper, "-dof", 1, "disp"
    )
    ops.recorder(
        "EnvelopeNode",
        "-file",
        f"{folder}/a",
        "-timeSeries",
        90,
        "-node",
        *upper,
        "-dof",
        1,
        "accel",
    )
    assembly.add_damping()
    assembly.stepper().prepare_motion()
    assert ops.analyze(round((shake.time[-1] + 30) / 0.005), 0.005) == 0
    ops.remove("recorders")
    below, above = np.hsplit(np.loadtxt(f"{folder}/u"), 2)
    sways = 100 * (above - below) / drifts[0].height - assembly.drifts_at_rest
    return sways, np.loadtxt(f"{folder}/a")[2].max() / 9.81


@pytest.mark.parametrize("screen", [True, False])
def test_an_elastic_oscillators_floor_acceleration_is_sa(call, screen):
    found = demands(
        call, find_structure("oscillator").with_settings({"strength": 5}), SHAKE, screen
    )
    assert found.demands[PFA] == pytest.approx(sa(SHAKE, 0.5), rel=0.01)
    assert found.demands[RESIDUAL] < 0.002 * found.drift
    assert found.demands["Drift 1 (%)"] == pytest.approx(found.drift)


def test_a_slow_push_past_yield_leaves_the_plastic_offset(call):
    settings = {"strength": 0.2, "hardening": 0.2, "damping": 0.2}
    push = Accelerogram(0.3 * np.hanning(3000), 0.01)
    stiffness = (2 * np.pi / 0.5) ** 2
    offset = 9.81 * (0.3 - 0.2) / stiffness * (1 / 0.2 - 1)
    found = demands(call, find_structure("oscillator").with_settings(settings), push)
    assert found.demands[RESIDUAL] == pytest.approx(100 * offset / 3, rel=0.01)


@pytest.mark.parametrize("factor", [0.2, 1.5], ids=["elastic", "yielding"])
def test_the_frame_agrees_with_the_recorders_with_and_without_the_screen(call, factor, tmp_path):
    frame, shake = find_structure("steel-frame"), SHAKE.scaled(factor)
    sways, acceleration = call(recorded, frame, shake, tmp_path)
    by_storey = np.abs(sways).max(axis=0).reshape(3, 4).max(axis=1)
    for screen, solvers in ((True, ("modal", "modal+opensees")), (False, ("opensees",))):
        found = demands(call, frame, shake, screen)
        assert found.solver in solvers
        assert [found.demands[f"Drift {n} (%)"] for n in (1, 2, 3)] == pytest.approx(
            by_storey, rel=0.003
        )
        assert found.demands[PFA] == pytest.approx(acceleration, rel=0.005)
        assert found.demands[RESIDUAL] == pytest.approx(
            np.abs(sways[-1]).max(), abs=0.005 * found.drift
        )
    assert (factor > 1) == (found.demands[RESIDUAL] > 0.02)


def test_a_model_in_space_gives_the_drift_in_both_directions(call, tmp_path):
    (tmp_path / "column.py").write_text(COLUMN_IN_SPACE)
    found = demands(call, find_structure(tmp_path / "column.py"), SHAKE, second=SHAKE.scaled(0.5))
    exact = [
        100 * x * 9.81 * pseudo_sa(SHAKE, 2 * np.pi / w) / w**2 / 3 for x, w in ((1, 10), (0.5, 20))
    ]
    assert [found.drift, found.demands[CROSS_DRIFT]] == pytest.approx(exact, rel=0.01)


def test_a_model_adds_a_demand_of_its_own_under_a_free_name(call, spring):
    found = demands(call, spring(options='demands={"Slip (m)": lambda: ops.nodeDisp(2, 1)}'), SHAKE)
    assert found.demands["Slip (m)"] == pytest.approx(found.drift * 3 / 100)
    with pytest.raises(InputError, match="cannot be called"):
        demands(call, spring(options='demands={"Status": lambda: 1}', name="other.py"), SHAKE)
