"""The tables that ``fragdash simulate`` writes, which need no choices from the user."""

from contextlib import suppress
from typing import Any

import numpy as np

from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.quantities import parse_quantity
from fragdash.readers.campaign_table import (
    COLLAPSE_DRIFT,
    DRIFT,
    FORMAT,
    FORMAT_KEY,
    LOST,
    MESSAGE,
    MOTION,
    PGA,
    RECORD,
    SCALE,
    SCALED_BY,
    SOLVER,
    STATUS,
    header_notes,
    scale_notes,
    shortened,
)
from fragdash.readers.checkpoint import read_checkpoint
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.table import Table
from fragdash.readers.tables.wording import quoted

_LOST_SCALING = Note(
    'these records were scaled, but the "#" lines that say how are missing, so an IDA may be '
    "read as a cloud. Use the campaign's own file, or choose the IM that they were scaled by, "
    "and say if it is an IDA.",
    Code.CAMPAIGN,
    warning=True,
    columns=[SCALE],
    settings=["im", "ida"],
)


def is_campaign(table: Table) -> bool:
    """Known by its first line or, where a spreadsheet has lost that, by its columns."""
    columns = set(table.columns)
    marked = FORMAT_KEY in table.comments or {MOTION, "Sa (g)", SOLVER} <= columns
    return marked and {PGA, DRIFT} <= columns


def scaled_by(table: Table) -> str | None:
    """The column that a campaign's motions were scaled by, if they were."""
    column = table.comments.get(SCALED_BY)
    return column if is_campaign(table) and {column, RECORD} <= set(table.columns) else None


def notes_on(table: Table) -> list[Note]:
    if is_campaign(table) and {RECORD, SCALE} <= set(table.columns) and not scaled_by(table):
        return [*header_notes(table.comments), _LOST_SCALING]
    factors = table[SCALE].finite.tolist() if scaled_by(table) and SCALE in table.columns else []
    return header_notes(table.comments) + scale_notes(factors)


def collapse_drift(table: Table, demand_name: str) -> float | None:
    """Of a scaled campaign that is read against its drift."""
    with suppress(KeyError, ValueError):
        drift = float(table.comments[COLLAPSE_DRIFT])
        return drift if demand_name == DRIFT and 0 < drift < np.inf else None
    return None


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
    return shortened(next(filter(None, messages), "")) if MESSAGE in table.columns else ""
