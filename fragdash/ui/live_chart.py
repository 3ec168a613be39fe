"""A chart on the page. HoloViews draws it once, and after that only what changed is sent.

Patching the plot's data sources takes a small part of the time that a ``DynamicMap`` does.
BokehJS redraws a source in steps, and mixes old rows with new if its length changes meanwhile. So
each source has spare rows, which draw nothing, and a chart that outgrows them is drawn afresh.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
from bokeh.core.properties import without_property_validation
from bokeh.models import TapTool
from holoviews.plotting.bokeh import OverlayPlot

from fragdash.plots.bokeh_options import source_columns, without_tex
from fragdash.plots.elements import axes_of, legend_entries, log_axes
from fragdash.plots.markup import render
from fragdash.ui.controls import grid_styles, line, named, stack
from fragdash.ui.text import markup

_CLOUD = 500  # points


def legend_html(charts: Sequence[hv.Overlay], title: str = "") -> str:
    return render("legend.html", entries=legend_entries(charts), title=title)


class LiveChart:
    """A zoom lasts until an axis changes what it shows."""

    def __init__(
        self,
        *,
        legend: bool = True,
        on_pick: Callable[[int], None] | None = None,
        equip: Callable[[Any], None] | None = None,
        **params: Any,
    ) -> None:
        """`equip` is given each new Bokeh figure, to add to it."""
        self._on_pick, self._equip = on_pick, equip
        self._chart: Any = None
        self._figure: Any = None
        self._sources: list[Any] = []
        self._meanings: dict[str, Any] = {}  # what each axis shows
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0, styles={"min-height": "0"})
        self._caption = markup(marks=True) if legend else None
        items = [self._pane] if self._caption is None else [self._caption, self._pane]
        self.view = stack(*items, gap=2, **{"sizing_mode": "stretch_both"} | params)

    def show(self, chart: hv.Overlay, subject: Any = None) -> None:
        """A new `subject`, such as another dataset, ends a zoom."""
        previous = self._figure
        if not self._has_room_for(chart):
            self._draw(chart)
        for element, source in zip(chart, self._sources, strict=True):
            _send_changes(source, _padded(source_columns(element), source.length))
        self._chart, figure = chart, self._figure
        axes = figure.below[0], figure.left[0]
        for side, dimension, axis in zip("xy", axes_of(chart), axes, strict=True):
            low, high = view = tuple(map(float, dimension.range))
            meaning = (subject, dimension.label, side in log_axes(chart))
            if previous is not None and meaning == self._meanings.get(side):
                view = _zoom(getattr(previous, f"{side}_range")) or view
            self._meanings[side] = meaning
            extent = getattr(figure, f"{side}_range")
            extent.update(start=view[0], end=view[1], reset_start=low, reset_end=high)
            axis.axis_label = without_tex(dimension.label)
        if self._caption is None:
            figure.title.update(text=without_tex(chart.label), visible=bool(chart.label))
        else:
            self._caption.object = legend_html([chart], chart.label)
        across, up = (dimension.label.strip() for dimension in axes_of(chart))
        named(self._pane, f"Chart: {chart.label or up} against {across}")
        if figure is not previous:
            self._pane.object = figure

    def _has_room_for(self, chart: hv.Overlay) -> bool:
        if self._chart is None or _fixed_parts(chart) != _fixed_parts(self._chart):
            return False
        pairs = zip(chart, self._sources, strict=True)
        return all(_row_count(element) <= source.length for element, source in pairs)

    @without_property_validation
    def _draw(self, chart: hv.Overlay) -> None:
        # Not hv.render, which would tie the plot to the document and to a renderer that all share.
        untitled = hv.Overlay(list(chart), group=chart.group)
        plot = OverlayPlot(untitled, responsive=True, margin=0, show_legend=False)
        for layer in plot.subplots.values():
            layer.apply_ranges = False  # `show` sets them, and this halves the time
        self._figure = plot.initialize_plot()
        self._sources = [renderer.data_source for renderer in self._figure.renderers]
        above_cloud = False
        for index, (element, renderer) in enumerate(
            zip(chart, self._figure.renderers, strict=True)
        ):
            source = renderer.data_source
            if not isinstance(element, hv.QuadMesh):
                spare = min(source.length, 1500) + 4
                source.data = _padded(source_columns(element), source.length + spare)
            if isinstance(element, hv.Points):
                above_cloud |= source.length > _CLOUD
                if self._on_pick is not None:
                    self._figure.add_tools(TapTool(renderers=[renderer], visible=False))
                    source.selected.on_change("indices", partial(self._picked, index))
            elif above_cloud:  # painted apart, so that moving a line does not repaint a cloud
                renderer.level = "overlay"
        if self._equip is not None:
            self._equip(self._figure)

    def _picked(self, layer: int, attr: str, old: list[int], new: list[int]) -> None:
        rows = self._chart.get(layer).data.get("row", ())
        if new and self._on_pick is not None and new[0] < len(rows):
            self._sources[layer].selected.indices = []
            self._on_pick(int(rows[new[0]]))


class ChartPanels:
    """One chart that fills the room, or several in a grid."""

    def __init__(self, equip: Callable[[Any], None], most_rows: int = 1) -> None:
        """Up to `most_rows` charts stand in one column."""
        self._equip, self._most_rows = equip, most_rows
        self._panels: list[LiveChart] = []
        self.view = line(sizing_mode="stretch_both")

    def show(self, charts: Sequence[hv.Overlay], subject: Any) -> None:
        count = len(charts)
        while len(self._panels) < count:
            cell = {"min-width": "0", "min-height": "0"}
            self._panels.append(LiveChart(legend=False, equip=self._equip, styles=cell))
        for panel, chart in zip(self._panels, charts, strict=False):
            panel.show(chart, subject)
        if count != len(self.view):
            columns = 1 if count <= self._most_rows else 2 if count <= 4 else 3
            rows = {"grid-auto-rows": "minmax(150px, 1fr)", "gap": "8px 12px"}
            self.view.param.update(
                objects=[panel.view for panel in self._panels[:count]],
                styles=grid_styles(columns) | rows,
            )


def _zoom(extent: Any) -> tuple[float, float] | None:
    ends, whole = (extent.start, extent.end), (extent.reset_start, extent.reset_end)
    return None if np.allclose(ends, whole, rtol=1e-6, atol=0) else ends


def _fixed_parts(chart: hv.Overlay) -> list[Any]:
    """What a patch cannot change: the scales, the layers, the points' look, a map's cells."""
    parts = [log_axes(chart), *map(type, chart)]
    for element in chart:
        if isinstance(element, hv.Points):
            parts += [element.data[style.name] for style in element.vdims]
        elif isinstance(element, hv.QuadMesh):
            parts += [element.data[side].tobytes() for side in "xy"]
    return parts


def _row_count(element: hv.Element) -> int:
    return len(element.data if isinstance(element, hv.Path) else element.data["x"])


def _padded(columns: dict[str, Any], length: int) -> dict[str, Any]:
    """A spare row has the first row's style, and no position."""
    padded = {}
    for name, values in columns.items():
        spare = length - len(values)
        if isinstance(values, np.ndarray):
            padded[name] = np.pad(values, (0, spare), constant_values=np.nan)
        else:
            blank = _nowhere(values[0]) if name in ("x", "y", "xs", "ys") else values[0]
            padded[name] = values + [blank] * spare
    return padded


def _nowhere(position: Any) -> Any:
    """NaN in the form of a point, a path or a polygon."""
    if isinstance(position, list):
        return [_nowhere(position[0])]
    return np.full(2, np.nan) if np.ndim(position) else np.nan


def _send_changes(source: Any, columns: dict[str, Any]) -> None:
    arrays, patches = {}, {}
    for name, values in columns.items():
        old = source.data[name]
        if isinstance(values, np.ndarray):
            if _differ(values, old):
                arrays[name] = values
        elif rows := [(i, value) for i, value in enumerate(values) if _differ(value, old[i])]:
            patches[name] = rows
    if arrays:
        source.data.update(arrays)
    if patches:
        source.patch(patches)


def _differ(new: Any, old: Any) -> bool:
    if isinstance(new, str):
        return new != old
    return np.asarray(new).tobytes() != np.asarray(old).tobytes()
