"""Listens to a script's OpenSees commands, and keeps those that make its model and its gravity."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from fragdash.simulation.model import OpenSees

OUTPUT = (
    "recorder",
    "record",
    "logFile",
    "printModel",
    "printA",
    "printB",
    "printGID",
    "Print",
    "database",
    "save",
)
_QUESTION = re.compile(
    r"get.*|node[A-Z].*|ele(Force|DynamicalForce|Nodes|Response|Type)|basic.*|section[A-Z].*"
    r"|test(Norms?|Iter)|version|systemSize|reactions"
)
_LOADS = ("load", "eleLoad", "sp", "groundMotion", "imposedMotion", "imposedSupportMotion")
_PUSHING = ("DisplacementControl", "ArcLength", "ArcLength1", "MinUnbalDispNorm")


class StopScript(BaseException):
    """The script has begun an analysis of its own. Its ``except Exception`` lets this pass."""


class TracedCommand(NamedTuple):
    name: str
    arguments: tuple[Any, ...]
    pattern: int | None  # the load pattern that it belongs to


class Trace:
    """Takes over the commands of ``ops``, for the rest of the process."""

    def __init__(self, ops: OpenSees, floors: Sequence[int]) -> None:
        self.ops, self._floors = ops, floors
        self.stopped_at = ""  # "pushover" or "ground motion"
        self._wiped: list[TracedCommand] = []  # a whole model that the script has wiped since
        self._begin()
        self._real = {
            name: function
            for name, function in vars(ops).items()
            if callable(function) and not isinstance(function, type) and not name.startswith("_")
        }
        for name in self._real:
            if not _QUESTION.fullmatch(name):
                setattr(ops, name, partial(self._give, name))

    @property
    def command_names(self) -> list[str]:
        return list(self._real)

    def finish(self) -> list[TracedCommand]:
        """The commands to replay. OpenSees is left with their model, and with its own commands."""
        kept = self._kept() if self._has_floors() else self._wiped or self._kept()
        for name, function in self._real.items():
            setattr(self.ops, name, function)
        self.ops.wipe()
        for name, arguments, _ in kept:
            getattr(self.ops, name)(*arguments)
        return kept

    def _begin(self) -> None:
        self._given: list[TracedCommand] = []
        self._series: dict[int, tuple[Any, ...]] = {}  # held back until a load pattern needs one
        self._shaking: set[int] = set()  # the patterns that are ground motions
        self._pattern: int | None = None
        self._options: dict[str, Any] = {}

    def _give(self, name: str, *given: Any) -> Any:
        arguments = tuple(
            np.asarray(x).tolist() if isinstance(x, np.generic | np.ndarray) else x for x in given
        )
        if self.stopped_at:
            raise StopScript
        if name in OUTPUT or (name == "remove" and str(arguments[0]).startswith("recorder")):
            return 0
        if name == "wipe":
            self._wiped = self._kept() if self._has_floors() else self._wiped
            self._begin()
            return self._real[name]()
        if name == "timeSeries":
            self._series[arguments[1]] = tuple(_absolute(arguments))
            return None
        if name == "pattern":
            self._open_pattern(*arguments[:3])
        pattern = self._pattern if name in ("pattern", *_LOADS) else None
        if pattern in self._shaking:
            return None
        if name in ("analysis", "integrator"):
            self._options[name] = arguments[0]
        if name == "analyze" and (own := self._own_analysis()):
            self.stopped_at = own
            raise StopScript
        result = self._real[name](*arguments)
        self._given.append(TracedCommand(name, arguments, pattern))
        return result

    def _open_pattern(self, kind: str, tag: int, series: Any = None) -> None:
        self._pattern = tag
        if kind != "Plain":
            self._shaking.add(tag)
        elif held := self._series.pop(series, None):
            self._real["timeSeries"](*held)
            self._given.append(TracedCommand("timeSeries", held, None))

    def _own_analysis(self) -> str:
        if "Transient" in self._options.get("analysis", ""):
            return "ground motion"
        return "pushover" if self._options.get("integrator") in _PUSHING or self._sideways() else ""

    def _kept(self) -> list[TracedCommand]:
        sideways = self._sideways()
        return [given for given in self._given if given.pattern not in sideways]

    def _has_floors(self) -> bool:
        return set(self._floors) <= set(self.ops.getNodeTags())

    def _sideways(self) -> set[int]:
        """The patterns that hold nothing but nodal loads which push more across than down."""
        if not self._has_floors():
            return set()
        up = upward_axis(self.ops.nodeCoord, self._floors)
        axes = len(self.ops.nodeCoord(self._floors[0]))
        totals: dict[int, Any] = {}
        for name, arguments, pattern in self._given:
            if pattern is not None and name in _LOADS:
                force = (
                    np.abs(np.array(arguments[1 : 1 + axes], float)) if name == "load" else np.nan
                )
                totals[pattern] = totals.get(pattern, np.zeros(axes)) + force
        return {tag for tag, total in totals.items() if total.sum() > 2 * total[up] or axes == 1}


def upward_axis(position: Callable[[int], list[float]], floors: Sequence[int]) -> int:
    """From 0. In a plane it is y; in space, y or z, by where the floors are farther apart."""
    rise = np.abs(np.subtract(position(floors[-1]), position(floors[0])))
    return 1 + int(rise[1:].argmax()) if len(rise) > 1 else 0


def _absolute(arguments: Sequence[Any]) -> list[Any]:
    follows_flag = [False, *(str(word).startswith("-file") for word in arguments)]
    return [
        str(Path(x).resolve()) if is_path else x
        for x, is_path in zip(arguments, follows_flag, strict=False)
    ]
