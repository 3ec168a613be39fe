"""Any supported file to a table. The content decides the format, not the file's ending."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from fragdash.errors import InputError
from fragdash.files import read_whole
from fragdash.notes import Code, Note
from fragdash.readers.checkpoint import is_checkpoint
from fragdash.readers.tables import campaign, grid, matlab, workbook
from fragdash.readers.tables.choices import Ambiguous, Layout
from fragdash.readers.tables.delimited import read_text
from fragdash.readers.tables.extraction import extract
from fragdash.readers.tables.regions import NoTable
from fragdash.readers.tables.table import Table
from fragdash.readers.tables.vocabulary import is_intensity
from fragdash.readers.tables.wording import named, quoted
from fragdash.readers.text import check_size, decode

_DETECT = Layout()


def read_file(path: str | os.PathLike[str], layout: Layout = _DETECT) -> Table:
    return read_table(read_whole(Path(path)), Path(path).name, layout)


def read_table(content: bytes, name: str, layout: Layout = _DETECT) -> Table:
    """Read CSV or other text, a workbook or a MATLAB file. Raises Ambiguous rather than guess."""
    check_size(len(content), name)
    if is_checkpoint(content):
        content = campaign.from_checkpoint(content, name)
    if content.startswith(workbook.SIGNATURES):
        table = _read_workbook(content, name, layout)
    elif content.startswith(b"MATLAB") and content[126:128] in (b"IM", b"MI"):
        table = _read_matlab(content, name, layout)
    else:
        text, notes = decode(content, name, layout.encoding)
        if text.lstrip()[:5].lower().startswith(("<?xml", "<html", "<!doc", "{", "%pdf")):
            raise InputError(f"{name} is not a table. Save the results as CSV or .xlsx.")
        cells, layout = read_text(text, name, replace(layout, sheet=None))
        table = extract(replace(cells, notes=notes + cells.notes), name, layout)
    campaign.check_version(table)
    return table


def _read_workbook(content: bytes, name: str, layout: Layout) -> Table:
    book = workbook.Workbook(content, name)

    def read(sheet: str) -> Table:
        chosen = replace(layout, sheet=sheet, separator=None, encoding=None)
        return replace(extract(book.grid(sheet, layout.decimal), name, chosen), sheets=book.sheets)

    if layout.sheet is not None:
        return read(_find_sheet(layout.sheet, book.sheets, name))
    if len(book.sheets) == 1:
        return read(book.sheets[0])
    found: list[Table | InputError] = []
    for sheet in book.candidates:
        try:
            if len(table := read(sheet)) > 1:
                found.append(table)
        except NoTable:
            continue
        except InputError as error:
            found.append(error)
        if sum(not _is_list_of_settings(item) for item in found) > 1:
            break
    found = [item for item in found if not _is_list_of_settings(item)] or found
    if len(found) != 1:
        cause = f"{name} has the sheets {named(book.sheets)}."
        raise Ambiguous(cause, "Choose the one to read.", "sheet", book.sheets)
    if isinstance(only := found[0], InputError):
        raise only
    note = f"Sheet {quoted(str(only.layout.sheet))} was read: no other visible one holds a table."
    return replace(only, notes=(Note(note, Code.WORKBOOK), *only.notes))


def _is_list_of_settings(table: Table | InputError) -> bool:
    return (
        isinstance(table, Table)
        and len(table) < 10
        and len(table.numeric_columns) < 2
        and not any(map(is_intensity, table.columns))
    )


def _find_sheet(wanted: str, sheets: tuple[str, ...], name: str) -> str:
    loosely = [sheet for sheet in sheets if sheet.strip().casefold() == wanted.strip().casefold()]
    by_position = {str(at): sheet for at, sheet in enumerate(sheets, 1)}
    if found := wanted if wanted in sheets else next(iter(loosely), by_position.get(wanted)):
        return found
    raise Ambiguous(
        f"{name} has no {quoted(wanted)}.", f"Choose from {named(sheets)}.", "sheet", sheets
    )


def _read_matlab(content: bytes, name: str, layout: Layout) -> Table:
    variables = matlab.read_variables(content, name)
    sheets = tuple(variables)
    if len(sheets) > 1 and matlab.side_by_side(variables):
        sheets = (matlab.ALL_VARIABLES, *sheets)
    if layout.sheet not in (None, matlab.ALL_VARIABLES):
        keys = [_find_sheet(key, tuple(variables), name) for key in str(layout.sheet).split(",")]
        variables = {key: variables[key] for key in keys}
        sheet = ",".join(keys)
    else:
        sheet = sheets[0]
    arrays = matlab.side_by_side(variables)
    if arrays is None:
        raise matlab.which_variable(name, variables)
    chosen = Layout(sheet=sheet, header_row=layout.header_row, transpose=layout.transpose)
    (key, first), *others = arrays.items()
    if first.ndim == 2 and not others:  # a lone matrix is a sheet, which may lie on its side
        if first.dtype == object:
            cells = replace(grid.build(first.tolist(), name, "."), lengths=None)
        else:
            cells = grid.Grid(first, np.zeros(first.shape, np.int32))
        return replace(extract(cells, name, chosen, f"{key} col"), sheets=sheets)
    if layout.transpose and all(array.shape == first.shape for array in arrays.values()):
        arrays = {key: array.T for key, array in arrays.items()}
    grid.check_shape(len(first), sum(array.size // len(array) for array in arrays.values()), name)
    columns: dict[str, Any] = {}
    for key, array in arrays.items():
        if array.ndim == 1:
            columns[key] = array
        else:
            columns |= {f"{key} col{at}": values for at, values in enumerate(array.T, 1)}
    return replace(Table.from_columns(name, columns), layout=chosen, sheets=sheets)
