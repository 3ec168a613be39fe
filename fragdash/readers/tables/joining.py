"""Several files as one table: intensities beside demands, or parts one below another."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from fragdash.errors import InputError
from fragdash.limits import MAX_ROWS, MAX_STACKED_FILES
from fragdash.notes import Code, Note
from fragdash.readers.tables import grid, vocabulary
from fragdash.readers.tables.choices import Layout
from fragdash.readers.tables.levels import levels_in
from fragdash.readers.tables.table import (
    FILE_COLUMN,
    Column,
    SourceFile,
    Table,
    distinct_names,
    renamed,
)
from fragdash.readers.tables.wording import counted, listed, named, quoted


def join(table: Table, demand_table: Table) -> Table:
    """One table whose IM is looked up in the first file, and whose demand in the second."""
    if len(table.sources) > 1 or len(demand_table.sources) > 1:
        raise InputError(f"{table.name} has a demand file already. Load the first file again.")
    first, second = _aligned(table, demand_table)
    _check_labels_agree(first, second)
    stem = PurePath(second.name).stem
    headings = [name.replace("Column ", f"{stem} col") if vocabulary.is_unnamed(name) else name
                for name in second.columns]  # fmt: skip
    return replace(
        first,
        name=f"{first.name} + {second.name}",
        data=renamed(first.data + second.data, [*first.columns, *headings]),
        sources=first.sources + second.sources,
        notes=_notes_of([first, second]),
        layout=_shared_layout([first, second]),
    )


def stack(tables: Sequence[Table]) -> Table:
    """The files' rows under their shared headings, with a last column for each row's file."""
    name = f"{tables[0].name} and {len(tables) - 1:,} more" if len(tables) > 1 else tables[0].name
    if len(tables) > MAX_STACKED_FILES:
        raise InputError(f"That is {len(tables):,} files. Stack at most {MAX_STACKED_FILES:,}.")
    if (rows := sum(map(len, tables))) > MAX_ROWS:
        raise grid.too_many_rows(name)
    parts = [
        dict(zip(names, table.data, strict=True))
        for names, table in zip(_headings(tables), tables, strict=True)
    ]
    headings = list(dict.fromkeys(heading for part in parts for heading in part))
    grid.check_shape(rows, len(headings), name)
    data = [
        _stacked(heading, [part.get(heading) for part in parts], tables) for heading in headings
    ]
    files = np.repeat(np.arange(1, len(tables) + 1, dtype=np.int32), list(map(len, tables)))
    labels = ("", *distinct_names([table.name for table in tables]))
    data.append(
        Column(distinct_names([*headings, "File"])[-1], np.full(rows, np.nan), files, labels)
    )
    notes = _notes_of(tables)
    if uneven := [heading for heading in headings if not all(heading in part for part in parts)]:
        text = f"Only some of the files have {named(uneven, 6)}. The others' rows are empty there."
        notes += (Note(text, Code.STACKED, columns=uneven),)
    lines = np.concatenate([table.sources[0].lines for table in tables])
    shared = {
        key: text
        for key, text in tables[0].comments.items()
        if all(t.comments.get(key) == text for t in tables)
    }
    source = SourceFile(name, len(data), lines, tables[0].sources[0].line_word)
    return Table(
        name,
        tuple(data),
        (source,),
        notes,
        shared | {FILE_COLUMN: data[-1].name},
        _shared_layout(tables),
    )


def _headings(tables: Sequence[Table]) -> list[list[str]]:
    """Each file's, less the level that it may state, and in the first spelling of each."""
    levels = levels_in([name for table in tables for name in table.columns])
    spelling: dict[str, str] = {}

    def plain(name: str, table: Table) -> str:
        if name in levels and sum(other in levels for other in table.columns) == 1:
            name = levels[name].rest or "Demand"
        return spelling.setdefault(name.casefold(), name)

    return [distinct_names([plain(name, table) for name in table.columns]) for table in tables]


def _stacked(name: str, columns: Sequence[Column | None], tables: Sequence[Table]) -> Column:
    labels, values, codes = {"": 0}, [], []
    for column, table in zip(columns, tables, strict=True):
        column = column or Column(name, np.full(len(table), np.nan), np.zeros(len(table), np.int32))
        shared = np.array(
            [labels.setdefault(label, len(labels)) for label in column.labels], np.int32
        )
        values.append(column.values)
        codes.append(shared[column.codes])
    return Column(name, np.concatenate(values), np.concatenate(codes), tuple(labels))


def _notes_of(tables: Sequence[Table]) -> tuple[Note, ...]:
    """A note that several files share stands once."""
    files: dict[Note, list[str]] = {}
    for table in tables:
        for note in table.notes:
            files.setdefault(note, []).append(table.name)
    return tuple(
        # The note on an encoding names its file already.
        note if note.code is Code.ENCODING else note.reworded(f"{listed(names, 2)}: {note.text}")
        for note, names in files.items()
    )


def _shared_layout(tables: Sequence[Table]) -> Layout:
    """A layout applies to every file, so whatever differs between them is left to be detected."""
    stated = {key: {getattr(t.layout, key) for t in tables} - {None} for key in vars(Layout())}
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
