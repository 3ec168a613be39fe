import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from fragdash.errors import InputError
from fragdash.motions import Accelerogram, GroundMotion, Parameters, pseudo_sa, synthesize
from fragdash.simulation import describe, find_structure, list_structures, solver
from fragdash.simulation.stepping import SolverOptions, Stepper
from fragdash.simulation.worker import Worker

ROOT = Path(__file__).parents[2]
SHORT = synthesize(Parameters(duration=2, mid_time=2, frequency=2))

CANTILEVER = """\
from fragdash.simulation import Drift, Model

def build(ops):
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("Linear", 1, 1, 0, 0)
    for node in range({parts} + 1):
        ops.node(node, 0.0, 0.0, 3000 * node / {parts})
    for node in range({parts}):
        ops.element("elasticBeamColumn", node, node, node + 1, 1e5, 3e4, 1e4, 1e9, 4e7, 1e7, 1)
    ops.fix(0, 1, 1, 1, 1, 1, 1)
    ops.mass({parts}, 1.0, 1.0, 1.0, 0, 0, 0)
    return Model([Drift(0, {parts}, 3000)], gravity=9810, damping_modes=[{mode}], mode={mode},
                 directions={directions})
"""


def cantilever(folder, parts=1, mode=2, directions=(1, 2, 3)):
    """In N and mm. It is four times as stiff along x as along y."""
    path = folder / "cantilever.py"
    path.write_text(CANTILEVER.format(parts=parts, mode=mode, directions=directions))
    return find_structure(path)


def test_the_example_has_the_periods_of_a_uniform_shear_building():
    example = find_structure(ROOT / "examples" / "shear_building.py").with_settings({"storeys": 5})
    omega = 2 * np.sqrt(90_000 / 80) * np.sin(np.array([1, 3, 5]) * np.pi / 22)
    assert describe(example).periods == pytest.approx(2 * np.pi / omega)


def test_the_manuals_model_runs(tmp_path, solve):
    page = (ROOT / "docs" / "your-own-model.md").read_text("utf-8")
    (tmp_path / "column.py").write_text(re.findall(r"```python\n(.*?)```", page, re.S)[0], "utf-8")
    outcome = solve(find_structure(tmp_path / "column.py"), GroundMotion("short", SHORT))
    assert outcome.status == "finished"


@pytest.mark.parametrize(("parts", "mode", "directions"), [(1, 1, (2, 1, 3)), (80, 2, (1, 2, 3))])
def test_a_3d_model_drifts_along_its_first_component(tmp_path, solve, parts, mode, directions):
    other = Accelerogram(5 * SHORT.acceleration[::-1], SHORT.dt)
    structure = cantilever(tmp_path, parts, mode, directions)
    stiffness = 3 * 3e4 * {1: 1e7, 2: 4e7}[mode] / 3000**3
    sway = pseudo_sa(SHORT, 2 * np.pi / np.sqrt(stiffness)) * 9810 / stiffness
    outcome = solve(structure, GroundMotion("three", SHORT, other, other))
    assert outcome.drift == pytest.approx(sway / 30, rel=0.005)


def test_a_mode_across_the_shaking_is_refused(tmp_path, call):
    with pytest.raises(InputError, match="mode 1 does not move along direction 1"):
        call(solver.set_up, cantilever(tmp_path, mode=1), True)


@pytest.mark.parametrize(
    ("extra", "message"),
    [
        ("1 / 0", r"spring.py, line 12: ZeroDivisionError.*\n    1 / 0"),
        ("ops.uniaxialMaterial('Jelly', 2)", r"(?s)line 12: OpenSeesError.*last output.*Jelly"),
        ("raise SystemExit", "line 12: SystemExit"),
        ("return", "must end with return Model"),
        ("return Model([Drift(1, 9, 3)], gravity=1)", "node 9"),
        ("return Model([Drift(1, 2, 3)], gravity=1, damping=5)", "line 12.*ratio below 1"),
        ("return Model([Drift(1, 2, 3)], gravity=1)", "has 1 mode"),
        ("ops.mass(2, 0.0)", "mass"),
    ],
)
def test_a_mistake_in_the_file_is_named(spring, call, extra, message):
    with pytest.raises(InputError, match=message):
        call(solver.set_up, spring(extra), True)


def test_a_screen_that_misses_the_models_own_damper_is_refused(spring, call):
    damper = """
        ops.uniaxialMaterial("Elastic", 2, 0.0, 3.0)
        ops.element("zeroLength", 2, 1, 2, "-mat", 2, "-dir", 1)
    """
    with pytest.raises(InputError, match="under a weak motion"):
        call(solver.set_up, spring(damper, "stress_ratios=lambda: [ops.nodeDisp(2, 1)]"), True)


def test_a_file_that_ends_its_process_is_reported(spring):
    with pytest.raises(InputError, match=r"(?s)spring.py crashed.*farewell"):
        describe(spring("print('farewell', flush=True); os._exit(3)"))


def test_editing_a_module_beside_the_model_changes_its_setup(spring, tmp_path, call):
    (tmp_path / "sizes.py").write_text("DEPTH = 1")
    structure = spring("import sizes")
    before = call(solver.set_up, structure, True)
    (tmp_path / "sizes.py").write_text("DEPTH = 2")
    assert call(solver.set_up, structure, True) != before


def test_a_folder_is_listed_without_running_its_files(spring, tmp_path):
    spring(name="good.py")
    (tmp_path / "eager.py").write_text("raise SystemExit\ndef build(ops, n: int = 2, a='x'): ...")
    (tmp_path / "broken.py").write_text("\n\ndef build(ops:\n")
    structures, notes = list_structures(tmp_path)
    assert {s.name: s.values for s in structures if not s.built_in} == {
        "eager.py": {"n": 2},
        "good.py": {"stiffness": 100.0},
    }
    assert [s.name for s in structures[:3]] == ["steel-frame", "bridge-pier", "oscillator"]
    assert len(notes) == 1
    assert "broken.py, line 3" in notes[0]


@pytest.mark.parametrize(
    ("values", "message"),
    [({"bays": 2}, "It has: layers"), ({"points": 99}, "from 3 to 10"), ({"points": 4.5}, "whole")],
)
def test_bad_settings_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        find_structure("steel-frame").with_settings(values)


class Stubborn:
    """Stands in for OpenSees, and converges only by one algorithm and on short steps."""

    def __init__(self, longest):
        self.longest, self.time, self.method = longest, 0.0, None

    def __getattr__(self, name):
        return lambda *arguments: []

    def algorithm(self, name, *options):
        self.method = name

    def analyze(self, steps, dt):
        if self.method != "NewtonLineSearch" or dt > self.longest:
            return -3
        self.time += dt
        return 0


@pytest.mark.parametrize(("longest", "reached"), [(0.01, 0.01), (0.002, 0.01), (1e-6, 0.0)])
def test_a_failed_step_is_retried_with_other_algorithms_and_smaller_steps(longest, reached):
    ops = Stubborn(longest)
    stepper = Stepper(ops, SolverOptions(("Plain",), (), (), ()))
    assert stepper.shake(0.01) == (reached > 0)
    assert (ops.time, ops.method, stepper.retries) == (pytest.approx(reached), "Newton", 1)


def test_opensees_listens_on_no_port():
    with Worker() as worker:
        worker.call(solver.set_up, find_structure("oscillator"), False, timeout=600)
        assert psutil.Process(worker._process.pid).net_connections() == []


def test_importing_the_package_loads_neither_opensees_nor_dask():
    code = "import sys, fragdash.simulation; print(*{m.split('.')[0] for m in sys.modules})"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert not {"openseespy", "dask", "distributed", "panel"} & set(loaded.stdout.split())
