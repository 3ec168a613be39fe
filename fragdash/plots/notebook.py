"""The fragility curves for a notebook, or for a Panel page of the user's own."""

from dataclasses import replace

import holoviews as hv

import fragdash.plots.matplotlib_options  # noqa: F401
from fragdash.plots.bokeh_options import without_tex
from fragdash.plots.elements import axes_of
from fragdash.plots.fragility import fragility_charts
from fragdash.studies.analysis import Analysis


def overlay(analysis: Analysis) -> hv.Overlay:
    """Every curve with its band, for Bokeh or Matplotlib. It composes with ``*`` and ``+``."""
    if not getattr(hv.extension, "_loaded", True):  # in a notebook that has not loaded it
        hv.extension(hv.Store.current_backend)
    display = replace(analysis.settings.display, shade="all", panels=False)
    settings = replace(analysis.settings, display=display)
    (chart,) = fragility_charts(replace(analysis, settings=settings))
    # HoloViews makes a legend of labelled elements, so here each method is an element.
    layers, lines = list(chart), next(layer for layer in chart if type(layer) is hv.Contours)
    index = layers.index(lines)
    layers[index : index + 1] = [
        lines.clone([mark for mark in lines.data if mark["legend"] == name], label=name)
        for name in dict.fromkeys(mark["legend"] for mark in lines.data)
    ]

    # An overlay's own options are lost when it is composed, and those of its elements are not.
    name = axes_of(chart)[0].label
    bokeh = {"width": 700, "height": 420, "xlabel": without_tex(name)}
    matplotlib = {"aspect": 1.6, "fig_size": 170, "xlabel": name.replace("$", r"\$")}
    for backend, options in (("bokeh", bokeh), ("matplotlib", matplotlib)):
        options |= {"logx": display.log_axis, "show_grid": True, "title": ""}
        for layer in layers:
            layer.opts(backend=backend, show_legend=bool(layer.label), **options)
    layers[index].opts(backend="bokeh", legend_position="bottom_right")
    return hv.Overlay(layers).opts(backend="matplotlib", legend_position="bottom_right")
