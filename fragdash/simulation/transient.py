"""Shakes an assembled structure in OpenSees, one step at a time."""

from collections.abc import Iterator

import numpy as np

from fragdash.dataset import Floats
from fragdash.motions import Accelerogram, GroundMotion
from fragdash.simulation.assembly import OWN_TAG, Assembly
from fragdash.simulation.stepping import Stepper


def excitation(assembly: Assembly, motion: GroundMotion) -> dict[int, Accelerogram]:
    """The components by direction, at the analysis step, each followed by one period of rest."""
    model = assembly.model
    samples = len(motion.first) + int(np.ceil(assembly.periods[0] / motion.first.dt))
    return {
        direction: component.padded(samples).refined(model.time_step)
        for direction, component in zip(model.directions, motion.components, strict=False)
        if direction and component is not None
    }


class Shaking:
    """Iterating gives the drifts after each step, until the motion ends or the run fails.

    The assembly must be as ``reset`` leaves it, or hold its state at sample ``start``.
    """

    def __init__(self, assembly: Assembly, ground: dict[int, Accelerogram], start: int = 0) -> None:
        ops, model = assembly.ops, assembly.model
        self.assembly = assembly
        self.status = "finished"
        self.peak = 0.0
        first = ground[model.directions[0]]
        self._dt, self._steps = first.dt, len(first) - 1 - start
        ops.setTime(0.0)
        for direction, component in ground.items():
            tag, values = OWN_TAG + direction, component.acceleration[start:] * model.gravity
            ops.timeSeries("Path", tag, "-dt", component.dt, "-values", *values.tolist())
            ops.pattern("UniformExcitation", tag, direction, "-accel", tag)
        if assembly.rayleigh:
            ops.rayleigh(assembly.rayleigh[0], 0.0, 0.0, assembly.rayleigh[1])
        self.stepper = Stepper(ops, model)
        self.stepper.prepare_motion()

    def __iter__(self) -> Iterator[Floats]:
        for _ in range(self._steps):
            converged = self.stepper.shake(self._dt)
            drifts = self.assembly.drifts()
            largest = float(np.abs(drifts).max())
            if not (converged and np.isfinite(largest)):
                self.status = "not converged"
                return
            self.peak = max(self.peak, largest)
            yield drifts
            if largest >= self.assembly.model.collapse_drift:
                self.status = "collapsed"
                return
