"""A chart on the page. HoloViews draws it once, and after that only what changed is sent.

Patching the plot's data sources takes a small part of the time that a ``DynamicMap`` does.
BokehJS redraws a source in steps, and mixes old rows with new if its length changes meanwhile. So
each source has spare rows, which draw nothing, and a chart that outgrows them is drawn afresh.
"""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
from bokeh.core.property.vectorization import field
from bokeh.models import TapTool
from holoviews.plotting.bokeh import OverlayPlot

from fragdash.plots.bokeh_options import MAPPED_STYLES, without_tex
from fragdash.plots.elements import axes_of, label, legend_entries, line, log_axes
from fragdash.plots.markup import render
from fragdash.plots.palette import Style
from fragdash.ui.controls import stack
from fragdash.ui.text import markup

_SPARE_PATH = line([np.nan] * 2, np.nan, Style())
_SPARE_LABEL = label(1, 1, "")


def legend_html(charts: Sequence[hv.Overlay], title: str = "") -> str:
    return render("legend.html", entries=legend_entries(charts), title=title)


class LiveChart:
    """A zoom lasts until an axis changes what it shows."""

    def __init__(
        self, *, legend: bool = True, on_pick: Callable[[int], None] | None = None, **params: Any
    ) -> None:
        self._on_pick = on_pick
        self._chart: hv.Overlay | None = None
        self._subject: Any = None
        self._figure: Any = None
        self._layers: dict[Hashable, _Layer] = {}
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0)
        self._caption = markup(marks=True) if legend else None
        items = [self._pane] if self._caption is None else [self._caption, self._pane]
        self.view = stack(*items, gap=2, **{"sizing_mode": "stretch_both"} | params)

    def show(self, chart: hv.Overlay, subject: Any = None) -> None:
        """A new `subject`, such as another dataset, ends a zoom."""
        views = self._views(chart, subject)
        elements = {_layer_key(element): element for element in chart}
        same_scales = self._chart is not None and self._chart.group == chart.group
        if same_scales and all(
            key in self._layers and self._layers[key].has_room_for(element)
            for key, element in elements.items()
        ):
            for key, layer in self._layers.items():
                layer.update(elements.get(key))
        else:
            self._draw(chart)

        figure = self._figure
        sides = zip((figure.below[0], figure.left[0]), self._extents, strict=True)
        for (axis, extent), dimension, view in zip(sides, axes_of(chart), views, strict=True):
            axis.axis_label = without_tex(dimension.label)
            low, high = map(float, dimension.range)
            start, end = view or (low, high)
            extent.update(start=start, end=end, reset_start=low, reset_end=high)
        if self._caption is None:
            figure.title.update(text=without_tex(chart.label), visible=bool(chart.label))
        else:
            self._caption.object = legend_html([chart], chart.label)
        self._chart, self._subject = chart, subject
        if self._pane.object is not figure:
            self._pane.object = figure

    @property
    def _extents(self) -> tuple[Any, Any]:
        return self._figure.x_range, self._figure.y_range

    def _views(self, chart: hv.Overlay, subject: Any) -> list[tuple[float, float] | None]:
        """Where the visitor has zoomed to, on each axis that still shows the same thing."""
        views: list[tuple[float, float] | None] = [None, None]
        if self._chart is not None and subject == self._subject:
            for i, (name, extent) in enumerate(zip("xy", self._extents, strict=True)):
                old, new = axes_of(self._chart)[i], axes_of(chart)[i]
                same_scale = (name in log_axes(self._chart)) == (name in log_axes(chart))
                zoomed = not np.allclose((extent.start, extent.end), old.range, rtol=1e-6, atol=0)
                if zoomed and same_scale and old.label == new.label:
                    views[i] = (extent.start, extent.end)
        return views

    def _draw(self, chart: hv.Overlay) -> None:
        # Not hv.render, which would tie the plot to the document and to a renderer that all share.
        untitled = hv.Overlay(list(chart), group=chart.group)
        plot = OverlayPlot(untitled, responsive=True, margin=0, show_legend=False)
        self._figure, self._layers = plot.initialize_plot(), {}
        has_points = any(isinstance(element, hv.Points) for element in chart)
        for element, subplot in zip(chart, plot.subplots.values(), strict=True):
            renderer = subplot.handles["glyph_renderer"]
            renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
            layer = self._layers[_layer_key(element)] = _Layer(element, renderer)
            # Bokeh paints the overlay apart, so that moving a line does not repaint a cloud.
            if has_points and type(element) in (hv.Contours, hv.Labels):
                renderer.level = "overlay"
            if self._on_pick is not None and isinstance(element, hv.Points):
                self._figure.add_tools(TapTool(renderers=[renderer], visible=False))
                layer.source.selected.on_change("indices", partial(self._picked, layer))

    def _picked(self, layer: "_Layer", attr: str, old: list[int], new: list[int]) -> None:
        if new and self._on_pick is not None and new[0] < len(layer.table_rows):
            layer.source.selected.indices = []
            self._on_pick(int(layer.table_rows[new[0]]))


class _Layer:
    """The data source that HoloViews made for an element, kept at one length."""

    def __init__(self, element: hv.Element, renderer: Any) -> None:
        self.source, self._type = renderer.data_source, type(element)
        count = _row_count(element)
        self._length = count + min(count, 1500) + (50 if self._type is hv.Points else 6)
        self.table_rows = element.data.get("row", ()) if self._type is hv.Points else ()
        if self._type is hv.QuadMesh:
            return
        self.source.data = self._columns(element)
        if self._type is not hv.Points:  # HoloViews made a constant of any style that was uniform
            renderer.glyph.update(**{k: field(v) for k, v in MAPPED_STYLES[self._type].items()})

    def has_room_for(self, element: hv.Element) -> bool:
        return _row_count(element) <= self._length

    def update(self, element: hv.Element | None) -> None:
        """Send only what differs. With no element, every row is a spare one."""
        old, new = self.source.data, self._columns(element)
        if self._type in (hv.Points, hv.QuadMesh):
            self.table_rows = () if element is None else element.data.get("row", ())
            if any(_differ(new[name], old[name]) for name in new):
                self.source.data.update(new)
            return
        patches = {
            name: [(i, value) for i, value in enumerate(values) if _differ(value, old[name][i])]
            for name, values in new.items()
        }
        if patches := {name: rows for name, rows in patches.items() if rows}:
            self.source.patch(patches)

    def _columns(self, element: hv.Element | None) -> dict[str, Any]:
        data = [] if element is None else element.data
        if self._type is hv.QuadMesh:
            return {"z": data["z"].T.ravel() if data else self.source.data["z"] * np.nan}
        spare = self._length - (0 if element is None else _row_count(element))
        if self._type is hv.Points:
            return {
                k: np.float32(np.append(data[k] if data else [], [np.nan] * spare)) for k in "xy"
            }
        if self._type is hv.Labels:
            return {
                k: (data[k].tolist() if data else []) + [v] * spare for k, v in _SPARE_LABEL.items()
            }
        paths = [*data, *[_SPARE_PATH] * spare]
        columns: dict[str, Any] = {f"{k}s": [np.float32(path[k]) for path in paths] for k in "xy"}
        if self._type is hv.Polygons:  # Bokeh's have parts, and each part has rings
            columns = {name: [[[ring]] for ring in rings] for name, rings in columns.items()}
        names = [*MAPPED_STYLES[self._type].values(), *["name"] * (self._type is hv.Contours)]
        return columns | {name: [path[name] for path in paths] for name in names}


def _layer_key(element: hv.Element) -> Hashable:
    """Its type, with whatever patching does not change."""
    if isinstance(element, hv.Points):
        return tuple(element.data[name] for name in MAPPED_STYLES[hv.Points].values())
    if isinstance(element, hv.QuadMesh):
        return element.data["x"].tobytes(), element.data["y"].tobytes()
    return type(element)


def _row_count(element: hv.Element) -> int:
    return len(element.data if isinstance(element, hv.Path) else element.data["x"])


def _differ(new: Any, old: Any) -> bool:
    if isinstance(new, np.ndarray | list):
        return np.asarray(new).tobytes() != np.asarray(old).tobytes()
    return new != old
