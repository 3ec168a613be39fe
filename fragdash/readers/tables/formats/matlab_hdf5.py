"""MATLAB 7.3 files, which are HDF5, to the values that SciPy gives for earlier versions."""

import io
from typing import Any

import numpy as np

from fragdash.readers.tables.formats import guards
from fragdash.readers.tables.grid import MAX_CELLS

_PLAIN = ("double", "single", "logical", "int", "uint", "char", "cell", "struct", "canonical")


def load(content: bytes, name: str) -> dict[str, Any]:
    import h5py

    room = MAX_CELLS

    def members(group: Any) -> dict[str, Any]:
        """In MATLAB's order, and only those in the file itself."""
        fields = [b"".join(letters).decode() for letters in group.attrs.get("MATLAB_fields", ())]
        return {
            key: group[key]
            for key in dict.fromkeys([*fields, *group])
            if key[0] != "#" and "/" not in key
            if isinstance(group.get(key, getlink=True), h5py.HardLink)
        }

    def value_of(node: Any) -> Any:
        nonlocal room
        kind = np.bytes_(node.attrs.get("MATLAB_class", b"")).decode()
        if (kind and not kind.startswith(_PLAIN)) or "MATLAB_sparse" in node.attrs:
            return None  # a table, a string or another object
        if isinstance(node, h5py.Group):
            return {key: value_of(member) for key, member in members(node).items()}
        if node.external or node.is_virtual or node.dtype.names:  # in other files, or complex
            return None
        if node.attrs.get("MATLAB_empty"):
            return np.empty(0, "U1" if kind == "char" else float)
        if (room := room - node.size) < 0:
            raise guards.too_large(name)
        array = node[()].T
        if kind == "char":
            array = np.array(["".join(map(chr, row)) for row in np.atleast_2d(array)])
        elif h5py.check_ref_dtype(node.dtype):  # cells, or one field of an array of structures
            cells = [value_of(file[reference]) for reference in array.flat]
            array = np.fromiter(cells, object, len(cells)).reshape(array.shape)
        return array.item() if array.size == 1 else array.squeeze()

    with h5py.File(io.BytesIO(content)) as file:
        return value_of(file)
