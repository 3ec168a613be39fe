"""Named arrays to a table: side by side, or with each stripe's runs one below another."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from fragdash.notes import Code, Note
from fragdash.readers.tables import grid, numbers
from fragdash.readers.tables.choices import Ambiguous, Layout, find_sheet
from fragdash.readers.tables.finding.extraction import extract
from fragdash.readers.tables.grid import Variables
from fragdash.readers.tables.table import Table
from fragdash.readers.tables.wording import named, quoted

ALL_VARIABLES = "all variables"

_CELL = re.compile(r"{\d+}$")
_NUMBER = re.compile(r"\d+(?:\.\d+)?")
_MOST_UNSORTED_LEVELS = 12


def from_variables(variables: Variables, name: str, layout: Layout) -> Table:
    sheets = tuple(dict.fromkeys(_CELL.sub("", key) for key in variables))
    sheet = ALL_VARIABLES if len(sheets) > 1 else sheets[0]
    offered = (sheet, *sheets) if len(sheets) > 1 and _shared_lengths(variables) else sheets
    if layout.sheet not in (None, sheet, ALL_VARIABLES):
        known = tuple(dict.fromkeys([*sheets, *variables]))
        wanted = [find_sheet(key, known, name) for key in str(layout.sheet).split(",")]
        sheet = ",".join(wanted)
        variables = {
            k: v for w in wanted for k, v in variables.items() if w in (k, _CELL.sub("", k))
        }
    chosen = replace(layout, sheet=sheet, separator=None, decimal=None, encoding=None)
    (key, first), *others = variables.items()
    if first.ndim == 2 and not others:  # a lone matrix is a sheet, which may lie on its side
        grid.check_shape(len(first), first.shape[1], name)
        if first.dtype == object:
            cells = replace(grid.build(first.tolist(), name, "."), lengths=None)
        else:
            cells = grid.Grid(first, np.zeros(first.shape, np.int32))
        return replace(extract(cells, name, chosen, f"{key} col"), sheets=offered)
    variables, notes = _with_cells_arranged(variables, name, bool(layout.transpose))
    columns = _side_by_side(variables, name, bool(layout.transpose))
    table = Table.from_columns(name, {k: v[: layout.last_row] for k, v in columns.items()})
    return replace(table, notes=notes, layout=chosen, sheets=offered)


def _shared_lengths(variables: Variables) -> set[int]:
    return set.intersection(*(set(array.shape) for array in variables.values()))


def _side_by_side(variables: Variables, name: str, transpose: bool) -> Variables:
    """Columns, with the length that all the variables share down the rows."""
    if not (shared := _shared_lengths(variables)):
        raise _which_variables(variables, name)
    first = next(iter(variables.values()))
    rows = len(first) if len(first) in shared else max(shared)
    arrays = [array if len(array) == rows else array.T for array in variables.values()]
    if transpose and all(array.shape == arrays[0].shape for array in arrays):
        arrays = [array.T for array in arrays]
    grid.check_shape(len(arrays[0]), sum(int(np.prod(a.shape[1:])) for a in arrays), name)
    columns: Variables = {}
    for key, array in zip(variables, arrays, strict=True):
        if array.ndim == 1:
            columns[key] = array
        else:
            columns |= {f"{key} col{at}": values for at, values in enumerate(array.T, 1)}
    return columns


def _which_variables(variables: Variables, name: str) -> Ambiguous:
    by_length: dict[int, dict[str, None]] = defaultdict(dict)
    for stem, keys in _cell_arrays(variables).items():
        by_length[len(keys)][stem] = None
    for key, array in variables.items():
        for length in array.shape:
            by_length[length][_CELL.sub("", key)] = None
    groups = sorted(by_length.values(), key=len, reverse=True)[:20]
    stems = dict.fromkeys(_CELL.sub("", key) for key in variables)
    matrices = (key for key, array in variables.items() if array.ndim == 2)
    choices = dict.fromkeys([*(",".join(g) for g in groups if len(g) > 1), *stems, *matrices])
    cause = f"{name} holds variables of different lengths: {named(stems)}."
    return Ambiguous(cause, "Choose one, or several joined by commas.", "sheet", choices)


def _cell_arrays(variables: Variables) -> dict[str, list[str]]:
    """The vectors of each cell array, or else of one series such as ``drift1``, ``drift2``, …"""
    cells, series = defaultdict(list), defaultdict(list)
    for key in (key for key, array in variables.items() if array.ndim == 1):
        if _CELL.search(key):
            cells[_CELL.sub("", key)].append(key)
        elif _NUMBER.search(key):
            series[_NUMBER.sub("", key).strip(" _.") or "value"].append(key)
    if cells or len(series) != 1 or _shared_lengths(variables):
        return cells
    return {
        stem: sorted(keys, key=lambda key: list(map(float, _NUMBER.findall(key))))
        for stem, keys in series.items()
        if len(keys) > 2 and stem not in variables
    }


def _with_cells_arranged(
    variables: Variables, name: str, as_columns: bool
) -> tuple[Variables, tuple[Note, ...]]:
    """Cells go below one another where a vector has a level for each, and else side by side."""
    if not (arrays := _cell_arrays(variables)):
        return variables, ()
    members = {key: variables[key] for keys in arrays.values() for key in keys}
    others = {key: array for key, array in variables.items() if key not in members}
    sizes, *other_sizes = ([len(variables[key]) for key in keys] for keys in arrays.values())
    one_each = others and all(array.shape == (len(sizes),) for array in others.values())
    if as_columns or not one_each or any(other != sizes for other in other_sizes):
        longest = max(map(len, members.values()))
        grid.check_shape(longest, len(members), name)
        padded = {k: np.append(v, np.full(longest - len(v), np.nan)) for k, v in members.items()}
        return (variables if others else {}) | padded, ()
    if not other_sizes and not any(map(_could_be_levels, others.values())):  # a list for each run
        lists = {s: [_as_list(variables[key]) for key in keys] for s, keys in arrays.items()}
        return others | {stem: np.array(cells, object) for stem, cells in lists.items()}, ()
    grid.check_shape(sum(sizes), len(others) + len(arrays), name)
    long = {key: np.repeat(array, sizes) for key, array in others.items()}
    long |= {stem: np.concatenate([variables[k] for k in keys]) for stem, keys in arrays.items()}
    text = (
        f"Each of the {len(sizes)} parts of {quoted(next(iter(arrays)))} was read as the runs at "
        f"one value of {named(others)}."
    )
    if max(sizes) != len(sizes):
        return long, (Note(text, Code.STACKED_CELLS),)
    text += " If each is one record instead, transpose the table."
    return long, (Note(text, Code.STACKED_CELLS, warning=True, settings=["transpose"]),)


def _could_be_levels(vector: np.ndarray) -> bool:
    if vector.dtype == object or len(np.unique(vector)) < len(vector):
        return False
    return len(vector) <= _MOST_UNSORTED_LEVELS or bool((vector[1:] > vector[:-1]).all())


def _as_list(vector: np.ndarray) -> str:
    cells = (numbers.as_text(c) or "nan" if isinstance(c, float) else str(c) for c in vector)
    return f"[{', '.join(cells)}]"
