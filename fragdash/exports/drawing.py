"""A `Chart`, drawn with Matplotlib. Nothing here touches pyplot or the global settings."""

import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis as MatplotlibAxis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path
from matplotlib.ticker import FixedLocator, FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from fragdash.exports.lettering import Lettering
from fragdash.plots.chart import DASHES, INK, Area, Axis, Chart, Key, Label, Style

_POINTS_PER_PIXEL = 0.6
_MARKERS = {"circle": "o", "triangle": "^"}
_CHARACTERS_PER_INCH = 14
_RULE = "#e3e7eb"


def draw_chart(axes: Axes, chart: Chart, lettering: Lettering, size: tuple[float, float]) -> None:
    """`size` is the room in inches, to which long names are wrapped."""
    draw_frame(axes, chart, lettering, size)
    axes.grid(color=_RULE, linewidth=0.5)
    _draw_areas(axes, chart.areas)
    for points in chart.points:
        axes.plot(
            points.x,
            points.y,
            **_marker(points.marker, points.colour, points.size),
            alpha=points.opacity,
            zorder=2,
        )
    for line in chart.lines:
        axes.plot(line.x, line.y, **_stroke(line.style), zorder=3)
    for label in chart.labels:
        _draw_label(axes, label, lettering, leader=chart.x.low < label.x < chart.x.high)


def draw_frame(axes: Axes, chart: Chart, lettering: Lettering, size: tuple[float, float]) -> None:
    """The axes with their scales, names and ticks, and the title."""
    axes.set_xscale("log" if chart.x.log else "linear")
    axes.set_yscale("log" if chart.y.log else "linear")
    axes.set(xlim=(chart.x.low, chart.x.high), ylim=(chart.y.low, chart.y.high), axisbelow=True)
    axes.set_facecolor("white")
    for drawn, axis, inches in zip((axes.xaxis, axes.yaxis), (chart.x, chart.y), size, strict=True):
        drawn.set_label_text(**_worded("label", lettering, wrapped(axis.label, inches), 9))
        drawn.label.set_color(INK)
        _set_ticks(drawn, axis, inches)
    title = wrapped(chart.title, size[0])
    axes.set_title(**_worded("label", lettering, title, 9), loc="left", color=INK)
    axes.tick_params(
        which="both", colors=INK, labelsize=8, labelfontfamily="DejaVu Sans", width=0.6
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set(color=INK, linewidth=0.6)


def draw_legend(figure: Figure, keys: Sequence[Key], lettering: Lettering) -> None:
    """Below the charts, in as many columns as fit."""
    if not keys:
        return
    inches = figure.get_figwidth()
    labels = [lettering.drawable(wrapped(key.label, inches - 1)) for key in keys]
    widest = max(len(line) for label in labels for line in label.split("\n"))
    columns = int(np.clip(inches // (0.6 + widest / 17), 1, len(keys)))
    legend = figure.legend(
        [_handle(key) for key in keys],
        labels,
        loc="outside lower center",
        ncols=int(np.ceil(len(keys) / np.ceil(len(keys) / columns))),
        frameon=False,
        handlelength=2.8,
        columnspacing=1.4,
    )
    for text in legend.get_texts():
        text.set(**lettering.style(8), color=INK)


def wrapped(text: str, inches: float) -> str:
    return textwrap.fill(text, int(inches * _CHARACTERS_PER_INCH), max_lines=4, placeholder="…")


def _draw_areas(axes: Axes, areas: Sequence[Area]) -> None:
    """Areas of one shade are filled as one, or a dozen bands would add up to black."""
    outlines: dict[tuple[str, float], list[Path]] = {}
    for area in areas:
        for x, y in area.outlines():
            ring = np.column_stack([np.append(x, x[0]), np.append(y, y[0])])
            outlines.setdefault((area.colour, area.opacity), []).append(Path(ring, closed=True))
    for shade, paths in outlines.items():
        whole = Path.make_compound_path(*paths)
        axes.add_artist(PathPatch(whole, facecolor=shade, edgecolor=shade, linewidth=0.4, zorder=1))


def _draw_label(axes: Axes, label: Label, lettering: Lettering, *, leader: bool) -> None:
    """A leader shows which curve is meant where the label has to stand on others."""
    side, rise = (1 if label.align == "left" else -1), (1 if label.above else -1)
    marked: dict[str, Any] = {
        "bbox": {"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0},
        "arrowprops": {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0},
    }
    axes.annotate(
        **_worded("text", lettering, label.text.strip() if leader else label.text, 8),
        xy=(label.x, label.y),
        xytext=(9 * side, 2 * rise) if leader else (0, rise),
        textcoords="offset points",
        color=label.colour,
        horizontalalignment=label.align,
        verticalalignment="bottom" if label.above else "top",
        zorder=4,
        in_layout=False,
        annotation_clip=False,
        **(marked if leader else {}),
    )


def _worded(argument: str, lettering: Lettering, text: str, size: float) -> dict[str, Any]:
    return {argument: lettering.drawable(text)} | lettering.style(size)


def _set_ticks(drawn: MatplotlibAxis, axis: Axis, inches: float) -> None:
    room = int(np.clip(inches * 2.4, 4, 9))
    if axis.log:
        drawn.set_major_locator(FixedLocator(_log_ticks(axis, room)))
        drawn.set_minor_locator(LogLocator(subs="auto"))
    else:
        drawn.set_major_locator(MaxNLocator(max(room - 1, 3), steps=[1, 2, 5, 10]))
    # Matplotlib's own logarithmic labels are mathtext, whose parser threads cannot share.
    drawn.set_major_formatter(FuncFormatter(lambda x, _: f"{x:.6g}".replace("-", "−")))
    drawn.set_minor_formatter(NullFormatter())


def _log_ticks(axis: Axis, room: int) -> list[float]:
    """The finest round values that fit."""
    decades = 10.0 ** np.arange(np.floor(np.log10(axis.low)), np.log10(axis.high))
    for steps in ((1, 1.5, 2, 3, 4, 5, 7), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
        ticks = [x for x in np.outer(decades, steps).ravel() if axis.low <= x <= axis.high]
        if len(ticks) <= room:
            break
    if len(ticks) < 2:
        return [x for x in MaxNLocator(3).tick_values(axis.low, axis.high) if x >= axis.low]
    return ticks[:: int(np.ceil(len(ticks) / room))]


def _stroke(style: Style) -> dict[str, Any]:
    # Matplotlib measures dashes in line widths.
    dashes = tuple(length / style.width for length in DASHES[style.dash])
    return {
        "color": style.colour,
        "linewidth": style.width * _POINTS_PER_PIXEL,
        "linestyle": (0, dashes) if dashes else "solid",
        "alpha": style.opacity,
        "solid_capstyle": "butt",
    }


def _marker(shape: str, colour: str, pixels: float) -> dict[str, Any]:
    return {
        "marker": _MARKERS[shape],
        "markersize": pixels * _POINTS_PER_PIXEL,
        "markeredgewidth": 0,
        "color": colour,
        "linestyle": "none",
    }


def _handle(key: Key) -> Artist:
    if key.shape == "line":
        return Line2D([], [], **_stroke(key.style))
    if key.shape == "area":
        return Patch(color=key.style.colour, alpha=0.2, linewidth=0)
    return Line2D([], [], **_marker(key.shape, key.style.colour, 8))
