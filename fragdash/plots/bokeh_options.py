"""How HoloViews draws the charts with Bokeh. Importing this loads that back end."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh import models
from bokeh.palettes import Cividis256

from fragdash.plots.elements import constant, register_options
from fragdash.plots.palette import INK

_TOOLTIPS = {
    hv.QuadMesh: "$snap_x{%.3g}, $snap_y{%.3g} → @z{%.3f}",
    hv.Points: "$snap_x{%.4g} → $snap_y{%.4g}",
    hv.Contours: "@name<br>$snap_x{%.4g} → $snap_y{%.3g}",
}
_FONT = "system-ui, Helvetica, Arial, sans-serif"
_PLAIN_NUMBER = """
const size = Math.abs(tick), short = Number(tick.toPrecision(6));
return size && (size < 1e-4 || size >= 1e6) ? short.toExponential() : String(short);
"""
# Ticks at 1, 2 and 5 where they fit. Bokeh's own turn linear on a short logarithmic axis.
_LOG_TICKS = """
const {start, end} = cb_data, decades = Math.log10(end / start), ticks = [];
if (!isFinite(decades)) return ticks;
const steps = decades > 2.6 ? [1] : decades > 1 ? [1, 2, 5]
  : decades > 0.3 ? [1, 1.5, 2, 3, 5, 7] : Array.from({length: 18}, (_, i) => 1 + i / 2);
const stride = Math.max(1, Math.ceil(decades / 7));
for (let k = stride * Math.floor(Math.log10(start) / stride); 10 ** k <= end; k += stride)
  ticks.push(...steps.map((step) => step * 10 ** k));
return ticks.filter((tick) => tick >= start && tick <= end);
"""


def without_tex(text: str) -> str:
    """Bokeh reads a label between ``$$`` as TeX. A space of no width in front keeps it text."""
    return f"\u200b{text}".replace("$$", "$\u200b$").replace("\\", "\\\u200b") if text else ""


def source_columns(element: hv.Element) -> dict[str, Any]:
    """An element's data as Bokeh holds them, without the cost of HoloViews' general route."""
    data = element.data
    if isinstance(element, hv.QuadMesh):
        return {"z": data["z"].T.ravel()}
    if isinstance(element, hv.Points):
        return {name: np.float32(data[name]) for name in "xy"}
    if isinstance(element, hv.Labels):
        return {name: values.tolist() for name, values in data.items()}
    paths: dict[str, Any] = {f"{name}s": [np.float32(mark[name]) for mark in data] for name in "xy"}
    if isinstance(element, hv.Polygons):  # Bokeh's have parts, and each part has rings
        paths = {name: [[[ring]] for ring in rings] for name, rings in paths.items()}
    return paths | {value.name: [mark[value.name] for mark in data] for value in element.vdims}


def _style_frame(figure: Any) -> None:
    figure.update(output_backend="canvas", toolbar_inner=True, outline_line_color="#d5dbe1")
    figure.update(min_border_top=4, min_border_right=10, min_border_left=5, min_border_bottom=5)
    figure.toolbar.update(logo=None, autohide=True)
    figure.title.update(text_font=_FONT, text_font_size="13px", text_color=INK)
    figure.grid.grid_line_color = "#edf0f3"
    for axis in figure.axis:
        axis.update(
            axis_label_text_font=_FONT, axis_label_text_font_style="normal",
            axis_label_text_font_size="14px", axis_label_text_color=INK,
            major_label_text_font=_FONT, major_label_text_font_size="13px",
            minor_tick_line_color=None, axis_line_color="#8794a1", major_tick_line_color="#8794a1",
            formatter=models.CustomJSTickFormatter(code=_PLAIN_NUMBER),
            major_label_policy=models.NoOverlap(min_distance=3),
        )  # fmt: skip
        if isinstance(axis, models.LogAxis):
            axis.ticker = models.CustomJSTicker(major_code=_LOG_TICKS, minor_code="return []")


def _finish_layer(plot: Any, element: hv.Element) -> None:
    """The tool is made here, because one that was an option would be shared between visitors."""
    renderer = plot.handles["glyph_renderer"]
    renderer.update(selection_glyph=None, nonselection_glyph=None, muted_glyph=None)
    renderer.data_source.data.update(source_columns(element))
    if type(element) is hv.Contours:  # every chart has lines, and they outlast a composition
        _style_frame(plot.state)
    if isinstance(element, hv.Labels):
        renderer.glyph.x_offset = "shift"
    if tooltips := _TOOLTIPS.get(type(element)):
        formats = dict.fromkeys(("$snap_x", "$snap_y", "@z"), "printf")
        tool = models.HoverTool(renderers=[renderer], tooltips=tooltips, formatters=formats)
        tool.update(line_policy="nearest", limit=1, visible=False)
        plot.state.add_tools(tool)


def _columns(**styles: str) -> dict[str, Any]:
    """Unlike ``hv.dim``, these stay columns when all rows are alike, so they can be patched."""
    return {style: {"field": name} for style, name in styles.items()}


_SHADES = list(Cividis256[::-1])
_COLOUR_BAR = {"colorbar": True, "clabel": "", "colorbar_opts": {"width": 12, "padding": 4}}
_DOT = {"size": constant("size"), "marker": constant("marker"), "line_color": None}
_FILL = _columns(fill_color="colour", fill_alpha="opacity")
_STROKE = _columns(line_color="colour", line_alpha="opacity", line_width="width", line_dash="dash")
_TEXT = _columns(text_color="colour", text_align="align", text_baseline="baseline")
_BOLD = {"text_font": {"value": _FONT}, "text_font_size": "13px", "text_font_style": "bold"}
# Without a "color", HoloViews would add a colour map for a path's first value dimension.
register_options(
    "bokeh",
    {
        hv.Overlay: {"show_grid": True, "hooks": []},
        hv.QuadMesh: {"cmap": _SHADES, "clim": (0, 1), "line_color": None, **_COLOUR_BAR},
        hv.Polygons: {**_FILL, "color": INK, "line_color": None},
        hv.Points: {**_DOT, "color": constant("colour"), "alpha": constant("opacity")},
        hv.Contours: {**_STROKE, "color": INK, "line_join": "round"},
        hv.Labels: {**_TEXT, **_BOLD, "background_fill_color": "#ffffffbf"},
    },
    hooks=[_finish_layer],
    default_tools=["box_zoom", "pan", "reset"],
    active_tools=["box_zoom"],
)
