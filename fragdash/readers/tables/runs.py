"""Rows of a table as runs, and what becomes of those without a plain result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragdash import ida
from fragdash.arrays import Floats, Integers
from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.quantities import unit_of
from fragdash.readers.campaign_table import STATUS, header_notes
from fragdash.readers.tables import campaign, meanings, wide
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.table import Table
from fragdash.readers.tables.wording import listed, named, quoted
from fragdash.table_runs import TableRuns

_PLACEHOLDERS = (99, 999, 9999, 99999, 999999)


class RowNotes(list[Note]):
    """A table's notes, with a way to add those that name rows by their numbers in the file."""

    def __init__(self, table: Table) -> None:
        super().__init__([*table.notes, *header_notes(table.comments)])
        self._source = table.sources[-1]

    def rows(
        self,
        code: Code,
        rows: Integers,
        finding: str,
        outcome: str,
        columns: Sequence[str],
        *settings: str,
        subject: tuple[str, str] = ("row has", "rows have"),
    ) -> None:
        """For example "2 rows have no demand (rows 4 and 9): left out." Nothing if no rows."""
        if len(rows):
            lines = np.unique(self._source.lines[rows])
            where = f"{self._source.line_word}{'s' if len(lines) > 1 else ''} {listed(lines)}"
            text = f"{len(rows):,} {subject[len(rows) > 1]} {finding} ({where}){outcome}."
            self.append(Note(text, code, columns=columns, settings=settings))


def result_columns(table: Table, roles: Roles) -> Sequence[str]:
    if is_wide(roles):
        return [demand for _, demand in wide.record_columns(table, roles)]
    return [roles.outcome] if roles.outcome else roles.edp


def is_wide(roles: Roles) -> bool:
    return roles.ida and not roles.record and not roles.outcome and len(roles.edp) != 1


def runs_of(table: Table, roles: Roles, notes: RowNotes) -> TableRuns:
    """One run per row, or per filled cell of a wide IDA, with positive IMs and sizes of demand."""
    rows = np.arange(len(table))
    if is_wide(roles):
        pairs = wide.record_columns(table, roles)
        ims, demands = zip(*pairs, strict=True)
        _check_one_unit(table, ims)
        _check_one_unit(table, demands)
        parts = []
        for record, (im, name) in enumerate(pairs):
            demand, unconverged = meanings.demands(table, name)
            part = TableRuns(
                rows, meanings.sizes(table, im), demand, unconverged, rows * 0 + record
            )
            parts.append(part[~(part.blank & np.isnan(part.intensity))])
        runs = TableRuns.joined(parts)
        _note_odd_demands(table, demands, runs.row, runs.demand, notes)
    else:
        ims = (str(roles.im),)
        read = _outcomes if roles.outcome else _largest_demand
        demand, unconverged = read(table, roles, notes)
        intensity = meanings.sizes(table, str(roles.im))
        runs = TableRuns(
            rows, intensity, demand, unconverged, _records(table, roles, intensity, notes)
        )
    runs = _with_collapses(table, roles, runs, notes)
    return runs[usable_intensities(runs.row, runs.intensity, list(dict.fromkeys(ims)), notes)]


def usable_intensities(
    rows: Integers, intensity: Floats, names: Sequence[str], notes: RowNotes
) -> Mask:
    notes.rows(Code.ROWS_LEFT_OUT, rows[np.isnan(intensity)], "no IM", ": left out", names)
    finding = "a zero or negative IM"
    notes.rows(Code.ROWS_LEFT_OUT, rows[intensity <= 0], finding, ": left out", names)
    return intensity > 0


def resolve_unfinished(
    table: Table, runs: TableRuns, roles: Roles, collapse: float, notes: RowNotes
) -> TableRuns:
    """Apply the user's choices for blank and unconverged runs. NaN marks those to leave out."""
    demand, result = runs.demand.copy(), "outcome" if roles.outcome else "demand"
    counted_as = "counted as failed" if roles.outcome else "counted as collapsed"
    blank_fate = counted_as if roles.blank == "collapse" else "left out"
    other = "drop" if roles.blank == "collapse" else "collapse"
    fate = f": {blank_fate}. The other choice for blanks is {other}"
    columns = result_columns(table, roles)
    notes.rows(Code.BLANKS, runs.row[runs.blank], f"no {result}", fate, columns, f"blank={other}")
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
        Code.UNCONVERGED, runs.row[runs.unconverged], "did not converge",
        f": {fate}. The choices for such runs are keep, drop and collapse",
        [roles.status] if roles.status else columns, "unconverged", subject=("run", "runs"),
    )  # fmt: skip
    return replace(runs, demand=demand)


def _largest_demand(table: Table, roles: Roles, notes: RowNotes) -> tuple[Floats, Mask]:
    _check_one_unit(table, roles.edp)
    columns, stopped = zip(*(meanings.demands(table, name) for name in roles.edp), strict=True)
    signed = np.array(columns)
    rows = np.arange(len(table))
    _note_odd_demands(table, roles.edp, rows, np.fmin.reduce(signed), notes)
    # One empty storey leaves the largest unknown, unless another has collapsed.
    demand = np.where(np.isinf(signed).any(axis=0), np.inf, np.abs(signed).max(axis=0))
    if len(roles.edp) > 1:
        text = f"The demand is the largest absolute value of {named(roles.edp, 6)}."
        notes.append(Note(text, Code.LARGEST_DEMAND, columns=roles.edp))
        partial = rows[np.isnan(demand) & ~np.isnan(signed).all(axis=0)]
        notes.rows(
            Code.BLANKS, partial, "some of these", ": treated as blank", roles.edp,
            subject=("row lacks", "rows lack"),
        )  # fmt: skip
    return demand, np.any(stopped, axis=0)


def _check_one_unit(table: Table, names: tuple[str, ...]) -> None:
    units = {unit_of(name): name for name in names}
    if len(units.keys() - {""}) > 1 or units.keys() >= {"", "%"}:
        raise InputError(
            f"{table.name}: {named(units.values())} are in different units. Convert them to one, "
            "or choose other demands.",
            settings=["edp"],
        )


def _note_odd_demands(
    table: Table, names: Sequence[str], rows: Integers, demand: Floats, notes: RowNotes
) -> None:
    for name in names:
        coded = np.flatnonzero(meanings.no_value_codes(table[name]))
        if len(coded):
            finding = f"{table.cell(coded[0], name)} under {quoted(name)}"
            notes.rows(Code.ODD_DEMANDS, coded, finding, ": read as a code for no value", [name])
    negative = rows[np.isfinite(demand) & (demand < 0)]
    outcome = ": the absolute value is used"
    notes.rows(Code.ODD_DEMANDS, negative, "a negative demand", outcome, names)
    finite = demand[np.isfinite(demand)]
    if len(finite):
        huge = np.isin(demand, _PLACEHOLDERS) | (np.isfinite(demand) & (demand >= 1e10))
        huge &= demand / 10 > finite[~huge[np.isfinite(demand)]].max(initial=0)
        notes.rows(
            Code.ODD_DEMANDS, rows[huge], "a demand that looks like a placeholder",
            ": used as it stands unless it is above the collapse limit", names, "collapse-above",
        )  # fmt: skip


def _outcomes(table: Table, roles: Roles, notes: RowNotes) -> tuple[Floats, Mask]:
    name = str(roles.outcome)
    values, unknown, key = meanings.states(table[name])
    remedy = "Write 0 or 1, or a damage state as a whole number; or choose it as a demand."
    meanings.refuse(table, name, unknown, "is not an outcome", remedy, "edp")
    if key:
        text = f"Damage states were numbered: {key}."
        notes.append(Note(text, Code.OUTCOME_WORDS, columns=[name]))
    elif (worded := (table[name].codes > 0) & (values == 1)).any() and np.nanmax(values) == 1:
        text = f"{quoted(table.cell(worded.argmax(), name))} in {quoted(name)} is a failure."
        notes.append(Note(text, Code.OUTCOME_WORDS, columns=[name]))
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
                "Choose the column that names the record.",
                settings=["record"],
            )
        if restarts.any():
            text = "No column names the records, so a new one starts wherever the IM falls."
            notes.append(Note(text, Code.RECORDS, columns=[str(roles.im)]))
        return np.cumsum(restarts)
    column = table[roles.record]
    empty = column.says([""])
    meanings.refuse(table, column.name, empty[:1], "names no record")
    rows = np.arange(len(table))
    notes.rows(
        Code.RECORDS, rows[empty], "no record", ": taken from the row above", [column.name],
        subject=("row names", "rows name"),
    )  # fmt: skip
    return column.groups[np.maximum.accumulate(np.where(empty, 0, rows))]


def _with_collapses(table: Table, roles: Roles, runs: TableRuns, notes: RowNotes) -> TableRuns:
    demand, unconverged = np.abs(runs.demand), runs.unconverged
    marks = {"written in the demand": np.isinf(demand)}
    if roles.status:
        fell, stopped, unknown = meanings.status(table[roles.status])
        problem = "does not say plainly how the run ended"
        remedy = 'Write "finished", "collapsed" or "not converged", or use no status.'
        meanings.refuse(table, roles.status, unknown, problem, remedy, "status=")
        marks[f"marked in {quoted(roles.status)}"] = fell[runs.row]
        lost = campaign.lost_runs(table)
        unconverged = unconverged | (stopped & ~lost)[runs.row]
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
    columns = [name for name in (roles.status, roles.collapse) if name]
    if np.isinf(demand).any() or roles.collapse_above:
        columns += result_columns(table, roles)
    # In our own tables "collapsed" means just that, so nothing is reinterpreted.
    if not (campaign.is_campaign(table) and causes == f"marked in {quoted(STATUS)}"):
        notes.rows(
            Code.COLLAPSES, runs.row[collapsed], causes, ". A collapse exceeds every threshold",
            columns, subject=("run is a collapse,", "runs are collapses,"),
        )  # fmt: skip
    notes.rows(
        Code.COLLAPSES, runs.row[collapsed & unconverged], "also marked as not converged", "",
        columns, subject=("collapse is", "collapses are"),
    )  # fmt: skip
    demand[collapsed] = collapse_value(roles, demand)
    return replace(runs, demand=demand, unconverged=unconverged & ~collapsed)


def _note_lost(table: Table, lost: Mask, notes: RowNotes) -> None:
    message = campaign.first_message(table, lost).rstrip(".")
    notes.rows(
        Code.LOST_RUNS, np.flatnonzero(lost), "crashed or timed out",
        ", which says nothing of the structure. The campaign can try such runs again"
        + (message and f". The first said: {message}"),
        [STATUS], "retry", subject=("run has", "runs have"),
    )  # fmt: skip


def collapse_value(roles: Roles, demand: Floats) -> float:
    """Infinite, except among 0/1 outcomes."""
    return 1.0 if roles.outcome and not (demand > 1).any() else np.inf


def without_padding(table: Table, runs: TableRuns, roles: Roles, notes: RowNotes) -> TableRuns:
    beyond = ida.padding(runs, zeros=not roles.outcome)
    notes.rows(
        Code.IDA, runs.row[beyond & ~runs.blank], "the last demand of a record",
        ": read as padding after its end", result_columns(table, roles),
        subject=("zero follows", "zeros follow"),
    )  # fmt: skip
    return runs[~beyond]
