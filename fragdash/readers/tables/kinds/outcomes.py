"""A row for each run or building: whether it failed, or its damage state."""

import numpy as np

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.declared import as_listed
from fragdash.notes import Code
from fragdash.readers.tables import meanings
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.kinds import runs
from fragdash.readers.tables.states import MOST_STATES, read_states
from fragdash.readers.tables.vocabulary import MISSING, word_of
from fragdash.readers.tables.wording import quoted


def outcomes(case: CaseRows) -> Dataset:
    im, name = str(case.roles.im), str(case.roles.outcome)
    values, state_names = states_of(case)
    # A class that never passes state 1 still has the states of the whole table.
    graded = (read_states(case.whole[name], case.roles.states).values > 1).any()
    stopped = meanings.unconverged_outcomes(case.table[name]) & np.isnan(values)
    found = runs.one_per_row(case, values, stopped)
    found = runs.usable_runs(case, found, [im], [name], np.inf if graded else 1.0)
    count = None
    if case.roles.count:
        count = meanings.whole_numbers(case.table, case.roles.count)
        meanings.refuse(case.table, case.roles.count, np.isnan(count), "is no count")
        found = found[count[found.row] > 0]
        case.require_rows(len(found))
    return Dataset(
        found.intensity,
        found.demand,
        kind="states" if graded else "outcomes",
        count=None if count is None else count[found.row],
        record=found.record if case.roles.record or case.roles.ida else None,
        state_names=state_names if graded else (),
        **case.described(found.row, im, name, other_ims=not case.roles.ida),
    )


def states_of(case: CaseRows) -> tuple[Floats, tuple[str, ...]]:
    """Each row's state, and the names of states 1, 2, … where they have any."""
    name = str(case.roles.outcome)
    values, unknown, names = read_states(case.whole[name], case.roles.states)
    if (unknown := unknown[case.origin]).any():
        remedy = "Give the order of the words, undamaged first; or choose the column as a demand."
        mend = _likely_order(case)
        if case.table[name].is_numeric:
            remedy = "Write a whole number from 0, leave such rows out, or choose it as a demand."
            mend = f"where={name}!={case.table.cell(int(unknown.argmax()), name)}"
        meanings.refuse(case.table, name, unknown, "is not a known outcome", remedy, mend, "edp")
    if max(names, default=0) > 1:
        key = ", ".join(f"{word} = {state}" for state, word in names.items())
        case.note(Code.OUTCOME_WORDS, f"Damage states were numbered: {key}.", [name])
    elif 1 in names:
        case.note(Code.OUTCOME_WORDS, f"{quoted(names[1])} in {quoted(name)} is a failure.", [name])
    return values[case.origin], tuple(names.get(at + 1, "") for at in range(max(names, default=0)))


def _likely_order(case: CaseRows) -> str:
    """The remedy that lists the words by the IM at which they occur, if they are few."""
    column, im = (
        case.table[str(case.roles.outcome)],
        case.table[case.roles.im or case.roles.capacity[0]],
    )
    first = np.unique(column.groups, return_index=True)[1]
    ranks = np.argsort(np.argsort(im.groups))
    order = np.argsort(np.bincount(column.groups, ranks) / np.bincount(column.groups))
    words = [column.text(row) for row in first[order][: 2 * MOST_STATES]]
    words = [word for word in words if word_of(word) not in MISSING - {"none"}]
    return f"states={as_listed(tuple(words))}" if len(words) <= MOST_STATES else "states"
