"""What a chart shows, apart from how it is drawn. All text is plain, and NaN breaks a line."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fragdash.dataset import Floats, Integers

Dash: TypeAlias = Literal["solid", "dashed", "dashdot", "dotted"]

DASHES: dict[Dash, tuple[int, ...]] = {  # lengths in pixels
    "solid": (),
    "dashed": (8, 5),
    "dashdot": (9, 3, 2, 3),
    "dotted": (2, 3),
}
INK = "#1f2933"
MUTED = "#5c6773"


@dataclass(frozen=True)
class Style:
    colour: str = INK
    dash: Dash = "solid"
    width: float = 2.0  # pixels
    opacity: float = 1.0


@dataclass(frozen=True)
class Axis:
    label: str
    low: float
    high: float
    log: bool = False

    @classmethod
    def around(cls, label: str, values: ArrayLike, *, log: bool = False) -> "Axis":
        """An axis that holds the finite values, with a margin."""
        x = np.asarray(values, dtype=float).ravel()
        x = np.log(x[np.isfinite(x) & (x > 0)]) if log else x[np.isfinite(x)]
        low, high = (x.min(), x.max()) if len(x) else (0.0, 0.0)
        margin = 0.03 * (high - low) or (0.5 if log else abs(high) / 2 or 1.0)
        ends = np.array([low - margin, high + margin])
        low, high = (np.exp(ends) if log else ends).tolist()
        return cls(label, low, high, log)

    def at(self, share: float) -> float:
        """The value that lies a share of the way along."""
        if self.log:
            return float(self.low * (self.high / self.low) ** share)
        return self.low + share * (self.high - self.low)


@dataclass(frozen=True, eq=False)
class Line:
    x: ArrayLike
    y: ArrayLike
    style: Style = Style()
    name: str = ""  # shown on hover; a line without one has no hover


@dataclass(frozen=True, eq=False)
class Area:
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    colour: str
    opacity: float = 0.16

    def outlines(self) -> list[tuple[Floats, Floats]]:
        """A closed polygon for each stretch without a gap."""
        x, low, high = np.broadcast_arrays(self.x, self.low, self.high)
        known = np.flatnonzero(np.isfinite(low + high))
        stretches = np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        return [
            (np.append(x[part], x[part[::-1]]), np.append(low[part], high[part[::-1]]))
            for part in stretches
            if len(part) > 1
        ]


@dataclass(frozen=True, eq=False)
class Points:
    x: Floats
    y: Floats
    colour: str
    size: float = 4.0  # pixels
    opacity: float = 0.5
    marker: Literal["circle", "triangle"] = "circle"
    name: str = ""
    rows: Integers | None = None  # of the table, so that a click can open a run


@dataclass(frozen=True)
class Label:
    x: float
    y: float
    text: str
    colour: str = INK
    align: Literal["left", "right"] = "left"
    above: bool = True  # whether the text stands above y or hangs below it


@dataclass(frozen=True)
class Key:
    """An entry of a legend."""

    label: str
    style: Style
    shape: Literal["line", "area", "circle", "triangle"] = "line"


@dataclass(frozen=True, eq=False)
class Chart:
    """Drawn in this order: areas, points, lines, labels."""

    x: Axis
    y: Axis
    title: str = ""
    areas: tuple[Area, ...] = ()
    points: tuple[Points, ...] = ()
    lines: tuple[Line, ...] = ()
    labels: tuple[Label, ...] = ()
    legend: tuple[Key, ...] = ()
