"""Cells that hold several numbers, such as ``[0.004, 0.003]``: one run's storeys, or many runs."""

import re
from dataclasses import replace

import numpy as np

from fragdash.arrays import Integers
from fragdash.errors import InputError
from fragdash.limits import MAX_ROWS
from fragdash.notes import Code, Note
from fragdash.readers.tables import numbers, vocabulary
from fragdash.readers.tables.grid import too_many_rows
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.table import Column, Table, column_of
from fragdash.readers.tables.wording import named

Lists = dict[str, list[list[float]]]  # by column, the numbers behind each of its labels

_WRAPPING = re.compile(r"(?:np\.)?(?:array|float\d*)\(|[][(){}]")
_PROBED_LABELS = 20


def lists_in(table: Table) -> Lists:
    """Of the columns that mostly hold lists."""
    found = {}
    for column in table.data:
        if any(map(_numbers, column.labels[:_PROBED_LABELS])):
            lists = list(map(_numbers, column.labels))
            listed = np.array(list(map(bool, lists)))[column.codes]
            if listed.sum() > np.count_nonzero(~listed & ~column.says(vocabulary.MISSING)):
                found[column.name] = lists
    return found


def as_largest(table: Table, lists: Lists) -> Table:
    """Each list becomes its largest absolute value."""

    def reduced(column: Column) -> Column:
        sizes = np.array([np.abs(x).max() if x else np.nan for x in lists[column.name]])
        return _with_numbers(column, sizes[column.codes], lists)

    return replace(table, data=tuple(reduced(c) if c.name in lists else c for c in table.data))


def as_runs(table: Table, lists: Lists, names: list[str]) -> tuple[Table, Integers]:
    """A row for each item of the lists in these columns; and the row that each came from."""
    lengths = np.array([np.array(list(map(len, lists[n])))[table[n].codes] for n in names]).clip(1)
    if (uneven := np.ptp(lengths, axis=0) > 0).any():
        raise InputError(
            f"{table.where(int(uneven.argmax()), names[0])}: the lists under {named(names)} differ "
            "in length. Give each run a value in all of them.",
            settings=["edp", "lists"],
        )
    if lengths[0].sum() > MAX_ROWS:
        raise too_many_rows(table.name)
    rows = np.repeat(np.arange(len(table)), lengths[0])

    def spread(column: Column) -> Column:
        repeated = Column(column.name, column.values[rows], column.codes[rows], column.labels)
        if column.name not in names:
            return repeated
        items = [x for code in column.codes.tolist() for x in lists[column.name][code] or [np.nan]]
        return _with_numbers(repeated, np.array(items), lists)

    return replace(table.take(rows), data=tuple(map(spread, table.data))), rows


def note_on_largest(table: Table, lists: Lists, names: list[str], roles: Roles) -> list[Note]:
    """A warning, if each IM has one long list: that is how a stripe's runs would look."""
    if not names:
        return []
    longest = max(map(len, lists[names[0]]))
    levels = table[str(roles.im)].groups.max() + 1 if roles.im else 0
    doubtful = not roles.lists and levels == len(table) <= 2 * longest
    text = f"Each list in {named(names)} is one run, with its largest absolute value."
    text += " If a list holds the runs of a stripe, say so." * bool(doubtful)
    settings = ["lists=runs", "lists=largest"] * bool(doubtful)
    return [Note(text, Code.LISTS, warning=bool(doubtful), columns=names, settings=settings)]


def _with_numbers(column: Column, found: np.ndarray, lists: Lists) -> Column:
    listed = np.array(list(map(bool, lists[column.name])))[column.codes]
    values, codes = np.where(listed, found, column.values), np.where(listed, 0, column.codes)
    return column_of(column.name, values, codes, column.labels)


def _numbers(cell: str) -> list[float]:
    """Empty unless the cell is a list."""
    if sum(map(cell.count, "[({")) != sum(map(cell.count, "])}")):
        return []  # it was cut short
    if numbers.parse(cell, "."):
        return []
    text = _WRAPPING.sub(" ", cell.replace(",", ".") if ";" in cell else cell)
    try:
        found = list(map(float, re.sub("null|None", "nan", re.sub("[,;|]", " ", text)).split()))
    except ValueError:
        return []
    return found if len(found) > 1 or cell[:1] == "[" else []
