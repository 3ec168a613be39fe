"""Where a curve's label can stand without touching another's curve."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragdash.arrays import Floats
from fragdash.plots.elements import Mark, along, label

# Pixels. In a larger chart a label covers less, so a place that is free here stays free.
LEAST_WIDTH = 500
_PLOT = np.array([LEAST_WIDTH, 400.0])
_CHARACTER, _LINE, _GAP = 8.2, 19, 5
_HEIGHTS = np.linspace(0.06, 0.94, 12)
_ACROSS = np.arange(0, _PLOT[0], 2.0)


class _Place(NamedTuple):
    cost: float
    x: float
    y: float
    side: int
    box: Floats  # left, bottom, width and height


def curve_labels(
    groups: Sequence[tuple[Sequence[str], Sequence[Mark]]], ends: tuple[float, float], *, log: bool
) -> list[Mark]:
    """For each group of rising lines, the first of its names that has a free place, if any has."""
    im = np.array([along(ends, share, log=log) for share in _ACROSS / _PLOT[0]])
    traced = [np.array([_heights(line, im) for line in lines]) for _, lines in groups]
    taken: list[Floats] = []
    labels = []
    for index, (names, lines) in enumerate(groups):
        own = traced[index]
        others = np.vstack([own[:0], *traced[:index], *traced[index + 1 :]])
        for name in names:
            if place := _best_place(_CHARACTER * len(name) + _GAP, own, others, taken):
                taken.append(place.box)
                at = along(ends, place.x / _PLOT[0], log=log), place.y / _PLOT[1]
                side, colour = place.side, lines[0]["colour"]
                labels.append(label(*at, name, colour, shift=side * _GAP, above=side < 0))
                break
    return labels


def _best_place(width: float, own: Floats, others: Floats, taken: list[Floats]) -> _Place | None:
    """Near mid-height, far from the other curves, and off its own."""
    places = []
    for x, y, side in _places(own):
        box = np.array([min(x, x + side * width), min(y, y - side * _LINE), width, _LINE])
        if (room := _clearance(box, others)) > 0 and _is_free(box, taken):
            cost = abs(y / _PLOT[1] - 0.55) + 12 / room + (_clearance(box, own) < -2)
            places.append(_Place(cost, x, y, side, box))
    return min(places, key=lambda place: place.cost, default=None)


def _heights(line: Mark, im: Floats) -> Floats:
    return _PLOT[1] * np.interp(im, line["x"], line["y"], left=np.nan, right=np.nan)


def _places(own: Floats) -> list[tuple[float, float, int]]:
    """Below and to the right of where the lines pass each height (1), or above and left (−1)."""
    places = []
    for y in _HEIGHTS * _PLOT[1]:
        passing = [_ACROSS[(line >= y).argmax()] for line in own if (line >= y).any()]
        if (own[0] >= y).any():
            places += [(max(passing), y, 1), (min(passing), y, -1)]
    return places


def _clearance(box: Floats, lines: Floats) -> float:
    """How far the nearest line passes above or below a box; negative if it runs through."""
    left, bottom, width, height = box
    near = lines[:, (left - 3 <= _ACROSS) & (left + width + 3 >= _ACROSS)]
    lowest = np.fmin.reduce(near, axis=1, initial=np.inf)
    highest = np.fmax.reduce(near, axis=1, initial=-np.inf)
    return float(np.maximum(lowest - bottom - height, bottom - highest).min(initial=_PLOT[1]))


def _is_free(box: Floats, taken: list[Floats]) -> bool:
    corner, size = box[:2], box[2:]
    overlaps = (
        ((corner < other[:2] + other[2:]) & (other[:2] < corner + size)).all() for other in taken
    )
    return bool((corner >= 0).all() and (corner + size <= _PLOT).all()) and not any(overlaps)
