"""The HoloViews overlay that every chart is, and the data that its elements are made of.

All of a chart's lines are one element, with their styles as value dimensions, and so are its bands
and its labels: HoloViews' time goes by the element. Options belong to the elements' group, and are
registered once. Those that ``.opts`` gives one object are not safe among threads.

All text is plain, and NaN breaks a line.
"""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Any, TypeAlias

import holoviews as hv
import numpy as np
from numpy.typing import ArrayLike

from fragdash.plots.palette import INK, Style

Mark: TypeAlias = dict[str, Any]  # HoloViews' dictionary of columns; a scalar holds for every row
_Axes: TypeAlias = tuple[tuple[str, Any], ...]  # the label and the range of x, and then of y

_GROUP = "Fragdash"
_OVERLAY_GROUPS = {"": _GROUP, "x": f"{_GROUP}LogX", "xy": f"{_GROUP}LogXY"}
_VALUES = {
    element: [hv.Dimension(name) for name in names]
    for element, names in {
        hv.QuadMesh: ("z",),
        hv.Polygons: ("colour", "opacity"),
        hv.Points: ("colour", "opacity", "size", "marker"),
        hv.Contours: ("colour", "opacity", "width", "dash", "name"),
        hv.Labels: ("text", "colour", "align", "baseline", "shift"),
    }.items()
}
_NAMES = {"x", "y", *(dimension.name for values in _VALUES.values() for dimension in values)}


def line(x: ArrayLike, y: ArrayLike, style: Style, name: str = "", legend: str = "") -> Mark:
    """`name` is shown on hover. Marks with the same `legend` share an entry there."""
    x, y = np.broadcast_arrays(np.asarray(x, float), np.asarray(y, float))
    return {"x": x, "y": y, "name": name, "legend": legend, **style._asdict()}


def band(
    x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, opacity: float, legend: str = ""
) -> list[Mark]:
    """A polygon for each stretch without a gap."""
    x, low, high = np.broadcast_arrays(np.asarray(x, float), low, high)
    known = np.flatnonzero(np.isfinite(low + high))
    look = {"colour": colour, "opacity": opacity, "legend": legend}
    return [
        {"x": np.append(x[part], x[part[::-1]]), "y": np.append(low[part], high[part[::-1]])} | look
        for part in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1)
        if len(part) > 1
    ]


def dots(
    x: ArrayLike,
    y: ArrayLike,
    colour: str,
    size: float,
    opacity: float,
    marker: str = "circle",
    legend: str = "",
) -> Mark:
    """`size` is in pixels, and `marker` is ``circle`` or ``triangle``."""
    look = {"colour": colour, "size": size, "opacity": opacity, "marker": marker}
    return {"x": np.asarray(x), "y": np.asarray(y), "legend": legend} | look


def label(
    x: float, y: float, text: str, colour: str = INK, *, shift: int = 4, above: bool = True
) -> Mark:
    """It starts `shift` pixels to the right of the point, or if that is negative ends there."""
    place = {"align": "left" if shift > 0 else "right", "baseline": "bottom" if above else "top"}
    return {"x": x, "y": y, "text": text, "colour": colour, "shift": shift} | place


def chart(
    x: hv.Dimension,
    y: hv.Dimension,
    title: str = "",
    *,
    log: str = "",
    cells: tuple[ArrayLike, ArrayLike, ArrayLike] | None = None,
    bands: Sequence[Mark] = (),
    points: Sequence[Mark] = (),
    lines: Sequence[Mark] = (),
    labels: Sequence[Mark] = (),
) -> hv.Overlay:
    """An overlay in the order of the arguments, whose own label is the title.

    `log` is ``x`` or ``xy`` for logarithmic axes. `cells` are a heat map's edges and values.
    """
    # HoloViews takes dimensions with equal labels for one, and a user's column may have any name.
    across = x.label + " " * (x.label in _NAMES)
    up = y.label + "  " * (y.label in _NAMES or y.label == across)
    axes = (across, tuple(x.range)), (up, tuple(y.range))
    columns = {key: np.array([mark[key] for mark in labels]) for key in (labels or [{}])[0]}
    layers: list[tuple[type, Any]] = [
        (hv.QuadMesh, cells),
        (hv.Polygons, list(bands)),
        *((hv.Points, mark) for mark in points if len(mark["x"])),
        (hv.Contours, list(lines) or [line([np.nan] * 2, np.nan, Style())]),
        (hv.Labels, columns),
    ]
    return _overlay([layer for layer in layers if layer[1]], axes, _OVERLAY_GROUPS[log], title)


def taken_apart(overlay: hv.Overlay) -> tuple[Any, ...]:
    """A chart for `pickle`. HoloViews' own way is slow, and adds a stray layer."""
    layers = [(type(element), element.data) for element in overlay]
    axes = tuple((axis.label, axis.range) for axis in axes_of(overlay))
    return _overlay, (layers, axes, overlay.group, overlay.label)


def axes_of(overlay: hv.Overlay) -> list[hv.Dimension]:
    return overlay.get(0).kdims


def log_axes(overlay: hv.Overlay) -> str:
    return next(log for log, group in _OVERLAY_GROUPS.items() if group == overlay.group)


def legend_entries(overlays: Iterable[hv.Overlay]) -> list[Mark]:
    """A mark for each entry, with a ``shape``: a marker, ``line`` or ``area``."""
    elements = [element for overlay in overlays for element in overlay]
    entries: dict[str, Mark] = {}
    for kind, shape in ((hv.Points, ""), (hv.Contours, "line"), (hv.Polygons, "area")):
        for data in (element.data for element in elements if type(element) is kind):
            for mark in data if shape else [data]:
                entries[mark["legend"]] = {"shape": shape or mark["marker"]} | mark
    return [entry for text, entry in entries.items() if text]


def padded_range(values: ArrayLike, *, log: bool = False) -> tuple[float, float]:
    """A range that holds the finite values, with a margin."""
    x = np.asarray(values, dtype=float).ravel()
    x = np.log(x[np.isfinite(x) & (x > 0)]) if log else x[np.isfinite(x)]
    low, high = (x.min(), x.max()) if len(x) else (0.0, 0.0)
    margin = 0.03 * (high - low) or (0.5 if log else abs(high) / 2 or 1.0)
    ends = np.array([low - margin, high + margin])
    return tuple((np.exp(ends) if log else ends).tolist())


def along(ends: tuple[float, float], share: float, *, log: bool) -> float:
    """The value that lies a share of the way along a range."""
    low, high = ends
    return low * (high / low) ** share if log else low + share * (high - low)


def constant(name: str) -> hv.dim:
    """A style that is the same on every row, which HoloViews then need not check row by row."""
    return hv.dim(name, lambda values: values[0])


def register_options(backend: str, options: dict[type, dict[str, Any]], **shared: Any) -> None:
    """They reach only the group of fragdash's own elements, and so no plot of the user's."""
    shared["normalize"] = False  # the dimensions have ranges, so none need be computed
    paths = [
        hv.Options(f"{element.__name__}.{_GROUP}", **shared | given)
        for element, given in options.items()
    ]
    for log, group in _OVERLAY_GROUPS.items():
        scales = {"logx": "x" in log, "logy": "y" in log, "title": "{label}"}
        paths.append(hv.Options(f"Overlay.{group}", **shared | options[hv.Overlay] | scales))
    hv.opts.defaults(*paths, backend=backend)


def _overlay(layers: list[tuple[type, Any]], axes: _Axes, group: str, title: str) -> hv.Overlay:
    elements = [_element(kind, data, axes) for kind, data in layers]
    return hv.Overlay(elements, group=group, label=title)


def _element(kind: Any, data: Any, axes: _Axes) -> hv.Element:
    if kind is hv.QuadMesh:
        return kind(data, _dimensions(axes), _VALUES[kind], group=_GROUP, datatype=["grid"])
    # Marks are in HoloViews' own form already. Its constructor would take a tenth of a slider's
    # move to find that out, so an empty element is copied instead.
    element = object.__new__(kind)
    vars(element).update(vars(_empty(kind, axes)))
    element.data, element._plot_id = data, id(element)
    return element


@lru_cache(maxsize=256)
def _empty(kind: type[hv.Element], axes: _Axes) -> hv.Element:
    storage = "multitabular" if issubclass(kind, hv.Path) else "dictionary"
    return kind([], _dimensions(axes), _VALUES[kind], group=_GROUP, datatype=[storage])


def _dimensions(axes: _Axes) -> list[hv.Dimension]:
    pairs = zip("xy", axes, strict=True)
    return [hv.Dimension(name, label=text, range=ends) for name, (text, ends) in pairs]
