"""A table and the roles of its columns to a dataset, with a note on all that was assumed."""

from collections.abc import Callable
from typing import NamedTuple

from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.readers.tables import campaign, lists, meanings, pools, vocabulary, wide
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.checks.columns import check_columns
from fragdash.readers.tables.checks.results import check_results
from fragdash.readers.tables.guessing import guessed
from fragdash.readers.tables.kinds import capacities, counts, demands, outcomes
from fragdash.readers.tables.naming import resolved
from fragdash.readers.tables.roles import Roles, kind_of
from fragdash.readers.tables.selection import selected_rows
from fragdash.readers.tables.table import Table
from fragdash.readers.tables.wording import named

_READERS: dict[str | None, Callable[[CaseRows], Dataset]] = {
    "capacity": capacities.capacities,
    "state_counts": counts.state_counts,
    "failures": counts.failures,
    "share": counts.failures,
    "outcome": outcomes.outcomes,
    "edp": demands.in_rows,
}


class Unfinished(NamedTuple):
    """How many runs the choices `blank` and `unconverged` act on."""

    blank: int = 0  # runs with no result, other than the unconverged
    unconverged: int = 0


class Reading(NamedTuple):
    roles: Roles  # with the guesses, and every column under its full name
    dataset: Dataset
    unfinished: Unfinished


def read_case(
    table: Table, roles: Roles, group: str | None = None, *, strict: bool = True
) -> Reading:
    """`group` is the case's value in the column `roles.by`. See `guess_roles` for `strict`."""
    case = _case_rows(table, roles, group, strict)
    found = case.roles
    for name in filter(vocabulary.is_logarithm, found.edp):
        remedy = "Give the values themselves, or rename the column if they are."
        meanings.refuse(
            case.table, name, case.table[name].values < 0, "looks like a logarithm", remedy
        )
    if wide.is_wide(found):
        dataset = demands.in_record_columns(case)
    elif found.levels and not found.im:
        dataset = demands.in_stripe_columns(case)
    else:
        dataset = _READERS[kind_of(found)](case)
    if not campaign.is_campaign(table):  # each of its columns is known
        check_results(case, dataset, roles)
        if not wide.is_wide(found):
            check_columns(case, dataset, roles)
    notes = dict.fromkeys(_unless_accepted(note, found) for note in case.notes)
    dataset = dataset.with_notes(notes)
    if pools.is_pool(table):
        dataset = pools.with_pool(dataset, table, selected_rows(table, found, group), str(found.im))
    return Reading(found, dataset, Unfinished(case.blank, case.unconverged))


def to_dataset(table: Table, roles: Roles) -> Dataset:
    return read_case(table, roles).dataset


def guess_roles(table: Table, roles: Roles = Roles(), *, strict: bool = True) -> Roles:
    """Fill in what `roles` leaves open, and give every column its full name.

    With `strict`, a choice that is not plain raises Ambiguous. Without, the likeliest is taken.
    """
    return _case_rows(table, roles, None, strict).roles


def _case_rows(whole: Table, asked: Roles, group: str | None, strict: bool) -> CaseRows:
    roles = resolved(whole, asked)
    if pools.is_pool(whole):
        pools.require_whole(whole, roles)
    origin = selected_rows(whole, roles, group)
    origin = origin[~pools.not_run(whole)[origin]]
    if not len(origin):
        raise InputError(f"{whole.name} holds no run yet. Let the campaign go on.")
    table = whole if len(origin) == len(whole) else whole.take(origin)
    notes = [*whole.notes, *campaign.notes_on(whole)]
    if roles.where:
        text = (
            f"{len(origin):,} of the table's {len(whole):,} rows are used: those where "
            f"{named(roles.where)}."
        )
        notes.append(
            Note(
                text if group is None else f"Only rows where {named(roles.where)} are used.",
                Code.ROWS_LEFT_OUT,
            )
        )
    listed = lists.lists_in(table)
    roles = guessed(lists.as_largest(table, listed) if listed else table, roles, strict)
    names = [
        name for name in (roles.im, *roles.edp, roles.outcome, *roles.capacity) if name in listed
    ]
    if names and (
        roles.lists == "runs" or (not roles.lists and (roles.im in names or not roles.edp))
    ):
        table, rows = lists.as_runs(table, listed, names)
        origin, roles = origin[rows], guessed(table, roles, strict)  # now the records show
        notes.append(
            Note(f"Each value in the lists of {named(names)} is a run.", Code.LISTS, columns=names)
        )
    elif listed:
        table = lists.as_largest(table, listed)
        notes += lists.note_on_largest(table, listed, names, roles)
    return CaseRows(whole, origin, table, roles, notes)


def _unless_accepted(note: Note, roles: Roles) -> Note:
    if not (note.is_warning and set(note.columns) & set(roles.accept)):
        return note
    return Note(note.text[:1].upper() + note.text[1:], note.code, columns=note.columns)
