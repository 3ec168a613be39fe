"""What ``fragdash fit`` prints for a person to read."""

import textwrap
from collections.abc import Iterable, Sequence

from fragdash.cli.fit_notes import data_notes, risk_notes
from fragdash.cli.flags import with_flags
from fragdash.diagnostics.surface import NAMES
from fragdash.plots.decision_tables import (
    comparison_table,
    consequence_tables,
    efficiency_table,
    losses_by_case,
)
from fragdash.plots.rate_tables import risk_table
from fragdash.plots.reading import reading_of
from fragdash.plots.tables import curve_table, probability_table, recommended_table
from fragdash.studies.decisions import Consequences, Decisions
from fragdash.studies.results import Results


def as_text(
    cases: Sequence[Results], decisions: Decisions, export_notes: list[str], at: list[float] | None
) -> str:
    notes = data_notes(cases)
    warnings = [note for note in notes if note.is_warning]
    later = risk_notes(cases, decisions)
    warnings += [note for note in later if note.is_warning]
    parts = [*_bullets(warnings), *[""] * bool(warnings)]
    parts.append(textwrap.fill(reading_of([results.case for results in cases]), 100))
    parts += _bullets(note for note in notes if not note.is_warning)
    if losses := losses_by_case(decisions):
        parts.append(losses.to_text())
    if decisions.comparisons:
        parts.append(comparison_table(decisions.comparisons).to_text())
    for results in cases:
        if len(cases) > 1:
            parts += ["", f"Case: {results.case.name}", "=" * min(len(results.case.name) + 6, 100)]
        own = [found for found in decisions.consequences if found.case is results.case]
        parts += _case_text(results, own, at)
    parts += _bullets(note for note in later if not note.is_warning)
    return "\n".join([*parts, *_bullets(export_notes)])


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
        if terms := surface.probit_in_words(dataset.im_name):
            parts.append(f"\n{NAMES['mle']} at {surface.threshold:g}: P = Phi({terms})")
        parts += _bullets(surface.notes)
    return parts


def _bullets(notes: Iterable[str]) -> list[str]:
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
