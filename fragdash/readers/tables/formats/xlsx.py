"""An .xlsx sheet: calamine's values, and what it does not tell of formats, formulas and size."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineWorkbook

from fragdash.readers.tables.formats.sheet import Place, Sheet, as_percentage, extent
from fragdash.readers.tables.grid import MAX_CELLS, check_shape, too_many_rows

_BUILT_IN_PERCENT = ("9", "10")
_LARGEST_PART = 32 * 2**20  # of those that are parsed whole
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
_CELL = re.compile(rb"<(?:\w+:)?c(\s[^<>]*(?<!/)>)((?:[^<]|<(?!/?(?:\w+:)?c\b))*+)</(?:\w+:)?c>")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_VALUE = re.compile(rb"<(?:\w+:)?v>([^<]+)")
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\s(?=[^<>]*hidden="(?:1|true)")[^<>]*?\br="(\d+)"')


def read_sheet(archive: zipfile.ZipFile, book: CalamineWorkbook, title: str, name: str) -> Sheet:
    sheet, path, styles = Sheet(), _path_of(archive, title), _percent_styles(archive)
    rows, columns, unaddressed = [np.zeros(0, np.int64)], set[int](), 0
    percent, errors, formulas = [], {}, {}
    for text in _pieces(archive, path):
        if addresses := _ADDRESS.findall(text):
            letters, digits = zip(*addresses, strict=True)
            rows.append(np.fromiter(map(int, set(digits)), np.int64) - 1)
            columns.update(map(_column, set(letters)))
        if (unaddressed := unaddressed + text.count(b"<c>")) > MAX_CELLS:
            raise too_many_rows(name)
        if b"hidden=" in text:
            sheet.hidden_rows += map(int, _HIDDEN_ROW.findall(text))
        if not any(mark in text for mark in (b't="e"', b"</f>", b":f>", *styles)):
            continue
        for tag, content in _CELL.findall(text):
            if (place := _place(tag)) is None:
                continue
            stored = value[1] if (value := _VALUE.search(content)) else b""
            if b't="e"' in tag:
                errors[place] = stored.decode() or "#VALUE!"
            elif any(style in tag for style in styles):
                percent.append(place)
            if _FORMULA.search(content) and b't="str"' not in tag and stored in (b"", b"0"):
                formulas[place] = stored
            elif stored and _FORMULA.search(content):
                formulas[-1, -1] = stored  # the sheet has been calculated
    used = np.unique(np.concatenate(rows)), np.array(sorted(columns), np.int64)
    height, width = extent(*used)
    check_shape(height, width, name)
    if columns and (used[0][-1] >= height or used[1][-1] >= width):
        book = _without_strays(archive, path, (height, width), sheet.strays)
    sheet.take(book.get_sheet_by_name(title), name)
    # Some programs store 0 for every formula, and leave the sums to the spreadsheet.
    zeros_are_real = formulas.pop((-1, -1), None) or len(formulas) < 3
    sheet.uncomputed = [at for at, stored in formulas.items() if not (stored and zeros_are_real)]
    shown = errors | dict.fromkeys(sheet.uncomputed, "")
    for row, column in [*percent, *shown]:
        if 0 <= row < len(sheet.rows) and column < len(line := sheet.rows[row]):
            if (row, column) in shown:
                line[column] = shown[row, column]
            elif type(line[column]) in (float, int):
                line[column] = as_percentage(line[column])
    return sheet


def _without_strays(
    archive: zipfile.ZipFile, path: str, size: Place, strays: list[Place]
) -> CalamineWorkbook:
    """calamine holds every cell up to the farthest, so it gets a copy that lacks the far ones."""

    def if_near(cell: re.Match[bytes]) -> bytes:
        place = _place(cell[1])
        if place is None or (place[0] < size[0] and place[1] < size[1]):
            return cell[0]
        strays.append(place)
        return b""

    with zipfile.ZipFile(file := io.BytesIO(), "w") as copy:
        for part in set(archive.namelist()) - {path}:
            copy.writestr(part, archive.read(part))
        kept = b"".join(_CELL.sub(if_near, text) for text in _pieces(archive, path))
        for letters, digits in (found.groups() for found in _ADDRESS.finditer(kept)):
            if int(digits) > size[0] or _column(letters) >= size[1]:
                raise ValueError("a far cell is malformed")
        copy.writestr(path, kept)
    return CalamineWorkbook.from_filelike(io.BytesIO(file.getvalue()))


def _pieces(archive: zipfile.ZipFile, path: str) -> Iterator[bytes]:
    rest = b""
    with archive.open(path) as stream:
        while piece := stream.read(2**22):
            text = rest + piece
            end = max(text.rfind(b"row>"), 0) or max(text.rfind(b"<"), 0) or len(text)
            yield text[:end]
            rest = text[end:]
    yield rest


def _elements(archive: zipfile.ZipFile, path: str, tag: str) -> list[ElementTree.Element]:
    if path not in archive.namelist():
        return []
    if archive.getinfo(path).file_size > _LARGEST_PART:
        raise ValueError(path)
    return ElementTree.fromstring(archive.read(path)).findall(f".//{{*}}{tag}")


def _path_of(archive: zipfile.ZipFile, title: str) -> str:
    entry = next(
        e for e in _elements(archive, "xl/workbook.xml", "sheet") if e.get("name") == title
    )
    link = next(value for key, value in entry.items() if key.endswith("}id"))
    links = _elements(archive, "xl/_rels/workbook.xml.rels", "Relationship")
    target = next(e.attrib["Target"] for e in links if e.get("Id") == link).lstrip("/")
    return target if target.startswith("xl/") else f"xl/{target}"


def _percent_styles(archive: zipfile.ZipFile) -> list[bytes]:
    """The attributes of the cells that are shown as percentages."""
    percent = set(_BUILT_IN_PERCENT)
    for number_format in _elements(archive, "xl/styles.xml", "numFmt"):
        # A % in quotes or after a backslash is only a label, and scales nothing.
        if "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format.get("formatCode", "")):
            percent.add(number_format.get("numFmtId", ""))
    styles = _elements(archive, "xl/styles.xml", "cellXfs/{*}xf")
    return [b' s="%d"' % at for at, style in enumerate(styles) if style.get("numFmtId") in percent]


def _place(tag: bytes) -> Place | None:
    address = _ADDRESS.search(tag)
    return (int(address[2]) - 1, _column(address[1])) if address else None


@lru_cache(maxsize=4096)
def _column(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters.upper()[::-1][:8])) - 1
