"""How each run ended: in a collapse, without converging, or with no result."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragdash.diagnostics.classes import lies_at_strong_shaking
from fragdash.notes import Code
from fragdash.readers.campaign_table import STATUS
from fragdash.readers.tables import campaign, meanings
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.naming import split_condition
from fragdash.readers.tables.selection import meets, values_in
from fragdash.readers.tables.vocabulary import MISSING
from fragdash.readers.tables.wording import quoted
from fragdash.table_runs import TableRuns

BEYOND_CHANCE = 0.002  # below this, it is no accident that the blanks lie at strong shaking


def with_collapses(
    case: CaseRows, runs: TableRuns, results: Sequence[str], collapse: float
) -> TableRuns:
    table, roles, demand, unconverged = case.table, case.roles, runs.demand, runs.unconverged
    marks = {"written in the demand": np.isinf(demand)}
    columns = [split_condition(table, text)[0] for text in (roles.status, roles.collapse) if text]
    if roles.status:
        fell, stopped = _status(case)
        marks[f"marked in {quoted(columns[0])}"] = fell[runs.row]
        unconverged = unconverged | stopped[runs.row]
    if roles.collapse:
        marks[f"marked by {quoted(roles.collapse)}"] = flagged_rows(case, "collapse", "collapsed")[
            runs.row
        ]
        unconverged = unconverged | meanings.unconverged_outcomes(table[columns[-1]])[runs.row]
    if roles.collapse_above is not None:
        marks[f"with a demand above {roles.collapse_above:g}"] = demand > roles.collapse_above
    collapsed = np.any(list(marks.values()), axis=0)
    causes = " or ".join(cause for cause, rows in marks.items() if rows.any())
    if np.isinf(demand).any() or roles.collapse_above:
        columns += results
    # In our own tables "collapsed" means just that, so nothing is reinterpreted.
    if not (campaign.is_campaign(table) and causes == f"marked in {quoted(STATUS)}"):
        case.note_rows(
            Code.COLLAPSES, runs.row[collapsed], causes, ". A collapse exceeds every threshold",
            columns, subject=("run is a collapse,", "runs are collapses,"),
        )  # fmt: skip
    case.note_rows(
        Code.COLLAPSES, runs.row[collapsed & unconverged], "also marked as not converged", "",
        columns, subject=("collapse is", "collapses are"),
    )  # fmt: skip
    return replace(
        runs, demand=np.where(collapsed, collapse, demand), unconverged=unconverged & ~collapsed
    )


def resolve_unfinished(
    case: CaseRows, runs: TableRuns, results: Sequence[str], collapse: float
) -> TableRuns:
    """Apply the user's choices for blank and unconverged runs. NaN marks those to leave out."""
    roles, demand = case.roles, runs.demand.copy()
    case.blank, case.unconverged = int(runs.blank.sum()), int(runs.unconverged.sum())
    result, counted_as = (
        ("outcome", "counted as failed") if roles.outcome else ("demand", "counted as collapsed")
    )
    blank_fate, other = (
        (counted_as, "drop") if roles.blank == "collapse" else ("left out", "collapse")
    )
    blank_fate = "counted as undamaged" if roles.blank == "zero" else blank_fate
    others = [other, *["zero"] * bool(roles.outcome and not (demand == 0).any())]
    is_ours = campaign.is_campaign(case.table)  # our own tables mean just what they say
    suspect = (
        case.is_many(runs.blank)
        or lies_at_strong_shaking(runs.intensity, runs.blank) < BEYOND_CHANCE
    )
    case.note_rows(
        Code.BLANKS, runs.row[runs.blank], f"no {result}",
        f": {blank_fate}. The other choice for blanks is {other}", results,
        *(f"blank={way}" for way in others),
        warning=not is_ours and suspect and roles.blank == "drop",
    )  # fmt: skip
    if roles.blank == "collapse":
        demand[np.isnan(demand)] = collapse
    elif roles.blank == "zero":
        demand[runs.blank] = 0
    valued = int(np.count_nonzero(runs.unconverged & ~np.isnan(runs.demand)))
    empty = case.unconverged - valued
    if roles.unconverged in ("drop", "collapse"):
        demand[runs.unconverged] = np.nan if roles.unconverged == "drop" else collapse
        fate = "left out" if roles.unconverged == "drop" else counted_as
    else:
        kept = f"kept with the {result} reached"
        blank_fate = counted_as if roles.blank == "collapse" else "left out"
        fate = kept if valued else blank_fate
        if valued and empty:
            fate = f"{valued:,} {kept}, and {empty:,} without one {blank_fate}"
    unsafe = (valued and not roles.outcome) or (empty and roles.blank != "collapse")
    case.note_rows(
        Code.UNCONVERGED, runs.row[runs.unconverged], "did not converge",
        f": {fate}. The choices for such runs are keep, drop and collapse",
        [split_condition(case.table, roles.status)[0]] if roles.status else results,
        *(f"unconverged={way}" for way in ("collapse", "drop", "keep") if way != roles.unconverged),
        subject=("run", "runs"), warning=not is_ours and unsafe and roles.unconverged == "auto",
    )  # fmt: skip
    return replace(runs, demand=demand)


def flagged_rows(case: CaseRows, role: str, meaning: str) -> Mask:
    """The rows that a flag marks: by the user's value, by yes or no, or as the rarer at low IMs."""
    table, text = case.table, getattr(case.roles, role)
    name, sign, _ = split_condition(table, text)
    if sign:
        return meets(case.whole, text, role)[case.origin]
    flags, unknown = meanings.flags(table[name])
    if role == "collapse":
        unknown &= ~meanings.unconverged_outcomes(table[name])
    if unknown.any() and (rarer := _rarer_at_low_intensity(case, name, meaning, role)) is not None:
        return rarer
    values = [f"{role}={name}={value}" for value in values_in(table[name])[:4]]
    meanings.refuse(
        table, name, unknown, "is not a flag", f"Choose the value of those that {meaning}.", *values
    )
    return flags == 1


def _status(case: CaseRows) -> tuple[Mask, Mask]:
    """The rows that collapsed, and those that did not converge."""
    table, text = case.table, str(case.roles.status)
    name, sign, _ = split_condition(table, text)
    if sign:
        return np.zeros(len(table), bool), meets(case.whole, text, "status")[case.origin]
    fell, stopped, unknown = meanings.status(table[name])
    if (
        unknown.any()
        and (rarer := _rarer_at_low_intensity(case, name, "did not converge", "status")) is not None
    ):
        return fell, rarer & ~fell
    remedy = 'Write "finished", "collapsed" or "not converged", or use no status.'
    meanings.refuse(
        table, name, unknown, "does not say plainly how the run ended", remedy, "status="
    )
    lost = campaign.lost_runs(table)
    message = campaign.first_message(table, lost).rstrip(".")
    case.note_rows(
        Code.LOST_RUNS, np.flatnonzero(lost), "crashed or timed out",
        ", which says nothing of the structure. The campaign can try such runs again"
        + (message and f". The first said: {message}"),
        [STATUS], "retry", subject=("run has", "runs have"),
    )  # fmt: skip
    return fell, stopped & ~lost


def _rarer_at_low_intensity(case: CaseRows, name: str, meaning: str, role: str) -> Mask | None:
    """Of a column's two values in words that we do not know, the one that strong shaking brings."""
    column = case.whole[name]
    stated = ~column.says(MISSING - {"none"})
    values = np.unique(column.groups[stated])
    if not case.roles.im or not stated.any() or len(values) + (not stated.all()) != 2:
        return None
    for rows in (column.groups == value for value in values):
        if lies_at_strong_shaking(case.whole[case.roles.im].groups, rows) < 0.05:
            value = column.text(int(rows.argmax()))
            text = (
                f"{quoted(value)} in {quoted(name)} was taken to mark the runs that {meaning}, as "
                "it comes with stronger shaking."
            )
            case.note(Code.OUTCOME_WORDS, text, [name], role)
            return rows[case.origin]
    return None
