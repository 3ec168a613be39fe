"""The report: one HTML file that needs nothing else, and runs no script."""

import base64
import shlex
from dataclasses import replace
from datetime import date
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from numpy.typing import ArrayLike

from fragdash.errors import InputError
from fragdash.estimators.registry import METHODS, RECOMMENDED
from fragdash.estimators.threshold_fit import checked_intensities
from fragdash.exports.canvas import WIDTH
from fragdash.exports.command import command_of
from fragdash.exports.exported import Exported
from fragdash.exports.figures import chart_figure, curves_figure, overview_figure, surface_figure
from fragdash.exports.report_facts import data_facts, hazard_facts
from fragdash.exports.report_words import conclusions, methods_in_words
from fragdash.exports.text import writable
from fragdash.notes import notes_of_cases
from fragdash.plots.assumptions import assumption_views
from fragdash.plots.cloud import cloud_chart
from fragdash.plots.decision_tables import (
    comparison_table,
    damage_by_case,
    efficiency_table,
    loss_table,
    losses_by_case,
)
from fragdash.plots.markup import STYLESHEET
from fragdash.plots.overview_tables import medians_html
from fragdash.plots.rate_tables import rates_table, risk_table
from fragdash.plots.risk import risk_charts, vulnerability_chart
from fragdash.plots.surface_charts import slice_chart
from fragdash.plots.tables import curve_table, probability_table
from fragdash.risk.hazard import design_levels
from fragdash.studies.analysis import analyse
from fragdash.studies.case_files import unlike_cases
from fragdash.studies.decisions import Decisions, decide
from fragdash.studies.overview import overview_of
from fragdash.studies.results import Results, results_by_case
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
    given = [] if at is None else checked_intensities(at).tolist()
    points = given or list(filter(None, [study.settings.read_at]))
    cases, look = results_by_case(study), study.settings.presentation
    first, dataset = cases[0], study.dataset
    # Thresholds that were only suggested are spelled out, in case the suggestion changes.
    study = study.with_settings(replace(study.settings, thresholds=study.thresholds))
    overview, hazard = overview_of(study), study.settings.hazard
    levels = design_levels(dataset, hazard) if hazard else {}
    decisions = decide(study, at=[*levels.values(), *points] or None, methods=[RECOMMENDED])
    cautions = [
        *unlike_cases(study.cases),
        *notes_of_cases({r.case.name: (*r.analysis.notes, *r.risk_notes) for r in cases}),
        *notes_of_cases({own.case.name: own.cautions for own in overview.cases}),
        *decisions.notes,
    ]
    words = command_of(study) + [word for im in given for word in ("--at", repr(im))]
    page = _TEMPLATES.get_template("report.html").render(
        title=look.title or f"Seismic fragility: {dataset.demand_name} against {dataset.im_name}",
        project=look.project,
        date=look.date or f"{date.today().day} {date.today():%B %Y}",
        version=version("fragdash"),
        stylesheet=STYLESHEET,
        conclusions=conclusions(study, decisions),
        curves=_Figure(
            overview_figure(overview),
            f"The probability of reaching each threshold, against {dataset.im_name}.",
        ),
        medians=medians_html(overview),
        im_name=dataset.im_name,
        lognormal=METHODS[dashed].label
        if (dashed := study.settings.display.dashed) in METHODS
        else "",
        comparison=comparison_table(decisions.comparisons) if decisions.comparisons else None,
        damage=damage_by_case(decisions.consequences, [f"({years:,} yr)" for years in levels]),
        risk=_risk(first, decisions),
        loss=_loss(decisions),
        cases=[_case(results, points) for results in cases],
        cautions=sorted(cautions, key=lambda note: not note.is_warning),
        methods=methods_in_words(study, first.analysis.settings.methods),
        assumptions=_assumptions(first),
        surface=_surface(first),
        ranking=first.ranking and efficiency_table(first.ranking),
        command=shlex.join(words),
        needs_study_file=words[2] == "study.fragdash",
    )
    return Exported(writable(page).encode())


def _case(results: Results, points: list[float]) -> dict[str, Any]:
    analysis, case = results.analysis, results.case
    dataset, settings = case.dataset, analysis.settings
    runs = chart_figure([cloud_chart(analysis)], width=0.8 * WIDTH)
    return {
        "name": case.name,
        "advice": results.advice.text,
        "facts": data_facts(case),
        "runs": _Figure(runs, f"The {dataset.noun}s that the curves rest on."),
        "methods": _Figure(
            curves_figure(analysis, "svg", truth=case.has_truth), "The curves of each method."
        ),
        "tables": [
            curve_table(analysis, results.verdicts),
            *([probability_table(analyse(dataset, settings, at=points), points)] if points else []),
            *([risk_table(dataset, settings, results.risks)] if results.risks else []),
        ],
    }


def _risk(results: Results, decisions: Decisions) -> dict[str, Any] | None:
    dataset, settings = results.analysis.dataset, results.recommended.settings
    if settings.hazard is None:
        return None
    captions = ("The area under the curve is the annual rate.", "The hazard, in the data's unit.")
    charts = risk_charts(dataset, settings, results.recommended_risks)
    return {
        "hazard": hazard_facts(settings),
        "table": rates_table(decisions.consequences),
        "figures": [
            _Figure(chart_figure([chart], width=_HALF), caption)
            for chart, caption in zip(charts, captions, strict=True)
        ],
    }


def _loss(decisions: Decisions) -> dict[str, Any] | None:
    if not (priced := [found for found in decisions.consequences if found.loss]):
        return None
    annual = (found for found in priced if found.loss and found.loss.states)
    drawing = chart_figure([vulnerability_chart(priced)], width=0.8 * WIDTH)
    return {
        "by_case": losses_by_case(decisions),
        "tables": {found.case.name: loss_table(found) for found in annual},
        "figure": _Figure(drawing, "The mean loss, as a share of the replacement value."),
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
    dataset, settings = results.analysis.dataset, results.analysis.settings
    if (surface := results.surface) is None:
        return None
    terms = surface.probit_in_words(dataset.im_name)
    return {
        "maps": _Figure(
            surface_figure(dataset, surface),
            f"The probability of reaching {settings.focused.label(dataset)}, given both "
            "intensity measures. It is blank where there are too few runs.",
        ),
        "slice": _Figure(
            chart_figure([slice_chart(dataset, surface)]), "Along the maps' dashed line."
        ),
        "formula": terms and f"P = Φ({terms})",
        "notes": surface.notes,
    }
