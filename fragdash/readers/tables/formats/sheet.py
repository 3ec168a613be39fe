"""What a worksheet holds, whichever program saved it."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from python_calamine import CalamineSheet

from fragdash.arrays import Integers
from fragdash.readers.tables.grid import check_shape

Place = tuple[int, int]  # a row and a column, from 0

_FAR = (1_000, 100)  # empty rows, and empty columns, beyond which a cell is a stray
_SMALL_AREA = 200_000  # cells that may as well be held, empty or not


@dataclass
class Sheet:
    rows: list[list[Any]] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)  # first and last cell
    hidden_rows: list[int] = field(default_factory=list)  # from 1
    uncomputed: list[Place] = field(default_factory=list)  # formulas with no stored value
    strays: list[Place] = field(default_factory=list)  # left out of `rows`

    def take(self, cells: CalamineSheet, name: str) -> "Sheet":
        last_row, last_column = cells.end or (0, 0)
        check_shape(last_row + 1, last_column + 1, name)
        self.rows = cells.to_python(skip_empty_area=False)
        self.merged = cells.merged_cell_ranges or []
        return self

    def show(self, place: Place | None, text: str | None = None) -> None:
        """Replace a cell by the text that the spreadsheet shows: by default, a percentage."""
        if place is None or not 0 <= place[0] < len(self.rows) or place[1] >= len(self.rows[0]):
            return
        row, column = self.rows[place[0]], place[1]
        if text is not None:
            row[column] = text
        elif type(row[column]) in (float, int):
            row[column] = as_percentage(row[column])


def as_percentage(value: float) -> str:
    return f"{value * 100:.14e}%"


def extent(rows: Integers, columns: Integers) -> Place:
    """The height and width of a sheet less its strays, from the rows and columns in use, sorted."""
    if not len(rows) or not len(columns):
        return 0, 0
    ends = []
    small = (int(rows[-1]) + 1) * (int(columns[-1]) + 1) <= _SMALL_AREA
    for used, far in zip((rows, columns), _FAR, strict=True):
        stretches = [used] if small else np.split(used, np.flatnonzero(np.diff(used) > far) + 1)
        ends.append(int(max(stretches, key=len)[-1]) + 1)
    return ends[0], ends[1]
