"""One component of ground acceleration, and the set of components that make a motion."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.quantities import GRAVITY as GRAVITY  # for the rest of this package


@dataclass(frozen=True, init=False, eq=False)
class Accelerogram:
    """Ground acceleration in g, sampled every ``dt`` seconds and linear between the samples."""

    acceleration: Floats
    dt: float

    def __init__(self, acceleration: ArrayLike, dt: float) -> None:
        values = np.array(acceleration, dtype=np.float64)
        if values.ndim != 1 or len(values) < 2 or not np.isfinite(values).all():
            raise InputError("An accelerogram needs a flat list of two or more finite numbers.")
        if not 0 < dt < math.inf:
            raise InputError(f"The time step is {dt:g} s. Give one above zero.")
        values.flags.writeable = False
        object.__setattr__(self, "acceleration", values)
        object.__setattr__(self, "dt", float(dt))

    def __len__(self) -> int:
        return len(self.acceleration)

    @property
    def time(self) -> Floats:
        return np.arange(len(self), dtype=np.float64) * self.dt

    def refined(self, longest_step: float) -> "Accelerogram":
        """The same motion with each step cut into equal parts no longer than ``longest_step``."""
        parts = math.ceil(self.dt / longest_step - 1e-9)
        if parts <= 1:
            return self
        positions = np.arange((len(self) - 1) * parts + 1) / parts
        values = np.interp(positions, np.arange(len(self)), self.acceleration)
        return Accelerogram(values, self.dt / parts)

    def scaled(self, factor: float) -> "Accelerogram":
        return Accelerogram(factor * self.acceleration, self.dt)

    def padded(self, samples: int) -> "Accelerogram":
        """The same motion followed by rest, ``samples`` long in all."""
        return Accelerogram(np.append(self.acceleration, np.zeros(samples - len(self))), self.dt)


@dataclass(frozen=True, eq=False)
class GroundMotion:
    """Components recorded together. Intensity measures are those of the ``first`` horizontal."""

    name: str
    first: Accelerogram
    second: Accelerogram | None = None
    vertical: Accelerogram | None = None
    rsn: int | None = None  # PEER's record sequence number

    def __post_init__(self) -> None:
        if len({(len(part), part.dt) for part in self.components if part is not None}) > 1:
            raise InputError(
                f"The components of {self.name} differ in length or time step. "
                "Resample or pad them to match."
            )

    def scaled(self, factor: float) -> "GroundMotion":
        """Every component by the same factor."""
        second, vertical = (part and part.scaled(factor) for part in (self.second, self.vertical))
        return GroundMotion(self.name, self.first.scaled(factor), second, vertical, self.rsn)

    @property
    def components(self) -> tuple[Accelerogram, Accelerogram | None, Accelerogram | None]:
        return self.first, self.second, self.vertical
