"""How HoloViews draws the charts with Matplotlib. Importing this loads that back end."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # the first that is loaded becomes the default, here as in Panel
import holoviews.plotting.mpl
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import offset_copy

from fragdash.plots.elements import Mark, constant, register_options
from fragdash.plots.palette import INK, SOLID

POINTS_PER_PIXEL = 0.6
MARKERS = {"circle": "o", "triangle": "^"}


def dash_pattern(line: Mark) -> Any:
    """Matplotlib measures dashes in line widths."""
    dash, width = line["dash"], line["width"]
    return dash if dash == SOLID else (0, tuple(float(length) / width for length in dash.split()))


def _dash_and_fade(plot: Any, lines: hv.Contours) -> None:
    """HoloViews cannot take these two styles from a dimension."""
    plot.handles["artist"].set_linestyle([dash_pattern(line) for line in lines.data])
    plot.handles["artist"].set_color([(line["colour"], line["opacity"]) for line in lines.data])


def _merge_bands(plot: Any, bands: hv.Polygons) -> None:
    """Bands of one shade are filled as one, or a dozen would add up to black."""
    artist = plot.handles["artist"]
    outlines: dict[tuple[str, float], list[Path]] = {}
    for band, path in zip(bands.data, artist.get_paths(), strict=True):
        outlines.setdefault((band["colour"], band["opacity"]), []).append(path)
    artist.set_paths([PathPatch(Path.make_compound_path(*paths)) for paths in outlines.values()])
    artist.set_color(list(outlines))


def _place_labels(plot: Any, labels: hv.Labels) -> None:
    """A leader shows which curve is meant where the label has to stand on others."""
    axes, (low, high) = plot.handles["axis"], labels.kdims[0].range
    for text, shift in zip(plot.handles["artist"], labels.data["shift"], strict=True):
        rise = 1 if text.get_verticalalignment() == "bottom" else -1
        offset = (shift * POINTS_PER_PIXEL, rise)
        if low < text.get_position()[0] < high:
            offset = (9 if shift > 0 else -9, 2 * rise)
            text.set_bbox({"boxstyle": "round,pad=0.15", "facecolor": "white", "linewidth": 0})
            stroke = {"arrowstyle": "-", "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0}
            end = {"xytext": (offset[0], 4 * rise), "textcoords": "offset points"}
            axes.annotate("", text.get_position(), **end, arrowprops=stroke, in_layout=False)
        moved = offset_copy(axes.transData, axes.figure, *offset, units="points")
        text.set(transform=moved, parse_math=False, in_layout=False, zorder=10)


register_options(
    "matplotlib",
    {
        hv.Overlay: {},
        hv.QuadMesh: {"cmap": "cividis_r", "clim": (0, 1), "colorbar": False},
        hv.Polygons: {"color": INK, "linewidth": 0.4, "hooks": [_merge_bands]},
        hv.Points: {
            "color": constant("colour"),
            "alpha": constant("opacity"),
            "s": (constant("size") * POINTS_PER_PIXEL) ** 2,
            "marker": hv.dim("marker", lambda markers: MARKERS[markers[0]]),
            "linewidth": 0,
        },
        hv.Contours: {
            "color": hv.dim("colour"),
            "linewidth": hv.dim("width") * POINTS_PER_PIXEL,
            "hooks": [_dash_and_fade],
        },
        hv.Labels: {
            "color": hv.dim("colour"),
            "horizontalalignment": hv.dim("align"),
            "verticalalignment": hv.dim("baseline"),
            "size": 8,
            "hooks": [_place_labels],
        },
    },
)
