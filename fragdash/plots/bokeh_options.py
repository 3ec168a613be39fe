"""How HoloViews draws the charts with Bokeh. Importing this loads that back end."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
from bokeh import models
from bokeh.palettes import Cividis256

from fragdash.plots.elements import register_options
from fragdash.plots.palette import INK

MAPPED_STYLES = {  # each property of a glyph, and the dimension that gives it
    hv.Polygons: {"fill_color": "colour", "fill_alpha": "opacity"},
    hv.Points: {
        "fill_color": "colour",
        "fill_alpha": "opacity",
        "size": "size",
        "marker": "marker",
    },
    hv.Contours: {
        "line_color": "colour",
        "line_alpha": "opacity",
        "line_width": "width",
        "line_dash": "dash",
    },
    hv.Labels: {"text_color": "colour", "text_align": "align", "text_baseline": "baseline"},
}
_FONT = "system-ui, Helvetica, Arial, sans-serif"
_PLAIN_NUMBER = """
const size = Math.abs(tick), short = Number(tick.toPrecision(6));
return size && (size < 1e-4 || size >= 1e6) ? short.toExponential() : String(short);
"""
# Ticks at 1, 2 and 5 where they fit. Bokeh's own turn linear on a short logarithmic axis.
_LOG_TICKS = """
const {start, end} = cb_data, decades = Math.log10(end / start), ticks = [];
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


def style_frame(plot: Any, _element: Any) -> None:
    """A hook that gives the axes, the grid and the toolbar their look."""
    figure = plot.state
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


def _hover(template: str) -> Any:
    """A hook, because a tool that was itself an option would be shared between visitors."""

    def add_tool(plot: Any, _element: Any) -> None:
        tool = models.HoverTool(
            renderers=[plot.handles["glyph_renderer"]],
            tooltips=template,
            formatters=dict.fromkeys(("$snap_x", "$snap_y", "@z"), "printf"),
            line_policy="nearest",
            limit=1,
            visible=False,
        )
        plot.state.add_tools(tool)

    return add_tool


def _send_names(plot: Any, lines: hv.Contours) -> None:
    plot.handles["source"].data["name"] = [mark["name"] for mark in lines.data]


def _shift_labels(plot: Any, labels: hv.Labels) -> None:
    plot.handles["source"].data["shift"] = labels.data["shift"]
    plot.handles["glyph"].x_offset = "shift"


_OPTIONS: dict[type, dict[str, Any]] = {
    hv.Overlay: {"title": "{label}", "show_grid": True, "hooks": [style_frame]},
    hv.QuadMesh: {
        "cmap": list(Cividis256[::-1]),
        "clim": (0, 1),
        "line_color": None,
        "colorbar": True,
        "clabel": "",
        "colorbar_opts": {"width": 12, "padding": 4},
        "hooks": [_hover("$snap_x{%.3g}, $snap_y{%.3g} → @z{%.3f}")],
    },
    hv.Polygons: {"color": INK, "line_color": None},
    hv.Points: {"line_color": None, "hooks": [_hover("$snap_x{%.4g} → $snap_y{%.4g}")]},
    hv.Contours: {
        "color": INK,  # or HoloViews would colour by the first value dimension, through a map
        "line_join": "round",
        "hooks": [_send_names, _hover("@name<br>$snap_x{%.4g} → $snap_y{%.3g}")],
    },
    hv.Labels: {
        "text_font": {"value": _FONT},
        "text_font_size": "13px",
        "text_font_style": "bold",
        "background_fill_color": "white",
        "background_fill_alpha": 0.75,
        "hooks": [_shift_labels],
    },
}
for _element, _options in _OPTIONS.items():
    _options |= {style: hv.dim(name) for style, name in MAPPED_STYLES.get(_element, {}).items()}
    _options |= {"default_tools": ["box_zoom", "pan", "reset"], "active_tools": ["box_zoom"]}
register_options("bokeh", _OPTIONS)
