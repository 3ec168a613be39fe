"""Charts laid out as figures for a paper."""

from collections.abc import Sequence
from dataclasses import replace

import holoviews as hv
from matplotlib.figure import Figure

from fragdash.dataset import Dataset
from fragdash.diagnostics.surface import Surface
from fragdash.errors import InputError
from fragdash.estimators import METHODS, Curve
from fragdash.exports.canvas import WIDTH, figure_file
from fragdash.exports.drawing import draw_chart, draw_legend, wrapped
from fragdash.exports.exported import Exported
from fragdash.notes import Code, Note, notes_of_cases
from fragdash.plots.cloud import cloud_chart
from fragdash.plots.elements import legend_entries
from fragdash.plots.fragility import PROBABILITY, fragility_charts
from fragdash.plots.overview import overview_charts
from fragdash.plots.surface_charts import CONTOURS, heat_maps
from fragdash.studies.analysis import Analysis, analyse, analyse_focus
from fragdash.studies.overview import Overview, overview_of
from fragdash.studies.study import Study

_MOST_CURVES = 20  # in one chart, before they are hard to tell apart
_LONGEST_LABEL = 26  # characters beside a curve
_MAP = (2.6, 2.7)  # inches


def fragility_figure(study: Study, kind: str) -> Exported:
    """As ``svg`` or ``png``, with what the study's presentation asks for."""
    settings, look = study.settings, study.settings.presentation
    width = WIDTH if look.width == "two" else WIDTH / 2
    if look.figure == "curves":
        overview = overview_of(study)
        _require_a_curve(
            [curve for own in overview.cases for curve in (*own.solid.curves, *own.dashed)]
        )
        return overview_figure(overview, kind, width)
    if look.figure == "runs":
        runs = cloud_chart(analyse(study.dataset, replace(settings, methods=())), coloured=True)
        content, notes = chart_figure([runs], kind, width=width)
    else:
        analysis = (analyse if look.figure == "methods" else analyse_focus)(study.dataset, settings)
        _require_a_curve(analysis.curves)
        content, notes = curves_figure(analysis, kind, truth=study.source.has_truth, width=width)
    return Exported(content, (*notes, *study.notes))


def _require_a_curve(curves: Sequence[Curve]) -> None:
    if not curves:
        raise InputError("There is no curve to draw. Turn on a method.", settings=("method",))
    if not any(curve.exists for curve in curves):
        raise InputError(f"There is no curve to draw. {curves[0].note}")


def overview_figure(overview: Overview, kind: str = "svg", width: float = WIDTH) -> Exported:
    cautions = notes_of_cases({own.case.name: own.cautions for own in overview.cases})
    notes = [note for note in cautions if note.code is Code.NO_ESTIMATE]
    notes += [note for note in overview.notes if note.code is Code.UNLIKE_CASES and note.is_warning]
    charts, about = overview_charts(overview, printed=True), " ".join([*overview.notes, *cautions])
    content, more = chart_figure(charts, kind, width=width, description=about)
    return Exported(content, (*notes, *more))


def curves_figure(analysis: Analysis, kind: str, *, truth: bool, width: float = WIDTH) -> Exported:
    dataset, settings = analysis.dataset, analysis.settings
    notes = [
        Note(
            f"{METHODS[curve.method].names_for(dataset).label} is not drawn at "
            f"{threshold.label(dataset)}. {curve.note}",
            Code.NOT_EXPORTED,
        )
        for threshold, curves in analysis.by_threshold()
        for curve in curves
        if not curve.exists
    ]
    description = " ".join([*analysis.notes, *notes])
    charts, names = fragility_charts(analysis, truth=truth, printed=True), ""
    if len(charts) == 1 and len(analysis.curves) > _MOST_CURVES:
        advice = "So many curves are easier to read with one panel per threshold."
        notes.append(Note(advice, Code.EXPORT_FORM, settings=("panels",)))
    labels = [text for layer in charts[0] if isinstance(layer, hv.Labels) for text in layer["text"]]
    if any(len(text) > _LONGEST_LABEL for text in labels):
        ordered = sorted(settings.thresholds, key=lambda threshold: threshold.value)
        names = "\n".join(f"{t.amount(dataset)}: {t.name}" for t in ordered if t.name)
        bare = tuple(replace(threshold, name="") for threshold in settings.thresholds)
        analysis = replace(analysis, settings=replace(settings, thresholds=bare))
        charts = fragility_charts(analysis, truth=truth, printed=True)
    content, more = chart_figure(charts, kind, width=width, description=description, heading=names)
    return Exported(content, (*notes, *more))


def chart_figure(
    charts: Sequence[hv.Overlay],
    kind: str = "svg",
    *,
    width: float = WIDTH,
    description: str = "",
    heading: str = "",
) -> Exported:
    """One chart, or panels that share their axes' names and one legend."""
    columns = {1: 1, 2: 2, 4: 2}.get(len(charts), 3) if width > 0.6 * WIDTH else 1
    rows = -(-len(charts) // columns)
    panel = (
        (width - 0.6) / columns,
        {1: 0.4 * width + 1, 2: 2.4, 3: 1.9}[columns] if rows == 1 or columns > 1 else 1.5,
    )
    entries = legend_entries(charts)
    legend_height = 0.14 * len(entries) if width <= WIDTH / 2 else 0.35

    def draw(figure: Figure) -> None:
        for index, chart in enumerate(charts):
            axes = figure.add_subplot(rows, columns, index + 1)
            draw_chart(axes, chart, panel)
            if index + columns < len(charts):
                axes.set_xlabel("")
            if index % columns:
                axes.set_ylabel("")
                axes.tick_params(labelleft=False)
        draw_legend(figure, entries)
        if heading:
            figure.suptitle(heading, x=0.01, ha="left", fontsize=8)

    titles = max(len(wrapped(chart.label, panel[0]).splitlines()) for chart in charts)
    height = (
        rows * (panel[1] + 0.14 * titles) + 0.14 * len(heading.splitlines()) + 0.45 + legend_height
    )
    return figure_file(draw, (width, height), kind, description)


def surface_figure(dataset: Dataset, surface: Surface, kind: str = "svg") -> Exported:
    """The two heat maps, with one colour bar."""

    def draw(figure: Figure) -> None:
        panels = figure.subplots(1, 2)
        for axes, chart in zip(panels, heat_maps(dataset, surface), strict=True):
            draw_chart(axes, chart, _MAP)
            cells = axes.collections[0]
            cells.set_rasterized(True)  # as vectors, they show seams
        bar = figure.colorbar(cells, ax=panels, ticks=[0, *CONTOURS, 1], format="%g")
        bar.set_label(PROBABILITY.label)
        for level, style in CONTOURS.items():
            bar.ax.axhline(level, color=style.colour, linewidth=0.8)

    return figure_file(draw, (WIDTH, _MAP[1] + 0.6), kind)
