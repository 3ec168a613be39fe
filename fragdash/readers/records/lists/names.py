"""The columns of a sheet that name records."""

from collections.abc import Sequence
from dataclasses import dataclass

from fragdash.readers.records.lists.catalogue import Catalogue, Folder
from fragdash.readers.records.lists.companions import meaning_in
from fragdash.readers.records.lists.sheets import Sheet, SheetColumn
from fragdash.readers.records.lists.vocabulary import Meaning, meaning_of, stem, words


@dataclass(frozen=True, eq=False)
class NameColumn:
    sheet: Sheet
    title: str  # its heading, or its file's name if it stands alone
    home: Folder
    rows: Sequence[Sequence[str]]  # the record files that each row names, which may be none


def name_columns(sheet: Sheet, catalogue: Catalogue) -> list[NameColumn]:
    """Those that name records near the sheet or, failing that, in the folders around it."""
    home = catalogue.home_of(sheet.file)
    for depth in range(len(home), -1, -1):
        is_home = depth == len(home)
        if found := _columns(sheet, catalogue, home[:depth], is_home):
            return found
    return []


def _columns(sheet: Sheet, catalogue: Catalogue, home: Folder, is_home: bool) -> list[NameColumn]:
    by_text, by_number = [], []
    for column in sheet.columns:
        is_rsn = _is_rsn(column)
        if column.is_numeric and not (is_rsn or _may_number_records(sheet, column)):
            continue
        rows = [catalogue.named(cell, home, as_rsn=is_rsn) for cell in column.cells]
        title = column.heading if len(sheet.columns) > 1 else stem(sheet.file)
        found = NameColumn(sheet, title, home, rows)
        if not column.is_numeric and any(rows):
            by_text.append(found)
        # A count of the rows also fits some of 1.txt, 2.txt and so on, perhaps off by one.
        elif is_home and (any(rows) if is_rsn or _says_names(title) else all(rows)):
            by_number.append(found)
    return by_text or by_number


def _is_rsn(column: SheetColumn) -> bool:
    return column.is_numeric and bool({"rsn", "sequence"} & set(words(column.heading)))


def _says_names(title: str) -> bool:
    return bool({"name", "names", "file", "filename", "filenames"} & set(words(title)))


def _may_number_records(sheet: Sheet, column: SheetColumn) -> bool:
    meaning = meaning_in(sheet, column) if len(sheet.columns) == 1 else meaning_of(column.heading)
    return meaning is Meaning.UNKNOWN and all(cell.isdigit() for cell in column.cells)
