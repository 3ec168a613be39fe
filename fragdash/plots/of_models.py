"""The library's way to plot."""

from dataclasses import replace
from typing import TYPE_CHECKING

from fragdash.errors import InputError
from fragdash.estimators import Curve, FragilityModel
from fragdash.ranges import require_type
from fragdash.studies.analysis import Analysis
from fragdash.studies.appearance import Display
from fragdash.studies.settings import Settings

if TYPE_CHECKING:
    import holoviews as hv


def plot(*models: FragilityModel, log_axis: bool = False) -> "hv.Overlay":
    """The models' curves and bands, as a HoloViews overlay for Bokeh or Matplotlib.

    Args:
        models: From `fit`, each in a colour of its own. They share their IM and their demand.
        log_axis: Whether the IM axis is logarithmic.

    >>> import fragdash
    >>> data = fragdash.known_truth(500)
    >>> curves = fragdash.plot(fragdash.fit(data, 1.5), fragdash.fit(data, 1.5, "mle"))
    >>> [layer.label for layer in curves if layer.label]
    ['Spline', 'Lognormal, MLE']
    """
    from fragdash.plots.notebook import overlay  # HoloViews takes a second to load

    if not models:
        raise InputError("There is nothing to plot. Give models from fragdash.fit.")
    for model in models:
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
