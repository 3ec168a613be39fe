"""Spreadsheets to grids."""

import io
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.readers.tables import numbers
from fragdash.readers.tables.formats import guards, ods, xlsx
from fragdash.readers.tables.formats.sheet import Sheet
from fragdash.readers.tables.grid import Grid, build
from fragdash.readers.tables.wording import counted, listed

_ZIP_SIGNATURE = b"PK\x03\x04"
SIGNATURES = (_ZIP_SIGNATURE, b"\xd0\xcf\x11\xe0")  # the second is that of .xls
_PERCENTAGES = Note(
    "In this file format a cell shown as 1.2% is read as 0.012. Save the file as .xlsx to have "
    "percentages read as shown.",
    Code.WORKBOOK,
)


class Workbook:
    """Its `candidates` are the visible ones of its `sheets`."""

    def __init__(self, content: bytes, name: str) -> None:
        self._name, self._notes = name, list[Note]()
        self._read: Callable[[str], Sheet]
        with guards.refusing_damage(name, "a workbook"):
            archive = guards.open_zip(content, name) if content.startswith(_ZIP_SIGNATURE) else None
            parts = archive.namelist() if archive else []
            if archive and "xl/workbook.xml" in parts:
                book, titles, visible = _opened(content)
                self._read = lambda title: xlsx.read_sheet(archive, book, title, name)
            else:
                if not archive or "xl/workbook.bin" in parts:
                    sheets, visible = guards.in_own_process(_binary_sheets, content, name)
                    self._notes.append(_PERCENTAGES)
                elif "content.xml" in parts:
                    sheets, visible = ods.read_sheets(archive, name)
                else:
                    raise InputError(f"{name} is a zip archive, not a table. Unpack it first.")
                titles, self._read = list(sheets), sheets.__getitem__
        if not titles:
            raise InputError(f"{name} is a document with no sheets. Save the numbers as CSV.")
        self.sheets, self.candidates = tuple(titles), tuple(visible)

    def grid(self, title: str, decimal: str | None) -> Grid:
        with guards.refusing_damage(self._name, "a workbook"):
            sheet = self._read(title)
        rows = sheet.rows
        typed = [c for row in rows[:: len(rows) // 200 + 1] for c in row[:50] if isinstance(c, str)]
        mark = decimal or numbers.detect_decimal(typed, self._name, ".")
        grid = build(rows, self._name, mark, stated=bool(decimal))
        notes = (*grid.notes, *self._notes, *_fill_merged(grid, sheet), *_unseen(sheet))
        uncomputed = np.array(sheet.uncomputed, np.int64).reshape(-1, 2)
        return replace(grid, lengths=None, notes=notes, uncomputed=uncomputed)


def _opened(content: bytes) -> tuple[CalamineWorkbook, list[str], list[str]]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    return book, [sheet.name for sheet in sheets], visible


def _binary_sheets(content: bytes, name: str) -> tuple[dict[str, Sheet], list[str]]:
    """Those of an .xls or .xlsb file, and the titles of the visible ones."""
    book, titles, visible = _opened(content)
    return {title: Sheet().take(book.get_sheet_by_name(title), name) for title in titles}, visible


def _fill_merged(grid: Grid, sheet: Sheet) -> Iterator[Note]:
    """Repeat a cell that is merged down rows of numbers. One in the header stays as it is."""
    if not sheet.merged:
        return
    numbered, tops = np.count_nonzero(~np.isnan(grid.values), axis=1), []
    for (top, column), (bottom, _) in sheet.merged:
        rows = top + np.flatnonzero(numbered[top : bottom + 1])
        if (
            len(rows) > 1
            and rows[0] == top
            and column < grid.values.shape[1]
            and grid.text(top, column)
        ):
            for array in (grid.values, grid.codes):
                array[rows, column] = array[top, column]
            tops.append(top + 1)
    if tops:
        text = (
            f"{counted(len(tops), 'merged cell', 'was', 'were')} read as the same value in every "
            f"row covered, from row {listed(sorted(set(tops)))}."
        )
        yield Note(text, Code.MERGED_CELLS)


def _unseen(sheet: Sheet) -> Iterator[Note]:
    if sheet.hidden_rows:
        text = (
            f"{counted(len(sheet.hidden_rows), 'row', 'is', 'are')} hidden or filtered out in the "
            f"sheet ({listed(sheet.hidden_rows)}), and read like the others. Delete any that "
            "should not count."
        )
        yield Note(text, Code.WORKBOOK, warning=True)
    if sheet.strays:
        row, column = sheet.strays[0]
        text = (
            f"Left out far from the table: {counted(len(sheet.strays), 'cell')}, starting in row "
            f"{row + 1}, column {column + 1}."
        )
        yield Note(text, Code.OUTSIDE_TABLE, warning=len(sheet.strays) > 5)
