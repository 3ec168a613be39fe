"""Runs a structure's file in this process, and leaves it standing under its gravity loads."""

import math
import sys
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType

import numpy as np

from fragdash.dataset import Floats
from fragdash.errors import InputError
from fragdash.simulation.model import Model
from fragdash.simulation.opensees import load_opensees
from fragdash.simulation.stepping import Stepper
from fragdash.simulation.structure import Structure
from fragdash.simulation.worker import ModelError

OWN_TAG = 2_000_000_000  # patterns and series from here up are ours, not the model's
_DENSE_LIMIT = 400  # degrees of freedom up to which all modes are found at once
_MODES_SHOWN = 3


class Assembly:
    """A structure in OpenSees. A process holds one model, so only the latest ``reset`` counts."""

    def __init__(self, structure: Structure) -> None:
        self.ops = load_opensees()
        self.structure = structure
        module = sys.modules["fragdash_model"] = ModuleType("fragdash_model")
        module.__file__ = structure.path
        if not structure.built_in:
            sys.path.append(str(Path(structure.path).parent))  # for the modules beside it
        with self.blame():
            exec(compile(structure.source, structure.path, "exec"), module.__dict__)
        self._build = module.build
        self.reset()
        needed = max([self.model.mode, *self.model.damping_modes])
        omega = self.frequencies(max(needed, _MODES_SHOWN))
        if len(omega) < needed:
            raise InputError(
                f"{structure.name} has {len(omega)} mode(s) of vibration, but its Model names mode "
                f"{needed}. Check the masses, or lower damping_modes and mode."
            )
        self._check_mode()
        self.periods = tuple(float(2 * math.pi / value) for value in omega)
        self.rayleigh = _rayleigh(self.model, omega)

    def reset(self) -> None:
        """Build the model afresh and apply the loads that it defines."""
        ops, name = self.ops, self.structure.name
        ops.wipe()
        with self.blame():
            model = self._build(ops, **self.structure.values)
        if not isinstance(model, Model):
            raise InputError(
                f"{name}: build must end with return Model([Drift(...)], gravity=...)."
            )
        self.model = model
        self.nodes: list[int] = ops.getNodeTags()
        self._gauged = sorted({node for d in model.drifts for node in (d.lower, d.upper)})
        self._gauges = np.zeros((len(model.drifts), len(self._gauged)))
        for node in self._gauged:
            if node not in self.nodes:
                raise InputError(f"{name}: a Drift names node {node}, which the model lacks.")
            if max(model.directions) > len(ops.nodeCoord(node)):
                raise InputError(f"{name}: directions names an axis that the model lacks.")
        for row, drift in zip(self._gauges, model.drifts, strict=True):
            row[self._gauged.index(drift.upper)] = 100 / drift.height
            row[self._gauged.index(drift.lower)] = -100 / drift.height
        self.supports = [
            node for node in ops.getFixedNodes() if model.directions[0] in ops.getFixedDOFs(node)
        ]
        # A model that has run its own gravity analysis has moved the clock.
        if ops.getTime() == 0 and not Stepper(ops, model).load(steps=5):
            raise InputError(f"{name} does not stand under its own loads. Check its supports.")
        ops.loadConst("-time", 0.0)
        self._at_rest = np.zeros(len(model.drifts))
        self._at_rest = self.drifts()

    def drifts(self) -> Floats:
        """Each drift now, in percent, from where gravity left it."""
        displacement, direction = self.ops.nodeDisp, self.model.directions[0]
        return self._gauges @ [displacement(n, direction) for n in self._gauged] - self._at_rest

    def base_shear(self) -> float:
        """The force that the elements put on the supports, along the drifts."""
        self.ops.reactions()
        return -sum(self.ops.nodeReaction(n, self.model.directions[0]) for n in self.supports)

    def frequencies(self, count: int) -> Floats:
        """Circular frequencies of up to ``count`` modes. OpenSees keeps their shapes."""
        Stepper(self.ops, self.model).prepare_motion()
        free = sum(len(self.ops.nodeDisp(node)) for node in self.nodes)
        values = None
        if free > _DENSE_LIMIT:
            with suppress(Exception):  # the iterative solver fails where few nodes have mass
                values = np.array(self.ops.eigen(count))
        if values is None:
            with self.blame():
                self.ops.eigen("-fullGenLapack", 1)  # numbers the equations
                count = min(count, self.ops.systemSize())
                values = np.array(self.ops.eigen("-fullGenLapack", count))
        values = values[np.abs(values) < 1e12]  # a degree of freedom without mass has no mode
        if (values < 1e-6).any():
            raise InputError(f"{self.structure.name} is unstable. Check its supports and loads.")
        return np.sqrt(values)

    def _check_mode(self) -> None:
        """Sa at the period of a mode in another direction would look right, and be wrong."""
        ops, model = self.ops, self.model
        axes = len(ops.nodeCoord(self.nodes[0]))
        shape = np.abs([ops.nodeEigenvector(node, model.mode)[:axes] for node in self.nodes])
        if not shape[:, model.directions[0] - 1].max() > 1e-3 * shape.max():
            raise InputError(
                f"{self.structure.name}: mode {model.mode} does not move along direction "
                f"{model.directions[0]}. Check the masses, or name another with Model(mode=...)."
            )

    @contextmanager
    def blame(self) -> Iterator[None]:
        """Turn an error into one that names the line of the structure's file."""
        try:
            yield
        except (Exception, SystemExit) as error:
            frames = traceback.extract_tb(error.__traceback__)
            own = [frame.lineno for frame in frames if frame.filename == self.structure.path]
            where, text = self.structure.name, ""
            if own and own[-1]:
                where += f", line {own[-1]}"
                text = "\n    " + self.structure.source.split("\n")[own[-1] - 1].strip()
            raise ModelError(f"{where}: {type(error).__name__}: {error}{text}") from None


def _rayleigh(model: Model, omega: Floats) -> tuple[float, float] | None:
    """The factors on mass and on stiffness."""
    match [float(omega[mode - 1]) for mode in model.damping_modes]:
        case [only]:
            return 2 * model.damping * only, 0.0
        case [first, second]:
            on_stiffness = 2 * model.damping / (first + second)
            return on_stiffness * first * second, on_stiffness
    return None
