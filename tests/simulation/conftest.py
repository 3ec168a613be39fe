import textwrap

import pytest

from fragdash.simulation import find_structure, solver
from fragdash.simulation.worker import Worker

SPRING = """\
import os, time
from fragdash.simulation import Drift, Model

def build(ops, stiffness=100.0):
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(1, 0.0)
    ops.node(2, 0.0)
    ops.fix(1, 1)
    ops.mass(2, 1.0)
    ops.uniaxialMaterial("Elastic", 1, stiffness)
    ops.element("zeroLength", 1, 1, 2, "-mat", 1, "-dir", 1)
{extra}
    return Model([Drift(1, 2, 3.0)], gravity=9.81, damping_modes=[1], time_step=0.01, {options})
"""


@pytest.fixture
def spring(tmp_path):
    """A user's file with one linear spring, and ``extra`` lines from line 12."""

    def write(extra="", options="", name="spring.py"):
        extra = textwrap.indent(textwrap.dedent(extra).strip(), "    ")
        (tmp_path / name).write_text(SPRING.format(extra=extra, options=options))
        return find_structure(tmp_path / name)

    return write


@pytest.fixture(scope="session")
def call():
    """Calls a function in one shared worker, which saves starting one for each test."""
    with Worker() as worker:
        yield lambda function, *arguments: worker.call(function, *arguments, timeout=600)


@pytest.fixture(scope="session")
def solve(call):
    return lambda structure, motion, screen=True: call(solver.solve, structure, screen, motion)
