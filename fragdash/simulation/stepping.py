"""Advances an OpenSees analysis, retrying a failed step with other algorithms and smaller steps."""

from collections.abc import Callable
from dataclasses import dataclass

from fragdash.simulation.model import OpenSees, Option

_FALLBACKS = (("KrylovNewton",), ("NewtonLineSearch",), ("ModifiedNewton", "-initial"))
_MOST_HALVINGS = 6


@dataclass(frozen=True)
class SolverOptions:
    """The arguments of OpenSees's commands of the same names."""

    constraints: Option
    system: Option
    test: Option
    patient_test: Option  # for gravity, and for a step that has failed once


class Stepper:
    """One analysis of the model that OpenSees holds. ``retries`` counts the rescued steps."""

    def __init__(self, ops: OpenSees, options: SolverOptions) -> None:
        self.ops, self._options = ops, options
        self.retries = 0
        ops.wipeAnalysis()
        ops.constraints(*options.constraints)
        ops.numberer("RCM")
        ops.system(*options.system)
        ops.test(*options.test)
        ops.algorithm("Newton")

    def load(self, steps: int) -> bool:
        """Raise the static loads to their full value."""
        self.ops.test(*self._options.patient_test)
        self.ops.integrator("LoadControl", 1 / steps)
        self.ops.analysis("Static")

        def attempt(size: float) -> bool:
            self.ops.integrator("LoadControl", size)
            return self._analyse()

        return all(self._advance(attempt, 1 / steps) for _ in range(steps))

    def prepare_static(self) -> None:
        self.ops.integrator("LoadControl", 0.0)
        self.ops.analysis("Static")

    def push(self, node: int, direction: int, distance: float) -> bool:
        """Scale the loads until ``node`` has moved by a further ``distance``."""

        def attempt(size: float) -> bool:
            self.ops.integrator("DisplacementControl", node, direction, size)
            return self._analyse()

        return self._advance(attempt, distance)

    def prepare_motion(self) -> None:
        self.ops.integrator("Newmark", 0.5, 0.25)
        self.ops.analysis("Transient")

    def shake(self, dt: float) -> bool:
        """Move on by ``dt`` seconds."""
        return self._advance(self._analyse, dt)

    def update_elements(self) -> None:
        """After ``prepare_static``, let the elements see velocities that were set by hand.

        OpenSees has no command for that, but does it as it takes back a step that has failed.
        """
        self.ops.test("NormUnbalance", -1.0, 1)
        self._analyse()
        self.ops.test(*self._options.test)

    def _analyse(self, *dt: float) -> bool:
        if self.ops.analyze(1, *dt) == 0:
            return True
        if self._options.constraints[0] == "Transformation":
            # It keeps its own copy of each tied node's displacement, and does not take that back
            # with a failed step: the next would part the nodes. This makes it read them again.
            self.ops.domainChange()
        return False

    def _advance(self, attempt: Callable[[float], bool], size: float) -> bool:
        if attempt(size):
            return True
        self.retries += 1
        self.ops.test(*self._options.patient_test)
        rescued = self._rescue(attempt, size, _MOST_HALVINGS)
        self.ops.test(*self._options.test)
        self.ops.algorithm("Newton")
        return rescued

    def _rescue(self, attempt: Callable[[float], bool], size: float, halvings: int) -> bool:
        for algorithm in _FALLBACKS:
            self.ops.algorithm(*algorithm)
            if attempt(size):
                return True
        return halvings > 0 and all(self._rescue(attempt, size / 2, halvings - 1) for _ in "12")
