"""A `Chart` on the page. The figure is built once, and after that only what changed is sent."""

from collections.abc import Callable
from html import escape
from typing import Any

import numpy as np
import panel as pn
from bokeh import models
from bokeh.plotting import figure

from fragdash.plots.chart import INK, Axis, Chart
from fragdash.plots.markup import legend_html
from fragdash.ui.chart_sources import Sources
from fragdash.ui.controls import stack
from fragdash.ui.text import markup

FONT = "system-ui, Helvetica, Arial, sans-serif"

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


class LiveChart:
    """A zoom lasts until an axis changes what it shows."""

    def __init__(
        self, *, legend: bool = True, on_pick: Callable[[int], None] | None = None, **params: Any
    ) -> None:
        self._on_pick = on_pick
        self._chart: Chart | None = None
        self._subject: Any = None
        self._figure: Any = None
        self._sources: Any = None
        self._pane = pn.pane.Bokeh(sizing_mode="stretch_both", margin=0)
        self._caption = markup(marks=True) if legend else None
        items = [self._pane] if self._caption is None else [self._caption, self._pane]
        self.view = stack(*items, gap=2, **{"sizing_mode": "stretch_both"} | params)

    def show(self, chart: Chart, subject: Any = None) -> None:
        """A new `subject`, such as another dataset, ends a zoom."""
        old = self._chart
        zooms: list[tuple[float, float] | None] = [None, None]
        if old is not None and subject == self._subject:
            zooms = [
                _zoom(self._figure.x_range, old.x, chart.x),
                _zoom(self._figure.y_range, old.y, chart.y),
            ]
        # Bokeh cannot change an axis's scale.
        rescaled = old is None or (old.x.log, old.y.log) != (chart.x.log, chart.y.log)
        if rebuilt := rescaled or not self._sources.holds(chart):
            self._build(chart)
        else:
            self._sources.update(chart)
        plot = self._figure
        _set_axis(plot.xaxis[0], plot.x_range, chart.x, zooms[0])
        _set_axis(plot.yaxis[0], plot.y_range, chart.y, zooms[1])
        if self._caption is None:
            plot.title.update(text=plain_label(chart.title), visible=bool(chart.title))
        elif old is None or (old.title, old.legend) != (chart.title, chart.legend):
            title = f"<h3>{escape(chart.title)}</h3>" if chart.title else ""
            self._caption.object = title + legend_html(chart.legend)
        self._chart, self._subject = chart, subject
        if rebuilt:
            self._pane.object = plot

    def _build(self, chart: Chart) -> None:
        plot = self._figure = figure(
            x_axis_type="log" if chart.x.log else "linear",
            y_axis_type="log" if chart.y.log else "linear",
            x_range=(chart.x.low, chart.x.high),
            y_range=(chart.y.low, chart.y.high),
            tools="box_zoom,pan,reset",
            active_drag="box_zoom",
            sizing_mode="stretch_both",
        )
        dress(plot)
        sources = self._sources = Sources(chart)
        # Bokeh paints the overlay apart from the rest, so moving a line does not repaint a cloud.
        level = "overlay" if chart.points else "glyph"
        area = models.Patches(
            xs="xs", ys="ys", fill_color="colour", fill_alpha="opacity", line_color=None
        )
        plot.add_glyph(sources.areas, area)
        dot = models.Scatter(
            x="x", y="y", size="size", marker="marker",
            fill_color="colour", fill_alpha="opacity", line_color=None,
        )  # fmt: skip
        points = plot.add_glyph(sources.points, dot, nonselection_glyph=None)
        stroke = models.MultiLine(
            xs="xs", ys="ys", line_color="colour", line_dash={"field": "dash"},
            line_width="width", line_alpha="opacity", line_join="round",
        )  # fmt: skip
        lines = plot.add_glyph(sources.lines, stroke, level=level)
        text = models.Text(
            x="x", y="y", text="text", text_color="colour", text_align={"field": "align"},
            text_baseline={"field": "baseline"}, text_font={"value": FONT},
            text_font_size={"value": "13px"}, text_font_style={"value": "bold"},
            x_offset={"field": "shift"}, background_fill_color="white", background_fill_alpha=0.75,
        )  # fmt: skip
        plot.add_glyph(sources.labels, text, level=level)
        plot.add_tools(_hover(lines, "@name<br>$snap_x{%.4g} → $snap_y{%.3g}"))
        if chart.points or self._on_pick:
            plot.add_tools(_hover(points, "@x{%.4g} → @y{%.4g}"))
        if self._on_pick is not None:
            plot.add_tools(models.TapTool(renderers=[points], visible=False))
            self._sources.points.selected.on_change("indices", self._picked)

    def _picked(self, attr: str, old: list[int], new: list[int]) -> None:
        rows = self._sources.points.data["row"]
        if new and self._on_pick is not None and new[0] < len(rows) and rows[new[0]] >= 0:
            self._sources.points.selected.indices = []
            self._on_pick(int(rows[new[0]]))


def dress(plot: Any) -> None:
    """The look that every figure on the page shares."""
    plot.update(toolbar_location="right", toolbar_inner=True, outline_line_color="#d5dbe1")
    plot.update(min_border_top=4, min_border_right=10)
    plot.toolbar.update(logo=None, autohide=True)
    plot.title.update(text_font=FONT, text_font_size="13px", text_color=INK)
    plot.grid.grid_line_color = "#edf0f3"
    for axis in plot.axis:
        axis.update(
            axis_label_text_font=FONT, axis_label_text_font_style="normal",
            axis_label_text_font_size="14px", axis_label_text_color=INK,
            major_label_text_font=FONT, major_label_text_font_size="13px",
            minor_tick_line_color=None, axis_line_color="#8794a1", major_tick_line_color="#8794a1",
            formatter=models.CustomJSTickFormatter(code=_PLAIN_NUMBER),
            major_label_policy=models.NoOverlap(min_distance=3),
        )  # fmt: skip
        if isinstance(axis, models.LogAxis):
            axis.ticker = models.CustomJSTicker(major_code=_LOG_TICKS, minor_code="return []")


def plain_label(text: str) -> str:
    """Bokeh reads a label between ``$$`` as TeX. A space of no width in front keeps it text."""
    return f"\u200b{text}".replace("$$", "$\u200b$").replace("\\", "\\\u200b") if text else ""


def _hover(renderer: Any, template: str) -> Any:
    fields = ("$snap_x", "$snap_y", "@x", "@y")
    return models.HoverTool(
        renderers=[renderer],
        tooltips=template,
        formatters=dict.fromkeys(fields, "printf"),
        line_policy="nearest",
        limit=1,
        visible=False,
    )


def _zoom(extent: Any, old: Axis, new: Axis) -> tuple[float, float] | None:
    """Where the visitor has zoomed to, if the axis still shows the same thing."""
    ends = (extent.start, extent.end)
    same = (old.label, old.log) == (new.label, new.log)
    return ends if same and not np.allclose(ends, [old.low, old.high], rtol=1e-6, atol=0) else None


def _set_axis(axis: Any, extent: Any, new: Axis, zoom: tuple[float, float] | None) -> None:
    axis.axis_label = plain_label(new.label)
    start, end = zoom or (new.low, new.high)
    extent.update(start=start, end=end, reset_start=new.low, reset_end=new.high)
