"""NumPy and Parquet files to named arrays."""

import io
from importlib.util import find_spec
from typing import IO, Any

import numpy as np

from fragdash.errors import InputError
from fragdash.readers.tables.formats import guards
from fragdash.readers.tables.formats.json_text import column
from fragdash.readers.tables.grid import MAX_CELLS, Variables, check_shape


def read(content: bytes, name: str) -> Variables | None:
    """None for a file of another format."""
    if content.startswith(b"PAR1") and b"\0" in content:
        if not find_spec("pyarrow"):
            raise InputError(
                f'{name} is a Parquet file. To read it, run: pip install "fragdash[parquet]"'
            )
        with guards.refusing_damage(name, "a Parquet file"):
            return guards.in_own_process(_parquet, content, name)
    with guards.refusing_damage(name, "a NumPy file"):
        if content.startswith(b"\x93NUMPY"):
            found = _npy(io.BytesIO(content), "", name)
        elif content.startswith(b"PK\3\4") and b".npyPK" in content:  # ends the zip's list of parts
            archive, found = guards.open_zip(content, name), {}
            for part in archive.namelist():
                found |= _npy(archive.open(part), part.removesuffix(".npy"), name)
        else:
            return None
    if not found:
        raise InputError(f"{name} holds no vector or two-dimensional matrix. Save plain arrays.")
    return found


def _npy(file: IO[bytes], key: str, name: str) -> Variables:
    npy = np.lib.format
    first_version = npy.read_magic(file) == (1, 0)
    shape, _, kind = (npy.read_array_header_1_0 if first_version else npy.read_array_header_2_0)(
        file
    )
    if kind.hasobject:
        raise InputError(
            f"{name} holds pickled Python objects, and opening those can run any code. "
            "Save plain arrays of numbers: with numpy.savez, one for each stripe or column."
        )
    size = np.prod(shape, dtype=float)
    if size * max(kind.itemsize / 8, 1) > MAX_CELLS:
        raise guards.too_large(name)
    file.seek(0)
    whole = npy.read_array(file, allow_pickle=False)
    fields = {f"{key}.{field}".lstrip("."): whole[field] for field in kind.names or ()}
    return {
        field: _widened(array.squeeze())
        for field, array in (fields or {key or "array": whole}).items()
        if array.size > 1 and array.squeeze().ndim <= 2 and array.dtype.kind in "biufSU"
    }


def _widened(array: Any) -> Any:
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8", "replace")
    return array.astype(object if array.dtype.kind == "U" else float)


def _parquet(content: bytes, name: str) -> Variables:
    from pyarrow import parquet, types

    file = parquet.ParquetFile(io.BytesIO(content))
    check_shape(file.metadata.num_rows, file.metadata.num_columns, name)
    table = file.read()
    while any(types.is_struct(field.type) for field in table.schema):
        table = table.flatten()
    if not table.num_rows or not table.num_columns:
        raise InputError(f"{name} holds no rows of data. Check that it is the right file.")
    found: Variables = {}
    for at, (key, cells) in enumerate(zip(table.column_names, table.columns, strict=True), 1):
        key = "index" if key.startswith("__index_level_") else key
        if types.is_decimal(cells.type):
            cells = cells.cast("string")
        plain = types.is_floating(cells.type) or types.is_integer(cells.type)
        values = cells.to_numpy().astype(float) if plain else column(cells.to_pylist())
        found[f"{key} col{at}" if key in found else key] = values
    return found
