"""Shakes an assembled structure in OpenSees, one step at a time."""

from collections.abc import Iterator

import numpy as np

from fragdash.arrays import Floats
from fragdash.motions import Accelerogram, GroundMotion
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.demands import SETTLING_PERIODS
from fragdash.simulation.model import OWN_TAG
from fragdash.simulation.ties import LARGEST_SLIP, NO_SLIP

_STEPS_BETWEEN_CHECKS = 100  # of the ties, which are also checked after each rescued step


def excitation(
    assembly: Assembly, motion: GroundMotion, *, settle: bool = False
) -> dict[int, Accelerogram]:
    """The components by direction, at the analysis step, each followed by one period of rest.

    To ``settle``, the rest is long enough for a residual drift.
    """
    model, rest = assembly.model, (1 + SETTLING_PERIODS * settle) * assembly.periods[0]
    samples = len(motion.first) + int(np.ceil(rest / motion.first.dt))
    return {
        direction: component.padded(samples).refined(model.time_step)
        for direction, component in zip(model.directions, motion.components, strict=False)
        if direction and component is not None
    }


class TimeHistory:
    """Iterating gives the drifts after each step, until the motion ends or the run fails.

    The assembly must be as ``reset`` leaves it, or hold its state at sample ``start``.
    """

    def __init__(self, assembly: Assembly, ground: dict[int, Accelerogram], start: int = 0) -> None:
        ops, model = assembly.ops, assembly.model
        self.assembly = assembly
        self.status = "finished"
        self.message = ""  # why it was given up, if not for want of convergence
        self.peak = 0.0
        first = ground[model.directions[0]]
        self._dt, self._steps = first.dt, len(first) - 1 - start
        ops.setTime(0.0)
        for direction, component in ground.items():
            tag, values = OWN_TAG + 10 * direction, component.acceleration[start:] * model.gravity
            ops.timeSeries("Path", tag, "-dt", component.dt, "-values", *values.tolist())
            ops.pattern("UniformExcitation", tag, direction, "-accel", tag)
            if corrections := assembly.inertia.corrections.get(direction):
                ops.pattern("Plain", tag + 1, tag)
                for node, load in corrections.items():
                    ops.load(node, *load.tolist())
        assembly.add_damping()
        self.stepper = assembly.stepper()
        self.stepper.prepare_motion()

    def __iter__(self) -> Iterator[Floats]:
        two_ways = self.assembly.has_two_directions
        for steps_left in reversed(range(self._steps)):
            retries = self.stepper.retries
            converged = self.stepper.shake(self._dt)
            drifts = self.assembly.drifts()
            largest = float(np.abs(drifts).max())
            across = np.abs(self.assembly.cross_drifts()).max() if two_ways else 0.0
            collapsed = max(largest, across) >= self.assembly.model.collapse_drift
            due = collapsed or self.stepper.retries > retries
            due |= steps_left % _STEPS_BETWEEN_CHECKS == 0
            if not (converged and np.isfinite(largest)) or (due and self._ties_slipped(largest)):
                self.status = "not converged"
                return
            self.peak = max(self.peak, largest)
            yield drifts
            if collapsed:
                self.status = "collapsed"
                return

    def _ties_slipped(self, drift: float) -> bool:
        slips = self.assembly.slips()
        if (np.abs(slips) <= LARGEST_SLIP * max(self.peak, drift) + NO_SLIP).all():
            return False
        self.message = f"Given up, as {self.assembly.ties.name_worst(slips)} slipped."
        return True
