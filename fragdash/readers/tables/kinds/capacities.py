"""The IM at which each specimen failed: in one column, or in a column or row per state."""

import math
import re

import numpy as np

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.notes import Code
from fragdash.readers.tables import meanings, numbers, vocabulary, wide
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.kinds import endings, outcomes, runs
from fragdash.readers.tables.table import Column
from fragdash.readers.tables.vocabulary import MISSING
from fragdash.readers.tables.wording import quoted

_BOUND = re.compile(r"([<>≤≥])=?\s*(.*)")
_SPECIMENS = ("specimen has", "specimens have")


def capacities(case: CaseRows) -> Dataset:
    table, roles, names = case.table, case.roles, case.roles.capacity
    if len(names) > 1 and (roles.censored or roles.survived or roles.outcome):
        raise InputError(
            'With a capacity column for each state, write a bound in its cell, as in ">1.5".',
            settings=["censored", "survived", "outcome"],
        )
    runs.check_one_unit(table, (*names, *filter(None, [roles.survived])))
    parts = [_bounds(case, name) for name in names]
    lower, upper = np.concatenate(parts, axis=1)
    rows = np.tile(np.arange(len(table)), len(names))
    state = np.repeat(np.arange(1.0, len(names) + 1), len(table))
    state_names = tuple(map(vocabulary.without_unit, names)) if len(names) > 1 else ()
    if roles.outcome:
        state, state_names = outcomes.states_of(case)
        case.note_rows(
            Code.ROWS_LEFT_OUT, rows[np.isnan(state)], "no state", ": left out", [roles.outcome]
        )
        case.note_rows(
            Code.CAPACITIES,
            rows[state == 0],
            "no damage",
            ": read as not failed yet",
            [roles.outcome],
        )
        lower, upper = np.where(
            state == 0, [np.where(np.isinf(upper), lower, upper), upper + np.inf], [lower, upper]
        )
        state = np.maximum(state, 1)
    specimen = runs.records_of(case) if roles.record else rows
    kept = (upper > 0) & ((lower > 0) | np.isfinite(upper)) & ~np.isnan(state)
    case.require_rows(kept.sum())
    if roles.outcome and roles.record:
        _note_missing_states(case, specimen[kept], state[kept])
    im_name = wide.common_name(list(names), "Capacity") if len(names) > 1 else names[0]
    result = roles.outcome or ("Damage state" if len(names) > 1 else "Failure")
    return Dataset.from_capacities(
        np.where(np.isinf(upper), np.nan, upper)[kept],
        survived=lower[kept],
        state=state[kept],
        record=specimen[kept] if roles.record or len(names) > 1 else None,
        state_names=state_names,
        **case.described(rows[kept], im_name, result, other_ims=False),
    )


def _bounds(case: CaseRows, name: str) -> Floats:
    """The lowest and the highest IM that each row's capacity can be; NaN if it gives none."""
    table, roles = case.table, case.roles
    value, above, below = _cells(case, table[name])
    if roles.censored:
        above = above | endings.flagged_rows(case, "censored", "had not failed yet")
    lower, upper = np.where(below, 0, value), np.where(above, np.inf, value)
    if roles.survived:
        passed = _cells(case, table[roles.survived])[0]
        problem, remedy = "is above the IM of failure", "Fix the cell, or swap the two columns."
        meanings.refuse(table, roles.survived, passed > upper, problem, remedy, "survived")
        at_first = np.isnan(passed) & (upper <= passed[passed > 0].min(initial=np.inf))
        outcome = ": read as failed somewhere below the first IM tried"
        case.note_rows(
            Code.CAPACITIES,
            np.flatnonzero(at_first),
            "passed no IM",
            outcome,
            [roles.survived],
            subject=_SPECIMENS,
        )
        lower = np.where(
            at_first,
            0,
            np.where(np.isnan(passed) | (above & (value > passed)), lower, passed.clip(0)),
        )
        upper = np.where(np.isnan(upper) & (passed > 0), np.inf, upper)
    unusable = ~((upper > 0) & ((lower > 0) | np.isfinite(upper)))
    case.note_rows(
        Code.ROWS_LEFT_OUT, np.flatnonzero(unusable), f'no capacity above zero under "{name}"',
        ": left out. If they had not failed when the test ended, that puts the median too low: "
        'write the last IM passed, as in ">1.5"', [name], subject=_SPECIMENS, warning=True,
    )  # fmt: skip
    return np.array([lower, upper])


def _cells(case: CaseRows, column: Column) -> tuple[Floats, Mask, Mask]:
    """Each cell's number, and whether it is written as a lower bound or as an upper."""
    bounds = [_BOUND.fullmatch(label) for label in column.labels]
    stated = _bound_values(case, column, [match[2] if match else "" for match in bounds])
    values = np.fmax(stated[column.codes], column.values)
    remedy = 'Write the IM of failure, or the last IM passed as in ">1.5".'
    wrong = np.isnan(values) & ~column.says(MISSING)
    meanings.refuse(case.table, column.name, wrong, "is not a capacity", remedy)
    values[np.isinf(values)] = np.nan
    if base := case.roles.im_log:
        values = (math.e if base == "e" else 10) ** values.clip(-40, 40)
    signs = np.array([match[1] if match else "" for match in bounds])[column.codes]
    return values, np.isin(signs, (">", "≥")), np.isin(signs, ("<", "≤"))


def _bound_values(case: CaseRows, column: Column, texts: list[str]) -> Floats:
    """Whichever of 1.25 and 1250 is nearer to the column's numbers, for a text such as 1,250.

    The file's decimal mark is no guide: a spreadsheet rewrites numbers, but not text.
    """

    def read(mark: str) -> Floats:
        return np.array([n.value if (n := numbers.parse(t, mark)) else np.nan for t in texts])

    mark = case.table.layout.decimal or "."
    values, others = read(mark), read("," if mark == "." else ".")
    if not len(sizes := np.abs(column.finite[column.finite != 0])):
        return values
    with np.errstate(divide="ignore"):
        own, other = np.abs(np.log(np.abs([values, others]) / np.median(sizes)))
    if len(changed := np.flatnonzero(other < own)):
        text = (
            f"{quoted(column.labels[changed[0]])} was read as {others[changed[0]]:g}, which is "
            "nearer to the other capacities."
        )
        case.note(Code.DECIMAL_MARK, text, [column.name])
    return np.where(other < own, others, values)


def _note_missing_states(case: CaseRows, specimen: np.ndarray, state: Floats) -> None:
    specimens = len(np.unique(specimen))
    if (
        fewest := min(len(np.unique(specimen[state == each])) for each in np.unique(state))
    ) < specimens:
        text = (
            f"One state has a row for only {fewest} of the {specimens} specimens. If the other "
            "tests ended before it, its median is too low: add their rows, as not failed yet."
        )
        case.note(Code.CAPACITIES, text, [str(case.roles.outcome)], "censored", warning=True)
