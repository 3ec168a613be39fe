"""Column names, from a header that may have a units row, two tiers, or a # in front."""

import re
from dataclasses import replace

import numpy as np

from fragdash.readers.tables import vocabulary
from fragdash.readers.tables.finding.regions import Cells, Region
from fragdash.readers.tables.formats import delimited, spaced
from fragdash.readers.tables.numbers import is_number

_MARK = re.compile(r"^(?:[#%!]+|//)(?! ?of\b)\s*")
_PERCENT_SUFFIX = re.compile(r"(.*[^\d\s_])[ _]*%")


def find_names(cells: Cells, region: Region, detect: bool) -> tuple[Region, list[str], list[int]]:
    """The region less any header found in it, the names, and the rows they came from.

    The first of those rows is the header row proper.
    """
    grid, width = cells.grid, len(region.columns)
    if detect and not len(region.headings) and _starts_with_numbered_header(cells, region):
        region = replace(region, headings=region.body[:1], body=region.body[1:])
    rows = region.headings[-3:].tolist()
    if detect and len(region.body):
        top = rows[0] if rows else int(region.body[0])
        near = np.flatnonzero(cells.filled[:top].any(axis=1))[-2:]
        rows = [int(row) for row in near if cells.comment[row]] + rows
    elif len(region.body) and 0 < len(rows) < 3 and cells.comment[rows[-1] + 1]:
        rows.append(rows[-1] + 1)  # it may hold the units
    tiers = {}
    for row in rows:
        if cells.comment[row]:
            names = _behind_mark(cells, row, region)
        else:
            names = [grid.text(row, column) for column in region.columns]
            names[0] = names[0] if names[0] in ("#", "%") else _MARK.sub("", names[0])
            if grid.separator == " " and names[0] == "#":
                names[0] = ""
        if names:
            tiers[row] = names
    if not tiers:
        return region, [""] * width, []
    *upper, row = tiers
    names, used = tiers[row], [row]
    if upper and _is_units_row(names, tiers[upper[-1]]):
        row = upper.pop()
        names, used = list(map(_with_unit, tiers[row], names)), [row, *used]
    elif not detect:
        row = rows[0]
        names, used = tiers.get(row, names), [row]
    stated = [name for name in names if name]
    if len(set(stated)) < len(stated) and row > 0 and not cells.comment[row - 1]:
        groups = [grid.text(row - 1, column) for column in region.columns]
        if sum(map(bool, groups)) > 1:  # merged cells above name each group of columns
            names, used = _with_groups(groups, names), [*used, row - 1]
    return region, list(map(_bracket_unit, names)), used


def _starts_with_numbered_header(cells: Cells, region: Region) -> bool:
    """Such as ``Sa, 1, 2, 3`` over records, or the ``0, 1, 2`` that pandas writes."""
    if len(region.body) < 3:
        return False
    first, rest = region.body[0], region.body[1:200]
    columns = region.columns[cells.number[np.ix_(rest, region.columns)].mean(axis=0) > 0.5]
    if not len(columns):
        return False
    if cells.unrecognised[first, columns[0]]:
        corner = cells.grid.text(first, columns[0])
        return vocabulary.is_intensity(corner) or not re.search(r"\d", corner)
    with_unit = (cells.grid.codes[: rest[-1] + 1] > 0) & cells.number[: rest[-1] + 1]
    if with_unit[first, columns].sum() > 1 and not with_unit[np.ix_(rest, columns)].any():
        return True  # levels such as 0.1g, over bare numbers
    values = cells.grid.values[first, columns[cells.number[first, columns]]]
    below = cells.grid.values[np.ix_(rest, columns)]
    fractional = (np.isfinite(below) & (below != np.round(below))).any()
    counting = np.array_equal(values, np.arange(len(values))) and len(values) > 1
    return bool(counting and fractional)


def _behind_mark(cells: Cells, row: int, region: Region) -> list[str] | None:
    grid = cells.grid
    line = _MARK.sub("", max(grid.row(row), key=len))
    line = re.sub(r"(?i)^(?:columns?|fields|header)\s*[:=]\s*", "", line)
    if re.match(r"[^,;(]*(?::\s|=)", line):
        return None  # a setting
    columns = region.columns
    if grid.separator != " " or len(columns) == 1:
        for separator in dict.fromkeys([grid.separator or ",", ",", ";"]):
            names = [name.strip() for name in delimited.split(line, separator)]
            if len(names) == len(columns) and not all(map(is_number, names)):
                return names if len(names) > 1 or len(line) < 40 else None
    spaced_names = spaced.split_names(line, len(columns))
    if spaced_names is None and line.count(",") == len(columns) - 1:
        spaced_names = [name.strip() for name in line.split(",")]
    return spaced_names if spaced_names and not any(map(is_number, spaced_names)) else None


def _is_units_row(cells: list[str], above: list[str]) -> bool:
    filled = [cell for cell in cells if cell]
    units = sum(map(vocabulary.is_unit, filled))
    if units == len(filled):
        return True
    meaningful = any(vocabulary.is_intensity(c) or vocabulary.is_demand(c) for c in filled)
    return 2 * units >= len(filled) and not meaningful and sum(map(bool, above)) >= len(filled)


def _with_unit(name: str, unit: str) -> str:
    unit = unit.strip("()[] ")
    if unit.strip("-–—: ").lower() in ("", "unit", "units") or f"({unit})" in name:
        return name
    return f"{name} ({unit})".strip()


def _with_groups(groups: list[str], names: list[str]) -> list[str]:
    combined, current = [], ""
    for group, name in zip(groups, names, strict=True):
        current = group or current
        combined.append(f"{current} {name}".strip() if name else "")
    return combined


def _bracket_unit(name: str) -> str:
    """``Drift %`` states a unit as surely as ``Drift (%)`` does."""
    match = _PERCENT_SUFFIX.fullmatch(name)
    return f"{match[1]} (%)" if match else name
