"""A structure's drawing, pushover, checks and response to a motion, each from its own worker."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.motions import GroundMotion
from fragdash.simulation import solver
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.checkup import Checkup
from fragdash.simulation.pushover import Pushover, push
from fragdash.simulation.structure import Structure
from fragdash.simulation.transient import TimeHistory, excitation
from fragdash.simulation.worker import Result, Worker, WorkerLost

_TIMEOUT = 300.0  # s


@dataclass(frozen=True, eq=False)
class Drawing:
    """The elevation in the plane of the drifts, in the model's unit of length."""

    nodes: Floats  # one (across, up) for each node
    elements: tuple[tuple[int, ...], ...]  # positions in ``nodes``
    supports: tuple[int, ...]
    mode_shapes: Floats  # by mode and node, (across, up); the largest movement in space is 1


@dataclass(frozen=True, eq=False)
class Description:
    drawing: Drawing
    periods: tuple[float, ...]  # s, under gravity
    sa_period: float
    damping: float
    pushover: Pushover


@dataclass(frozen=True, eq=False)
class History:
    """One run in full. The hysteresis loop is ``base_shear`` against ``base_drift``."""

    time: Floats  # s
    ground: Floats  # g, along the drifts
    drift: Floats  # percent, of the storey that drifts most
    base_drift: Floats  # percent, of the model's first Drift
    base_shear: Floats  # in the model's unit of force, without damping forces
    status: str

    @property
    def peak(self) -> float:
        return float(np.abs(self.drift).max())


def describe(structure: Structure, *, timeout: float = _TIMEOUT) -> Description:
    """The drawing, the periods and the pushover curve."""
    return _in_worker(_describe, structure, timeout=timeout)


def check(structure: Structure, *, screen: bool = True, timeout: float = _TIMEOUT) -> Checkup:
    """The checks that come before every campaign."""
    return _in_worker(solver.check, structure, screen, timeout=timeout)


def shake(structure: Structure, motion: GroundMotion, *, timeout: float = _TIMEOUT) -> History:
    """The response to one motion, with every step in OpenSees."""
    return _in_worker(_shake, structure, motion, timeout=timeout)


def _in_worker(
    function: Callable[..., Result], structure: Structure, *others: Any, timeout: float
) -> Result:
    with Worker() as worker:
        try:
            return worker.call(function, structure, *others, timeout=timeout)
        except WorkerLost as lost:
            raise InputError(f"{structure.name} {lost.status}. {lost}") from None


def _describe(structure: Structure) -> Description:
    assembly = Assembly(structure)
    period, damping = assembly.periods[assembly.model.mode - 1], assembly.model.damping
    return Description(_draw(assembly), assembly.periods, period, damping, push(assembly))


def _draw(assembly: Assembly) -> Drawing:
    ops, nodes, gauge = assembly.ops, assembly.nodes, assembly.model.drifts[0]
    place = {node: position for position, node in enumerate(nodes)}
    axes = len(ops.nodeCoord(gauge.lower))
    points = np.zeros((len(nodes), 3))
    points[:, :axes] = [ops.nodeCoord(node) for node in nodes]
    across = assembly.model.directions[0] - 1
    rise = np.abs(points[place[gauge.upper]] - points[place[gauge.lower]])
    plane = [across, max({0, 1, 2} - {across}, key=lambda axis: (rise[axis], axis))]

    shapes = np.zeros((len(assembly.periods), len(nodes), 3))
    for shape, by_node in zip(shapes, assembly.modes.shapes, strict=True):
        shape[:, :axes] = [by_node[node][:axes] for node in nodes]
        shape /= shape.flat[np.abs(shape).argmax()] or 1.0
    return Drawing(
        points[:, plane],
        tuple(tuple(place[node] for node in ops.eleNodes(tag)) for tag in ops.getEleTags()),
        tuple(place[node] for node in assembly.supports),
        shapes[:, :, plane],
    )


def _shake(structure: Structure, motion: GroundMotion) -> History:
    assembly = Assembly(structure)
    assembly.reset()
    components = excitation(assembly, motion)
    ground = components[assembly.model.directions[0]]
    steps = [(assembly.drifts(), assembly.base_shear())]
    analysis = TimeHistory(assembly, components)
    steps += [(drifts, assembly.base_shear()) for drifts in analysis]
    drifts, shear = (np.array(column) for column in zip(*steps, strict=True))
    return History(
        time=ground.time[: len(steps)],
        ground=ground.acceleration[: len(steps)],
        drift=drifts[:, np.abs(drifts).max(axis=0).argmax()],
        base_drift=drifts[:, 0],
        base_shear=shear,
        status=analysis.status,
    )
