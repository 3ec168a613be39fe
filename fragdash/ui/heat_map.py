"""A probability over two IMs, as a HoloViews heat map with contours."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh  # registers the backend, as hv.extension does in a notebook
import numpy as np
from bokeh.models import HoverTool
from contourpy import contour_generator
from numpy.ma import MaskedArray

from fragdash.dataset import Floats
from fragdash.diagnostics.surface import Surface
from fragdash.plots.surface import COLOUR_MAP, CONTOURS
from fragdash.ui.live_chart import dress, plain_label


class HeatMap:
    """It fills a HoloViews pane, and sends new values through streams while the axes stay."""

    def __init__(self, pane: Any) -> None:
        self._pane = pane
        self._axes: Any = None

    def show(self, surface: Surface, probability: MaskedArray, im_name: str) -> None:
        axes = (im_name, surface.second_name, surface.im.tobytes(), surface.second.tobytes())
        values = probability.filled(np.nan)
        if axes != self._axes:
            self._axes = axes
            self._values, self._cut = hv.streams.Pipe(values), hv.streams.Pipe(surface.slice_at)
            self._pane.object = _layers(surface, im_name, self._values, self._cut)
            return
        if values.tobytes() != self._values.data.tobytes():
            self._values.send(values)
        if surface.slice_at != self._cut.data:
            self._cut.send(surface.slice_at)


def _layers(surface: Surface, im_name: str, values: Any, cut: Any) -> hv.DynamicMap:
    im, second, second_name = surface.im, surface.second, surface.second_name

    def cells(data: Floats) -> hv.QuadMesh:
        return hv.QuadMesh((_edges(im), _edges(second), data))

    def contours(data: Floats) -> hv.Contours:
        tracer = contour_generator(im, second, data, line_type="Separate")
        paths = [
            {
                ("x", "y"): path,
                "ink": "black" if p < 0.4 else "white",
                "pen": 3 if p == 0.5 else 1.2,
            }
            for p in CONTOURS
            for path in [*tracer.lines(p), np.full((2, 2), np.nan)]  # never empty
        ]
        return hv.Contours(paths, vdims=["ink", "pen"])

    def finish(plot: Any, _element: Any) -> None:
        figure = plot.state
        if figure.output_backend != "canvas" or figure.toolbar.logo is not None:  # the first time
            dress(figure)
            figure.output_backend = "canvas"
        figure.xaxis.axis_label = plain_label(im_name)
        figure.yaxis.axis_label = plain_label(second_name)

    hover = HoverTool(
        tooltips="@x{%.3g}, @y{%.3g} → @z{%.3f}",
        formatters=dict.fromkeys(("@x", "@y", "@z"), "printf"),
        visible=False,
    )
    mesh = hv.DynamicMap(cells, streams=[values]).opts(
        cmap=COLOUR_MAP, clim=(0, 1), line_color=None, tools=[hover],
        colorbar=True, clabel="", colorbar_opts={"width": 12, "padding": 4}, backend="bokeh",
    )  # fmt: skip
    lines = hv.DynamicMap(contours, streams=[values]).opts(
        color="ink", line_width="pen", backend="bokeh"
    )
    line = hv.DynamicMap(lambda data: hv.Curve([(im[0], data), (im[-1], data)]), streams=[cut])
    return (mesh * lines * line.opts(color="#d55e00", line_dash="dashed", backend="bokeh")).opts(
        logx=True, logy=True, responsive=True, show_legend=False, shared_axes=False, hooks=[finish],
        default_tools=["box_zoom", "pan", "reset"], active_tools=["box_zoom"], backend="bokeh",
    )  # fmt: skip


def _edges(centres: Floats) -> Floats:
    half = np.sqrt(centres[1] / centres[0])
    return np.append(centres / half, centres[-1] * half)
