"""The OpenSees commands that a model's script gives, as it gives them.

OpenSees cannot be asked afterwards for a model's damping or for the form of its ties.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, wraps
from itertools import zip_longest
from numbers import Integral, Real
from typing import Any, NamedTuple

from fragdash.simulation.model import OpenSees

# Those that shape a model or its state. Questions, recorders and analysis options do not.
_RECORDED = """
    wipe model node mass fix fixX fixY fixZ remove setNodeCoord
    uniaxialMaterial nDMaterial frictionModel section fiber patch layer
    geomTransf beamIntegration element block2D block3D mesh setParameter updateParameter
    equalDOF equalDOF_Mixed rigidLink rigidDiaphragm timeSeries pattern load eleLoad sp
    rayleigh region modalDamping modalDampingQ damping
    setElementRayleighFactors setElementRayleighDampingFactors eigen analyze
"""
_NOISE = 1e-6  # relative; a script's own eigenvalues differ a little from call to call
_LONGEST_QUOTE = 120


class Command(NamedTuple):
    name: str
    arguments: tuple[Any, ...]
    result: Any = None

    def __str__(self) -> str:
        text = f"{self.name}({', '.join(map(str, self.arguments))})"
        return text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}…"


_recordings: list[list[Command]] = []


@contextmanager
def recording(ops: OpenSees) -> Iterator[list[Command]]:
    """The commands given within the block since the last ``wipe``, from whichever module."""
    _wrap_commands(ops)
    _recordings.append([])
    try:
        yield _recordings[-1]
    finally:
        _recordings.pop()


def first_difference(
    first: Sequence[Command], second: Sequence[Command], *, ignore_tags: bool = False
) -> tuple[Command | None, Command | None] | None:
    """Where two builds part. With ``ignore_tags``, any whole number matches any other."""

    def same(one: Any, other: Any) -> bool:
        if isinstance(one, Integral) and isinstance(other, Integral):
            return ignore_tags or one == other
        if not (isinstance(one, Real) and isinstance(other, Real)):
            return bool(one == other)
        return math.isclose(one, other, rel_tol=_NOISE) or (math.isnan(one) and math.isnan(other))

    for one, other in zip_longest(first, second):
        if one is None or other is None or one.name != other.name:
            return one, other
        pairs = zip_longest(one.arguments, other.arguments)
        if one.arguments != other.arguments and not all(same(*pair) for pair in pairs):
            return one, other
    return None


@cache
def _wrap_commands(ops: OpenSees) -> None:
    """Wrap the commands for good, as a script may keep them with ``from … import *``."""
    for name in _RECORDED.split():
        if hasattr(ops, name):
            setattr(ops, name, _recorded(name, getattr(ops, name)))


def _recorded(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    @wraps(function)
    def call(*arguments: Any) -> Any:
        result = function(*arguments)
        if _recordings and name == "wipe":
            _recordings[-1].clear()
        elif _recordings:
            _recordings[-1].append(Command(name, arguments, result))
        return result

    return call
