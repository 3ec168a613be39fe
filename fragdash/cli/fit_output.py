"""What ``fragdash fit`` prints. The JSON's keys are a contract: add to them, never change them."""

import textwrap
from dataclasses import asdict
from typing import Any

from fragdash.cli.flags import with_flags
from fragdash.diagnostics.surface import NAMES, Surface
from fragdash.plots.tables import (
    curve_table,
    describe,
    efficiency_table,
    probability_table,
    recommended_table,
    risk_table,
)
from fragdash.risk.rates import Risk
from fragdash.studies.analysis import Analysis
from fragdash.studies.results import Results


def as_json(results: Results, export_notes: list[str]) -> dict[str, Any]:
    analysis, dataset = results.analysis, results.analysis.dataset
    recommended = _curves(results.recommended, results.recommended_risks, analysis)
    printed: dict[str, Any] = {
        "rows": len(set(dataset.intensity)) if dataset.kind == "counts" else len(dataset),
        "runs": dataset.runs,
        "collapses": dataset.collapses,
        "kind": dataset.kind,
        "im": dataset.im_name,
        "edp": dataset.demand_name,
        "notes": [with_flags(n) for n in (*analysis.notes, *results.risk_notes, *export_notes)],
        "advice": [{"case": results.case} | asdict(results.advice)],
        "recommended": [curve | {"case": results.case} for curve in recommended],
        "curves": _curves(analysis, results.risks, analysis),
        "verdicts": [asdict(verdict) for verdict in results.verdicts],
    }
    if results.surface is not None:
        printed["surface"] = _surface(results.surface)
        printed["intensity_ranking"] = [asdict(item) for item in results.ranking]
    return printed


def _curves(analysis: Analysis, risks: list[Risk], with_kde: Analysis) -> list[dict[str, Any]]:
    curves = [
        curve.to_dict() | {"threshold_name": threshold.name or None, "gap": with_kde.gap(curve)}
        for threshold, some in analysis.by_threshold()
        for curve in some
    ]
    for curve, risk in zip(curves, risks, strict=False):
        curve |= _rates(risk)
    return curves


def as_text(results: Results, export_notes: list[str], at: list[float] | None) -> str:
    analysis, dataset = results.analysis, results.analysis.dataset
    parts = [f"{dataset.demand_name} against {dataset.im_name}: {describe(dataset)}"]
    parts += _notes(analysis.notes)
    parts += ["", textwrap.fill(results.advice.text, 100, break_on_hyphens=False)]
    parts += [recommended_table(results.recommended, results.recommended_risks).to_text()]
    parts.append(curve_table(analysis, results.verdicts).to_text())
    if at:
        parts.append(probability_table(analysis, at).to_text())
    if results.risks:
        parts += [risk_table(dataset, analysis.settings, results.risks).to_text(), ""]
        parts += _notes(results.risk_notes)
    if (surface := results.surface) is not None:
        parts.append(efficiency_table(results.ranking).to_text())
        if surface.coefficients:
            c0, c1, c2 = surface.coefficients
            terms = f"{c0:.4g} {c1:+.4g} ln {dataset.im_name} {c2:+.4g} ln {surface.second_name}"
            parts.append(f"\n{NAMES['mle']} at {surface.threshold:g}: P = Phi({terms})")
        parts += _notes(surface.notes)
    return "\n".join([*parts, *_notes(export_notes)])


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
