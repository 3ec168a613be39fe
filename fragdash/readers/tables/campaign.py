"""The tables that ``fragdash simulate`` writes, which need no choices from the user."""

from contextlib import suppress
from typing import Any

import numpy as np

from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.quantities import parse_quantity
from fragdash.readers.campaign_table import (
    DRIFT,
    FORMAT,
    FORMAT_KEY,
    LOST,
    MESSAGE,
    MOTION,
    NOTE,
    PGA,
    SOLVER,
    STATUS,
    WARNING,
    from_first_solver,
    remarks,
)
from fragdash.readers.checkpoint import read_checkpoint
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.table import Table
from fragdash.readers.tables.wording import quoted

_LONGEST_REMARK = 400
_FIRST_SOLVER = Note(
    "these drifts may be wrong. fragdash 0.1 made them from your own model, and it "
    "mishandled ties (equalDOF, rigid floors and links), very stiff springs, mass in elements, a "
    "script's own damping, and loads from imported modules. If the model has any of those, run "
    "the same campaign again.",
    Code.FIRST_SOLVER,
    warning=True,
    columns=[DRIFT],
)


def is_campaign(table: Table) -> bool:
    """Known by its first line or, where a spreadsheet has lost that, by its columns."""
    columns = set(table.columns)
    marked = FORMAT_KEY in table.comments or {MOTION, "Sa (g)", SOLVER} <= columns
    return marked and {PGA, DRIFT} <= columns


def check_version(table: Table) -> None:
    version = table.comments.get(FORMAT_KEY, FORMAT)
    if version != FORMAT:
        raise InputError(
            f"{table.name} is a campaign of version {quoted(version)}, from a newer fragdash; "
            f"this one reads version {FORMAT}. Upgrade fragdash to open it."
        )


def from_checkpoint(content: bytes, name: str) -> bytes:
    """The table of the runs that a checkpoint holds."""
    table = read_checkpoint(content, name).table()
    if not table.rows:
        raise InputError(f"{name} holds no finished run yet. Let the campaign run for longer.")
    return table.to_csv().encode()


def stored_notes(table: Table) -> list[Note]:
    """What the campaign's own ``#`` lines have to say about its runs."""
    header = table.comments
    if FORMAT_KEY not in header:
        return []
    notes = [
        Note(_shortened(text), Code.CAMPAIGN, warning=kind == WARNING)
        for kind in (WARNING, NOTE)
        for text in remarks(header, kind)
    ]
    if runs := header.get("unfinished"):
        notes.append(Note(_shortened(f"The campaign is unfinished, with {runs}."), Code.UNFINISHED))
    return [_FIRST_SOLVER, *notes] if from_first_solver(header) else notes


def spectral_settings(table: Table, im_name: str) -> dict[str, Any]:
    """The period and damping of a campaign's IM. Its average has a range of periods, not one."""
    settings = {}
    for name in ("damping", "period")[: 2 if parse_quantity(im_name).kind == "SA" else 1]:
        with suppress(KeyError, ValueError):
            settings[name] = float(table.comments[f"sa_{name}"])
    return settings


def lost_runs(table: Table) -> Mask:
    """Those that crashed or timed out. Unlike a failure to converge, that hints at no collapse."""
    if is_campaign(table) and STATUS in table.columns:
        return table[STATUS].says(LOST)
    return np.zeros(len(table), bool)


def first_message(table: Table, rows: Mask) -> str:
    messages = (table.cell(row, MESSAGE) for row in np.flatnonzero(rows).tolist())
    return _shortened(next(filter(None, messages), "")) if MESSAGE in table.columns else ""


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_REMARK else f"{text[:_LONGEST_REMARK]}… (see the file)"
