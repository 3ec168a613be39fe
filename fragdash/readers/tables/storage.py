"""A table as bytes: a signature and version, then one zlib stream of JSON and raw arrays."""

import json
import struct
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from fragdash.errors import InputError
from fragdash.limits import MAX_COLUMNS, MAX_FILE_BYTES, MAX_ROWS
from fragdash.notes import Note
from fragdash.readers.tables.choices import Layout
from fragdash.readers.tables.grid import MAX_CELLS
from fragdash.readers.tables.table import Column, SourceFile, Table

_SIGNATURE = b"fragdash table\n"
_VERSION = 2  # version 1 kept only the text of each note
_SIZES = struct.Struct("<II")  # the version, and the length of the JSON


def table_to_bytes(table: Table) -> bytes:
    description = {
        "name": table.name,
        "rows": len(table),
        "columns": [[column.name, column.labels] for column in table.data],
        "sources": [[source.name, source.width, source.line_word] for source in table.sources],
        "notes": [note.to_dict() for note in table.notes],
        "comments": dict(table.comments),
        "layout": asdict(table.layout),
        "sheets": table.sheets,
    }
    text = json.dumps(description).encode()
    stream = zlib.compressobj(1)
    parts = [_SIGNATURE, _SIZES.pack(_VERSION, len(text)), stream.compress(text)]
    parts += [stream.compress(source.lines.astype("<i8").tobytes()) for source in table.sources]
    for column in table.data:
        parts.append(stream.compress(column.values.astype("<f8").tobytes()))
        parts.append(stream.compress(column.codes.astype("<i4").tobytes()))
    return b"".join([*parts, stream.flush()])


def table_from_bytes(content: bytes) -> Table:
    damaged = InputError("The stored table is damaged. Load the original data file again.")
    start = len(_SIGNATURE) + _SIZES.size
    if not content.startswith(_SIGNATURE) or len(content) < start:
        raise damaged
    version, length = _SIZES.unpack_from(content, len(_SIGNATURE))
    if version > _VERSION:
        raise InputError("The table was stored by a newer fragdash. Upgrade fragdash to open it.")
    try:
        _require(version > 0 and length <= 2 * MAX_FILE_BYTES)
        return _unpack(_Stream(content[start:]), length, version)
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError, zlib.error):
        raise damaged from None


class _Stream:
    """Unpacks no more than is asked for."""

    def __init__(self, content: bytes) -> None:
        self._content, self._at, self._pending = content, 0, b""
        self._zlib = zlib.decompressobj()

    def read(self, size: int) -> bytes:
        parts = []
        while size and not self._zlib.eof:
            if not self._pending:
                self._pending = self._content[self._at : self._at + 2**16]
                self._at += 2**16
            exhausted = not self._pending
            parts.append(self._zlib.decompress(self._pending, size))
            _require(bool(parts[-1]) or not exhausted)
            self._pending, size = self._zlib.unconsumed_tail, size - len(parts[-1])
        return b"".join(parts)

    def array(self, kind: str, rows: int) -> Any:
        return np.frombuffer(self.read(rows * int(kind[1])), f"<{kind}", rows).astype(kind)


def _unpack(stream: _Stream, length: int, version: int) -> Table:
    stored = json.loads(stream.read(length))
    rows, width = stored["rows"], len(stored["columns"])
    _require(type(rows) is int and 0 < rows <= MAX_ROWS and width <= MAX_COLUMNS)
    _require(rows * width <= 2 * MAX_CELLS and len(stored["sources"]) in (1, 2))
    sources = []
    for name, columns, line_word in stored["sources"]:
        _require(type(columns) is int and columns > 0 and line_word in ("row", "column"))
        sources.append(SourceFile(_texts([name])[0], columns, stream.array("i8", rows), line_word))
    data = []
    for name, labels in stored["columns"]:
        values, codes = stream.array("f8", rows), stream.array("i4", rows)
        _require(labels[0] == "" and codes.min() >= 0 and codes.max() < len(labels))
        data.append(Column(_texts([name])[0], values, codes, _texts(labels)))
    _require(not stream.read(1))  # reaching the end checks the checksum
    _require(sum(source.width for source in sources) == len({c.name for c in data}) == width)
    comments = stored["comments"]
    return Table(
        _texts([stored["name"]])[0],
        tuple(data),
        tuple(sources),
        _notes(stored["notes"], version),
        dict(zip(comments, _texts(list(comments.values())), strict=True)),
        Layout(**stored["layout"]),
        _texts(stored["sheets"]),
    )


def _notes(items: Any, version: int) -> tuple[Note, ...]:
    if version == 1:
        return tuple(map(Note, _texts(items)))
    for item in items:
        _texts([item["text"], *_texts(item["columns"]), *_texts(item["settings"])])
    return tuple(Note(**item) for item in items)


def _texts(items: Any) -> tuple[str, ...]:
    _require(isinstance(items, list) and all(isinstance(item, str) for item in items))
    return tuple(items)


def _require(valid: bool) -> None:
    if not valid:
        raise ValueError("malformed")
