"""Every cell of a sheet, before anything is known about where its table is."""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from fragdash.arrays import Floats, Integers
from fragdash.errors import InputError
from fragdash.limits import MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES
from fragdash.notes import Code, Note
from fragdash.readers.tables import numbers
from fragdash.readers.tables.wording import quoted

Codes: TypeAlias = NDArray[np.int32]
Mask: TypeAlias = NDArray[np.bool_]
Variables: TypeAlias = dict[str, NDArray[Any]]  # vectors and matrices, of floats or of objects

MAX_CELLS = MAX_UNPACKED_BYTES // 12  # a value and a code each
MAX_LINES = MAX_ROWS + 50_000  # room for titles and empty rows, and for a full worksheet
_LONGEST_CELL = 2_000  # characters kept, but of a list
_LIST = re.compile(r"\s*[\[({]|[-+.\deE]++[\s,;|]+[-+.\d]")
_WIDE_BRACKETS = str.maketrans("（）［］％", "()[]%")
_CELLS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Grid:
    """A cell is a number, a word, both (``1.2%``) or neither (empty)."""

    values: Floats  # NaN where there is no number
    codes: Codes  # into `labels`; 0, the empty label, where there is no text
    labels: Sequence[str] = ("",)
    lengths: Integers | None = None  # the fields that each line of a text file had
    separator: str | None = None
    notes: tuple[Note, ...] = ()
    uncomputed: Integers | None = None  # the row and column of each formula with no stored value

    def text(self, row: int, column: int) -> str:
        return self.labels[self.codes[row, column]] or numbers.as_text(self.values[row, column])

    def row(self, row: int) -> list[str]:
        return [self.text(row, column) for column in range(self.values.shape[1])]


def check_shape(rows: int, columns: int, name: str) -> None:
    """Refuse what is too large whichever way round it is read."""
    if max(rows, columns) > MAX_LINES:
        raise too_many_rows(name)
    if min(rows, columns) > MAX_COLUMNS + 100:
        raise too_many_columns(name)
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"{name} spans {rows:,} rows by {columns:,} columns, past the limit of "
            f"{MAX_UNPACKED_BYTES // 2**20} MB once unpacked. Delete the cells that are not needed."
        )


def too_many_rows(name: str) -> InputError:
    return InputError(f"{name} has more than the limit of {MAX_ROWS:,} rows. Use fewer runs.")


def too_many_columns(name: str) -> InputError:
    return InputError(
        f"{name} has more than the limit of {MAX_COLUMNS:,} columns. Delete those not needed."
    )


def build(rows: Iterable[Sequence[Any]], name: str, decimal: str, stated: bool = False) -> Grid:
    """Convert rows of text or of spreadsheet values, a block at a time to bound the memory.

    A decimal mark that the user `stated` raises no warning.
    """
    labels = {"": 0}
    blocks, lengths, width = [], [], 1
    block: list[Sequence[Any]] = []
    room = 32  # a short first block keeps the header from slowing the rest
    for row in itertools.chain(rows, [None]):
        if row is not None:
            block.append(row)
            lengths.append(len(row))
            if len(row) > width:
                width = len(row)
                check_shape(len(lengths), width, name)
        if block and (row is None or len(block) >= room or len(block) * width > _CELLS_AT_ONCE):
            check_shape(len(lengths), width, name)
            blocks.append(_convert(block, width, decimal, labels))
            block, room = [], 4096
    values = np.full((len(lengths), width), np.nan)
    codes = np.zeros(values.shape, np.int32)
    end = len(lengths)
    while blocks:
        block_values, block_codes = blocks.pop()
        where = np.s_[end - len(block_values) : end, : block_values.shape[1]]
        values[where], codes[where] = block_values, block_codes
        end -= len(block_values)
    words = [tidy(label) for label in labels]
    notes = _read_spelled_numbers(values, codes, words, decimal, stated)
    return Grid(values, codes, words, np.array(lengths, np.int64), notes=notes)


def _convert(
    rows: list[Sequence[Any]], width: int, decimal: str, labels: dict[str, int]
) -> tuple[Floats, Codes]:
    cells: list[Any] = []
    for row in rows:
        cells += row if len(row) == width else [*row, *[""] * (width - len(row))]
    values = np.full(len(cells), np.nan)
    codes = np.zeros(len(cells), np.int32)
    stride = width if width <= MAX_COLUMNS else 1
    for start in range(stride):
        column = cells[start::stride]
        try:
            plain = numbers.plain_numbers(column, decimal)
        except TypeError:  # a spreadsheet's cells are typed already
            plain = None
            values[start::stride] = [c if type(c) in (float, int) else np.nan for c in column]
            column = ["" if type(c) in (float, int) or c is None else str(c) for c in column]
        if plain is not None:
            values[start::stride] = plain
            continue
        words = {cell for cell in set(column) if _is_word(cell, decimal)}
        plain = numbers.plain_numbers(["" if c in words else c for c in column], decimal)
        if plain is None:
            words = set(column)
        else:
            values[start::stride] = np.where(np.isnan(plain), values[start::stride], plain)
        codes[start::stride] = [
            labels.setdefault(cell, len(labels)) if cell in words else 0 for cell in column
        ]
    return values.reshape(-1, width), codes.reshape(-1, width)


def _is_word(cell: str, decimal: str) -> bool:
    return not cell[-1:].isdigit() or bool(cell.strip("0123456789eE+- " + decimal))


def tidy(label: str) -> str:
    if not label.isascii():
        label = unicodedata.normalize("NFC", label).translate(_WIDE_BRACKETS)
        label = label.encode(errors="replace").decode()
    label = " ".join((label if _LIST.match(label) else label[:_LONGEST_CELL]).split())
    return label if label.isprintable() else "".join(filter(str.isprintable, label))


def _read_spelled_numbers(
    values: Floats, codes: Codes, labels: list[str], decimal: str, stated: bool
) -> tuple[Note, ...]:
    """Fill in the numbers that the fast conversion left as words, and say what that assumed."""
    other = "," if decimal == "." else "."
    meaning = np.full(len(labels), np.nan)
    keep = np.array([bool(label) for label in labels])
    other_marked, doubtful = [], []
    for code, label in enumerate(labels):
        if number := numbers.parse(label, decimal):
            meaning[code], keep[code] = number.value, bool(number.unit)
            if number.mark == other:
                other_marked.append(code)
            elif number.grouping == other and not number.mark:
                doubtful.append(code)

    def reading(code: int) -> str:
        return f"{quoted(labels[code])} was read as {meaning[code]:g}"

    notes = []
    if other_marked:  # with both marks in use, 1,234 has no safe reading and stays a word
        meaning[doubtful], keep[doubtful] = np.nan, True
        mixed_marks = f"Decimal points and decimal commas are mixed: {reading(other_marked[0])}."
        notes.append(Note(mixed_marks, Code.DECIMAL_MARK))
    elif doubtful:
        grouped = f"{reading(doubtful[0])}, with a thousands separator. Check the decimal mark."
        notes.append(Note(grouped, Code.DECIMAL_MARK, warning=not stated, settings=numbers.MARKS))
    worded = codes > 0
    # A column that uses the other mark throughout leaves no doubt about its own cells.
    mixed = (
        np.flatnonzero(np.isin(codes, other_marked).any(axis=0))
        if other_marked and doubtful
        else ()
    )
    throughout = [at for at in mixed if not (np.modf(values[:, at])[0] > 0).any()]
    values[worded] = meaning[codes[worded]]
    for column in throughout:
        for row in np.flatnonzero(np.isin(codes[:, column], doubtful)):
            number = numbers.parse(labels[codes[row, column]], other)
            if number and not number.unit:
                values[row, column], codes[row, column] = number.value, 0
    codes[worded] = np.where(keep[codes[worded]], codes[worded], 0)
    return tuple(notes)
