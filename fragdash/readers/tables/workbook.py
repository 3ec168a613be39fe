"""Spreadsheets to grids."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.readers.tables import numbers
from fragdash.readers.tables.archive import Archive
from fragdash.readers.tables.grid import Grid, build, check_shape

_ZIP_SIGNATURE = b"PK\x03\x04"
SIGNATURES = (_ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")  # of .xlsx and .xls
_XLS_PERCENTAGES = Note(
    "In this file format a cell shown as 1.2% is read as 0.012. Save the file as .xlsx to have "
    "percentages read as shown.",
    Code.WORKBOOK,
)


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        with self._damage():
            self._archive = Archive(content, name) if content.startswith(_ZIP_SIGNATURE) else None
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.sheets = tuple(sheet.name for sheet in sheets)
        self.candidates = tuple(s.name for s in sheets if s.visible == SheetVisibleEnum.Visible)

    def grid(self, sheet: str, decimal: str | None) -> Grid:
        with self._damage():
            display = self._archive.display(sheet) if self._archive else None
            cells = self._book.get_sheet_by_name(sheet)
            last_row, last_column = cells.end or (0, 0)
            check_shape(last_row + 1, last_column + 1, self._name)
            rows: list[list[Any]] = cells.to_python(skip_empty_area=False)
        notes = display.restore(rows) if display else [_XLS_PERCENTAGES]
        typed = [c for row in rows[:: len(rows) // 200 + 1] for c in row[:50] if isinstance(c, str)]
        mark = decimal or numbers.detect_decimal(typed, self._name, ".")
        grid = build(rows, self._name, mark)
        return replace(grid, lengths=None, notes=(*grid.notes, *notes))

    @contextmanager
    def _damage(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # calamine's Rust panics are not Exceptions
            raise InputError(
                f"{self._name} is damaged, protected by a password, or not a workbook. "
                "Save it again as .xlsx or CSV."
            ) from error
