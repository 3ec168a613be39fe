"""Charts laid out as figures for a paper."""

from collections.abc import Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from fragdash.errors import InputError
from fragdash.estimators import METHODS
from fragdash.exports.canvas import WIDTH, drawn
from fragdash.exports.drawing import draw_chart, draw_legend, wrapped
from fragdash.exports.exported import Exported
from fragdash.exports.lettering import Lettering
from fragdash.plots.chart import INK, Chart
from fragdash.plots.cloud import runs_chart
from fragdash.plots.fragility import fragility_charts
from fragdash.studies.analysis import Analysis, analyse
from fragdash.studies.study import Study

_MOST_CURVES = 20  # in one chart, before they are hard to tell apart
_LONGEST_LABEL = 28  # characters beside a curve


def fragility_figure(study: Study, kind: str) -> Exported:
    """The curves as the page shows them, as ``svg`` or ``png``."""
    analysis = analyse(study.dataset, study.settings)
    if not any(curve.exists for curve in analysis.curves):
        reason = analysis.curves[0].note if analysis.curves else "Turn on a method (--method)."
        raise InputError(f"There is no curve to draw. {reason}")
    return curves_figure(analysis, kind, truth=study.source.has_truth)


def curves_figure(analysis: Analysis, kind: str, *, truth: bool) -> Exported:
    dataset, settings = analysis.dataset, analysis.settings
    notes = [
        f"{METHODS[curve.method].label} is not drawn at {threshold.label(dataset)}. {curve.note}"
        for threshold, curves in analysis.by_threshold()
        for curve in curves
        if not curve.exists
    ]
    description = " ".join([*analysis.notes, *notes])
    charts, names = fragility_charts(analysis, truth=truth), ""
    if len(charts) == 1 and len(analysis.curves) > _MOST_CURVES:
        notes.append("So many curves are easier to read with one panel per threshold (--panels).")
    if any(len(label.text) > _LONGEST_LABEL for label in charts[0].labels):
        ordered = sorted(settings.thresholds, key=lambda threshold: threshold.value)
        names = "\n".join(f"{t.amount(dataset)}: {t.name}" for t in ordered if t.name)
        bare = tuple(replace(threshold, name="") for threshold in settings.thresholds)
        analysis = replace(analysis, settings=replace(settings, thresholds=bare))
        charts = fragility_charts(analysis, truth=truth)
    if settings.display.log_axis:  # one axis for all panels, so that they can be compared
        widest = min((chart.x for chart in charts), key=lambda axis: axis.low)
        charts = tuple(replace(chart, x=widest) for chart in charts)
    if dataset.kind == "counts":
        stripes = runs_chart(dataset)
        charts = tuple(
            replace(chart, points=stripes.points, legend=(*chart.legend, *stripes.legend))
            for chart in charts
        )
    content, more = chart_figure(charts, kind, description=description, heading=names)
    return Exported(content, (*notes, *more))


def chart_figure(
    charts: Sequence[Chart],
    kind: str = "svg",
    *,
    width: float = WIDTH,
    description: str = "",
    heading: str = "",
) -> Exported:
    """One chart, or panels that share their axes' names and one legend."""
    columns = {1: 1, 2: 2, 4: 2}.get(len(charts), 3)
    rows = -(-len(charts) // columns)
    panel = ((width - 0.6) / columns, {1: 0.4 * width + 1, 2: 2.4, 3: 1.9}[columns])
    keys = tuple(dict.fromkeys(key for chart in charts for key in chart.legend))

    def draw(figure: Figure, lettering: Lettering) -> None:
        for index, chart in enumerate(charts):
            axes = figure.add_subplot(rows, columns, index + 1)
            if index + columns < len(charts):
                chart = replace(chart, x=replace(chart.x, label=""))
            if index % columns:
                chart = replace(chart, y=replace(chart.y, label=""))
                axes.tick_params(labelleft=False)
            draw_chart(axes, chart, lettering, panel)
        draw_legend(figure, keys, lettering)
        if heading:
            text = lettering.drawable(heading)
            figure.suptitle(text, x=0.01, ha="left", color=INK, **lettering.style(8))

    titles = max(len(wrapped(chart.title, panel[0]).splitlines()) for chart in charts)
    height = rows * (panel[1] + 0.14 * titles) + 0.14 * len(heading.splitlines()) + 0.8
    return drawn(draw, (width, height), kind, description)
