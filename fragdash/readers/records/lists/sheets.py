"""A list or a table as columns of cells, whatever form its file has."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragdash.arrays import Floats
from fragdash.readers.records.lists.vocabulary import Meaning, meaning_of
from fragdash.readers.records.numbers import NUMBER

_NUMBER = re.compile(rf"({NUMBER})\s*(?:s|sec)?")
MOST_COLUMNS = 500


@dataclass(frozen=True, eq=False)
class SheetColumn:
    heading: str
    cells: tuple[str, ...]

    @cached_property
    def numbers(self) -> Floats:
        """NaN where a cell holds none."""
        return np.array([_number(cell) for cell in self.cells])

    @property
    def is_numeric(self) -> bool:
        return bool(np.isfinite(self.numbers).mean() >= 0.5)


@dataclass(frozen=True, eq=False)
class Sheet:
    """Columns of the same length. JSON may hold several sheets."""

    file: str
    columns: tuple[SheetColumn, ...]
    whole: bool = True  # False if some lines did not fit the columns

    def __len__(self) -> int:
        return len(self.columns[0].cells)


def _number(cell: str) -> float:
    match = _NUMBER.fullmatch(cell.strip().replace(",", "."))
    return float(match[1]) if match and abs(float(match[1])) < 1e100 else np.nan


def is_number(cell: str) -> bool:
    return not np.isnan(_number(cell))


def sheet_of_rows(
    file: str, headings: Sequence[str], rows: Sequence[Sequence[str]], whole: bool = True
) -> Sheet:
    cells = zip(*rows, strict=True)
    return Sheet(file, tuple(map(SheetColumn, headings, cells)), whole)


def upright(sheet: Sheet) -> Sheet:
    """Turn what is written across, and lines such as ``dt = 0.01``, into columns."""
    first, last = sheet.columns[0], sheet.columns[-1]
    if len(sheet.columns) == 2 and any(
        meaning_of(cell) is Meaning.STEP and not re.search(r"\d", cell) for cell in first.cells
    ):
        return sheet_of_rows(sheet.file, first.cells, [last.cells])
    if len(sheet) > 1 or len(sheet.columns) == 1:
        return sheet
    headings = [column.heading for column in sheet.columns]
    cells = [column.cells[0] for column in sheet.columns]
    if len(set(map(is_number, cells))) > 1 or any(
        meaning_of(heading) is Meaning.STEP for heading in headings
    ):
        return sheet
    down = [headings, cells] if any(headings) else [cells]
    return Sheet(sheet.file, tuple(SheetColumn("", tuple(column)) for column in down))
