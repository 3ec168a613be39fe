"""The levels that each record is scaled to: fixed stripes, or those of a hunt-and-fill IDA."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fragdash.errors import InputError
from fragdash.ranges import require_number, require_positive
from fragdash.readers.campaign_table import IDA, SCALED_BY, STRIPES
from fragdash.simulation.columns import cell, find_intensity

_FIRST_LEVELS = {
    "PSa (g)": 0.1,
    "Sa (g)": 0.1,
    "PGA (g)": 0.1,
    "PGV (cm/s)": 10.0,
    "Sa avg (g)": 0.1,
}
_GROWTH = (1.3, 3.0)  # the least and the most by which the hunt raises a level
_RESOLUTION = 0.1  # of the capacity
MOST_RUNS = 100  # of one record


class Tried(NamedTuple):
    """One run of a record."""

    level: float
    status: str
    share_of_collapse: float  # its drift, over that of collapse


@dataclass(frozen=True)
class Stripes:
    """Every record at each of ``levels`` of ``im``: ``PSa``, ``PGA``, ``PGV`` or ``Sa avg``."""

    levels: Sequence[float]
    im: str = "PSa"

    def __post_init__(self) -> None:
        for level in self.levels:
            require_positive("A stripe's level", level)
        levels = tuple(sorted({float(cell(level)) for level in self.levels}))
        require_number("The number of stripes", len(levels), 1, MOST_RUNS, whole=True)
        object.__setattr__(self, "levels", levels)
        object.__setattr__(self, "im", _scalable(self.im))

    @property
    def runs(self) -> int:
        return len(self.levels)

    def next_levels(self, tried: Sequence[Tried]) -> Sequence[float]:
        return () if tried else self.levels

    def settings(self) -> dict[str, str]:
        return {STRIPES: " ".join(map(cell, self.levels)), SCALED_BY: self.im}


@dataclass(frozen=True)
class HuntAndFill:
    """An IDA of ``runs`` for each record, after Vamvatsikos and Cornell (2004).

    It raises ``im`` in growing steps to a collapse, closes in on that to within 10%, and spends
    what is left on the widest gaps below.
    """

    runs: int = 12
    im: str = "PSa"

    def __post_init__(self) -> None:
        require_number("The runs of each record", self.runs, 3, MOST_RUNS, whole=True)
        object.__setattr__(self, "im", _scalable(self.im))

    def next_levels(self, tried: Sequence[Tried]) -> Sequence[float]:
        if len(tried) >= self.runs:
            return ()
        return (float(cell(self._next(sorted(tried)) if tried else _FIRST_LEVELS[self.im])),)

    def settings(self) -> dict[str, str]:
        return {IDA: str(self.runs), SCALED_BY: self.im}

    def _next(self, runs: list[Tried]) -> float:
        # A run that broke off is no collapse, so the hunt goes past one. Two in a row end it.
        ends = [
            index
            for index, (run, above) in enumerate(pairwise([*runs, None]))
            if run
            and (
                run.status == "collapsed"
                or (above and "finished" not in (run.status, above.status))
            )
        ]
        if not ends:
            top = runs[-1]
            return top.level * float(
                np.clip(max(top.share_of_collapse, 1e-9) ** -0.4, *_GROWTH)
                if top.status == "finished"
                else _GROWTH[0]
            )
        standing, fallen = [run.level for run in runs[: ends[0]]], runs[ends[0]].level
        if not standing:
            return fallen / _GROWTH[1]
        if fallen > (1 + _RESOLUTION) * standing[-1]:
            return standing[-1] * (fallen / standing[-1]) ** (1 / 3)
        return sum(max(pairwise([0.0, *standing]), key=lambda gap: gap[1] - gap[0])) / 2


Scaling = Stripes | HuntAndFill


def _scalable(name: str) -> str:
    if (column := find_intensity(name)) not in _FIRST_LEVELS:
        raise InputError(f"Motions cannot be scaled by {column}. Use PSa, PGA, PGV or Sa avg.")
    return column
