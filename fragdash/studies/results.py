"""Everything that a study asks for, computed at once: for the command line and the report."""

from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from fragdash.diagnostics.advice import Advice, advise
from fragdash.diagnostics.efficiency import Efficiency
from fragdash.diagnostics.surface import Surface
from fragdash.diagnostics.verdict import Verdict
from fragdash.estimators import METHODS
from fragdash.notes import Note
from fragdash.risk.matching import CONFIRM, damping_warnings, hazard_warnings
from fragdash.risk.rates import FILLING, Risk
from fragdash.studies.analysis import Analysis, analyse, assess_risk, fit_models, judge, recommended
from fragdash.studies.case import Case
from fragdash.studies.decisions import intensity_ranking
from fragdash.studies.inspection import fit_surface
from fragdash.studies.study import Study


@dataclass(frozen=True)
class Results:
    analysis: Analysis
    verdicts: list[Verdict]
    risks: list[Risk]  # one for each curve; none without a hazard
    risk_notes: list[Note]
    surface: Surface | None  # with a second IM
    ranking: list[Efficiency]  # likewise, or with columns to test sufficiency against
    recommended: Analysis
    recommended_risks: list[Risk]
    advice: Advice
    case: Case


def results_by_case(study: Study, *, at: ArrayLike | None = None) -> list[Results]:
    return [compute_results(study.alone(case), at=at) for case in study.cases]


def compute_results(study: Study, *, at: ArrayLike | None = None) -> Results:
    """Of the first case."""
    dataset = study.dataset
    analysis = analyse(dataset, replace(study.settings, thresholds=study.thresholds), at=at)
    settings = analysis.settings
    best = recommended(settings)
    risks, best_risks, notes, surface, ranking = [], [], [], None, []
    if settings.hazard is not None:
        risks, best_risks = assess_risk(dataset, settings), assess_risk(dataset, best)
        is_filled = not all(METHODS[method].extrapolates for method in settings.methods)
        notes = risk_warnings(study) + [FILLING] * is_filled
    if settings.second_im is not None:
        surface = fit_surface(dataset, settings.second_im, settings.focused.value, settings)
    if settings.second_im is not None or settings.sufficiency:
        ranking = intensity_ranking(study.source, settings)
    return Results(
        analysis=analysis,
        verdicts=judge(dataset, settings),
        risks=risks,
        risk_notes=notes,
        surface=surface,
        ranking=ranking,
        recommended=analyse(dataset, best, at=at),
        recommended_risks=best_risks,
        advice=advise(fit_models(dataset, best)[0], settings.hazard),
        case=study.source,
    )


def risk_warnings(study: Study) -> list[Note]:
    """Why the study's hazard may not suit its data."""
    dataset, hazard = study.dataset, study.settings.hazard
    assert hazard is not None
    doubts = hazard_warnings(dataset, hazard)
    if study.settings.hazard_confirmed:
        doubts = [note for note in doubts if CONFIRM not in note.settings]
    return [*doubts, *damping_warnings(dataset.im_quantity)]
