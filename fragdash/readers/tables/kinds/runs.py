"""What demands and outcomes share: from rows to runs, each with its record."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from fragdash import ida
from fragdash.arrays import Floats, Integers
from fragdash.errors import InputError
from fragdash.notes import Code
from fragdash.quantities import unit_of
from fragdash.readers.tables import campaign, meanings, vocabulary
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.kinds.endings import resolve_unfinished, with_collapses
from fragdash.readers.tables.table import Table
from fragdash.readers.tables.wording import counted, named
from fragdash.table_runs import TableRuns


def one_per_row(case: CaseRows, demand: Floats, unconverged: Mask) -> TableRuns:
    rows, intensity = np.arange(len(demand)), case.intensities(str(case.roles.im))
    if case.roles.record:
        record = records_of(case, intensity)
    else:
        record = _records_by_restart(case, intensity) if case.roles.ida else rows * 0
    return TableRuns(rows, intensity, demand, unconverged, record)


def usable_runs(
    case: CaseRows, runs: TableRuns, ims: Sequence[str], results: Sequence[str], collapse: float
) -> TableRuns:
    """The runs with a positive IM and a result. That of a collapse is `collapse`."""
    roles = case.roles
    runs = with_collapses(case, runs, results, collapse)
    runs = runs[case.with_intensity(runs.row, runs.intensity, ims)]
    case.require_rows(len(runs))
    if roles.largest_over:
        runs = _largest_over(case, runs, collapse)
    if roles.ida:
        runs = replace(runs, intensity=ida.snapped(runs.intensity))
        levels, beyond = np.unique(runs.intensity), ida.padding(runs, zeros=not roles.outcome)
        case.note_rows(
            Code.IDA, runs.row[beyond & ~runs.blank], "the last demand of a record",
            ": read as padding after its end", results, subject=("zero follows", "zeros follow"),
        )  # fmt: skip
        runs = runs[~beyond]
    runs = resolve_unfinished(case, runs, results, collapse)
    case.require_rows(np.count_nonzero(~np.isnan(runs.demand)))
    if roles.ida and campaign.scaled_by(case.table):
        runs = ida.complete_hunted(runs, collapse, case.notes)
    elif roles.ida:
        runs = ida.complete(runs, levels, collapse, case.table.name, case.notes)
    return runs[~np.isnan(runs.demand)]


def check_one_unit(table: Table, names: Sequence[str]) -> None:
    units = {unit_of(name): name for name in names}
    if len(units.keys() - {""}) > 1 or units.keys() >= {"", "%"}:
        raise InputError(
            f"{table.name}: {named(units.values())} are in different units. Convert them to one, "
            "or choose other columns.",
            settings=["edp"],
        )


def records_of(case: CaseRows, intensity: Floats | None = None) -> Integers:
    column, rows = case.table[str(case.roles.record)], np.arange(len(case.table))
    empty = column.says([""])
    meanings.refuse(case.table, column.name, empty[:1], "names no record")
    case.note_rows(
        Code.RECORDS,
        rows[empty],
        "no record",
        ": taken from the row above",
        [column.name],
        subject=("row names", "rows name"),
    )
    above = np.maximum.accumulate(np.where(empty, 0, rows))
    exact, loose = column.groups[above], column.grouped(vocabulary.record_key)[above]
    if intensity is None or loose.max() == exact.max():
        return exact
    # Spellings are one record only if that gives it no second run at an IM.
    if len({*zip(exact, intensity, strict=True)}) > len({*zip(loose, intensity, strict=True)}):
        return exact
    rarer = np.bincount(exact)[exact] * 2 <= np.bincount(loose)[loose]
    case.note_rows(
        Code.RECORDS,
        rows[rarer],
        "a record in another spelling",
        ": read as the same record",
        [column.name],
        subject=("row names", "rows name"),
    )
    return loose


def _records_by_restart(case: CaseRows, intensity: Floats) -> Integers:
    stated = np.flatnonzero(~np.isnan(intensity))
    steps, restarts = np.diff(intensity[stated]), np.zeros(len(intensity), np.int64)
    restarts[stated[1:]] = steps < 0
    if ((steps == 0).any() and not case.roles.largest_over) or 3 * restarts.sum() > len(stated):
        raise InputError(
            f"{case.table.name}: the rows do not show where one record ends and the next begins. "
            "Choose the column that names the record.",
            settings=["record"],
        )
    if restarts.any():
        text = "No column names the records, so a new one starts wherever the IM falls."
        case.note(Code.RECORDS, text, [str(case.roles.im)])
    return np.cumsum(restarts)


def _largest_over(case: CaseRows, runs: TableRuns, collapse: float) -> TableRuns:
    """Among rows with one record and IM, the n-th of each direction make the n-th run."""
    over = case.roles.largest_over
    parts = [case.table[name].groups[runs.row] for name in over]
    keys = [runs.record, ida.snapped(runs.intensity)]
    demands = pd.Series(runs.demand)
    if case.roles.record not in over:  # which makes one run of all with the same record and IM
        keys.append(demands.groupby([*keys, *parts]).cumcount())
    run = demands.groupby(keys).ngroup().to_numpy()
    first, sizes = np.unique(run, return_index=True, return_counts=True)[1:]
    if len(first) > 0.9 * len(runs):
        raise InputError(
            f"{case.table.name}: no rows differ only in {named(over)}. The rows of one run need "
            "the same IM and record.",
            settings=["largest-over", "record"],
        )
    largest, unknown = (
        demands.groupby(run).max().to_numpy(),
        np.bincount(run, np.isnan(runs.demand)) > 0,
    )
    text = (
        f"{counted(len(runs), 'row')} make {counted(len(first), 'run')}, each with its largest "
        f"result over {named(over)}."
    )
    case.note(Code.LARGEST_DEMAND, text, over)
    fewer = (sizes < np.median(sizes)) & (largest != collapse)
    case.note_rows(
        Code.LARGEST_DEMAND,
        runs.row[first[fewer]],
        "fewer rows than most",
        ", so the largest may be missing",
        over,
        subject=("run has", "runs have"),
        warning=True,
    )
    demand = np.where(unknown & (largest != collapse), np.nan, largest)
    stopped = (np.bincount(run, runs.unconverged) > 0) & (largest != collapse)
    return replace(runs[first], demand=demand, unconverged=stopped)[np.argsort(first)]
