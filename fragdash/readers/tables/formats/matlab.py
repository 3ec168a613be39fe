"""MATLAB files to named arrays."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fragdash.errors import InputError
from fragdash.limits import MAX_UNPACKED_BYTES
from fragdash.readers.tables.formats import guards, matlab_hdf5
from fragdash.readers.tables.grid import MAX_CELLS, Variables

_MATRIX, _COMPRESSED = 14, 15
_PLAIN_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18)
_CELL, _STRUCT, _CHAR, _UINT64 = 1, 2, 4, 15
_MOST_ELEMENTS = 500_000


def read(content: bytes, name: str) -> Variables | None:
    """The vectors and matrices, named as ``results.drift`` or ``drift{2}``. None for others."""
    if not (content.startswith(b"MATLAB") and content[126:128] in (b"IM", b"MI")):
        return None
    with guards.refusing_damage(name, "a MATLAB file"):
        if content.startswith(b"\x89HDF", 512):
            loaded = guards.in_own_process(matlab_hdf5.load, content, name)
        else:
            from scipy.io import loadmat

            readable = io.BytesIO(_Validator(content, name).readable())
            with warnings.catch_warnings(action="ignore"):
                loaded = loadmat(readable, simplify_cells=True)
        variables = dict(_arrays("", {k: v for k, v in loaded.items() if not k.startswith("__")}))
    if not variables:
        raise InputError(
            f"{name} holds no vector or two-dimensional matrix. Save plain arrays, or write a "
            "MATLAB table to CSV with writetable."
        )
    return variables


def _arrays(path: str, value: Any) -> Iterator[tuple[str, NDArray[Any]]]:
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        value = {key: [item[key] for item in value] for key in value[0]}  # one element per run
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _arrays(f"{path}.{key}".lstrip("."), item)
        return
    if isinstance(value, list):
        value = np.fromiter(value, object, len(value))
    if not isinstance(value, np.ndarray) or value.ndim > 2 or value.size < 2:
        return
    if value.dtype.kind in "biuf":
        yield path, value.astype(float)
    elif value.dtype.kind in "UO" and all(np.size(cell) <= 1 for cell in value.flat):
        cells = [np.asarray(cell).item() if np.size(cell) else "" for cell in value.flat]
        kind = float if all(type(cell) in (float, int) for cell in cells) else object
        yield path, np.array(cells, kind).reshape(value.shape)
    elif value.dtype.kind == "O" and value.ndim == 1:  # one curve per cell
        for at, item in enumerate(value):
            key = f"{path}{{{at + 1}}}"
            if np.size(item) < 2 and np.asarray(item).dtype.kind in "biuf":
                yield key, np.ravel(item).astype(float)  # a stripe of one run, or of none
            else:
                yield from _arrays(key, item)


class _Validator:
    """Unpacks a file within the limits, and passes on only well-formed variables.

    SciPy trusts the sizes and type codes that a file states, and can crash on wrong ones.
    """

    def __init__(self, content: bytes, name: str) -> None:
        self._content, self._name = content, name
        self._order = "<" if content[126:128] == b"IM" else ">"
        self._bytes, self._cells, self._elements = MAX_UNPACKED_BYTES, MAX_CELLS, _MOST_ELEMENTS

    def readable(self) -> bytes:
        kept: list[Any] = [self._content[:128]]
        for kind, data in self._split(memoryview(self._content)[128:]):
            if kind == _COMPRESSED:
                ((kind, data),) = self._split(self._unpack(data))
            if kind == _MATRIX and self._is_plain(data):
                kept += [struct.pack(f"{self._order}II", kind, len(data)), data]
        return b"".join(kept)

    def _unpack(self, data: memoryview) -> memoryview:
        start = zlib.decompressobj().decompress(data, 8)
        size = 8 + struct.unpack(f"{self._order}II", start)[1]
        self._bytes -= size
        self._check()
        stream = zlib.decompressobj()
        unpacked = stream.decompress(data, size + 8)
        if not stream.eof:
            raise ValueError("longer or shorter than stated")
        return memoryview(unpacked)

    def _split(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at + 8 <= len(data):
            kind, size = struct.unpack_from(f"{self._order}II", data, at)
            self._elements -= 1
            self._check()
            if kind >> 16:  # up to four bytes share a word with their tag
                kind, size, start, end = kind & 0xFFFF, kind >> 16, at + 4, at + 8
            else:
                start, end = at + 8, at + 8 + size + (0 if kind == _COMPRESSED else -size % 8)
            if start + size > min(end, len(data)):
                raise ValueError("cut short")
            yield kind, data[start : start + size]
            at = end

    def _is_plain(self, matrix: memoryview) -> bool:
        """False for objects, functions, sparse and complex arrays. Raises if malformed."""
        if not len(matrix):
            return True
        (_, flags), (_, shape), *parts = self._split(matrix)
        flag, _ = struct.unpack(f"{self._order}II", flags)
        kind = flag & 0xFF
        if flag & 0x800 or not (kind in (_CELL, _STRUCT, _CHAR) or 6 <= kind <= _UINT64):
            return False
        if len(shape) < 8 or len(matrix) % 8:
            raise ValueError("wrong shape")
        size = math.prod(np.frombuffer(shape, f"{self._order}u4")[:33].tolist())
        self._cells -= size
        self._check()
        leading, nested = {_CELL: (1, size), _STRUCT: (3, size)}.get(kind, (2, 0))
        if kind == _STRUCT:
            nested *= len(parts[2][1]) // struct.unpack(f"{self._order}I", parts[1][1])[0]
        kinds = [part[0] for part in parts]
        if len(parts) != leading + nested or not set(kinds[:leading]) <= set(_PLAIN_TYPES):
            raise ValueError("wrong parts")
        if set(kinds[leading:]) - {_MATRIX} or size > len(matrix):
            raise ValueError("wrong parts")
        return all(self._is_plain(data) for _, data in parts[leading:])

    def _check(self) -> None:
        if min(self._bytes, self._cells, self._elements) < 0:
            raise guards.too_large(self._name)
