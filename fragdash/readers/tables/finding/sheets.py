"""Which of a file's sheets, or of the tables in a JSON document, holds the runs."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.readers.tables.choices import Ambiguous, Layout, find_sheet
from fragdash.readers.tables.finding.extraction import extract
from fragdash.readers.tables.finding.regions import NoTable
from fragdash.readers.tables.finding.variables import ALL_VARIABLES, from_variables
from fragdash.readers.tables.formats.workbook import Workbook
from fragdash.readers.tables.grid import Variables
from fragdash.readers.tables.table import Table
from fragdash.readers.tables.vocabulary import is_intensity
from fragdash.readers.tables.wording import named, quoted

_CHOOSE = "Choose the one to read, or all of them, one below another."
_TOP = "top level"


def from_workbook(book: Workbook, name: str, layout: Layout) -> Table:
    def read(sheet: str) -> Table:
        chosen = replace(layout, sheet=sheet, separator=None, encoding=None)
        return replace(extract(book.grid(sheet, layout.decimal), name, chosen), sheets=book.sheets)

    if layout.sheet is not None:
        return read(find_sheet(layout.sheet, book.sheets, name))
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


def from_documents(tables: dict[str, Variables], name: str, layout: Layout) -> Table:
    """Lists that fit together are one table, wherever in the document they stand."""
    if len(tables) == 1:
        ((path, only),) = tables.items()
        return from_variables(
            only, name, replace(layout, sheet=None) if layout.sheet == path else layout
        )
    together = {f"{p}.{k}".lstrip("."): v for p, table in tables.items() for k, v in table.items()}
    tables = {path or _TOP: table for path, table in tables.items()}
    sheet, notes = layout.sheet, []
    if sheet is None:
        wide = [path for path, table in tables.items() if _could_be_runs(table)]
        if len(wide) > 1:
            cause = f"{name} holds the tables {named(wide)}."
            raise Ambiguous(cause, _CHOOSE, "sheet", [*wide, ALL_VARIABLES], ["sheet", "sheet=*"])
        if wide:
            sheet = wide[0]
            if any(_numeric(table) for path, table in tables.items() if path != sheet):
                with suppress(Ambiguous):
                    return from_variables(together, name, layout)
            text = f"{quoted(sheet)} was read, and not {named(p for p in tables if p != sheet)}."
            notes = [Note(text, Code.OUTSIDE_TABLE, settings=["sheet"])]
    if sheet not in tables:
        return from_variables(together, name, layout)
    table = from_variables(tables[sheet], name, replace(layout, sheet=None))
    chosen = replace(table.layout, sheet=sheet)
    return replace(table, notes=(*notes, *table.notes), layout=chosen, sheets=tuple(tables))


def _numeric(table: Variables) -> list[np.ndarray]:
    return [array for array in table.values() if any(isinstance(c, float) for c in array.flat)]


def _could_be_runs(table: Variables) -> bool:
    return any(a.ndim > 1 or (len(table) > 1 and len(a) > 1) for a in _numeric(table))
