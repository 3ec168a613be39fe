"""The hazard, and the intensities that the risk comes from."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np

from fragdash.dataset import Dataset
from fragdash.estimators import METHODS
from fragdash.estimators.runs import runs_of
from fragdash.plots.elements import Mark, band, chart, line, padded_range
from fragdash.plots.palette import MUTED, Style, case_colour, method_style
from fragdash.risk.hazard import fine_hazard
from fragdash.risk.rates import Risk
from fragdash.studies.decisions import Consequences
from fragdash.studies.settings import Settings

_POINTS = 250


def risk_charts(dataset: Dataset, settings: Settings, risks: Sequence[Risk]) -> list[hv.Overlay]:
    """Where the rate of the threshold in focus comes from, and the hazard curve."""
    assert settings.hazard is not None
    threshold = settings.focused
    rated = [r for r in risks if r.threshold == threshold.value and r.annual_rate is not None]
    rated = list({risk.method: risk for risk in rated}.values())
    u, rate = fine_hazard(dataset, settings.hazard)
    matter = [r.im[r.rate_density >= 0.003 * r.rate_density.max()] for r in rated]
    low, high = padded_range(np.concatenate(matter or [dataset.intensity]), log=True)
    x = hv.Dimension(dataset.im_name, range=(low / 1.3, high * 1.3))
    im = np.geomspace(x.range[0], x.range[1], _POINTS)

    lines = []
    for risk in rated:
        density = np.interp(im, risk.im, risk.rate_density, left=np.nan, right=np.nan)
        name = METHODS[risk.method].names_for(dataset).label
        lines.append(line(im, density, method_style(risk.method), name, legend=name))
    top = 1.08 * max((float(risk.rate_density.max()) for risk in rated), default=0) or 1.0
    y = hv.Dimension("Rate per unit ln IM", range=(0, top))
    title = f"Where the risk comes from: {threshold.label(dataset)}"
    span = runs_of(dataset).span(threshold.value)
    outside = _outside(span, x, y, legend="Outside the data")
    sources = chart(x, y, title, log="x", bands=outside, lines=lines)

    hazard = np.exp(np.interp(np.log(im), u, np.log(rate), left=np.nan, right=np.nan))
    y = hv.Dimension("Annual rate", range=padded_range(hazard, log=True))
    title, curve = "Hazard: how often the IM is exceeded", line(im, hazard, Style(), "Hazard")
    return [sources, chart(x, y, title, log="xy", bands=_outside(span, x, y), lines=[curve])]


def vulnerability_chart(cases: Sequence[Consequences]) -> hv.Overlay:
    """The mean loss against the IM, of the cases that have one."""
    lines, bands, reach = [], [], 0.0
    for number, found in enumerate(cases):
        if found.loss:
            im, mean, lower, upper, _ = found.loss.vulnerability
            style, name = Style(case_colour(number), width=2.4), found.case.name
            lines.append(line(im, 100 * mean, style, name, name * (len(cases) > 1)))
            bands += band(im, 100 * lower, 100 * upper, style.colour, 0.16) * (len(cases) <= 3)
            reach = max(reach, im[(mean >= 0.99 * mean[-1]).argmax()])
    x = hv.Dimension(cases[0].case.dataset.im_name, range=(0, reach or 1))
    y = hv.Dimension("Mean loss (%)", range=(-2, 102))
    return chart(x, y, "Loss against shaking", bands=bands, lines=lines)


def _outside(
    span: tuple[float, float], x: hv.Dimension, y: hv.Dimension, legend: str = ""
) -> list[Mark]:
    sides = ((x.range[0], span[0]), (span[1], x.range[1]))
    low, high = y.range
    return [band(side, low, high, MUTED, 0.12, legend)[0] for side in sides if side[0] < side[1]]
