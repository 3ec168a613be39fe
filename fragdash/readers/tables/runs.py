"""Rows of a table as runs, and what becomes of those without a plain result."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from fragdash.dataset import Floats, Integers
from fragdash.errors import InputError
from fragdash.quantities import unit_of
from fragdash.readers.campaign_table import STATUS
from fragdash.readers.tables import campaign, meanings, wide
from fragdash.readers.tables.choices import Roles
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.table import Table
from fragdash.readers.tables.wording import counted, listed, named, quoted

_PLACEHOLDERS = (99, 999, 9999, 99999, 999999)


@dataclass(frozen=True)
class TableRuns:
    row: Integers  # in the table
    intensity: Floats
    demand: Floats  # NaN for none, inf for a collapse
    unconverged: Mask
    record: Integers

    def __getitem__(self, which: Any) -> "TableRuns":
        return TableRuns(*(getattr(self, field.name)[which] for field in fields(self)))

    def __len__(self) -> int:
        return len(self.row)

    @property
    def blank(self) -> Mask:
        return np.isnan(self.demand) & ~self.unconverged

    @staticmethod
    def joined(parts: list["TableRuns"]) -> "TableRuns":
        return TableRuns(
            *(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(TableRuns))
        )


class RowNotes:
    """Sentences that name rows by their numbers in the file."""

    def __init__(self, table: Table) -> None:
        self.sentences = [*table.notes, *campaign.stored_notes(table)]
        self._source = table.sources[-1]

    def add(self, sentence: str) -> None:
        self.sentences.append(sentence)

    def rows(self, rows: Integers, noun: str, verb: str, finding: str, outcome: str = "") -> None:
        """For example "2 runs have no demand (rows 4 and 9). Left out." `verb` is "has/have"."""
        if len(rows):
            lines = np.unique(self._source.lines[rows])
            where = f"{self._source.line_word}{'s' if len(lines) > 1 else ''} {listed(lines)}"
            subject = counted(len(rows), noun, *verb.split("/"))
            self.add(f"{subject} {finding} ({where}){outcome}.")


def is_wide(roles: Roles) -> bool:
    return roles.ida and not roles.record and not roles.outcome and len(roles.edp) != 1


def runs_of(table: Table, roles: Roles, notes: RowNotes) -> TableRuns:
    """One run per row, or per filled cell of a wide IDA, with positive IMs and sizes of demand."""
    rows = np.arange(len(table))
    if is_wide(roles):
        pairs = wide.record_columns(table, roles)
        for names in zip(*pairs, strict=True):
            _check_one_unit(table, names)
        parts = []
        for record, (im, name) in enumerate(pairs):
            demand, unconverged = meanings.demands(table, name)
            part = TableRuns(
                rows, meanings.sizes(table, im), demand, unconverged, rows * 0 + record
            )
            parts.append(part[~(part.blank & np.isnan(part.intensity))])
        runs = TableRuns.joined(parts)
        _note_odd_demands(table, [name for _, name in pairs], runs.row, runs.demand, notes)
    else:
        read = _outcomes if roles.outcome else _largest_demand
        demand, unconverged = read(table, roles, notes)
        intensity = meanings.sizes(table, str(roles.im))
        runs = TableRuns(
            rows, intensity, demand, unconverged, _records(table, roles, intensity, notes)
        )
    runs = _with_collapses(table, roles, runs, notes)
    return runs[usable_intensities(runs.row, runs.intensity, notes)]


def usable_intensities(rows: Integers, intensity: Floats, notes: RowNotes) -> Mask:
    notes.rows(rows[np.isnan(intensity)], "row", "has/have", "no IM", ": left out")
    notes.rows(rows[intensity <= 0], "row", "has/have", "a zero or negative IM", ": left out")
    return intensity > 0


def resolve_unfinished(
    runs: TableRuns, roles: Roles, collapse: float, notes: RowNotes
) -> TableRuns:
    """Apply the user's choices for blank and unconverged runs. NaN marks those to leave out."""
    demand, result = runs.demand.copy(), "outcome" if roles.outcome else "demand"
    counted_as = "counted as failed" if roles.outcome else "counted as collapsed"
    blank_fate = counted_as if roles.blank == "collapse" else "left out"
    other = "drop" if roles.blank == "collapse" else "collapse"
    notes.rows(
        runs.row[runs.blank], "row", "has/have", f"no {result}",
        f": {blank_fate}. The other choice for blanks is {other} (--blank {other})",
    )  # fmt: skip
    if roles.blank == "collapse":
        demand[np.isnan(demand)] = collapse
    valued = int(np.count_nonzero(runs.unconverged & ~np.isnan(runs.demand)))
    empty = int(runs.unconverged.sum()) - valued
    if roles.unconverged in ("drop", "collapse"):
        demand[runs.unconverged] = np.nan if roles.unconverged == "drop" else collapse
        fate = "left out" if roles.unconverged == "drop" else counted_as
    else:
        kept = f"kept with the {result} reached"
        fate = kept if valued else blank_fate
        if valued and empty:
            fate = f"{valued:,} {kept}, and {empty:,} without one {blank_fate}"
    notes.rows(
        runs.row[runs.unconverged], "run", "did/did", "not converge",
        f": {fate}. The choices for such runs are keep, drop and collapse (--unconverged)",
    )  # fmt: skip
    return TableRuns(runs.row, runs.intensity, demand, runs.unconverged, runs.record)


def _largest_demand(table: Table, roles: Roles, notes: RowNotes) -> tuple[Floats, Mask]:
    _check_one_unit(table, roles.edp)
    columns, stopped = zip(*(meanings.demands(table, name) for name in roles.edp), strict=True)
    signed = np.array(columns)
    rows = np.arange(len(table))
    _note_odd_demands(table, roles.edp, rows, np.fmin.reduce(signed), notes)
    # One empty storey leaves the largest unknown, unless another has collapsed.
    demand = np.where(np.isinf(signed).any(axis=0), np.inf, np.abs(signed).max(axis=0))
    if len(roles.edp) > 1:
        notes.add(f"The demand is the largest absolute value of {named(roles.edp, 6)}.")
        partial = np.isnan(demand) & ~np.isnan(signed).all(axis=0)
        notes.rows(rows[partial], "row", "lacks/lack", "some of these", ": treated as blank")
    return demand, np.any(stopped, axis=0)


def _check_one_unit(table: Table, names: tuple[str, ...]) -> None:
    units = {unit_of(name): name for name in names}
    if len(units.keys() - {""}) > 1 or units.keys() >= {"", "%"}:
        raise InputError(
            f"{table.name}: {named(units.values())} are in different units. Convert them to one, "
            "or choose other demands (--edp)."
        )


def _note_odd_demands(
    table: Table, names: Any, rows: Integers, demand: Floats, notes: RowNotes
) -> None:
    for name in names:
        coded = np.flatnonzero(meanings.no_value_codes(table[name]))
        if len(coded):
            finding = f"{table.cell(coded[0], name)} under {quoted(name)}"
            notes.rows(coded, "row", "has/have", finding, ": read as a code for no value")
    negative = rows[np.isfinite(demand) & (demand < 0)]
    notes.rows(negative, "row", "has/have", "a negative demand", ": the absolute value is used")
    finite = demand[np.isfinite(demand)]
    if len(finite):
        huge = np.isin(demand, _PLACEHOLDERS) | (np.isfinite(demand) & (demand >= 1e10))
        huge &= demand / 10 > finite[~huge[np.isfinite(demand)]].max(initial=0)
        notes.rows(
            rows[huge], "row", "has/have", "a demand that looks like a placeholder",
            ": used as it stands unless it is above the collapse limit (--collapse-above)",
        )  # fmt: skip


def _outcomes(table: Table, roles: Roles, notes: RowNotes) -> tuple[Floats, Mask]:
    name = str(roles.outcome)
    values, unknown, key = meanings.states(table[name])
    meanings.refuse(
        table, name, unknown, "is not an outcome",
        "Write 0 or 1, or a damage state as a whole number; or choose it as a demand (--edp).",
    )  # fmt: skip
    if key:
        notes.add(f"Damage states were numbered: {key}.")
    elif (worded := (table[name].codes > 0) & (values == 1)).any() and np.nanmax(values) == 1:
        notes.add(f"{quoted(table.cell(worded.argmax(), name))} in {quoted(name)} is a failure.")
    return values, meanings.unconverged_outcomes(table[name])


def _records(table: Table, roles: Roles, intensity: Floats, notes: RowNotes) -> Integers:
    if not roles.record:
        if not roles.ida:
            return np.zeros(len(table), np.int64)
        stated = np.flatnonzero(~np.isnan(intensity))
        restarts = np.zeros(len(table), np.int64)
        restarts[stated[1:]] = intensity[stated[1:]] < intensity[stated[:-1]]
        steps = np.diff(intensity[stated])
        if (steps == 0).any() or 3 * restarts.sum() > len(stated):
            raise InputError(
                f"{table.name}: the rows do not show where one record ends and the next begins. "
                "Choose the column that names the record (--record)."
            )
        if restarts.any():
            notes.add("No column names the records, so a new one starts wherever the IM falls.")
        return np.cumsum(restarts)
    column = table[roles.record]
    empty = column.says([""])
    meanings.refuse(table, column.name, empty[:1], "names no record")
    rows = np.arange(len(table))
    notes.rows(rows[empty], "row", "names/name", "no record", ": taken from the row above")
    return column.groups[np.maximum.accumulate(np.where(empty, 0, rows))]


def _with_collapses(table: Table, roles: Roles, runs: TableRuns, notes: RowNotes) -> TableRuns:
    demand, unconverged = np.abs(runs.demand), runs.unconverged
    marks = {"written in the demand": np.isinf(demand)}
    if roles.status:
        status, unknown = meanings.status(table[roles.status])
        meanings.refuse(
            table, roles.status, unknown, "does not say plainly how the run ended",
            'Write "finished", "collapsed" or "not converged", or use no status (--status "").',
        )  # fmt: skip
        marks[f"marked in {quoted(roles.status)}"] = status.collapsed[runs.row]
        lost = campaign.lost_runs(table)
        unconverged = unconverged | (status.unconverged & ~lost)[runs.row]
        _note_lost(table, lost, notes)
    if roles.collapse:
        flags, unknown = meanings.flags(table[roles.collapse])
        stopped = meanings.unconverged_outcomes(table[roles.collapse])
        remedy = "Write 1 for a collapse and 0 otherwise."
        meanings.refuse(table, roles.collapse, unknown & ~stopped, "is not a flag", remedy)
        marks[f"marked in {quoted(roles.collapse)}"] = flags[runs.row] == 1
        unconverged = unconverged | stopped[runs.row]
    if roles.collapse_above is not None:
        marks[f"with a demand above {roles.collapse_above:g}"] = demand > roles.collapse_above
    collapsed = np.any(list(marks.values()), axis=0)
    causes = " or ".join(cause for cause, marked in marks.items() if marked.any())
    # In our own tables "collapsed" means just that, so nothing is reinterpreted.
    if not (campaign.is_campaign(table) and causes == f"marked in {quoted(STATUS)}"):
        notes.rows(
            runs.row[collapsed], "run", "is a collapse,/are collapses,", causes,
            ". A collapse exceeds every threshold",
        )  # fmt: skip
    notes.rows(
        runs.row[collapsed & unconverged], "collapse", "is/are", "also marked as not converged"
    )
    demand[collapsed] = collapse_value(roles, demand)
    return TableRuns(runs.row, runs.intensity, demand, unconverged & ~collapsed, runs.record)


def _note_lost(table: Table, lost: Mask, notes: RowNotes) -> None:
    message = campaign.first_message(table, lost).rstrip(".")
    notes.rows(
        np.flatnonzero(lost), "run", "has/have", "crashed or timed out",
        ", which says nothing of the structure. The campaign can try such runs again (--retry)"
        + (message and f". The first said: {message}"),
    )  # fmt: skip


def collapse_value(roles: Roles, demand: Floats) -> float:
    """Infinite, except among 0/1 outcomes."""
    return 1.0 if roles.outcome and not (demand > 1).any() else np.inf
