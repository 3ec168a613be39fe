"""Frames as engineers build them, against a plain OpenSeesPy loop."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fragdash.errors import InputError
from fragdash.motions import Accelerogram, GroundMotion
from fragdash.simulation import describe, find_structure, solver
from fragdash.simulation.worker import Worker
from tests.simulation.plain_loop import plain_drift

MODELS = Path(__file__).with_name("models")
GROUND = np.loadtxt(MODELS / "motion.txt")[:, 1]
MOTION = GroundMotion("whole", Accelerogram(GROUND, 0.01))
STRONG_PART = 2 * GROUND[150:330] * np.hanning(180) ** 0.3
SHORT = GroundMotion(
    "short", Accelerogram(STRONG_PART, 0.01), Accelerogram(STRONG_PART[::-1], 0.01)
)

# Every 40th step of a motion really fails in OpenSees, as its test cannot be met.
FAILING_STEPS = """
_build = build

def build(ops, **settings):
    analyze = vars(ops).setdefault("real_analyze", ops.analyze)
    calls = iter(range(10**9))

    def failing(steps, *dt):
        if not dt or next(calls) % 40 != 39:
            return analyze(steps, *dt)
        ops.test("NormUnbalance", 1e-300, 2)
        failure = analyze(steps, *dt)
        ops.test("NormUnbalance", 1e300, 2)
        return analyze(steps, *dt) if {hidden} else failure

    ops.analyze = failing
    return _build(ops, **settings)
"""


def model(name, **settings):
    return find_structure(MODELS / f"{name}.py").with_settings(settings)


def with_failing_steps(structure, hidden=False):
    """If they are ``hidden``, the model repeats each failed step itself, and says nothing."""
    return replace(structure, source=structure.source + FAILING_STEPS.format(hidden=hidden))


def with_options(structure, options):
    return replace(
        structure, source=structure.source.replace("], gravity=", f"], {options}, gravity=")
    )


@pytest.fixture(scope="module")
def failing_solve():
    """In a worker of its own, whose OpenSees stays patched."""
    with Worker() as worker:
        yield lambda structure: worker.call(solver.solve, structure, True, SHORT, timeout=600)


@pytest.mark.parametrize(
    ("name", "settings", "drift"),
    [
        ("imk_frame", {}, 1.089),
        ("chained_ties", {}, 0.846),
        ("element_mass", {}, 1.705),
        ("element_mass", {"lumped": 1}, 1.705),
        ("own_damping", {}, 0.496),
        ("own_damping", {"how": 2}, 0.497),
        ("imported/gravity_imported", {}, 2.289),
        ("imported/all_imported", {}, 1.417),
    ],
)
def test_every_run_gives_the_drift_of_a_plain_loop(solve, name, settings, drift):
    for _ in range(2):
        outcome = solve(model(name, **settings), MOTION)
        assert (outcome.status, outcome.drift) == ("finished", pytest.approx(drift, rel=0.002))


def test_a_chain_of_ties_has_the_periods_of_a_star():
    chain, star = (describe(model("chained_ties", chain=form)) for form in (1, 0))
    assert chain.periods == pytest.approx(star.periods)
    assert chain.periods[0] == pytest.approx(0.552, abs=0.001)


PENALTY = ("Penalty", 1e18, 1e12)


@pytest.mark.parametrize(
    ("name", "settings", "handler", "twin", "twin_handler"),
    [
        ("imk_frame", {}, "Plain", {}, ("Plain",)),
        ("chained_ties", {}, "Plain", {"chain": 0}, ("Plain",)),
        ("linked_portal", {"ties": 2}, "Penalty", {}, ("Plain",)),
        ("linked_portal", {"ties": 3}, "Transformation", {"ties": 4}, ("Plain",)),
        ("linked_portal", {"ties": 1, "element_mass": 1}, None, {"ties": 1}, ("Plain",)),
        ("joint_portal", {}, "Transformation", {}, ("Transformation",)),
        ("space_frame", {}, "Transformation", {}, ("Transformation",)),
        ("space_frame", {"scale": 1000}, "Transformation", {}, ("Transformation",)),
        ("space_frame", {"joints": 1}, "Penalty", {}, ("Transformation",)),
        ("space_frame", {"joints": 2, "scale": 1000}, "Penalty", {}, ("Transformation",)),
        ("space_frame", {"joints": 3, "scale": 1000}, "Penalty", {"joints": 3}, PENALTY),
    ],
)
def test_ties_hold_through_failed_steps(
    call, failing_solve, name, settings, handler, twin, twin_handler
):
    """The plain loop runs a twin, built in a way that its handler is known to hold."""
    structure = model(name, **settings)
    assert handler in (None, call(solver.set_up, structure, True).constraints)
    outcome = failing_solve(with_failing_steps(structure))
    expected = call(plain_drift, MODELS / f"{name}.py", twin, SHORT, twin_handler)
    assert (outcome.status, outcome.drift) == ("finished", pytest.approx(expected, rel=0.002))
    assert outcome.retries >= 10


def test_a_run_whose_ties_slip_is_given_up(failing_solve):
    outcome = failing_solve(with_failing_steps(model("space_frame"), hidden=True))
    assert outcome.status == "not converged"
    assert "rigidDiaphragm of nodes" in outcome.message


def test_model_overrides_the_solver(call, solve):
    chosen = 'constraints="Transformation", system=["SparseGeneral"], test=("EnergyIncr", 1e-6, 30)'
    structure = with_options(model("imk_frame"), chosen)
    options = call(solver.check, structure, True).solver.options
    assert (options.constraints, options.system) == (("Transformation",), ("SparseGeneral",))
    assert options.test == options.patient_test == ("EnergyIncr", 1e-6, 30)
    assert solve(structure, MOTION).drift == pytest.approx(1.089, rel=0.002)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ('constraints="Transformation"', r"first period is 0.1019 s, where it should be 0.5517"),
        ('constraints=("Penalty", 1e3, 1e3)', "does not hold the model's ties"),
        ('system="Abacus"', "does not take system"),
        ('test=("Guess", 1)', "does not take test"),
        ("system=3", "each take a name"),
    ],
)
def test_an_override_that_would_give_wrong_drifts_is_refused(call, options, message):
    with pytest.raises(InputError, match=message):
        call(solver.check, with_options(model("chained_ties"), options), True)


@pytest.mark.parametrize(
    ("settings", "message"),
    [({"tied": 1}, "No constraint handler holds"), ({"modal": 1}, "misapplies modalDamping")],
)
def test_what_opensees_gets_wrong_with_joint_elements_is_refused(call, settings, message):
    with pytest.raises(InputError, match=message):
        call(solver.check, model("joint_portal", **settings), True)


def test_a_large_frame_gets_a_sparse_solver(call):
    found = call(solver.check, model("imk_frame", storeys=9, bays=4), True)
    assert (found.equations > 1000, found.solver.options.system) == (True, ("UmfPack",))
    assert found.weak_drift == pytest.approx(found.weak_modal_drift, rel=0.002)
    assert found.warnings == ()


def test_a_node_off_its_floors_plane_is_refused(call):
    frame = model("space_frame")
    source = frame.source.replace("0.6 * bays * span, storey", "0.6 * bays * span, 1e-9 + storey")
    with pytest.raises(InputError, match="out of the plane of its rigidDiaphragm"):
        call(solver.set_up, replace(frame, source=source), True)
