"""A table as read: named columns of numbers and words, with no meaning given to them yet."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, Literal, TypeAlias

import numpy as np

from fragdash.arrays import Floats, Integers
from fragdash.errors import InputError
from fragdash.limits import MAX_COLUMNS, MAX_ROWS
from fragdash.notes import Note
from fragdash.quantities import unit_of
from fragdash.readers.tables import grid, numbers, vocabulary
from fragdash.readers.tables.choices import Ambiguous, Layout
from fragdash.readers.tables.grid import Codes, Mask
from fragdash.readers.tables.wording import named, quoted

Side: TypeAlias = Literal["im", "demand", "any"]
STATED_KIND = "dataset_kind"  # the comment of a table that was made from a dataset of demands
FILE_COLUMN = "stacked_by"  # the comment that names the column with each stacked row's file


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    values: Floats  # NaN where the cell is empty or a word
    codes: Codes  # into `labels`; 0, the empty label, for numbers and empty cells
    labels: tuple[str, ...] = ("",)

    def __post_init__(self) -> None:
        self.values.flags.writeable = self.codes.flags.writeable = False

    def text(self, row: int) -> str:
        return self.labels[self.codes[row]] or numbers.as_text(self.values[row])

    @cached_property
    def words(self) -> tuple[str, ...]:
        return tuple(map(vocabulary.word_of, self.labels))

    def says(self, words: Iterable[str]) -> Mask:
        """Which cells hold one of these words. The empty word matches empty cells."""
        wanted = frozenset(words)
        return np.array([word in wanted for word in self.words])[self.codes] & np.isnan(self.values)

    @cached_property
    def finite(self) -> Floats:
        return self.values[np.isfinite(self.values)]

    @cached_property
    def is_numeric(self) -> bool:
        """Whether numbers outnumber the words that cannot stand for a value."""
        found = np.count_nonzero(~np.isnan(self.values))
        if not found:
            return False
        unrecognised = self.says(w for w in self.words if not vocabulary.stands_for_a_value(w))
        return bool(found >= unrecognised.sum())

    @cached_property
    def groups(self) -> Integers:
        """A number per row, equal where the cells are."""
        return self.grouped(str)

    def grouped(self, key: Callable[[str], str]) -> Integers:
        """A number per row, equal for equal numbers and for words with the same key."""
        by_value = np.unique(self.values, return_inverse=True)[1]
        by_word = np.unique(list(map(key, self.labels)), return_inverse=True)[1][self.codes]
        return np.unique(by_value * len(self.labels) + by_word, return_inverse=True)[1]

    @cached_property
    def is_whole(self) -> bool:
        """Whether it could hold counts."""
        whole = (self.finite == np.round(self.finite)) & (self.finite >= 0)
        return self.is_numeric and len(whole) > 0 and bool(whole.all())

    def take(self, rows: Integers) -> "Column":
        return column_of(self.name, self.values[rows], self.codes[rows], self.labels)


@dataclass(frozen=True, eq=False)
class SourceFile:
    """The file that a run of neighbouring columns came from."""

    name: str
    width: int
    lines: Integers  # each row's number in that file, from 1
    line_word: str = "row"  # "column" if the file has one run per column


@dataclass(frozen=True, eq=False)
class Table:
    """Named columns of equal length, never changed once made.

    >>> table = Table.from_columns("runs", {"PGA (g)": [0.2, 0.5], "Drift": [0.4, "collapse"]})
    >>> table.find("pga"), table.cell(1, "Drift")
    ('PGA (g)', 'collapse')
    """

    name: str
    data: tuple[Column, ...] = field(repr=False)
    sources: tuple[SourceFile, ...] = field(repr=False)  # two once joined: the IMs', the demands'
    notes: tuple[Note, ...] = ()
    comments: Mapping[str, str] = field(default_factory=dict)
    layout: Layout = field(default_factory=Layout)
    sheets: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "comments", MappingProxyType(dict(self.comments)))
        if not self.data or not len(self):
            raise InputError(f"{self.name} holds no rows of data. Check that it is the right file.")
        if len(self) > MAX_ROWS:
            raise grid.too_many_rows(self.name)
        if len(self.data) > MAX_COLUMNS:
            raise grid.too_many_columns(self.name)

    @classmethod
    def from_columns(cls, name: str, columns: Mapping[str, Any]) -> "Table":
        data: list[Column] = []
        for heading, cells in zip(distinct_names(list(columns)), columns.values(), strict=True):
            array = np.asarray(cells)
            if array.ndim != 1 or (data and len(array) != len(data[0].values)):
                raise InputError(f"{name}: every column must be a flat list of the same length.")
            if array.dtype.kind in "biuf":
                data.append(Column(heading, array.astype(float), np.zeros(len(array), np.int32)))
                continue
            items = (cell.item() if isinstance(cell, np.generic) else cell for cell in cells)
            one = grid.build(([item] for item in items), name, ".")
            data.append(column_of(heading, one.values[:, 0], one.codes[:, 0], one.labels))
        lines = np.arange(len(data[0].values) if data else 0) + 1
        return cls(name, tuple(data), (SourceFile(name, len(data), lines),))

    def __len__(self) -> int:
        return len(self.data[0].values)

    def __getitem__(self, col: str) -> Column:
        return self._by_name.get(col) or self._by_name[self.find(col)]

    @cached_property
    def _by_name(self) -> dict[str, Column]:
        return {column.name: column for column in self.data}

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(self._by_name)

    @cached_property
    def numeric_columns(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.data if column.is_numeric)

    def side(self, side: Side) -> tuple[str, ...]:
        """The columns that can play a role: in a joined table, those of one file."""
        if side == "any" or len(self.sources) == 1:
            return self.columns
        first = self.sources[0].width
        return self.columns[:first] if side == "im" else self.columns[first:]

    def cell(self, row: int, column: str) -> str:
        """The text of a cell. Rows count from 0."""
        return self[column].text(row)

    def take(self, rows: Integers) -> "Table":
        sources = tuple(replace(source, lines=source.lines[rows]) for source in self.sources)
        return replace(self, data=tuple(column.take(rows) for column in self.data), sources=sources)

    def file_of(self, row: int) -> str:
        """Empty unless several files are stacked."""
        return self.cell(row, self.comments[FILE_COLUMN]) if FILE_COLUMN in self.comments else ""

    def source_of(self, column: str) -> SourceFile:
        return self.sources[0 if column in self.side("im") else -1]

    def where(self, row: int, column: str) -> str:
        source = self.source_of(column)
        across = "column" if source.line_word == "row" else "row"
        place = f"{source.line_word} {source.lines[row]}, {across} {quoted(column)}"
        return f"{self.file_of(row) or source.name}, {place}"

    def find(self, col: str | int, side: Side = "any", role: str = "im") -> str:
        """The full name for a position from 1, or a name in any case, with or without its unit.

        A whole name wins over whole words of one, and those over any other part.
        """
        names, text = self.side(side), str(col).strip()
        if text in names:
            return text
        if text.isdecimal() and len(text) < 9:
            if 1 <= int(text) <= len(names):
                return names[int(text) - 1]
        elif found := _matches(text, names):
            if len(found) == 1:
                return found[0]
            cause = f"{self.name}: {quoted(text)} could be {named(found)}."
            raise Ambiguous(cause, "Choose one by its full name.", role, found)
        owner = self.name if side == "any" else self.source_of(names[0]).name
        raise InputError(
            f"{owner} has no column {quoted(text)}. Its columns are {named(names, 30)}. "
            "Give a name, or a position from 1."
        )


def _matches(text: str, names: Sequence[str]) -> list[str]:
    wanted, words = _folded(text), vocabulary.words_of(text)
    if not wanted:
        return []
    stems = {name: vocabulary.without_unit(name) for name in names}
    tests = (
        lambda name: stems[name] == text,
        lambda name: _folded(name) == wanted,
        lambda name: _folded(stems[name]) == wanted,
        lambda name: _folded(re.split(r"[(\[]", name)[0]) == wanted,
        lambda name: (
            not unit_of(text) and words and f" {words} " in f" {vocabulary.words_of(name)} "
        ),
        # "Drift 1" is no part of "Drift 12", and "Sa (g)" none of "PSa (g)".
        lambda name: re.search(rf"(?<![a-z]){re.escape(wanted)}(?!\d)", _folded(name)),
        lambda name: len(wanted) > 3 and wanted.isalpha() and wanted in _folded(name),
    )
    return next((found for test in tests if (found := list(filter(test, names)))), [])


def _folded(name: str) -> str:
    text = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"\s", "", text).replace("[", "(").replace("]", ")")


def tagged(name: str, tag: str) -> str:
    """Add a word to a name, keeping its unit last."""
    stem = vocabulary.without_unit(name)
    return f"{stem} {tag}{name[len(stem) :]}"


def distinct_names(headings: Sequence[str]) -> list[str]:
    """Names that are unique, and that cannot be mistaken for a position."""
    names: dict[str, None] = {}
    for position, heading in enumerate(headings, 1):
        name = str(heading).strip()[:200] or f"Column {position}"
        name = f"No. {name}" if name.isdecimal() else name
        while name in names:
            name = tagged(name, f"col{position}")
        names[name] = None
    return list(names)


def renamed(columns: Sequence[Column], headings: Sequence[str]) -> tuple[Column, ...]:
    names = distinct_names(headings)
    return tuple(replace(column, name=name) for column, name in zip(columns, names, strict=True))


def column_of(name: str, values: Floats, codes: Codes, labels: Sequence[str]) -> Column:
    """A column of a grid. A unit typed in its cells moves to its name."""
    values = values.copy()
    if not codes.any():
        return Column(name, values, np.zeros(len(values), np.int32))
    with_unit = (codes > 0) & ~np.isnan(values)
    if with_unit.any():
        typed = (numbers.parse(labels[code], ".") for code in np.unique(codes[with_unit]))
        units = {number.unit for number in typed if number}
        bare = (codes == 0) & np.isfinite(values) & (values != 0)
        stated = unit_of(name).replace("percent", "%")
        alike = not bare.any() or (
            np.abs(values[bare]).max() > np.median(np.abs(values[with_unit])) / 20
        )
        if (units == {stated} and alike) or (len(units) == 1 and not stated and not bare.any()):
            name = name if stated else f"{name.removesuffix('%').strip()} ({min(units)})"
            codes = np.where(with_unit, 0, codes)
        else:  # 1.2% among bare numbers could be 1.2 or 0.012, so it stays a word
            values[with_unit] = np.nan
    used, local = np.unique(np.append(codes, 0), return_inverse=True)
    return Column(name, values, local[:-1].astype(np.int32), tuple(labels[code] for code in used))
