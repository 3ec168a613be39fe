"""The report: one HTML file that needs nothing else, and runs no script."""

import base64
import shlex
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from numpy.typing import ArrayLike

from fragdash.errors import InputError
from fragdash.estimators.threshold_fit import checked_intensities
from fragdash.exports.canvas import WIDTH
from fragdash.exports.command import command_of
from fragdash.exports.exported import Exported
from fragdash.exports.figures import chart_figure, curves_figure, surface_figure
from fragdash.exports.report_facts import data_facts, hazard_facts, setting_facts
from fragdash.exports.text import writable
from fragdash.plots.assumptions import assumption_views
from fragdash.plots.cloud import cloud_chart
from fragdash.plots.decision_tables import comparison_table, consequence_tables, efficiency_table
from fragdash.plots.markup import STYLESHEET
from fragdash.plots.risk import risk_charts
from fragdash.plots.surface_charts import slice_chart
from fragdash.plots.tables import (
    curve_table,
    probability_table,
    recommended_table,
    risk_table,
)
from fragdash.studies.analysis import analyse
from fragdash.studies.case_files import unlike_cases
from fragdash.studies.decisions import decide
from fragdash.studies.results import Results, compute_results
from fragdash.studies.study import Study

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_HALF = 0.58 * WIDTH  # of a figure that stands beside another


class _Figure(NamedTuple):
    drawing: Exported
    caption: str

    @property
    def address(self) -> str:
        return "data:image/svg+xml;base64," + base64.b64encode(self.drawing.content).decode()


def report(study: Study, at: ArrayLike | None) -> Exported:
    points = [] if at is None else checked_intensities(at).tolist()
    results = compute_results(study)
    analysis, dataset = results.analysis, study.dataset
    settings = analysis.settings
    # Thresholds that were only suggested are spelled out, in case the suggestion changes.
    words = command_of(study.with_settings(replace(study.settings, thresholds=settings.thresholds)))
    curves = _Figure(
        curves_figure(analysis, "svg", truth=study.source.has_truth),
        f"The probability of reaching each threshold, against {dataset.im_name}.",
    )
    page = _TEMPLATES.get_template("report.html").render(
        title=f"Fragility: {dataset.demand_name} against {dataset.im_name}",
        version=version("fragdash"),
        stylesheet=STYLESHEET,
        data=data_facts(study),
        notes=(*study.notes, *unlike_cases(study.cases), *analysis.notes),
        runs=_Figure(
            chart_figure([cloud_chart(analysis)]), f"The {dataset.noun}s that the curves rest on."
        ),
        advice=results.advice.text,
        recommended=recommended_table(results.recommended, results.recommended_risks),
        curves=curves,
        curve_table=curve_table(analysis, results.verdicts),
        probabilities=points and probability_table(analyse(dataset, settings, at=points), points),
        risk=_risk(results),
        decisions=_decisions(study, points),
        assumptions=_assumptions(results),
        surface=_surface(results),
        ranking=results.ranking and efficiency_table(results.ranking),
        settings=setting_facts(study.with_settings(settings)),
        command=shlex.join(words + [word for im in points for word in ("--at", repr(im))]),
        needs_study_file=not study.source.words,
    )
    return Exported(writable(page).encode())


def _risk(results: Results) -> dict[str, Any] | None:
    dataset, settings = results.analysis.dataset, results.analysis.settings
    if settings.hazard is None:
        return None
    captions = ("The area under each curve is its annual rate.", "The hazard, in the data's unit.")
    charts = risk_charts(dataset, settings, results.risks)
    return {
        "hazard": hazard_facts(settings),
        "notes": results.risk_notes,
        "table": risk_table(dataset, settings, results.risks),
        "figures": [
            _Figure(chart_figure([chart], width=_HALF), caption)
            for chart, caption in zip(charts, captions, strict=True)
        ],
    }


def _decisions(study: Study, points: list[float]) -> dict[str, Any]:
    decisions, tables = decide(study, at=points or None), []
    for found in decisions.consequences:
        tables += [(found.case.name, table) for table in consequence_tables(found)]
    return {
        "comparison": comparison_table(decisions.comparisons) if decisions.comparisons else None,
        "tables": tables,
        "notes": decisions.notes,
    }


def _assumptions(results: Results) -> dict[str, Any] | None:
    dataset, settings = results.analysis.dataset, results.analysis.settings
    if settings.inspect is None:
        return None
    try:
        views = assumption_views(dataset, settings)
    except InputError as reason:
        return {"text": str(reason), "figures": []}
    return {
        "text": f"At {dataset.im_name} = {settings.inspect:g}, for the threshold "
        f"{settings.focused.label(dataset)}.",
        "figures": [_Figure(chart_figure([v.chart], width=_HALF), v.look_for) for v in views],
    }


def _surface(results: Results) -> dict[str, Any] | None:
    dataset, settings, surface = (
        results.analysis.dataset,
        results.analysis.settings,
        results.surface,
    )
    if surface is None:
        return None
    formula = ""
    if surface.coefficients:
        c0, c1, c2 = surface.coefficients
        terms = f"{c0:.4g} {c1:+.4g} ln {dataset.im_name} {c2:+.4g} ln {surface.second_name}"
        formula = f"P = Φ({terms})"
    return {
        "maps": _Figure(
            surface_figure(dataset, surface),
            f"The probability of reaching {settings.focused.label(dataset)}, given both "
            "intensity measures. It is blank where there are too few runs.",
        ),
        "slice": _Figure(
            chart_figure([slice_chart(dataset, surface)]), "Along the maps' dashed line."
        ),
        "formula": formula,
        "notes": surface.notes,
    }
