"""What a script sets up is kept, or the user is told."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from fragdash.cli import main
from fragdash.errors import InputError
from fragdash.motions import Accelerogram, GroundMotion
from fragdash.simulation import find_structure, solver

MODELS = Path(__file__).with_name("models")
PULSE = GroundMotion("pulse", Accelerogram(0.1 * np.hanning(41), 0.01))

# A 4 m cantilever with P-delta. Under its 1,500 kN its stiffness falls from 1,125 to 750 kN/m.
COLUMN = """\
import itertools, random
import openseespy.opensees as ops
from fragdash.simulation import Drift, Model

def weight(pattern=1):
    ops.timeSeries("Linear", pattern)
    ops.pattern("Plain", pattern, pattern)
    ops.load(2, 0.0, -1500.0, 0.0)

def analyse(steps=10, tolerance=1e-9):
    ops.test("NormDispIncr", tolerance, 5)
    ops.integrator("LoadControl", 0.1)
    ops.analysis("Static")
    ops.analyze(steps)

{top}

def build(ops):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.node(1, 0.0, 0.0)
    ops.node(2, 0.0, 4.0, "-mass", 40.0, 0.0, 0.0)
    ops.fix(1, 1, 1, 1)
    ops.geomTransf("PDelta", 1)
    ops.element("elasticBeamColumn", 1, 1, 2, 0.01, 2e8, 1.2e-4, 1)
    {body}
    return Model([Drift(1, 2, 4.0)], gravity={gravity}, damping_modes=[1])
"""
LOADED_PERIOD = 2 * math.pi * math.sqrt(40 / 750)


@pytest.fixture
def column(tmp_path):
    def write(body="pass", top="", gravity=9.81):
        (tmp_path / "column.py").write_text(COLUMN.format(body=body, top=top, gravity=gravity))
        return find_structure(tmp_path / "column.py")

    return write


@pytest.fixture
def check(call):
    return lambda structure: call(solver.check, structure, True)


@pytest.mark.parametrize(
    "body",
    [
        "weight()",
        "weight(); analyse()",
        "weight(); analyse(); ops.loadConst('-time', 0.0)",
        "analyse(); weight()",
    ],
)
def test_gravity_acts_once_however_the_script_leaves_it(column, check, body):
    found = check(column(body))
    assert (found.mass, found.weight, found.gravity_load) == pytest.approx((40, 392.4, 1500))
    assert found.modes[0].period == pytest.approx(LOADED_PERIOD, rel=1e-6)
    assert (found.modes[0].damping, found.modes[0].mass_share) == pytest.approx((0.05, 1))
    assert found.warnings == ()


@pytest.mark.parametrize(
    ("parts", "warning"),
    [
        ({"body": "weight(); ops.loadConst('-time', 0.0)"}, "pattern 1 does not act"),
        ({"body": "weight(); analyse(); weight(2)"}, "pattern 2 does not act"),
        ({"body": "analyse(); weight(); analyse()"}, "pattern 1 at 2 times its loads"),
        ({"body": "weight(); ops.load(2, 98.1, 0.0, 0.0)"}, "25% of the weight pushes"),
        ({"body": "weight()", "gravity": 9810}, "one system of units"),
        ({"body": "ops.rayleigh(0.0, 0.0, 0.0, 0.0)"}, "has no damping"),
        ({"body": "ops.region(1, '-node', 2, '-rayleigh', 0.2121, 0, 0, 0)"}, "own damping, 2.0%"),
        ({"top": "ops.model('basic', '-ndm', 2); ops.node(7, 0, 0)"}, "from node(7, 0, 0) on"),
    ],
)
def test_what_may_not_be_meant_gets_one_warning(column, check, parts, warning):
    (found,) = check(column(**parts)).warnings
    assert warning in found


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        ({"body": "ops.mass(2, 40 + random.random(), 0, 0)"}, r"Two builds .* gives mass\(2, 40\."),
        ({"body": "ops.mass(2, MASS, 0, 0)", "top": "MASS = 40 + random.random()"}, "Two builds"),
        ({"body": "if not next(CALLS): weight()", "top": "CALLS = itertools.count()"}, "nothing"),
        ({"body": "weight(); analyse(tolerance=-1.0)"}, r"own analyze\(10\) failed"),
        (
            {"body": "weight(); ops.pattern('UniformExcitation', 2, 1, '-accel', 1)"},
            "ground motion of its own",
        ),
        ({"body": "ops.pattern('Plain', 1, 5)", "top": "ops.timeSeries('Linear', 5)"}, "outside"),
    ],
)
def test_what_would_spoil_every_run_is_refused(column, check, parts, message):
    with pytest.raises(InputError, match=message):
        check(column(**parts))


def test_tags_from_a_counter_that_never_restarts_make_no_other_model(column, check):
    found = check(column("weight(next(TAGS))", top="TAGS = itertools.count(1)"))
    assert found.modes[0].period == pytest.approx(LOADED_PERIOD, rel=1e-6)


def test_a_script_in_a_package_runs_at_every_build(column, check, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts" / "__init__.py").write_text("")
    (tmp_path / "parts" / "loads.py").write_text((MODELS / "imported" / "weight.py").read_text())
    found = check(column("from parts import loads", top="import parts"))
    assert found.gravity_load == pytest.approx(1500)


def test_an_imposed_displacement_is_kept(column, check):
    shortened = "ops.timeSeries('Linear', 1); ops.pattern('Plain', 1, 1); ops.sp(2, 2, -0.003)"
    assert check(column(shortened)).modes[0].period == pytest.approx(LOADED_PERIOD, rel=1e-6)


def test_damping_that_springs_do_not_take_is_reported(check, tmp_path):
    source = (Path(__file__).parents[2] / "examples" / "shear_building.py").read_text()
    (tmp_path / "bare.py").write_text(source.replace(', "-doRayleigh"', ""))
    found = check(find_structure(tmp_path / "bare.py"))
    first, second = (1 / mode.period for mode in found.modes[:2])
    assert found.modes[0].damping == pytest.approx(0.05 * second / (first + second))
    assert "-doRayleigh" in found.warnings[0]


def test_a_response_that_the_modes_miss_is_reported(spring, check):
    friction = """
        ops.uniaxialMaterial("ElasticPP", 2, 100.0, 1e-7)
        ops.element("zeroLength", 2, 1, 2, "-mat", 2, "-dir", 1)
    """
    assert "but the modes give" in check(spring(friction)).warnings[0]


def test_a_linear_dashpot_is_part_of_the_modal_solution(spring, check):
    dashpot = """
        ops.uniaxialMaterial("Elastic", 2, 0.0, 3.0)
        ops.element("zeroLength", 2, 1, 2, "-mat", 2, "-dir", 1)
    """
    found = check(spring(dashpot))
    assert (found.modes[0].damping, found.warnings) == (pytest.approx(0.05 + 3 / 20), ())


@pytest.mark.parametrize(
    ("extra", "options", "warning"),
    [
        ("", 'test=("NormDispIncr", 1e-2, 10)', "accepts steps that have not converged"),
        ("", 'test=("NormUnbalance", 1e-9, 10, 5)', "accepts steps that have not converged"),
        ("ops.setNodeCoord(2, 1, 0.003)", "", "a height of 3, but they are 0.003 apart"),
        (
            "ops.uniaxialMaterial('ViscousDamper', 2, 1e4, 3.0, 1.0); "
            "ops.element('zeroLength', 2, 1, 2, '-mat', 2, '-dir', 1)",
            "",
            "but the modes give 0.00",
        ),
    ],
)
def test_a_doubtful_option_or_measure_is_reported(spring, check, extra, options, warning):
    (found,) = check(spring(extra, options)).warnings
    assert warning in found


def test_sa_at_a_mode_that_hardly_moves_along_the_drifts_is_reported(check):
    frame = find_structure(MODELS / "space_frame.py")
    source = frame.source.replace("directions=(1, 2)", "directions=(2, 1)")
    source = source.replace("0.5 * bays * span", "0.52 * bays * span")
    (found,) = check(replace(frame, source=source)).warnings
    assert "give mode=2" in found


def test_the_command_shows_what_was_made_of_a_model(capsys):
    assert main(["check", str(MODELS / "own_damping.py"), "--set", "how=2"]) == 0
    printed = " ".join(capsys.readouterr().out.split())
    for text in ("with 1 warning", "330, which weighs 3237.3", "own modalDamping", "0.7891 2.0%"):
        assert text in printed
