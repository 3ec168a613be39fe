"""The runs in a pandas DataFrame, and what kind they are."""

from dataclasses import replace
from typing import Any, Literal, TypeAlias

import numpy as np

from fragdash import ida
from fragdash.arrays import Floats, require_rows
from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.table_runs import TableRuns

Kind: TypeAlias = Literal["cloud", "stripes", "ida", "counts", "outcomes", "states", "capacities"]

_MOST_STRIPES = 100
_FEWEST_PER_STRIPE = 4


def runs_in_frame(
    frame: Any, im: str, demand: str, kind: Kind | None, collapse: str | None, record: str | None
) -> tuple[TableRuns, Kind, list[Note]]:
    intensity, demands = numbers_in(frame, im), numbers_in(frame, demand)
    if collapse is not None:
        flags = numbers_in(frame, collapse)
        require_rows(collapse, flags, np.isin(flags, (0, 1)), "0 or 1")
        most = {"counts": 1, "outcomes": 1, "states": np.nanmax(demands, initial=0) + 1}
        demands[flags == 1] = most.get(str(kind), np.inf)
    placed, rows = ~np.isnan(intensity), np.arange(len(intensity))
    require_rows(im, intensity, ~placed | (np.isfinite(intensity) & (intensity > 0)), "above zero")
    require_rows(demand, demands, ~(demands < 0), "zero or more, such as its size")
    records = rows if record is None else _column_in(frame, record).factorize()[0]
    if (records < 0).any():
        raise InputError(f'Row {records.argmin() + 1} has no "{record}". Name every run\'s record.')
    if kind == "ida" and record is None:
        raise InputError("An IDA needs the column that names each run's record. Give it as record.")
    runs = TableRuns(rows, intensity, demands, np.zeros(len(rows), bool), records)[placed]
    if np.isnan(runs.demand).all():
        raise InputError(f'No row has both "{im}" and "{demand}". Check the choice of columns.')

    notes, lacking = list[Note](), int((~placed).sum())
    if kind is None and record is not None and ida.records_stop_early(runs.record, runs.intensity):
        kind = "ida"
    if kind == "ida":
        runs = replace(runs, intensity=ida.snapped(runs.intensity))
        levels, beyond = np.unique(runs.intensity), ida.padding(runs, zeros=True)
        if zeros := int((beyond & ~runs.blank).sum()):
            text = f"Zeros after a record's last demand are read as padding: {zeros:,} in all."
            notes.append(Note(text, Code.IDA, columns=[str(demand)]))
        runs = runs[~beyond]
    if lacking := lacking + int(runs.blank.sum()):
        text = (
            f"{lacking:,} of {len(rows):,} rows lack an IM or a demand, and are left out. If they "
            "are collapses, that is unsafe: give them a demand of inf."
        )
        notes.append(Note(text, Code.ROWS_LEFT_OUT, warning=True, columns=[str(im), str(demand)]))
    if kind == "ida":
        runs = ida.complete(runs, levels, np.inf, "The frame", notes)
    runs = runs[~runs.blank]
    return runs, kind or stripes_or_cloud(runs.intensity), notes


def stripes_or_cloud(intensity: Floats) -> Kind:
    """A cloud with rounded IMs also repeats them, but thins out to single runs in its tails."""
    sizes = np.unique(intensity, return_counts=True)[1]
    if not 0 < len(sizes) <= _MOST_STRIPES or np.median(sizes) < _FEWEST_PER_STRIPE:
        return "cloud"
    return "stripes" if sizes.min() >= max(2, np.median(sizes) / 10) else "cloud"


def numbers_in(frame: Any, name: str) -> Floats:
    column = _column_in(frame, name)
    try:
        return np.array(column.to_numpy(dtype=np.float64, na_value=np.nan))
    except (TypeError, ValueError) as error:
        raise InputError(
            f'The column "{name}" must hold numbers only ({error}). Turn its words into numbers, '
            "with inf for a collapse, or let open_study read the file, which knows such words."
        ) from None


def _column_in(frame: Any, name: str) -> Any:
    if not hasattr(frame, "iloc") or not hasattr(frame, "columns"):
        raise InputError(f"from_frame takes a pandas DataFrame, and not {type(frame).__name__}.")
    if (found := list(frame.columns).count(name)) != 1:
        columns = ", ".join(f'"{column}"' for column in frame.columns[:30])
        raise InputError(f'The frame has {found or "no"} columns "{name}". It has {columns}.')
    return frame[name]
