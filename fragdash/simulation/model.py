"""What a structure's ``build`` function returns: what to measure, and how to shake it."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, TypeAlias

from fragdash.errors import InputError

OpenSees: TypeAlias = Any  # the module openseespy.opensees, which only workers import
Option: TypeAlias = tuple[str | float, ...]  # the arguments of an OpenSees command

OWN_TAG = 2_000_000_000  # patterns and series from here up are ours, not the model's


@dataclass(frozen=True)
class Drift:
    """The sway of node ``upper`` relative to node ``lower``, over ``height``."""

    lower: int
    upper: int
    height: float

    def __post_init__(self) -> None:
        if not 0 < self.height < math.inf or self.lower == self.upper:
            raise InputError("A Drift needs two different nodes and a height above zero.")


@dataclass(frozen=True)
class Model:
    """How to analyse the OpenSees model that has just been built.

    Args:
        drifts: The demand is the largest of these at any time, in percent.
        gravity: g in the model's units, such as 9.81 for metres and seconds.
        damping: The Rayleigh damping ratio, which is also that of ``Sa (g)``.
        damping_modes: The two modes that have it, on the mass and the last committed stiffness.
            One mode gives damping on the mass alone. With none, or if ``build`` sets damping
            itself, the model keeps its own.
        mode: The mode whose period is that of ``Sa (g)``.
        directions: The degrees of freedom shaken by the first horizontal component and, if given,
            the second and the vertical; 0 skips one. Drifts are measured along the first.
        time_step: The longest step of the analysis, in seconds. No sample of a motion is skipped.
        collapse_drift: The drift, in percent, at which a run is stopped and called collapsed.
        stress_ratios: Returns the present stresses at the places that may yield, each with its
            sign and over its yield stress. Give it only if the model is linear until one reaches
            ±1: the elastic part of each motion is then solved modally.
        constraints: The arguments of OpenSees's command of that name, such as ``"Plain"`` or
            ``("Penalty", 1e16, 1e12)``. By default the fastest handler that holds the ties.
        system: Likewise, such as ``"UmfPack"``. By default one that suits the model's size.
        test: Likewise, such as ``("NormDispIncr", 1e-6, 50)``.
        demands: Further columns, by their names with a unit. Each function gives a value now, and
            the column holds its largest size in a run. They turn the elastic screen off.
    """

    drifts: Sequence[Drift]
    _: KW_ONLY
    gravity: float
    damping: float = 0.05
    damping_modes: Sequence[int] = (1, 2)
    mode: int = 1
    directions: Sequence[int] = (1,)
    time_step: float = 0.005
    collapse_drift: float = 10.0
    stress_ratios: Callable[[], Sequence[float]] | None = None
    constraints: str | Option | None = None
    system: str | Option | None = None
    test: Option | None = None
    demands: Mapping[str, Callable[[], float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "drifts", tuple(self.drifts))
        shaken = [direction for direction in self.directions if direction]
        rules = {
            "drifts must be a list of one or more Drift": self.drifts
            and all(isinstance(drift, Drift) for drift in self.drifts),
            "gravity must be above zero": 0 < self.gravity < math.inf,
            "damping must be a ratio below 1, such as 0.05": 0 <= self.damping < 1,
            "damping_modes takes at most two modes": len(self.damping_modes) <= 2,
            "modes are counted from 1": min([self.mode, *self.damping_modes]) >= 1,
            "directions takes up to three different numbers from 1 to 3": (
                1 <= len(self.directions) <= 3
                and self.directions[0]
                and set(shaken) <= {1, 2, 3}
                and len(set(shaken)) == len(shaken)
            ),
            "time_step must be from 0.00001 to 1 s": 1e-5 <= self.time_step <= 1,
            'demands must be functions by name, as in {"Slip (m)": lambda: ops.nodeDisp(2, 1)}': (
                isinstance(self.demands, Mapping)
                and all(isinstance(name, str) and callable(f) for name, f in self.demands.items())
            ),
            "collapse_drift must be above zero": self.collapse_drift > 0,
            'constraints, system and test each take a name, or a list such as ("Name", 1e-6)': all(
                isinstance(option, str | tuple | list | None)
                for option in (self.constraints, self.system, self.test)
            ),
        }
        for rule, kept in rules.items():
            if not kept:
                raise InputError(f"In Model, {rule}.")
