"""A column read in one role: as sizes, demands, flags or the status of runs."""

import re

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.readers.tables import numbers, vocabulary
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.table import Column, Table
from fragdash.readers.tables.vocabulary import COLLAPSED, FAILED, FINISHED, MISSING, NO, YES
from fragdash.readers.tables.wording import quoted

_NO_VALUE_CODES = (-99, -999, -9999, -99999, -999.9, -999.99, -9999.9)

_MOST_LISTED = 12


def refuse(
    table: Table, name: str, wrong: Mask, problem: str, remedy: str = "", *settings: str
) -> None:
    """Raise for the first wrong cell, if there is one."""
    if not wrong.any():
        return
    row = int(wrong.argmax())
    cell = table.cell(row, name)
    if (number := numbers.parse(cell, ".")) and np.isnan(table[name].values[row]):
        differs = "unit" if number.unit else "decimal mark"
        problem = f"has a {differs} that the rest of the column or its heading does not"
        remedy, settings = "Write the whole column one way.", ()
    raise InputError(
        f"{table.where(row, name)}: {quoted(cell) if cell else 'an empty cell'} {problem}. "
        f"{remedy or 'Fix the cell or delete the row.'}{_others(table, name, wrong)}",
        settings=settings,
    )


def sizes(table: Table, name: str) -> Floats:
    """Finite numbers, with NaN for empty cells."""
    column = table[name]
    empty = column.says(["", "nan", "na", "#n/a"])
    refuse(table, name, np.isnan(column.values) & ~empty, "is not a number")
    refuse(table, name, np.isinf(column.values), "is not a finite number")
    return column.values


def whole_numbers(table: Table, name: str) -> Floats:
    values = sizes(table, name)
    whole = np.round(values)
    wrong = (values < 0) | (values > 1e9) | (np.abs(values - whole) > 1e-6)
    remedy = "Give numbers of runs. Fractions of failures can be read as shares."
    refuse(table, name, wrong, "is not a whole number from 0 to a billion", remedy, "share")
    refuse(table, name, (values > 0) & name.endswith("(%)"), "is a percentage", remedy, "share")
    return whole


def demands(table: Table, name: str) -> tuple[Floats, Mask]:
    """Signed demands, with inf for a collapse and NaN for none; and which did not converge."""
    column = table[name]
    collapsed, unconverged = column.says(COLLAPSED), _says_unconverged(column)
    wrong = np.isnan(column.values) & ~(collapsed | unconverged | column.says(MISSING))
    remedy = 'Write a number, "collapse" or "not converged", or leave the cell empty.'
    refuse(table, name, wrong, "is not a number", remedy)
    values = np.where(no_value_codes(column), np.nan, column.values)
    return np.where(collapsed, np.inf, values), unconverged


def no_value_codes(column: Column) -> Mask:
    """Cells such as -999, where the column's other negative values, if any, are far smaller."""
    coded = np.isin(column.values, _NO_VALUE_CODES)
    negative = column.values < 0
    if (column.values[negative] == -1).all() and negative.sum() < len(negative):
        return negative
    return coded & (column.values < 10 * column.values[negative & ~coded].min(initial=0))


def flags(column: Column) -> tuple[Floats, Mask]:
    """1, 0 or NaN for each cell of a yes-or-no column; and the cells that are none of these."""
    values = np.where(column.says(YES | COLLAPSED | FAILED), 1.0, column.values)
    values[column.says(NO | FINISHED | vocabulary.SURVIVED)] = 0
    return values, ~np.isin(values, (0, 1)) & ~column.says(MISSING)


def status(column: Column) -> tuple[Mask, Mask, Mask]:
    """The runs that collapsed, those that did not converge, and the cells that are not plain."""
    collapsed, unconverged = column.says(COLLAPSED), _says_unconverged(column)
    values = np.where(column.says(YES), 1, np.where(column.says(NO), 0, column.values))
    name = vocabulary.words_of(column.name)
    found = set(np.unique(values[~np.isnan(values)]).tolist())
    good: float | None = None
    if len(found) == 1 and (unconverged.any() or collapsed.any()):
        good = min(found)
    elif re.search(r"\b(?:non|un|not) ?conv|error|fail", name):
        good = 0
    elif column.says(YES | NO).any() or re.search("converged|success|finished|completed", name):
        good = 1 if found <= {0, 1} else None
    elif max(found, default=0) <= 0:
        good = 0  # OpenSees returns 0, or a negative code
    elif found == {1}:
        good = 1
    known = collapsed | unconverged | column.says(FINISHED | MISSING)
    if good is not None:
        known |= ~np.isnan(values)
        unconverged = unconverged | (~np.isnan(values) & (values != good))
    return collapsed, unconverged, ~known


def _says_unconverged(column: Column) -> Mask:
    return column.says(filter(vocabulary.is_unconverged, column.words))


def unconverged_outcomes(column: Column) -> Mask:
    """In a column of outcomes, "failed" speaks of the structure and not of the solver."""
    return _says_unconverged(column) & ~column.says(FAILED)


def _others(table: Table, name: str, wrong: Mask) -> str:
    """Where the wrong cells after the first are, so that all can be mended in one go."""
    rows, source = np.flatnonzero(wrong)[1:], table.source_of(name)
    if not len(rows):
        return ""
    if table.file_of(rows[0]):  # several files, whose numbers would be taken for the first one's
        return f" The same holds for {len(rows):,} more."
    listed = ", ".join(str(source.lines[row]) for row in rows[:_MOST_LISTED])
    where = f"{source.line_word}{'s' * (len(rows) > 1)} {listed}"
    return (
        f" The same holds for {len(rows):,} more: {where}{'…' if len(rows) > _MOST_LISTED else '.'}"
    )
