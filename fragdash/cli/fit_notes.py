"""The notes that ``fragdash fit`` prints, as text or as JSON."""

from collections.abc import Sequence

from fragdash.notes import Note, notes_of_cases
from fragdash.studies.case_files import unlike_cases
from fragdash.studies.decisions import Decisions
from fragdash.studies.results import Results


def data_notes(cases: Sequence[Results]) -> list[Note]:
    unlike = unlike_cases([results.case for results in cases])
    return unlike + notes_of_cases({each.case.name: each.analysis.notes for each in cases})


def risk_notes(cases: Sequence[Results], decisions: Decisions) -> list[Note]:
    return [*notes_of_cases({each.case.name: each.risk_notes for each in cases}), *decisions.notes]
