"""The colours of methods, thresholds and cases, chosen for colour-blind readers."""

from typing import NamedTuple

from fragdash.estimators import METHODS

INK = "#1f2933"
MUTED = "#5c6773"
RUNS = "#7d96ad"
COLLAPSES = "#a61e2d"
SOLID, DASHED, DASH_DOT, DOTTED = "solid", "8 5", "9 3 2 3", "2 3"  # pixels on and off


class Style(NamedTuple):
    colour: str = INK
    dash: str = SOLID
    width: float = 2.0  # pixels
    opacity: float = 1.0


TRUTH = Style("#e69f00", SOLID, 7, 0.55)
GUIDE = Style(MUTED, DOTTED, 1.5)
_METHOD_STYLES = {  # lognormal fits are dashed, the others solid
    "mle": Style("#0072b2", DASHED, 2.2),
    "lr": Style("#d55e00", DASHED, 2.2),
    "bilinear": Style("#b5539c", DASH_DOT, 2.2),
    "bmcs": Style("#009e73", SOLID, 1.8),
    "kde": Style(INK, SOLID, 2.4),
    "ordinal": Style("#56b4e9", DASHED, 2.2),
    "spline": Style("#882255", SOLID, 3.0),
}
_SPARE_COLOURS = ("#999933", "#332288", "#cc6677", "#44aa99")  # mostly Tol's

# Dark enough to be read as text.
_THRESHOLD_COLOURS = (
    *("#0072b2", "#b86e00", "#b2182b", "#4b2a85", "#007a5e", "#b5539c"),
    *("#6b6b1f", "#2b8ca3", "#7a3e12", "#55606b", "#d1495b", "#1f2933"),
)
_CASE_COLOURS = ("#44505c", "#00896a", "#b5539c", *_THRESHOLD_COLOURS[:4], *_THRESHOLD_COLOURS[6:9])
UNDAMAGED = "#cfd6dd"


def threshold_colour(index: int) -> str:
    """By its place in the list, so that it keeps its colour when it is dragged past another."""
    return _THRESHOLD_COLOURS[index % len(_THRESHOLD_COLOURS)]


def case_colour(index: int) -> str:
    return _CASE_COLOURS[index % len(_CASE_COLOURS)]


def method_style(key: str, repeat: int = 0) -> Style:
    """A method that has no style of its own takes the next spare colour.

    So does one that a chart shows again with other settings: `repeat` numbers those from 1.
    """
    if key in _METHOD_STYLES and not repeat:
        return _METHOD_STYLES[key]
    unnamed = [other for other in METHODS if other not in _METHOD_STYLES]
    turn = len(unnamed) + repeat - 1 if repeat else unnamed.index(key)
    colour = _SPARE_COLOURS[turn % len(_SPARE_COLOURS)]
    return Style(colour, DASHED if METHODS[key].parametric else SOLID, 2.2)
