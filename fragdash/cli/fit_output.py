"""What ``fragdash fit`` prints. The JSON's keys are a contract: add to them, never change them."""

import textwrap
from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from fragdash.cli.decision_output import decisions_as_json
from fragdash.cli.flags import with_flags
from fragdash.diagnostics.surface import NAMES, Surface
from fragdash.notes import Note, notes_of_cases
from fragdash.plots.decision_tables import (
    comparison_table,
    consequence_tables,
    efficiency_table,
    losses_by_case,
)
from fragdash.plots.reading import reading_of
from fragdash.plots.tables import (
    curve_table,
    probability_table,
    recommended_table,
    risk_table,
)
from fragdash.risk.rates import Risk
from fragdash.studies.analysis import Analysis
from fragdash.studies.case import Case
from fragdash.studies.case_files import unlike_cases
from fragdash.studies.decisions import Consequences, Decisions
from fragdash.studies.results import Results


def as_json(
    cases: Sequence[Results], decisions: Decisions, export_notes: list[str]
) -> dict[str, Any]:
    first, sizes = cases[0], [_size(results.case) for results in cases]
    notes = _data_notes(cases) + _notes_of(cases, lambda results: results.risk_notes)
    notes += decisions.notes

    def each(items: Callable[[Results], Iterable[dict[str, Any]]]) -> list[dict[str, Any]]:
        return [{"case": results.case.name} | item for results in cases for item in items(results)]

    printed: dict[str, Any] = {
        **{key: sum(size[key] for size in sizes) for key in ("rows", "runs", "collapses")},
        "kind": first.case.dataset.kind,
        "im": _im_heading(first.case),
        "edp": first.case.dataset.demand_name,
        "reading": reading_of([results.case for results in cases]),
        "warnings": [
            {"code": note.code, "text": with_flags(note), "columns": note.columns}
            for note in notes
            if note.is_warning
        ],
        "notes": [with_flags(note) for note in (*notes, *export_notes)],
        "cases": sizes,
        "advice": each(lambda results: [asdict(results.advice)]),
        "recommended": each(lambda r: _curves(r.recommended, r.recommended_risks, r.analysis)),
        "curves": each(lambda results: _curves(results.analysis, results.risks, results.analysis)),
        "verdicts": each(lambda results: map(asdict, results.verdicts)),
    }
    if first.surface is not None:
        printed["surface"] = _surface(first.surface)
    if first.surface is not None or first.ranking:
        printed["intensity_ranking"] = each(lambda results: map(asdict, results.ranking))
    return printed | decisions_as_json(decisions)


def _size(case: Case) -> dict[str, Any]:
    dataset, rows = case.dataset, len(case.dataset)
    if dataset.kind == "counts" or case.roles.state_counts or case.roles.count:
        rows = len(set(dataset.intensity))
    counts = {"rows": rows, "runs": dataset.runs, "collapses": dataset.collapses}
    if dataset.pool is not None:
        real = dataset.demand[dataset.pool.was_run]
        counts |= {"runs": len(real), "collapses": int(np.isinf(real).sum())}
    return {"name": case.name, **counts, "kind": dataset.kind}


def _im_heading(case: Case) -> str:
    """Without a unit that was stated apart."""
    stated_apart = case.roles.im_unit and not (case.roles.levels or case.roles.im_log)
    return (
        case.roles.im
        if stated_apart and case.roles.im and not case.roles.ida
        else case.dataset.im_name
    )


def _notes_of(cases: Sequence[Results], notes: Callable[[Results], Iterable[Note]]) -> list[Note]:
    return notes_of_cases({results.case.name: notes(results) for results in cases})


def _data_notes(cases: Sequence[Results]) -> list[Note]:
    unlike = unlike_cases([results.case for results in cases])
    return unlike + _notes_of(cases, lambda results: results.analysis.notes)


def _curves(analysis: Analysis, risks: list[Risk], with_kde: Analysis) -> list[dict[str, Any]]:
    curves = [
        curve.to_dict() | {"threshold_name": threshold.name or None, "gap": with_kde.gap(curve)}
        for threshold, some in analysis.by_threshold()
        for curve in some
    ]
    for curve, risk in zip(curves, risks, strict=False):
        curve |= _rates(risk)
    return curves


def as_text(
    cases: Sequence[Results], decisions: Decisions, export_notes: list[str], at: list[float] | None
) -> str:
    notes = _data_notes(cases)
    warnings = [note for note in notes if note.is_warning]
    later = [*_notes_of(cases, lambda results: results.risk_notes), *decisions.notes]
    warnings += [note for note in later if note.is_warning]
    parts = [*_notes(warnings), *[""] * bool(warnings)]
    parts.append(textwrap.fill(reading_of([results.case for results in cases]), 100))
    parts += _notes(note for note in notes if not note.is_warning)
    if losses := losses_by_case(decisions):
        parts.append(losses.to_text())
    if decisions.comparisons:
        parts.append(comparison_table(decisions.comparisons).to_text())
    for results in cases:
        if len(cases) > 1:
            parts += ["", f"Case: {results.case.name}", "=" * min(len(results.case.name) + 6, 100)]
        own = [found for found in decisions.consequences if found.case is results.case]
        parts += _case_text(results, own, at)
    parts += _notes(note for note in later if not note.is_warning)
    return "\n".join([*parts, *_notes(export_notes)])


def _case_text(results: Results, own: list[Consequences], at: list[float] | None) -> list[str]:
    analysis, dataset = results.analysis, results.analysis.dataset
    parts = ["", textwrap.fill(results.advice.text, 100, break_on_hyphens=False)]
    parts += [recommended_table(results.recommended, results.recommended_risks).to_text()]
    parts += [table.to_text() for found in own for table in consequence_tables(found)]
    parts.append(curve_table(analysis, results.verdicts).to_text())
    if at:
        parts.append(probability_table(analysis, at).to_text())
    if results.risks:
        parts += [risk_table(dataset, analysis.settings, results.risks).to_text(), ""]
    if results.ranking:
        parts.append(efficiency_table(results.ranking).to_text())
    if (surface := results.surface) is not None:
        if surface.coefficients:
            c0, c1, c2 = surface.coefficients
            terms = f"{c0:.4g} {c1:+.4g} ln {dataset.im_name} {c2:+.4g} ln {surface.second_name}"
            parts.append(f"\n{NAMES['mle']} at {surface.threshold:g}: P = Phi({terms})")
        parts += _notes(surface.notes)
    return parts


def _notes(notes: Any) -> list[str]:
    return [
        textwrap.fill(
            with_flags(note),
            100,
            break_on_hyphens=False,
            initial_indent="- ",
            subsequent_indent="  ",
        )
        for note in notes
    ]


def _rates(risk: Risk) -> dict[str, Any]:
    return {
        "annual_rate": risk.annual_rate,
        "annual_rate_lower": risk.lower,
        "annual_rate_upper": risk.upper,
        "annual_rate_error": risk.error,
        "annual_rate_ratio": risk.ratio and risk.ratio.value,
        "annual_rate_ratio_lower": risk.ratio and risk.ratio.lower,
        "annual_rate_ratio_upper": risk.ratio and risk.ratio.upper,
        "annual_rate_share_outside": risk.share_outside,
        "annual_rate_share_filled": risk.share_filled,
        "annual_rate_note": risk.note,
        "return_period": risk.return_period,
        "probability_in_50_years": risk.probability_in_50_years,
    }


def _surface(surface: Surface) -> dict[str, Any]:
    return {
        "threshold": surface.threshold,
        "second_im": surface.second_name,
        **{name: getattr(surface, name).tolist() for name in ("im", "second", "kde", "lognormal")},
        "coefficients": surface.coefficients,
        "slice_at": surface.slice_at,
        "slices": [curve.to_dict() for curve in surface.slices],
        "notes": surface.notes,
    }
