"""A model's ties (``equalDOF``, ``rigidLink``, ``rigidDiaphragm``), and how far they slip."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, dropwhile

import numpy as np
from scipy.sparse import dok_array

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.simulation.commands import Command
from fragdash.simulation.model import OpenSees
from fragdash.simulation.script import Script

LARGEST_SLIP = 0.005  # of the drift
NO_SLIP = 1e-6  # percent: round-off


@dataclass(frozen=True)
class Tie:
    """Each degree of freedom of ``constrained`` in ``factors`` is a sum of ``retained``'s."""

    kind: str
    retained: int
    constrained: int
    factors: dict[int, dict[int, float]]


class Ties:
    """The ties of the model that ``script`` has just built, from the commands that made them.

    ``staged`` says that some were made after an analysis, between nodes that may have moved.
    """

    def __init__(self, script: Script) -> None:
        ops = self._ops = script.ops
        commands, height = script.commands, min(drift.height for drift in script.model.drifts)
        later = dropwhile(lambda command: command.name != "analyze", commands)
        self.staged = any(command.name.startswith(("equalDOF", "rigid")) for command in later)
        pairs = {(r, c) for c in ops.getConstrainedNodes() for r in ops.getRetainedNodes(c)}
        self.declared = [tie for command in commands for tie in _ties(ops, command, pairs)]
        # Joint elements tie nodes too, in ways that only OpenSees knows.
        self.in_elements = pairs - {(tie.retained, tie.constrained) for tie in self.declared}
        self._nodes = sorted({n for tie in self.declared for n in (tie.retained, tie.constrained)})
        sizes = [len(ops.nodeDisp(node)) for node in self._nodes]
        start = dict(zip(self._nodes, accumulate(sizes, initial=-1), strict=False))
        self._rows = [(tie, dof) for tie in self.declared for dof in tie.factors]
        matrix = dok_array((len(self._rows), sum(sizes)))
        for row, (tie, dof) in enumerate(self._rows):
            percent = 100 / height if dof <= len(ops.nodeCoord(tie.constrained)) else 100
            matrix[row, start[tie.constrained] + dof] = percent
            for other, factor in tie.factors[dof].items():
                matrix[row, start[tie.retained] + other] -= factor * percent
        self._matrix = matrix.tocsr()

    def __bool__(self) -> bool:
        return bool(self.declared or self.in_elements)

    def counts(self) -> dict[str, int]:
        """How many nodes each command ties."""
        kinds = [tie.kind for tie in self.declared] + ["in elements"] * len(self.in_elements)
        return dict(Counter(kinds))

    def slips(self, movement: Callable[[int], Sequence[float] | Floats]) -> Floats:
        """How far a movement breaks each tie, in percent of a storey's height or of a radian."""
        if not self._nodes:
            return np.zeros(0)
        return self._matrix @ np.concatenate([movement(node) for node in self._nodes])

    def name_worst(self, slips: Floats) -> str:
        tie, _ = self._rows[int(np.abs(slips).argmax())]
        return f"the {tie.kind} of nodes {tie.retained} and {tie.constrained}"

    @property
    def chained(self) -> bool:
        """Whether a tied node is also retained, fixed, or tied twice.

        The Transformation handler holds none of these, and gives no error.
        """
        pairs = [*((tie.retained, tie.constrained) for tie in self.declared), *self.in_elements]
        constrained = {node for _, node in pairs}
        return (
            len(constrained) < len(pairs)
            or any(retained in constrained for retained, _ in pairs)
            or any(dof in self._ops.getFixedDOFs(tie.constrained) for tie, dof in self._rows)
        )

    @property
    def all_equal(self) -> bool:
        """Whether each tie only makes two degrees of freedom equal, as the Plain handler needs."""
        equal = (list(tie.factors[dof].values()) == [1] for tie, dof in self._rows)
        return not self.in_elements and all(equal)

    def share_equations(self) -> bool:
        """Whether the Plain handler has given each tied pair one equation.

        It follows a chain of ties in the order of the nodes only, and fixes what it cannot follow.
        """
        equations = {node: np.maximum(self._ops.nodeDOFs(node), -1) for node in self._nodes}
        return all(
            equations[tie.constrained][dof - 1] == equations[tie.retained][other - 1]
            for tie, dof in self._rows
            for other in tie.factors[dof]
        )


def _ties(ops: OpenSees, command: Command, pairs: set[tuple[int, int]]) -> Iterator[Tie]:
    """The ties of one command, less those that are no longer among ``pairs``."""
    kind, arguments = command.name, command.arguments
    if kind in ("equalDOF", "equalDOF_Mixed"):
        retained, nodes, form = arguments[0], arguments[1:2], arguments[2:]
    elif kind in ("rigidLink", "rigidDiaphragm"):
        retained, nodes, form = arguments[1], arguments[2:], arguments[:1]
    else:
        return
    for node in nodes:
        pair = int(retained), int(node)
        if pair in pairs:
            yield Tie(kind, *pair, _factors(ops, kind, form, *pair))


def _factors(
    ops: OpenSees, kind: str, form: tuple, retained: int, constrained: int
) -> dict[int, dict[int, float]]:
    offset = np.subtract(ops.nodeCoord(constrained), ops.nodeCoord(retained))
    dofs = ops.getConstrainedDOFs(constrained, retained)
    if kind == "equalDOF_Mixed":
        return {
            int(own): {int(other): 1.0} for other, own in zip(form[1::2], form[2::2], strict=False)
        }
    if kind == "equalDOF":
        return {int(dof): {int(dof): 1.0} for dof in form or dofs}
    size = len(ops.nodeDisp(constrained))
    if kind == "rigidLink":
        dofs = range(1, (len(offset) if "bar" in form[0] else size) + 1)
    elif len(offset) == 2:
        dofs = [1, 2, 3] if int(form[0]) == 3 else [int(form[0])]
    elif offset[int(form[0]) - 1]:
        # OpenSees warns that it ignores the node, and then ties it as it tied the one before.
        raise InputError(
            f"Node {constrained} is {offset[int(form[0]) - 1]:g} out of the plane of its "
            f"rigidDiaphragm's node {retained}. Give both exactly the same level."
        )
    else:
        dofs = [*({1, 2, 3} - {int(form[0])}), int(form[0]) + 3]
    return _rigid_body(offset, list(dofs))


def _rigid_body(offset: Floats, dofs: list[int]) -> dict[int, dict[int, float]]:
    """u + θ × offset, among the tied degrees of freedom."""
    x, y, z = np.pad(offset, (0, 3 - len(offset)))
    levers = (
        {1: {3: -y}, 2: {3: x}}
        if len(offset) == 2
        else {1: {5: z, 6: -y}, 2: {4: -z, 6: x}, 3: {4: y, 5: -x}}
    )
    return {
        dof: {dof: 1.0}
        | {turn: arm for turn, arm in levers.get(dof, {}).items() if arm and turn in dofs}
        for dof in dofs
    }
