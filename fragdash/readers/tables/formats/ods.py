"""OpenDocument sheets. calamine would fill every gap, and miss percentages and merged cells."""

import itertools
import zipfile
from typing import Any
from xml.etree import ElementTree

import numpy as np

from fragdash.readers.tables.formats import guards
from fragdash.readers.tables.formats.sheet import Sheet, as_percentage, extent
from fragdash.readers.tables.grid import MAX_CELLS, check_shape

_TABLE, _OFFICE, _TEXT, _STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{part}:1.0}}"
    for part in ("table", "office", "text", "style")
)


def read_sheets(archive: zipfile.ZipFile, name: str) -> tuple[dict[str, Sheet], list[str]]:
    """Every sheet, and the titles of the visible ones."""
    sheets, visible, hidden_styles = {}, [], set()
    sheet, filled, row, room = Sheet(), list[tuple[range, range, Any]](), 0, MAX_CELLS
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        if element.tag == f"{_TABLE}table-row":
            rows, column = range(row, row := row + _count(element, "rows-repeated")), 0
            before = len(filled)
            for cell in element:
                columns = range(column, column := column + _count(cell, "columns-repeated"))
                if (value := _value(cell)) != "":
                    filled.append((rows, columns, value))
                    if (room := room - len(rows) * len(columns)) < 0:
                        raise guards.too_large(name)
                    if (down := _count(cell, "rows-spanned")) > 1:
                        sheet.merged.append(
                            ((rows[0], columns[0]), (rows[0] + down - 1, columns[0]))
                        )
                elif cell.get(f"{_TABLE}formula") and not len(cell):
                    sheet.uncomputed.append((rows[0], columns[0]))
            if len(filled) > before and element.get(f"{_TABLE}visibility", "visible") != "visible":
                sheet.hidden_rows += (at + 1 for at in rows)
            element.clear()
        elif element.tag == f"{_TABLE}table":
            sheets[title := element.get(f"{_TABLE}name", "")] = _filled_in(sheet, filled, name)
            if element.get(f"{_TABLE}style-name") not in hidden_styles:
                visible.append(title)
            sheet, filled, row = Sheet(), [], 0
        elif element.tag == f"{_STYLE}style" and element.findall(f"*[@{_TABLE}display='false']"):
            hidden_styles.add(element.get(f"{_STYLE}name"))
    return sheets, visible


def _count(element: ElementTree.Element, what: str) -> int:
    return max(int(element.get(f"{_TABLE}number-{what}", 1)), 1)


def _value(cell: ElementTree.Element) -> Any:
    kind, value = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_OFFICE}value")
    for space in cell.iter(f"{_TEXT}s"):
        space.text = " "
    text = " ".join("".join(line.itertext()) for line in cell.findall(f"{_TEXT}p"))
    if value and kind in ("float", "currency", "percentage") and not text.startswith(("#", "Err:")):
        return as_percentage(float(value)) if kind == "percentage" else float(value)
    return cell.get(f"{_OFFICE}{kind}-value") or text


def _filled_in(sheet: Sheet, filled: list[tuple[range, range, Any]], name: str) -> Sheet:
    used = (set(itertools.chain(*{cell[axis] for cell in filled})) for axis in (0, 1))
    height, width = extent(*(np.array(sorted(lines), np.int64) for lines in used))
    check_shape(height, width, name)
    sheet.rows = [[""] * width for _ in range(height)]
    for rows, columns, value in filled:
        for row, column in itertools.product(rows, columns):
            if row < height and column < width:
                sheet.rows[row][column] = value
            else:
                sheet.strays.append((row, column))
    return sheet
