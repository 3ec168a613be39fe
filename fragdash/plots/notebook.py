"""The fragility curves for a notebook, or for a Panel page of the user's own."""

from dataclasses import replace

import holoviews as hv

import fragdash.plots.matplotlib_options  # noqa: F401
from fragdash.errors import InputError
from fragdash.estimators import Curve, FragilityModel
from fragdash.plots.bokeh_options import without_tex
from fragdash.plots.elements import axes_of
from fragdash.plots.fragility import fragility_charts
from fragdash.ranges import require_type
from fragdash.studies.analysis import Analysis
from fragdash.studies.settings import Display, Settings


def plot(*models: FragilityModel, log_axis: bool = False) -> hv.Overlay:
    """The models' curves and bands, as a HoloViews overlay for Bokeh or Matplotlib.

    Args:
        models: From `fit`, each in a colour of its own. They share their IM and their demand.
        log_axis: Whether the IM axis is logarithmic.

    >>> import fragdash
    >>> data = fragdash.known_truth(500)
    >>> curves = fragdash.plot(fragdash.fit(data, 1.5), fragdash.fit(data, 1.5, "mle"))
    >>> [layer.label for layer in curves if layer.label]
    ['Kernel density', 'Lognormal, MLE']
    """
    for model in models or [None]:
        require_type("What is plotted", model, FragilityModel, "Give models from fragdash.fit.")
    shared = {(m.dataset.im_name, m.dataset.demand_name, m.bootstrap.level) for m in models}
    if len(shared) > 1:
        raise InputError(
            "One chart takes models with the same IM, demand and level of their bands. Give the "
            "columns the same names and units, or plot the models apart."
        )
    # Of thresholds with one value, the first model's gives the name.
    thresholds = {t.value: t for model in reversed(models) for t in model.thresholds}
    curves = tuple(_curve_at(model, value) for value in thresholds for model in models)
    widest = max(models, key=lambda model: model.dataset.intensity.max())
    settings = Settings(
        tuple(thresholds.values()), bootstrap=widest.bootstrap, display=Display(log_axis)
    )
    return overlay(Analysis(widest.dataset, settings, curves))


def _curve_at(model: FragilityModel, threshold: float) -> Curve:
    """An empty one, if the model lacks that threshold."""
    lacking = replace(model.fits[0], threshold=threshold, estimate=None)
    return next((fit for fit in model.fits if fit.threshold == threshold), lacking).curve()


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
    whole = hv.Overlay(layers, group=chart.group)
    for backend, options in (("bokeh", bokeh), ("matplotlib", matplotlib)):
        options |= {"logx": display.log_axis, "show_grid": True, "title": ""}
        for layer in layers:
            layer.opts(backend=backend, show_legend=bool(layer.label), **options)
        whole.opts(backend=backend, show_legend=True, legend_position="bottom_right")
    return whole
