"""Advances an OpenSees analysis, retrying a failed step with other algorithms and smaller steps."""

from collections.abc import Callable

from fragdash.simulation.model import Model, OpenSees

_FALLBACKS = (("KrylovNewton",), ("NewtonLineSearch",), ("ModifiedNewton", "-initial"))
_MOST_HALVINGS = 6
_FORCE_TOLERANCE = 1e-6  # of the weight
_DISPLACEMENT_TOLERANCE = 1e-9  # of the lowest storey's height


class Stepper:
    """One analysis of the model that OpenSees holds. ``retries`` counts the rescued steps."""

    def __init__(self, ops: OpenSees, model: Model) -> None:
        self.ops = ops
        self.retries = 0
        direction = model.directions[0]
        weight = model.gravity * sum(ops.nodeMass(node, direction) for node in ops.getNodeTags())
        height = min(drift.height for drift in model.drifts)
        self._careful = ("NormDispIncr", _DISPLACEMENT_TOLERANCE * height, 100)
        # A test on forces passes a linear step after one iteration, where the other needs two.
        self._quick = ("NormUnbalance", _FORCE_TOLERANCE * weight, 12) if weight else self._careful
        ops.wipeAnalysis()
        ops.constraints("Transformation" if ops.getRetainedNodes() else "Plain")
        ops.numberer("RCM")
        ops.system("BandGeneral")
        ops.test(*self._quick)
        ops.algorithm("Newton")

    def load(self, steps: int) -> bool:
        """Raise the static loads to their full value."""
        self.ops.test(*self._careful)
        self.ops.integrator("LoadControl", 1 / steps)
        self.ops.analysis("Static")

        def attempt(size: float) -> bool:
            self.ops.integrator("LoadControl", size)
            return self.ops.analyze(1) == 0

        return all(self._advance(attempt, 1 / steps) for _ in range(steps))

    def prepare_push(self) -> None:
        self.ops.integrator("LoadControl", 0.0)
        self.ops.analysis("Static")

    def push(self, node: int, direction: int, distance: float) -> bool:
        """Scale the loads until ``node`` has moved by a further ``distance``."""

        def attempt(size: float) -> bool:
            self.ops.integrator("DisplacementControl", node, direction, size)
            return self.ops.analyze(1) == 0

        return self._advance(attempt, distance)

    def prepare_motion(self) -> None:
        self.ops.integrator("Newmark", 0.5, 0.25)
        self.ops.analysis("Transient")

    def shake(self, dt: float) -> bool:
        """Move on by ``dt`` seconds."""
        return self._advance(self._attempt_step, dt)

    def _attempt_step(self, dt: float) -> bool:
        return self.ops.analyze(1, dt) == 0

    def _advance(self, attempt: Callable[[float], bool], size: float) -> bool:
        if attempt(size):
            return True
        self.retries += 1
        self.ops.test(*self._careful)
        rescued = self._rescue(attempt, size, _MOST_HALVINGS)
        self.ops.test(*self._quick)
        self.ops.algorithm("Newton")
        return rescued

    def _rescue(self, attempt: Callable[[float], bool], size: float, halvings: int) -> bool:
        for algorithm in _FALLBACKS:
            self.ops.algorithm(*algorithm)
            if attempt(size):
                return True
        return halvings > 0 and all(self._rescue(attempt, size / 2, halvings - 1) for _ in "12")
