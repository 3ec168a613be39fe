"""The fragility curves for a notebook, or for a Panel page of the user's own."""

import holoviews as hv

import fragdash.plots.matplotlib_options  # noqa: F401
from fragdash.plots.bokeh_options import without_tex
from fragdash.plots.elements import axes_of, legend_entries, log_axes
from fragdash.plots.fragility import curves_chart
from fragdash.studies.analysis import Analysis


def overlay(analysis: Analysis) -> hv.Overlay:
    """Every curve with its band, for Bokeh or Matplotlib. It composes with ``*`` and ``+``."""
    if not getattr(hv.extension, "_loaded", True):  # in a notebook that has not loaded it
        hv.extension(hv.Store.current_backend)
    chart = curves_chart(analysis, shaded={curve.method for curve in analysis.curves})
    # HoloViews makes a legend of labelled elements, so here each method is an element.
    names = [entry["legend"] for entry in legend_entries([chart]) if entry["shape"] == "line"]
    layers = []
    for element in chart:
        if type(element) is hv.Contours and names:
            layers += [
                element.clone([mark for mark in element.data if mark["legend"] == name], label=name)
                for name in names
            ]
        else:
            layers.append(element)

    # An overlay's own options are lost when it is composed, and those of its elements are not.
    x = axes_of(chart)[0]
    shared = {"logx": bool(log_axes(chart)), "show_grid": True, "title": ""}
    bokeh = shared | {"width": 700, "height": 420, "xlabel": without_tex(x.label)}
    matplotlib = shared | {"aspect": 1.6, "fig_size": 170, "xlabel": x.label.replace("$", r"\$")}
    for layer in layers:
        legend = {"show_legend": True} if layer.label else {}
        layer.opts(backend="bokeh", **bokeh, **legend)
        layer.opts(backend="matplotlib", **matplotlib, **legend)
    whole = hv.Overlay(layers, group=chart.group)
    whole.opts(backend="bokeh", legend_position="bottom_right")
    return whole.opts(backend="matplotlib", legend_position="bottom_right")
