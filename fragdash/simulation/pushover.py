"""Pushes a structure sideways, with forces in the shape of its mode."""

from dataclasses import dataclass

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.model import OWN_TAG

_LAST_DRIFT = 5.0  # percent
_STEPS = 200


@dataclass(frozen=True, eq=False)
class Pushover:
    """Base shear, in the model's unit of force, against the largest drift, in percent."""

    drift: Floats
    base_shear: Floats
    converged: bool  # if not, the curve ends where the analysis did


def push(assembly: Assembly) -> Pushover:
    """Push to 5% drift, or to the model's collapse drift if that is less."""
    assembly.reset()
    ops, model = assembly.ops, assembly.model
    direction = model.directions[0]
    shape = {n: x[direction - 1] for n, x in assembly.modes.shapes[model.mode - 1].items()}
    control = max((drift.upper for drift in model.drifts), key=lambda node: abs(shape[node]))
    steepest = max(abs(shape[d.upper] - shape[d.lower]) / d.height for d in model.drifts)
    if not (steepest and shape[control]):
        raise InputError(f"{assembly.structure.name}: mode {model.mode} causes no drift.")
    masses = {node: ops.nodeMass(node, direction) for node in assembly.nodes}
    if not any(masses.values()):  # they are in the elements
        masses = {drift.upper: 1.0 for drift in model.drifts}
    ops.timeSeries("Linear", OWN_TAG)
    ops.pattern("Plain", OWN_TAG, OWN_TAG)
    for node, mass in masses.items():
        force = [0.0] * len(ops.nodeDisp(node))
        force[direction - 1] = mass * shape[node] / shape[control]
        ops.load(node, *force)

    last = min(_LAST_DRIFT, model.collapse_drift)
    step = abs(shape[control]) / steepest * last / 100 / _STEPS
    stepper = assembly.stepper()
    stepper.prepare_static()
    drifts, shears, converged = [0.0], [assembly.base_shear()], True
    while drifts[-1] < last * (1 - 1e-9) and len(drifts) <= 5 * _STEPS:
        if not (converged := stepper.push(control, direction, step)):
            break
        drifts.append(float(np.abs(assembly.drifts()).max()))
        shears.append(assembly.base_shear())
    return Pushover(np.array(drifts), np.array(shears), converged)
