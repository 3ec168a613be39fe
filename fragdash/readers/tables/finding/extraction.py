"""A grid to a table, with a note for everything on the sheet that is left out."""

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fragdash.arrays import Integers
from fragdash.errors import InputError
from fragdash.limits import MAX_COLUMNS, MAX_ROWS
from fragdash.notes import Code, Note
from fragdash.readers.tables.choices import Layout
from fragdash.readers.tables.finding.headings import find_names
from fragdash.readers.tables.finding.orientation import runs_across
from fragdash.readers.tables.finding.regions import Cells, NoTable, Region, locate
from fragdash.readers.tables.finding.summaries import CERTAIN, LIKELY, summary_rows
from fragdash.readers.tables.grid import Grid, too_many_columns, too_many_rows
from fragdash.readers.tables.table import SourceFile, Table, column_of, distinct_names, renamed
from fragdash.readers.tables.wording import counted, listed, quoted

_COMMENTED_RUN = re.compile(r"[#%/! ]+[-+.]?\d")
_COMPUTE = "Open the file in a spreadsheet program and save it, which stores their values."
_SETTING = re.compile(r"#+\s*([^:]+?)\s*:\s*(.*)")


def extract(grid: Grid, name: str, layout: Layout, unnamed: str = "Column ") -> Table:
    cells, notes = Cells(grid), list(grid.notes)
    if not cells.number.any():
        if grid.uncomputed is not None and len(grid.uncomputed):
            raise InputError(f"{name} holds only formulas with no stored values. {_COMPUTE}")
        raise NoTable(
            f"{name} holds no table of numbers. Check the file and its separator.",
            settings=["separator"],
        )
    comments = _leading_comments(cells)
    transpose = runs_across(cells, name) if layout.transpose is None else layout.transpose
    if transpose:
        cells = Cells(_turned(cells, notes))
        if layout.transpose is None:
            text = "Each column was read as one run. If each row is one, say so."
            notes.append(Note(text, Code.TRANSPOSED, settings=["no-transpose"]))
    grid, line, end = cells.grid, "column" if transpose else "row", layout.last_row
    if end is not None:
        if len(below := end + np.flatnonzero(cells.filled[end:].any(axis=1))):
            text = f"Left out below the table: {_rows(cells, below, line)}."
            notes.append(Note(text, Code.OUTSIDE_TABLE))
        cells = Cells(grid := replace(grid, values=grid.values[:end], codes=grid.codes[:end]))
    if np.count_nonzero(cells.number.any(axis=0)) > MAX_COLUMNS:
        raise too_many_columns(name)
    if (layout.header_row or 0) >= max(len(grid.values), 1):
        raise InputError(
            f"{name} has nothing after {line} {layout.header_row}. Choose an earlier header row.",
            settings=["header-row"],
        )
    region, aside = locate(cells, name, layout)
    region, names, header = find_names(cells, region, layout.header_row is None)
    if not len(region.body):
        raise NoTable(f"{name} holds no rows of numbers. Check that it is the right file.")
    if end is None:
        region = _without_summaries(cells, region, line, notes)
    if len(region.body) > MAX_ROWS:
        raise too_many_rows(name)
    if header and grid.lengths is not None and not cells.comment[header[0]]:
        names = _match_lengths(cells, region, names, header[0], name, notes)
    present = cells.filled[np.ix_(region.body, region.columns)].any(axis=0)
    kept = np.flatnonzero(present | np.array([bool(heading) for heading in names]))
    span = slice(kept[0], kept[-1] + 1)
    headings = [heading or f"{unnamed}{at}" for at, heading in enumerate(names[span], 1)]
    data = [
        column_of(heading, grid.values[region.body, at], grid.codes[region.body, at], grid.labels)
        for heading, at in zip(distinct_names(headings), region.columns[span], strict=True)
    ]
    columns = renamed(data, [column.name for column in data])  # a unit may have been added
    by_place = {at: column.name for at, column in zip(region.columns[span], columns, strict=True)}
    notes += _uncomputed(grid, region, by_place, end)
    return Table(
        name,
        columns,
        (SourceFile(name, len(data), region.body + 1, line),),
        (*notes, *_left_out(cells, region, header, aside, line)),
        comments,
        replace(layout, header_row=header[0] + 1 if header else 0, transpose=transpose),
    )


def _leading_comments(cells: Cells) -> dict[str, str]:
    """The ``# key: value`` lines above the first run, even under a title."""
    comments = {}
    for row in range(min(len(cells.comment), 1000)):
        if not cells.filled[row].any():
            continue
        text = ", ".join(cells.grid.text(row, at) for at in np.flatnonzero(cells.filled[row])[:50])
        if not text.startswith("#") and cells.number[row].sum() > cells.word[row].any():
            break
        if setting := _SETTING.fullmatch(text):
            comments[setting[1]] = setting[2]
    return comments


def _turned(cells: Cells, notes: list[Note]) -> Grid:
    """The grid on its side, less the titles that would otherwise become columns."""
    filled, numbers = cells.filled.sum(axis=1), cells.number.sum(axis=1)
    short = (
        (filled <= 2)
        & (numbers <= 1)
        & (numbers.max() > 2)
        & ((filled < 2) | cells.unrecognised.any(axis=1))
    )
    titles = np.flatnonzero(short & ((numbers == 0) | (np.cumsum(numbers > 2) == 0)))
    if len(shown := titles[cells.filled[titles].any(axis=1)]):
        text = f"Text outside the table was left out: {_rows(cells, shown, 'row')}."
        notes.append(Note(text, Code.OUTSIDE_TABLE))
    grid = cells.grid
    values, codes = np.delete(grid.values, titles, 0), np.delete(grid.codes, titles, 0)
    formulas = grid.uncomputed
    if formulas is not None:
        formulas = np.column_stack(
            [formulas[:, 1], formulas[:, 0] - titles.searchsorted(formulas[:, 0])]
        )
    return Grid(values.T, codes.T, grid.labels, uncomputed=formulas)


def _match_lengths(
    cells: Cells, region: Region, names: list[str], header: int, name: str, notes: list[Note]
) -> list[str]:
    """A line with more fields than the header has its values under the wrong names."""
    assert cells.grid.lengths is not None
    expected, body = int(cells.grid.lengths[header]), region.body
    lengths = cells.grid.lengths[body]
    if (lengths == expected + 1).all() and cells.filled[body, expected].any():
        first = cells.grid.values[body, 0]
        labels = cells.word[body, 0].all() or bool((np.diff(first) >= 1).all() and first[0] < 1e9)
        if labels and not (first[np.isfinite(first)] % 1).any():
            text = "The header is one name short, so the first column was read as an index."
            notes.append(Note(text, Code.SHORT_ROWS))
            return ["", *names[:-1]]
    longer = body[lengths > expected]
    overflowing = cells.number[longer, expected:].any(axis=1)
    if expected <= cells.number.shape[1] and not cells.number[body, expected - 1].any():
        overflowing = (
            cells.filled[longer, expected:].any(axis=1) & cells.filled[longer, expected - 1]
        )
    if overflowing.any():
        row = longer[overflowing.argmax()]
        raise InputError(
            f"{name}, row {row + 1} has {cells.grid.lengths[row]} cells, but the header has "
            f"{expected}. Look for a stray separator or a decimal comma, or name every column."
        )
    named = max((at for at, heading in enumerate(names, 1) if heading), default=0)
    shorter = body[lengths < min(named, expected)]
    if len(shorter) and named > 2:
        text = (
            f"{counted(len(shorter), 'row', 'has', 'have')} fewer cells than the header "
            f"({listed(shorter + 1)}). The missing ones were taken to be the last."
        )
        notes.append(Note(text, Code.SHORT_ROWS))
    return names


def _left_out(
    cells: Cells, region: Region, header: list[int], aside: Integers, line: str
) -> Iterator[Note]:
    top = region.body[0]
    content = np.array(cells.filled[:top, region.columns].any(axis=1))
    for row in np.flatnonzero(cells.comment[: header[0] if header else top]).tolist():
        content[row] = bool(_COMMENTED_RUN.match("".join(cells.grid.row(row))))
    above = np.setdiff1d(np.flatnonzero(content), np.array(header, np.int64))
    if len(above):
        yield Note(f"Left out above the table: {_rows(cells, above, line)}.", Code.OUTSIDE_TABLE)
    if header and cells.number[header[0], region.columns].any():
        yield Note(
            f"{line.title()} {header[0] + 1} was read as the header, though it holds numbers. "
            "If it is a run, set the header row to 0.",
            Code.HEADER_ROW,
            settings=["header-row=0"],
        )
    skipped, last = region.skipped, region.body[-1]
    for place, rows in (("within", skipped[skipped < last]), ("below", skipped[skipped > last])):
        if len(rows):
            text = f"Left out {place} the table: {_rows(cells, rows, line)}."
            yield Note(text, Code.OUTSIDE_TABLE)
    if len(aside):
        sample = cells.grid.text(int(cells.filled[:, aside[0]].argmax()), aside[0])
        columns = (
            f"{counted(len(aside), 'column')} ({listed(aside + 1)}), starting {quoted(sample)}"
        )
        yield Note(f"Left out beside the table: {columns}.", Code.OUTSIDE_TABLE)


def _without_summaries(cells: Cells, region: Region, line: str, notes: list[Note]) -> Region:
    """Leave out the last rows if they are surely statistics, and point them out if they may be."""
    body = region.body
    count, chance = summary_rows(cells, body, region.columns)
    if chance > LIKELY:
        gaps = np.flatnonzero(np.diff(body) > 1) + 1
        if len(body) < 8 or len(gaps) != 1 or (count := len(body) - gaps[0]) > 3:
            return region
    rows = _rows(cells, body[-count:], line)
    if chance <= CERTAIN:
        text = f"Left out as totals, means or other statistics of the runs above: {rows}."
        notes.append(Note(text, Code.OUTSIDE_TABLE, settings=[f"last-row={body[-1] + 1}"]))
        return replace(region, body=body[:-count])
    text = f"Read as data, but may be a total or a mean: {rows}. If so, end the table before that."
    remedy = [f"last-row={body[-count - 1] + 1}"]
    notes.append(Note(text, Code.POSSIBLE_TOTAL, warning=chance <= LIKELY, settings=remedy))
    return region


def _uncomputed(
    grid: Grid, region: Region, names: dict[int, str], end: int | None
) -> Iterator[Note]:
    if grid.uncomputed is None:
        return
    rows, columns = grid.uncomputed.T
    among_runs = (
        (rows >= region.body[0]) & (rows < (end or np.inf)) & ~np.isin(rows, region.skipped)
    )
    for column in np.unique(columns[among_runs])[:50].tolist():
        empty, named = rows[among_runs & (columns == column)] + 1, column in names
        text = (
            f"Column {quoted(names[column]) if named else column + 1} has "
            f"{counted(len(empty), 'formula')} with no stored value (row {listed(empty)}), read "
            f"as empty. {_COMPUTE}"
        )
        yield Note(text, Code.UNREAD_COLUMN, warning=True, columns=[names[column]] if named else [])


def _rows(cells: Cells, rows: Integers, line: str) -> str:
    texts = [cells.grid.text(rows[0], at) for at in np.flatnonzero(cells.filled[rows[0]])[:4]]
    return f"{counted(len(rows), line)} ({listed(rows + 1)}), starting {quoted(', '.join(texts))}"
