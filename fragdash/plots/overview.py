"""The first tab's chart: solid, dashed and dots, where colour means threshold or case."""

from typing import NamedTuple

import holoviews as hv
import numpy as np

from fragdash.dataset import Dataset
from fragdash.estimators import METHODS, Bootstrap
from fragdash.estimators.runs import runs_of
from fragdash.frames import stripes_or_cloud
from fragdash.plots.capacities import steps_line
from fragdash.plots.elements import Mark, along, chart, dots, line
from fragdash.plots.fragility import PROBABILITY, curve_band, curve_line, im_range
from fragdash.plots.label_places import curve_labels
from fragdash.plots.palette import DASHED, INK, SOLID, TRUTH, Style, case_colour, threshold_colour
from fragdash.studies.known_truth import true_probability
from fragdash.studies.overview import CaseCurves, Overview
from fragdash.studies.settings import Settings

_BINS, _MOST_STRIPES = 20, 40
_MOST_IN_FULL = 3  # cases that are drawn with bands, lognormals and dots


class _Marks(NamedTuple):
    curves: list[Mark]  # the solid, and then the dashed
    guides: list[Mark]
    bands: list[Mark]
    points: list[Mark]


def overview_charts(
    overview: Overview, *, reach: float = 0.0, printed: bool = False
) -> list[hv.Overlay]:
    """One chart; or a panel for each threshold. A linear IM axis goes at least as far as `reach`.

    One that is `printed` has a legend in place of labels.
    """
    settings, cases, data = overview.settings, overview.cases, overview.cases[0].case.dataset
    spans = np.array([im_range(own.solid, own.solid.curves, reach) for own in cases])
    ends, log = (spans[:, 0].min(), spans[:, 1].max()), settings.display.log_axis
    every = range(len(settings.thresholds))
    panels = (
        [[index] for index in every] if settings.display.apart or len(cases) > 1 else [list(every)]
    )
    charts = []
    for indices in panels:
        drawn, named = [], []
        for index in indices:
            threshold = settings.thresholds[index]
            for number, own in enumerate(cases):
                name, colour = threshold.label(data), threshold_colour(index)
                if printed and data.has_demands and not threshold.name:
                    name = f"{data.demand_name.partition(' (')[0][:24]} ≥ {name}"
                if len(cases) > 1:
                    name, colour = own.case.name, case_colour(number)
                in_full = len(cases) <= _MOST_IN_FULL
                drawn.append(_marks(own, index, settings, Style(colour), name, ends, in_full))
            names = [name for name in (threshold.name, threshold.amount(data)) if name]
            named += [(names, drawn[-1].curves)] * bool(drawn[-1].curves)
        is_labelled = len(indices) > 1 and not printed
        charts.append(
            chart(
                hv.Dimension(data.im_name, range=ends),
                PROBABILITY
                if len(panels) == 1 and data.has_demands
                else PROBABILITY.clone("Probability"),
                settings.thresholds[indices[0]].label(data) if len(panels) > 1 else "",
                log="x" * log,
                bands=[mark for marks in drawn for mark in marks.bands],
                points=[mark for marks in drawn for mark in marks.points],
                lines=[mark for marks in drawn for mark in marks.guides]
                + [mark for marks in drawn for mark in marks.curves]
                + (_key(overview, drawn) if printed else []),
                labels=curve_labels(named, ends, log=log) if is_labelled else (),
            )
        )
    return charts


def dots_name(data: Dataset) -> str:
    if data.kind == "capacities":
        return "The specimens' steps"
    return "Share at each level" if has_stripes(data) else METHODS["bmcs"].label


def has_stripes(data: Dataset) -> bool:
    if data.kind in ("outcomes", "states"):
        return stripes_or_cloud(data.intensity) == "stripes" or bool((data.count > 1).any())
    return data.kind in ("stripes", "ida", "counts")


def _marks(
    own: CaseCurves, index: int, settings: Settings, style: Style, name: str,
    ends: tuple[float, float], in_full: bool,
) -> _Marks:  # fmt: skip
    data, solid, marks = own.case.dataset, own.solid.curves[index], _Marks([], [], [], [])
    looks = [(solid, style._replace(width=2.8))]
    if own.dashed and in_full:
        looks.append((own.dashed[index], style._replace(dash=DASHED, width=1.8)))
    for curve, look in looks:
        if curve.exists:
            method = METHODS[curve.method].names_for(data).short_label
            marks.curves.append(
                curve_line(curve, look, f"{name}, {method}", name * (curve is solid))
            )
    if not in_full:
        return marks
    marks.bands.extend(curve_band(solid, style))
    if own.case.has_truth:
        im = runs_of(data).grid
        faint = TRUTH._replace(colour=INK, opacity=0.14)
        true = true_probability(im, solid.threshold)
        marks.guides.append(line(im, true, faint, f"{name}, true curve", "True curve"))
    if settings.display.dots and data.kind != "capacities":
        im, share = _shares(data, solid.threshold, settings, ends)
        marks.points.append(dots(im, share, style.colour, 6, 0.75))
    elif settings.display.dots and solid.exists:
        thin = {"colour": style.colour, "width": 1.1, "opacity": 0.8}
        marks.guides.append(steps_line(data, solid.threshold, ends) | thin)
    return marks


def _shares(
    data: Dataset, threshold: float, settings: Settings, ends: tuple[float, float]
) -> tuple[np.ndarray, np.ndarray]:
    """Of the runs that fail: in each stripe, or else in bins that are spread along the axis."""
    if has_stripes(data):
        levels, level = np.unique(data.intensity, return_inverse=True)
        mass = data.count * data.weight
        share = np.bincount(level, mass * (data.demand >= threshold)) / np.bincount(level, mass)
        stride = -(-len(levels) // _MOST_STRIPES)
        return levels[::stride], share[::stride]
    places = (np.arange(_BINS) + 0.5) / _BINS
    im = np.array([along(ends, place, log=settings.display.log_axis) for place in places])
    return im, settings.bmcs.fit(data, threshold, Bootstrap(0)).predict(im)[0]


def _key(overview: Overview, drawn: list[_Marks]) -> list[Mark]:
    """Lines of no length, whose entries in the legend say what the styles mean."""
    data, display = overview.cases[0].case.dataset, overview.settings.display
    band = f" with {overview.settings.bootstrap.level * 100:g}% band" * any(
        marks.bands for marks in drawn
    )
    entries = [(METHODS[display.solid].names_for(data).label + band, Style(INK, SOLID, 2.8))]
    if any(len(marks.curves) > 1 for marks in drawn):
        entries.append((METHODS[display.dashed].names_for(data).label, Style(INK, DASHED, 1.8)))
    key = [line([np.nan] * 2, np.nan, style, legend=text) for text, style in entries]
    if display.dots and len(overview.cases) <= _MOST_IN_FULL:
        thin = line([np.nan] * 2, np.nan, Style(INK, width=1.1), legend=dots_name(data))
        key.append(thin if data.kind == "capacities" else thin | {"shape": "circle"})
    return key
