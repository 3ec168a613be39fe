"""What ``fragdash fit --json`` prints. Its keys are a contract: add to them, never change them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import asdict
from typing import Any

import numpy as np

from fragdash.cli.decision_output import decisions_as_json
from fragdash.cli.fit_notes import data_notes, risk_notes
from fragdash.cli.flags import with_flags
from fragdash.diagnostics.surface import Surface
from fragdash.plots.reading import reading_of
from fragdash.risk.rates import Risk
from fragdash.studies.analysis import Analysis
from fragdash.studies.case import Case
from fragdash.studies.decisions import Decisions
from fragdash.studies.results import Results


def as_json(
    cases: Sequence[Results], decisions: Decisions, export_notes: list[str]
) -> dict[str, Any]:
    first, sizes = cases[0], [_size(results.case) for results in cases]
    notes = data_notes(cases) + risk_notes(cases, decisions)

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


def _curves(analysis: Analysis, risks: list[Risk], with_kde: Analysis) -> list[dict[str, Any]]:
    curves = [
        curve.to_dict() | {"threshold_name": threshold.name or None, "gap": with_kde.gap(curve)}
        for threshold, some in analysis.by_threshold()
        for curve in some
    ]
    for curve, risk in zip(curves, risks, strict=False):
        curve |= _rates(risk)
    return curves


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
