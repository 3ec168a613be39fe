"""The modes of vibration of the model that OpenSees holds.

OpenSees's dense eigensolver gives wrong periods beside stiff springs, so ARPACK comes first. That
fails where few degrees of freedom have mass, so the others are lent a token one.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass

import numpy as np

from fragdash.arrays import Floats
from fragdash.simulation.inertia import NodalValues
from fragdash.simulation.model import OpenSees
from fragdash.simulation.stepping import SolverOptions, Stepper

_TOKEN = 1e-10  # of the model's mass
_LARGEST_TOKEN_SHARE = 0.01  # of a mode's generalised mass; above this it is not the model's mode
_LARGEST_EIGENVALUE = 1e12  # a degree of freedom without mass has no mode
_SMALLEST_EIGENVALUE = 1e-6


@dataclass(frozen=True, eq=False)
class Vibration:
    eigenvalues: Floats  # ω², rising
    shapes: tuple[NodalValues, ...]

    @property
    def stable(self) -> bool:
        return bool(len(self.eigenvalues) and (self.eigenvalues > _SMALLEST_EIGENVALUE).all())

    @property
    def omega(self) -> Floats:
        return np.sqrt(self.eigenvalues)

    @property
    def periods(self) -> Floats:
        return 2 * np.pi / self.omega


def find_modes(ops: OpenSees, options: SolverOptions, mass: float, count: int) -> Vibration:
    """Up to ``count`` modes, and none if no solver finds any."""
    for rotations in (False, True):
        with suppress(ops.OpenSeesError), _token_masses(ops, _TOKEN * mass, rotations) as tokens:
            Stepper(ops, options).prepare_motion()
            return _real_modes(ops, ops.eigen(count), tokens)
    # ARPACK cannot find all the modes of a model, which is what a very small one needs.
    if options.constraints[0] != "Penalty":  # which is a very stiff spring too
        with suppress(ops.OpenSeesError):
            Stepper(ops, options).prepare_motion()
            ops.eigen("-fullGenLapack", 1)  # numbers the equations
            return _real_modes(ops, ops.eigen("-fullGenLapack", min(count, ops.systemSize())), {})
    return Vibration(np.zeros(0), ())


def _real_modes(ops: OpenSees, eigenvalues: list[float], tokens: NodalValues) -> Vibration:
    values, shapes = [], []
    for mode, value in enumerate(eigenvalues, 1):
        shape = {node: np.array(ops.nodeEigenvector(node, mode)) for node in ops.getNodeTags()}
        # ARPACK scales each mode to a generalised mass of one.
        share = sum(token @ shape[node] ** 2 for node, token in tokens.items())
        if abs(value) < _LARGEST_EIGENVALUE and share < _LARGEST_TOKEN_SHARE:
            values.append(value)
            shapes.append(shape)
    return Vibration(np.array(values), tuple(shapes))


@contextmanager
def _token_masses(ops: OpenSees, token: float, rotations: bool) -> Iterator[NodalValues]:
    own = {node: np.array(ops.nodeMass(node)) for node in ops.getNodeTags()}
    tokens = {}
    for node, masses in own.items():
        lent = rotations | (np.arange(len(masses)) < len(ops.nodeCoord(node)))
        tokens[node] = token * (lent & (masses == 0))
        _set_mass(ops, node, masses + tokens[node])
    try:
        yield tokens
    finally:
        for node, masses in own.items():
            _set_mass(ops, node, masses)


def _set_mass(ops: OpenSees, node: int, masses: Floats) -> None:
    """The command takes the size of the latest ``model``, and nodes may differ in theirs."""
    ops.model("basic", "-ndm", len(ops.nodeCoord(node)), "-ndf", len(masses))
    ops.mass(node, *masses.tolist())
