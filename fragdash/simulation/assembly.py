"""A structure in this process's OpenSees, standing under its gravity loads."""

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.simulation.commands import Command
from fragdash.simulation.demands import require_own_names, storeys_of
from fragdash.simulation.inertia import measure_inertia
from fragdash.simulation.model import Model
from fragdash.simulation.opensees import load_opensees
from fragdash.simulation.script import Script
from fragdash.simulation.solver_choice import choose_solver
from fragdash.simulation.stepping import Stepper
from fragdash.simulation.structure import Structure
from fragdash.simulation.ties import Ties
from fragdash.simulation.vibration import Vibration, find_modes

_MODES_SHOWN = 3
_GRAVITY_STEPS = 5
_LARGEST_SLIP_AT_REST = 1e-3  # percent
_DAMPING_COMMANDS = (
    "rayleigh",
    "modalDamping",
    "modalDampingQ",
    "damping",
    "setElementRayleighFactors",
    "setElementRayleighDampingFactors",
)


class Assembly:
    """A process holds one model, so only the latest ``reset`` counts.

    ``rayleigh`` holds the factors on mass and stiffness that fragdash adds, if it adds any.
    """

    def __init__(self, structure: Structure) -> None:
        self.ops, self.structure = load_opensees(), structure
        self.script = Script(self.ops, structure)
        self.nodes: list[int] = self.ops.getNodeTags()
        self._place_gauges()
        self._check_script()
        self.supports = [
            node
            for node in self.ops.getFixedNodes()
            if self.model.directions[0] in self.ops.getFixedDOFs(node)
        ]
        self.inertia = measure_inertia(self.ops, self.model)
        if not self.inertia.mass > 0:
            raise InputError(
                f"{structure.name} has no mass along direction {self.model.directions[0]}. "
                "Give its nodes or elements some."
            )
        self.script.build()
        self.ties = Ties(self.script)
        self.solver = choose_solver(self.script, self.ties, self.inertia.mass)
        self.script.build(load=True)  # as another worker would
        self._stand()
        self._check_ties_at_rest()

        self.own_damping = [command for command in self.script.commands if _damps(command)]
        damped = () if self.own_damping else self.model.damping_modes
        self.modes = self._first_modes(max([self.model.mode, *damped]))
        self.periods = tuple(self.modes.periods.tolist())
        self.rayleigh = _rayleigh(self.model.damping, [self.modes.omega[n - 1] for n in damped])

    @property
    def model(self) -> Model:
        return self.script.model

    @property
    def has_two_directions(self) -> bool:
        return any(self.model.directions[1:2])

    def reset(self) -> None:
        """Build the model afresh and apply the loads that it defines."""
        self.script.build()
        self._stand()

    def stepper(self) -> Stepper:
        return Stepper(self.ops, self.solver.options)

    def add_damping(self) -> None:
        if self.rayleigh:
            self.ops.rayleigh(self.rayleigh[0], 0.0, 0.0, self.rayleigh[1])

    def drifts(self) -> Floats:
        """Each drift now, in percent, from where gravity left it."""
        return self._sways(self.model.directions[0]) - self.drifts_at_rest

    def cross_drifts(self) -> Floats:
        """Likewise, along the second direction of shaking. Without one there are none."""
        return self._cross_sways() - self._cross_drifts_at_rest

    def slips(self) -> Floats:
        """How far each tie has slipped since then, likewise."""
        return self.ties.slips(self.ops.nodeDisp) - self._slips_at_rest

    def base_shear(self) -> float:
        """The force that the elements put on the supports, along the drifts."""
        self.ops.reactions()
        return -sum(self.ops.nodeReaction(n, self.model.directions[0]) for n in self.supports)

    def find_modes(self, count: int) -> Vibration:
        """Up to ``count`` modes. The script's own eigenvectors are lost until the next reset."""
        modes = find_modes(self.ops, self.solver.options, self.inertia.mass, count)
        if not modes.stable:
            raise InputError(f"{self.structure.name} is unstable. Check its supports and loads.")
        return modes

    def _stand(self) -> None:
        ops = self.ops
        # A script that has applied its own loads has left them at the size that it wants.
        if ops.getTime() and any(map(ops.getLoadFactor, ops.getPatterns())):
            ops.loadConst()
        ops.setTime(0.0)
        if not self.stepper().load(_GRAVITY_STEPS):
            raise InputError(
                f"{self.structure.name} does not stand under its own loads. Check its supports."
            )
        ops.loadConst("-time", 0.0)
        self.drifts_at_rest = self._sways(self.model.directions[0])
        self._cross_drifts_at_rest = self._cross_sways()
        self._slips_at_rest = self.ties.slips(ops.nodeDisp)

    def _cross_sways(self) -> Floats:
        return self._sways(self.model.directions[1]) if self.has_two_directions else np.zeros(0)

    def _sways(self, direction: int) -> Floats:
        displacement = self.ops.nodeDisp
        return self._gauges @ [displacement(node, direction) for node in self._gauged]

    def _place_gauges(self) -> None:
        model, name = self.model, self.structure.name
        self._gauged = sorted({node for d in model.drifts for node in (d.lower, d.upper)})
        self._gauges = np.zeros((len(model.drifts), len(self._gauged)))
        for node in self._gauged:
            if node not in self.nodes:
                lack = f"{name}: a Drift names node {node}, which the model lacks."
                raise InputError(f"{lack} {self.script.wiped_advice}".strip())
            if max(model.directions) > len(self.ops.nodeCoord(node)):
                raise InputError(f"{name}: directions names an axis that the model lacks.")
        for row, drift in zip(self._gauges, model.drifts, strict=True):
            row[self._gauged.index(drift.upper)] = 100 / drift.height
            row[self._gauged.index(drift.lower)] = -100 / drift.height
        self.floor_nodes = sorted({drift.upper for drift in model.drifts})
        self.storeys = storeys_of(model.drifts, self.ops.nodeCoord)
        require_own_names(model.demands, name)

    def _check_script(self) -> None:
        """Refuse what a script has left behind that would spoil every run."""
        commands, name = self.script.commands, self.structure.name
        for command in commands:
            shakes = command.name == "pattern" and command.arguments[0] != "Plain"
            if shakes and command.arguments[1] in self.ops.getPatterns():
                raise InputError(
                    f"{name} has a ground motion of its own, {command}, which would be added to "
                    "every run's. Leave it out of build."
                )
        analyses = [command for command in commands if command.name == "analyze"]
        if analyses and analyses[-1].result != 0:
            raise InputError(
                f"{name}: its own {analyses[-1]} failed, so its loads are not all applied. Mend "
                "that analysis, or leave it and its loadConst out, and fragdash applies them."
            )

    def _check_ties_at_rest(self) -> None:
        slips = self._slips_at_rest
        if not self.ties.staged and (np.abs(slips) > _LARGEST_SLIP_AT_REST).any():
            raise InputError(
                f"{self.structure.name}: {self.ties.name_worst(slips)} has slipped under gravity. "
                "If build runs an analysis, leave that and its loadConst out: the loads are then "
                "applied for it."
            )

    def _first_modes(self, needed: int) -> Vibration:
        model, name = self.model, self.structure.name
        modes = self.find_modes(max(needed, _MODES_SHOWN))
        if len(modes.shapes) < needed:
            raise InputError(
                f"{name} has {len(modes.shapes)} mode(s) of vibration, but its Model names mode "
                f"{needed}. Check the masses, or lower damping_modes and mode."
            )
        # Sa at the period of a mode in another direction would look right, and be wrong.
        axes = len(self.ops.nodeCoord(self.nodes[0]))
        shape = np.abs([values[:axes] for values in modes.shapes[model.mode - 1].values()])
        if not shape[:, model.directions[0] - 1].max() > 1e-3 * shape.max():
            raise InputError(
                f"{name}: mode {model.mode} does not move along direction "
                f"{model.directions[0]}. Check the masses, or name another with Model(mode=...)."
            )
        return modes


def _damps(command: Command) -> bool:
    return command.name in _DAMPING_COMMANDS or (
        command.name == "region" and "-rayleigh" in command.arguments
    )


def _rayleigh(damping: float, omega: list[float]) -> tuple[float, float] | None:
    """The factors on mass and on stiffness that give this ratio at these frequencies."""
    match omega:
        case [only]:
            return float(2 * damping * only), 0.0
        case [first, second]:
            on_stiffness = 2 * damping / (first + second)
            return float(on_stiffness * first * second), float(on_stiffness)
    return None
