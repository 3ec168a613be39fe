"""An .xlsx sheet: calamine's values, and what it does not tell of formats, formulas and size."""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import lru_cache
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineWorkbook

from fragdash.readers.tables.formats.sheet import Place, Sheet, extent
from fragdash.readers.tables.grid import MAX_CELLS, check_shape, too_many_rows

_BUILT_IN_PERCENT = ("9", "10")
_LARGEST_PART = 32 * 2**20  # of those that are parsed whole
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]+)(\d+)["'][^<>]*(?<!/)>""")
# Python before 3.11.5, such as Debian 12's, mismatches a possessive group that holds a lookahead.
_CELL = re.compile(
    rb"<(?:\w+:)?c(\s[^<>]*(?<!/)>)([^<]*+(?:<(?!/?(?:\w+:)?c\b)[^<]*+)*)</(?:\w+:)?c>"
)
_ERROR = re.compile(rb"v>(#[^<]*)<")
_FORMULA = rb"<(?:\w+:)?f\b[^<>]*+(?:(?<=/)>|>[^<]*+</(?:\w+:)?f>)\s*"
_COMPUTED = re.compile(_FORMULA + rb"<(?:\w+:)?v>(?!0?<)")
_BLANK_OR_ZERO = re.compile(
    rb'<(?:\w+:)?c(\s(?![^<>]*t="str")[^<>]*+>)\s*'
    + _FORMULA
    + rb"(?:<(?:\w+:)?v>(0)<|(?!<(?:\w+:)?v>[^<]))"
)
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\s(?=[^<>]*hidden="(?:1|true)")[^<>]*?\br="(\d+)"')


def read_sheet(archive: zipfile.ZipFile, book: CalamineWorkbook, title: str, name: str) -> Sheet:
    sheet, path, styles = Sheet(), _path_of(archive, title), _percent_styles(archive)
    size, has_strays = _size(archive, path, name)
    if has_strays:
        book = _without_strays(archive, path, size, sheet.strays)
    sheet.take(book.get_sheet_by_name(title), name)
    formulas, computed = [], False
    for text in _pieces(archive, path):
        if b"hidden=" in text:
            sheet.hidden_rows += map(int, _HIDDEN_ROW.findall(text))
        if b"</f>" in text or b":f>" in text or b"<f " in text:
            formulas += _BLANK_OR_ZERO.findall(text)
            computed = computed or bool(_COMPUTED.search(text))
        if any(mark in text for mark in (b't="e"', *styles)):
            for tag, content in _CELL.findall(text):
                if b't="e"' in tag:
                    error = shown[1].decode() if (shown := _ERROR.search(content)) else "#VALUE!"
                    sheet.show(_place(tag), error)
                elif any(style in tag for style in styles):
                    sheet.show(_place(tag))
    # Some programs store 0 for every formula, and leave the sums to the spreadsheet.
    for tag, zero in formulas:
        if (place := _place(tag)) and not (zero and (computed or len(formulas) < 3)):
            sheet.uncomputed.append(place)
            sheet.show(place, "")
    return sheet


def _size(archive: zipfile.ZipFile, path: str, name: str) -> tuple[Place, bool]:
    """The sheet's height and width without its strays, and whether it has any."""
    rows, columns, unaddressed = [np.zeros(0, np.int64)], set[int](), 0
    for text in _pieces(archive, path):
        if addresses := _ADDRESS.findall(text):
            letters, digits = zip(*addresses, strict=True)
            rows.append(np.fromiter(map(int, set(digits)), np.int64) - 1)
            columns.update(map(_column, set(letters)))
        if (unaddressed := unaddressed + text.count(b"<c>")) > MAX_CELLS:
            raise too_many_rows(name)
    used = np.sort(np.concatenate(rows))
    height, width = extent(used, np.array(sorted(columns), np.int64))
    check_shape(height, width, name)
    return (height, width), bool(columns) and (used[-1] >= height or max(columns) >= width)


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
