"""The hazard, and the intensities that the risk comes from."""

from collections.abc import Sequence

import numpy as np

from fragdash.dataset import Dataset
from fragdash.estimators import METHODS
from fragdash.plots.chart import MUTED, Area, Axis, Chart, Key, Line, Style
from fragdash.plots.palette import METHOD_STYLES
from fragdash.risk.hazard import fine_hazard
from fragdash.risk.rates import Risk
from fragdash.studies.settings import Settings

_POINTS = 250


def risk_charts(dataset: Dataset, settings: Settings, risks: Sequence[Risk]) -> tuple[Chart, Chart]:
    """Where the rate of the threshold in focus comes from, and the hazard curve."""
    assert settings.hazard is not None
    threshold = settings.focused
    rated = [r for r in risks if r.threshold == threshold.value and r.annual_rate is not None]
    rated = list({risk.method: risk for risk in rated}.values())
    u, rate = fine_hazard(dataset, settings.hazard)
    matter = [r.im[r.rate_density >= 0.003 * r.rate_density.max()] for r in rated]
    x = Axis.around(dataset.im_name, np.concatenate(matter or [dataset.intensity]), log=True)
    x = Axis(x.label, x.low / 1.3, x.high * 1.3, log=True)
    im = np.geomspace(x.low, x.high, _POINTS)

    lines = []
    for risk in rated:
        density = np.interp(im, risk.im, risk.rate_density, left=np.nan, right=np.nan)
        lines.append(Line(im, density, METHOD_STYLES[risk.method], METHODS[risk.method].label))
    top = 1.08 * max((float(risk.rate_density.max()) for risk in rated), default=0) or 1.0
    legend = [Key(line.name, line.style) for line in lines]
    outside = _outside(dataset, x, 0, top)
    legend += [Key("Outside the data", Style(MUTED), "area")] if outside else []
    sources = Chart(
        x,
        Axis("Rate per unit ln IM", 0, top),
        f"Where the risk comes from: {threshold.label(dataset)}",
        areas=outside,
        lines=tuple(lines),
        legend=tuple(legend),
    )
    hazard = np.exp(np.interp(np.log(im), u, np.log(rate), left=np.nan, right=np.nan))
    y = Axis.around("Annual rate", hazard, log=True)
    curve = Line(im, hazard, Style(), "Hazard")
    return sources, Chart(
        x,
        y,
        "Hazard: how often the IM is exceeded",
        _outside(dataset, x, y.low, y.high),
        lines=(curve,),
    )


def _outside(dataset: Dataset, x: Axis, low: float, high: float) -> tuple[Area, ...]:
    sides = ((x.low, dataset.intensity.min()), (dataset.intensity.max(), x.high))
    return tuple(Area(side, low, high, MUTED, 0.12) for side in sides if side[0] < side[1])
