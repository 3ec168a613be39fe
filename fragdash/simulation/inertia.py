"""A model's mass and damping, measured as the forces with which OpenSees resists a movement.

That counts every element's own mass, and every region's damping, as an analysis will.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from fragdash.arrays import Floats
from fragdash.simulation.model import OWN_TAG, Model, OpenSees
from fragdash.simulation.stepping import Stepper

NodalValues: TypeAlias = dict[int, Floats]  # by node, one value for each degree of freedom

_ROUND_OFF = 1e-6  # of the mass


@dataclass(frozen=True)
class Inertia:
    """``corrections`` are the loads, for each direction and unit of ground acceleration, that make
    up the difference between −M r and the load that OpenSees applies.
    """

    mass: float  # along the drifts, in nodes and elements
    corrections: dict[int, NodalValues]


def measure_inertia(ops: OpenSees, model: Model) -> Inertia:
    """Weigh the model that OpenSees holds, which must then be built again.

    A 2D ``elasticBeamColumn`` with ``-mass`` takes the ground's load twice. Any such element shows
    here, in any version of OpenSees.
    """
    directions = [direction for direction in model.directions if direction]
    masses = {d: inertial_forces(ops, unit_movement(ops, d)) for d in directions}
    mass = total(masses[directions[0]], directions[0])
    corrections = {}
    for direction in directions:
        applied = _ground_load(ops, direction)
        missing = {node: -masses[direction][node] - applied[node] for node in applied}
        if needed := {n: x for n, x in missing.items() if np.abs(x).max() > _ROUND_OFF * mass}:
            corrections[direction] = needed
    return Inertia(mass, corrections)


def unit_movement(ops: OpenSees, direction: int) -> NodalValues:
    """r: every node moves by one along ``direction``."""
    dofs = {node: np.arange(1, len(ops.nodeDisp(node)) + 1) for node in ops.getNodeTags()}
    return {node: 1.0 * (numbers == direction) for node, numbers in dofs.items()}


def inertial_forces(ops: OpenSees, acceleration: NodalValues) -> NodalValues:
    """M a."""
    return _change_in_reactions(ops, ops.setNodeAccel, acceleration, lambda: None)


def damping_forces(stepper: Stepper, velocity: NodalValues, *, dashpots: bool) -> NodalValues:
    """C v. A damper that has a spring in series gives NaN, as its force needs time to build up."""
    update = stepper.update_elements if dashpots else lambda: None
    return _change_in_reactions(stepper.ops, stepper.ops.setNodeVel, velocity, update)


def static_load(ops: OpenSees, direction: int) -> float:
    """The sum of the loads that act now along ``direction``."""
    return -total(_reactions(ops), direction)


def total(forces: NodalValues, direction: int) -> float:
    return float(sum(force[direction - 1] for force in forces.values() if len(force) >= direction))


def _change_in_reactions(
    ops: OpenSees, set_value: Callable[..., None], movement: NodalValues, update: Callable[[], None]
) -> NodalValues:
    reactions = []
    for scale in (1.0, 0.0):
        for node, values in movement.items():
            for dof in np.flatnonzero(values).tolist():
                set_value(node, dof + 1, scale * float(values[dof]), "-commit")
        update()
        reactions.append(_reactions(ops))
    return {node: reactions[0][node] - reactions[1][node] for node in movement}


def _ground_load(ops: OpenSees, direction: int) -> NodalValues:
    ops.reset()  # returns to time zero, and applies the loads without a step
    before = _reactions(ops)
    ops.timeSeries("Constant", OWN_TAG + direction)
    ops.pattern("UniformExcitation", OWN_TAG + direction, direction, "-accel", OWN_TAG + direction)
    ops.reset()
    after = _reactions(ops)
    ops.remove("loadPattern", OWN_TAG + direction)
    return {node: before[node] - after[node] for node in before}


def _reactions(ops: OpenSees) -> NodalValues:
    ops.reactions("-dynamic")
    return {node: np.array(ops.nodeReaction(node)) for node in ops.getNodeTags()}
