"""Intensities from one file beside demands from another, row for row."""

from dataclasses import replace
from pathlib import PurePath

import numpy as np

from fragdash.errors import InputError
from fragdash.notes import Code
from fragdash.readers.tables import vocabulary
from fragdash.readers.tables.choices import Layout
from fragdash.readers.tables.table import Column, Table, renamed
from fragdash.readers.tables.wording import counted, quoted


def join(table: Table, demand_table: Table) -> Table:
    """One table whose IM is looked up in the first file, and whose demand in the second."""
    if len(table.sources) > 1 or len(demand_table.sources) > 1:
        raise InputError(f"{table.name} has a demand file already. Load the first file again.")
    first, second = _aligned(table, demand_table)
    _check_labels_agree(first, second)
    stem = PurePath(second.name).stem
    headings = [name.replace("Column ", f"{stem} col") if vocabulary.is_unnamed(name) else name
                for name in second.columns]  # fmt: skip
    notes = [
        # The note on an encoding names its file already.
        note if note.code is Code.ENCODING else note.reworded(f"{part.name}: {note.text}")
        for part in (first, second)
        for note in part.notes
    ]
    return replace(
        first,
        name=f"{first.name} + {second.name}",
        data=renamed(first.data + second.data, [*first.columns, *headings]),
        sources=first.sources + second.sources,
        notes=tuple(notes),
        layout=_shared_layout(first.layout, second.layout),
    )


def _shared_layout(first: Layout, second: Layout) -> Layout:
    """A layout applies to both files, so whatever differs between them is left to be detected."""
    stated = {key: {value, vars(second)[key]} - {None} for key, value in vars(first).items()}
    return Layout(**{key: values.pop() for key, values in stated.items() if len(values) == 1})


def _aligned(first: Table, second: Table) -> tuple[Table, Table]:
    """A row that is empty in one file only is a missing value there, and must keep its place."""
    one, other = (table.sources[0].lines - table.sources[0].lines[0] for table in (first, second))
    if np.array_equal(one, other) or (len(one) == len(other) and one[-1] != other[-1]):
        return first, second
    if one[-1] != other[-1]:
        raise InputError(
            f"{first.name} has {counted(len(first), 'row')} of data but {second.name} has "
            f"{len(second):,}. They must match row for row: write NaN where a value is missing."
        )
    return _spread(first, np.union1d(one, other)), _spread(second, np.union1d(one, other))


def _spread(table: Table, offsets: np.ndarray) -> Table:
    (source,) = table.sources
    lines = offsets + source.lines[0]
    places = np.searchsorted(lines, source.lines)
    data = []
    for column in table.data:
        values, codes = np.full(len(lines), np.nan), np.zeros(len(lines), np.int32)
        values[places], codes[places] = column.values, column.codes
        data.append(Column(column.name, values, codes, column.labels))
    return replace(table, data=tuple(data), sources=(replace(source, lines=lines),))


def _check_labels_agree(first: Table, second: Table) -> None:
    for name in first.columns:
        if name in second.columns and (vocabulary.is_record(name) or vocabulary.is_index(name)):
            for row in range(len(first)):
                one, other = first.cell(row, name), second.cell(row, name)
                if one and other and one != other:
                    raise InputError(
                        f"{first.where(row, name)} is {quoted(one)}, but the same run in "
                        f"{second.name} is {quoted(other)}. Sort both files the same way."
                    )
