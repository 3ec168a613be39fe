"""Any supported file to a table. The content decides the format, not the file's ending."""

import os
from dataclasses import replace
from pathlib import Path

from fragdash.errors import InputError
from fragdash.files import read_whole
from fragdash.readers.checkpoint import is_checkpoint
from fragdash.readers.tables import campaign
from fragdash.readers.tables.choices import Ambiguous, Layout
from fragdash.readers.tables.finding.extraction import extract
from fragdash.readers.tables.finding.sheets import from_documents, from_workbook
from fragdash.readers.tables.finding.variables import ALL_VARIABLES, from_variables
from fragdash.readers.tables.formats import arrays, foreign, json_text, matlab, workbook
from fragdash.readers.tables.formats.delimited import read_text
from fragdash.readers.tables.joining import stack
from fragdash.readers.tables.table import Table
from fragdash.readers.text import check_size, decode

EVERY_SHEET = "*"

_DETECT = Layout()
_MOST_SHEETS = 200  # that are stacked; the file is read again for each


def read_file(path: str | os.PathLike[str], layout: Layout = _DETECT) -> Table:
    return read_table(read_whole(Path(path)), Path(path).name, layout)


def read_table(content: bytes, name: str, layout: Layout = _DETECT) -> Table:
    """Read text, JSON, a workbook, or a MATLAB, NumPy or Parquet file.

    Raises Ambiguous rather than guess.
    """
    check_size(len(content), name)
    if layout.sheet == EVERY_SHEET:
        return _every_sheet(content, name, layout)
    if is_checkpoint(content):
        content = campaign.from_checkpoint(content, name)
    foreign.refuse_binary(content, name)
    if variables := matlab.read(content, name) or arrays.read(content, name):
        return from_variables(variables, name, layout)
    if content.startswith(workbook.SIGNATURES):
        table = from_workbook(workbook.Workbook(content, name), name, layout)
    else:
        text, notes = decode(content, name, layout.encoding)
        foreign.refuse_text(text, name)
        if tables := json_text.read(text, name):
            return from_documents(tables, name, layout)
        grid, layout = read_text(text, name, replace(layout, sheet=None))
        del text  # it may be 100 MB
        table = extract(replace(grid, notes=notes + grid.notes), name, layout)
    campaign.check_version(table)
    return table


def _every_sheet(content: bytes, name: str, layout: Layout) -> Table:
    """One below another, as if each were a file."""
    try:
        return read_table(content, name, replace(layout, sheet=None))
    except Ambiguous as question:
        if question.field != "sheet":
            raise
        sheets = tuple(sheet for sheet in question.choices if sheet != ALL_VARIABLES)
    if len(sheets) > _MOST_SHEETS:
        raise InputError(f"{name} holds over {_MOST_SHEETS} tables. Save them as one.")
    parts = (read_table(content, name, replace(layout, sheet=sheet)) for sheet in sheets)
    table = stack([replace(part, name=sheet) for part, sheet in zip(parts, sheets, strict=True)])
    return replace(table, name=name, layout=replace(table.layout, sheet=EVERY_SHEET), sheets=sheets)
