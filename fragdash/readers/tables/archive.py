"""What calamine does not tell about an .xlsx file: its size, percent formats and hidden rows."""

import io
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any
from xml.etree import ElementTree

from fragdash.errors import InputError
from fragdash.limits import MAX_UNPACKED_BYTES
from fragdash.notes import Code, Note
from fragdash.readers.tables.grid import MAX_CELLS, check_shape, too_many_rows
from fragdash.readers.tables.wording import counted, listed

_BUILT_IN_PERCENT = ("9", "10")
_LARGEST_PART = 32 * 2**20  # of those that are parsed whole
_ADDRESS = re.compile(rb"""\sr\s*=\s*["']([A-Za-z]*)(\d+)["'][^<>]*(?<!/)>""")
_CELL = re.compile(rb"<(?:\w+:)?c\s([^<>]*)(?<!/)>(?=(.{0,200}))", re.DOTALL)
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\s(?=[^<>]*hidden="(?:1|true)")[^<>]*?\br="(\d+)"')


@dataclass
class SheetDisplay:
    """Cells, as (row, column) from 0, that show something other than the value calamine gives."""

    percent: list[tuple[int, int]] = field(default_factory=list)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    hidden_rows: list[int] = field(default_factory=list)

    def restore(self, rows: list[list[Any]]) -> list[Note]:
        """Write into `rows` what the spreadsheet shows, and give the notes."""
        for row, column in [*self.percent, *self.errors]:
            if 0 <= row < len(rows) and column < len(rows[row]):
                value = rows[row][column]
                if (row, column) in self.errors:
                    rows[row][column] = self.errors[row, column]
                elif type(value) in (float, int):
                    rows[row][column] = f"{value * 100:.14e}%"
        text = (
            f"{counted(len(self.hidden_rows), 'row', 'is', 'are')} hidden or filtered out in the "
            f"sheet ({listed(self.hidden_rows)}), and read like the others."
        )
        return [Note(text, Code.WORKBOOK)] if self.hidden_rows else []


class Archive:
    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        self._zip = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in self._zip.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB. "
                "Save only the sheet with the results, as CSV."
            )
        if "xl/workbook.xml" not in self._zip.namelist():
            raise InputError(
                f"{name} is an archive, or a kind of workbook that cannot be read. "
                "Unpack it, or save the table as .xlsx or CSV."
            )
        for part in self._zip.infolist():  # a size that was understated fails its checksum here
            with self._zip.open(part) as stream:
                while stream.read(2**22):
                    pass

    def display(self, sheet: str) -> SheetDisplay:
        """Look through a sheet, and refuse it if one far cell would make calamine fill the gap."""
        styles = self._percent_styles()
        display = SheetDisplay()
        rows = columns = cells = 0
        for text in self._pieces(self._path_of(sheet)):
            addresses = [found for found in _ADDRESS.findall(text) if found[0]]
            if addresses:
                letters, digits = zip(*addresses, strict=True)
                rows = max(rows, *map(int, set(digits)))
                columns = max(columns, *map(_column_number, set(letters)))
            cells += text.count(b"<c>")
            check_shape(rows, columns, self._name)
            if cells > MAX_CELLS:  # cells without addresses
                raise too_many_rows(self._name)
            if b"hidden=" in text:
                display.hidden_rows += map(int, _HIDDEN_ROW.findall(text))
            if b't="e"' in text or any(b's="%b"' % style in text for style in styles):
                _find_special_cells(text, styles, display)
        return display

    def _pieces(self, path: str) -> Iterator[bytes]:
        rest = b""
        with self._zip.open(path) as stream:
            while piece := stream.read(2**22):
                text = rest + piece
                end = max(text.rfind(b"row>"), 0) or max(text.rfind(b"<"), 0) or len(text)
                yield text[:end]
                rest = text[end:]
        yield rest

    def _elements(self, path: str, tag: str) -> list[ElementTree.Element]:
        if path not in self._zip.namelist():
            return []
        if self._zip.getinfo(path).file_size > _LARGEST_PART:
            raise ValueError(path)
        return ElementTree.fromstring(self._zip.read(path)).findall(f".//{{*}}{tag}")

    def _path_of(self, sheet: str) -> str:
        entry = next(
            e for e in self._elements("xl/workbook.xml", "sheet") if e.get("name") == sheet
        )
        link = next(value for key, value in entry.items() if key.endswith("}id"))
        links = self._elements("xl/_rels/workbook.xml.rels", "Relationship")
        target = next(e.attrib["Target"] for e in links if e.get("Id") == link).lstrip("/")
        return target if target.startswith("xl/") else f"xl/{target}"

    def _percent_styles(self) -> set[bytes]:
        percent = set(_BUILT_IN_PERCENT)
        for number_format in self._elements("xl/styles.xml", "numFmt"):
            # A % in quotes or after a backslash is only a label, and scales nothing.
            if "%" in re.sub(r'"[^"]*"|[\\_*].', "", number_format.get("formatCode", "")):
                percent.add(number_format.get("numFmtId", ""))
        styles = self._elements("xl/styles.xml", "cellXfs/{*}xf")
        return {b"%d" % at for at, style in enumerate(styles) if style.get("numFmtId") in percent}


def _find_special_cells(text: bytes, styles: set[bytes], display: SheetDisplay) -> None:
    for attributes, content in _CELL.findall(text):
        found = dict(re.findall(rb'(\w+)="([^"]*)"', attributes))
        address = re.fullmatch(rb"([A-Z]+)(\d+)", found.get(b"r", b""))
        if not address:
            continue
        place = int(address[2]) - 1, _column_number(address[1]) - 1
        if found.get(b"t") == b"e":
            shown = re.search(rb"v>(#[^<]*)<", content)
            display.errors[place] = shown[1].decode() if shown else "#VALUE!"
        elif found.get(b"s") in styles:
            display.percent.append(place)


@lru_cache(maxsize=4096)
def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**at for at, letter in enumerate(letters.upper()[::-1][:8]))
