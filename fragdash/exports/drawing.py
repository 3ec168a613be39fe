"""A chart on Matplotlib's axes: HoloViews draws it, and this finishes it for print."""

import textwrap
from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from fragdash.plots.elements import Mark, axes_of
from fragdash.plots.matplotlib_options import MARKERS, POINTS_PER_PIXEL, dash_pattern

_CHARACTERS_PER_INCH = 14


def draw_chart(axes: Axes, chart: hv.Overlay, size: tuple[float, float]) -> None:
    """`size` is the room in inches, to which long names are wrapped."""
    renderer: Any = hv.Store.renderers["matplotlib"].instance(interactive=False)
    renderer.notebook_context = True  # or HoloViews would turn pyplot's interactive mode off
    untitled = hv.Overlay(list(chart), group=chart.group)
    given = {"fig": axes.figure, "axis": axes, "aspect": None, "show_legend": False}
    renderer.plotting_class(chart)(untitled, renderer=renderer, **given).initialize_plot()

    x, y = axes_of(chart)
    axes.set(xlim=x.range, ylim=y.range, aspect="auto", axisbelow=True)
    axes.set_title(wrapped(chart.label, size[0]), loc="left")
    axes.grid(not isinstance(chart.get(0), hv.QuadMesh))
    axes.spines[["top", "right"]].set_visible(False)
    for axis, dimension, inches in zip((axes.xaxis, axes.yaxis), (x, y), size, strict=True):
        axis.set_label_text(wrapped(dimension.label, inches))
        _set_ticks(axis, dimension.range, inches)


def draw_legend(figure: Figure, entries: Sequence[Mark]) -> None:
    """Below the charts, in as many columns as fit."""
    if not entries:
        return
    inches = figure.get_figwidth()
    labels = [wrapped(entry["legend"], inches - 1) for entry in entries]
    widest = max(len(line) for label in labels for line in label.split("\n"))
    columns = int(np.clip(inches // (0.6 + widest / 17), 1, len(entries)))
    figure.legend(
        [_handle(entry) for entry in entries],
        labels,
        loc="outside lower center",
        ncols=int(np.ceil(len(entries) / np.ceil(len(entries) / columns))),
        frameon=False,
        handlelength=2.8,
        columnspacing=1.4,
    )


def wrapped(text: str, inches: float) -> str:
    return textwrap.fill(text, int(inches * _CHARACTERS_PER_INCH), max_lines=4, placeholder="…")


def _set_ticks(axis: Axis, ends: tuple[float, float], inches: float) -> None:
    room = int(np.clip(inches * 2.4, 4, 9))
    if axis.get_scale() == "log":
        axis.set_major_locator(FixedLocator(_log_ticks(*ends, room)))
        axis.set_minor_locator(LogLocator(subs="auto"))
    else:
        axis.set_major_locator(MaxNLocator(max(room - 1, 3), steps=[1, 2, 5, 10]))
    # Matplotlib's own logarithmic labels are mathtext, which is turned off.
    axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:.6g}".replace("-", "−")))
    axis.set_minor_formatter(NullFormatter())


def _log_ticks(low: float, high: float, room: int) -> list[float]:
    """The finest round values that fit."""
    decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high))
    for steps in ((1, 1.5, 2, 3, 4, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
        ticks = [x for x in np.outer(decades, steps).ravel() if low <= x <= high]
        if len(ticks) <= room:
            break
    if len(ticks) < 2:
        return [x for x in MaxNLocator(3).tick_values(low, high) if x >= low]
    return ticks[:: int(np.ceil(len(ticks) / room))]


def _handle(entry: Mark) -> Artist:
    shape, colour = entry["shape"], entry["colour"]
    if shape == "area":
        return Patch(color=colour, alpha=0.2, linewidth=0)
    if shape == "line":
        width, dashes = entry["width"] * POINTS_PER_PIXEL, dash_pattern(entry)
        return Line2D(
            [], [], color=colour, linewidth=width, linestyle=dashes, alpha=entry["opacity"]
        )
    return Line2D([], [], color=colour, linewidth=0, marker=MARKERS[shape], markersize=4)
