"""Where the table stands on a sheet, among titles, side notes and totals."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fragdash.arrays import Integers
from fragdash.errors import InputError
from fragdash.readers.tables import vocabulary
from fragdash.readers.tables.choices import Ambiguous, Layout
from fragdash.readers.tables.formats.delimited import COMMENT
from fragdash.readers.tables.grid import Grid, Mask
from fragdash.readers.tables.wording import listed

_SMALLEST_TABLE = 4  # rows that a second table needs before the user is asked to choose
_MOST_HEADINGS = 2_000
_LIST = re.compile(r"\[ *[-+.]?\d")
_MISTYPED_NUMBER = re.compile(r"[<>~≈]?.?[\d.,]*\d[\d.,]*.{0,2}")


class NoTable(InputError):
    """A sheet without numbers."""


class Cells:
    """What sort of thing each cell of a grid holds."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        number = ~np.isnan(grid.values)
        if not number.any():  # every value may be in a list
            number = np.array([bool(_LIST.match(label)) for label in grid.labels])[grid.codes]
        word = (grid.codes > 0) & ~number
        self.filled = number | word
        worded = np.bincount(grid.codes[word], minlength=len(grid.labels)).tolist()
        self.words = [
            vocabulary.word_of(label) if used else ""
            for label, used in zip(grid.labels, worded, strict=True)
        ]
        first = grid.codes[np.arange(len(number)), self.filled.argmax(axis=1)]
        marked = np.array([bool(COMMENT.match(label)) for label in grid.labels])[first]
        # A marked row of several cells is a header behind #, or a run labelled #12.
        self.comment = marked & (self.filled.sum(axis=1) == 1)
        self.number = number
        self.word = word & ~self.comment[:, None]
        known = np.array([vocabulary.stands_for_a_value(word) for word in self.words])
        self.unrecognised = self.word & ~known[grid.codes]


@dataclass(frozen=True)
class Region:
    columns: Integers
    headings: Integers  # the rows of text just above the data
    body: Integers
    skipped: Integers  # rows among or below the data that hold something, but no run


class Block:
    """Some columns of a grid, with each row sorted into heading, run or neither."""

    def __init__(self, cells: Cells, columns: Integers) -> None:
        self.cells, self.columns = cells, columns
        number, unrecognised = cells.number[:, columns], cells.unrecognised[:, columns]
        numbered, several = number.any(axis=1), number.sum(axis=1) > 1
        if 5 * several.sum() >= numbered.sum():
            numbered = several  # lines such as "Period, 1.2" say nothing about the columns
        found = number.sum(axis=0)
        numeric = (found > 0) & (found >= unrecognised[numbered].sum(axis=0))
        self.numeric = columns[numeric]
        self.numbers = number[:, numeric].sum(axis=1)
        self.unrecognised = unrecognised[:, numeric].sum(axis=1)
        self.words = cells.word[:, self.numeric].sum(axis=1)
        self.filled = (number | cells.word[:, columns]).sum(axis=1)
        self.usual = int(np.median(self.numbers[numbered])) if numeric.any() else 0
        self.full = (self.numbers >= max(min(2, self.usual), 1)) & (
            self.numbers > self.unrecognised
        )

    @cached_property
    def heading(self) -> Mask:
        named = self.cells.unrecognised[:, self.columns].any(axis=1)
        alone = self.filled < min(2, self.usual)
        if self.usual == 2 and len(self.columns) == 2:  # an unnamed index and one column
            alone &= ~self.cells.word[:, self.columns[1]]
        enough = (2 * self.words >= self.usual) & (self.words > self.numbers)
        early = np.cumsum(self.full) == 0
        labelled = (self.unrecognised > 0) | (named & early & ~self._worded_runs(early))
        heading = enough & labelled & ~alone & ((self.numbers == 0) | early)
        dashes = np.array([not word.strip("-–—: ") for word in self.cells.words])
        for row in np.flatnonzero(heading[:-1] & (self.numbers[1:] == 0))[:_MOST_HEADINGS] + 1:
            units = self.cells.grid.codes[row, self.numeric]  # of columns that have none
            is_dashes = self.words[row] > 0 and dashes[units].all()
            heading[row] |= is_dashes and not self._is_numbered(row)
        return heading

    def _worded_runs(self, early: Mask) -> Mask:
        """Of the `early` rows, runs such as ``GM1, collapse``, unlike ``Record, Collapse``."""
        found = np.zeros(len(early), bool)
        rows = np.flatnonzero(early & (self.words > 0) & (self.unrecognised == 0))
        for row in rows[:_MOST_HEADINGS].tolist():
            above = self.texts(row - 1) if row and self.words[row - 1] else []
            follows = bool(above) and (found[row - 1] or any(map(vocabulary.is_record, above)))
            found[row] = follows or self._is_numbered(row)
        return found

    def _is_numbered(self, row: int) -> bool:
        return any(re.search(r"\d", t) and not vocabulary.is_unit(t) for t in self.texts(row))

    def region(self, name: str, layout: Layout) -> Region:
        header_row, ends_as_stated = layout.header_row, layout.last_row is not None
        sections = self._sections()
        if header_row:
            start = header_row
            end = next((top for top, _, _ in sections if top >= start), len(self.full))
            if not self.full[start:end].any():
                end = len(self.full)
            headings = [header_row - 1]
            while start < end and (self.heading[start] or not self.filled[start]):
                headings += [start] * bool(self.filled[start])
                start += 1
            return self._trim(np.array(headings), start, end, ends_as_stated)
        sizes = [int(self.full[start:end].sum()) for _, start, end in sections]
        top, start, end = sections[int(np.argmax(sizes))]
        enough = max(min(_SMALLEST_TABLE, max(sizes)), 1)
        tables = [section for section, size in zip(sections, sizes, strict=True) if size >= enough]
        if header_row == 0:
            top, start, end = sections[0] if sizes[0] >= enough else (start, start, end)
        elif len(tables) > 1:
            rows = [self._last_heading(top, start) + 1 for top, start, _ in tables]
            raise Ambiguous(
                f"{name} holds {len(rows)} tables, one below another, with their headers in rows "
                f"{listed(rows)}.",
                "Choose the header row.",
                "header_row",
                rows,
            )
        above = top + np.flatnonzero(self.heading[top:start])
        return self._trim(above, start, end, ends_as_stated)

    def _last_heading(self, top: int, start: int) -> int:
        rows = [top + int(at) for at in np.flatnonzero(self.heading[top:start])]
        while len(rows) > 1 and all(vocabulary.is_unit(c) for c in self.texts(rows[-1]) if c):
            rows.pop()
        return rows[-1] if rows else -1

    def texts(self, row: int) -> list[str]:
        return [self.cells.grid.text(row, column) for column in self.columns]

    def _sections(self) -> list[tuple[int, int, int]]:
        """Each table's first heading row, first row after the headings, and end."""
        seen = np.cumsum((self.numbers > 0) & ~self.heading)
        runs = np.cumsum(self.full)
        groups: list[list[int]] = []
        for row in np.flatnonzero(self.heading)[:_MOST_HEADINGS].tolist():
            if groups and seen[row] == seen[groups[-1][-1]]:
                groups[-1].append(row)
            else:
                groups.append([row])
        starts, headed = [(0, 0)], False
        for group in groups:
            top = group[0]
            set_apart = top == 0 or self.numbers[top - 1] == 0
            names = [text for row in group[-2:] for text in self.texts(row)]
            is_header = any(map(vocabulary.is_intensity, names))
            repeated = len(starts) > 1 and self.texts(top) == self.texts(starts[-1][0])
            titled = self.filled[max(top - 2, 0) : top][self.numbers[max(top - 2, 0) : top] == 0]
            if repeated and not titled.any():
                continue  # files were appended to one another
            if set_apart or is_header or (runs[top] < _SMALLEST_TABLE and not headed):
                headed = is_header
                starts.append((top, group[-1] + 1))
        ends = [top for top, _ in starts[1:]] + [len(self.full)]
        return [(top, start, end) for (top, start), end in zip(starts, ends, strict=True)]

    def _trim(self, headings: Integers, start: int, end: int, ends_as_stated: bool) -> Region:
        rows = np.arange(start, end)
        words_as_values = (self.words > 0) & (self.unrecognised == 0)
        lone_remark = (self.numbers == 0) & ~words_as_values & (self.filled == 1) & (self.usual > 1)
        rows = rows[(self.filled[rows] > 0) & ~lone_remark[rows]]
        if len(headings):
            codes = self.cells.grid.codes
            candidates = rows[self.numbers[rows] == 0]
            for heading in headings[-3:]:
                again = codes[np.ix_(candidates, self.columns)] == codes[heading, self.columns]
                rows = np.setdiff1d(rows, candidates[again.all(axis=1)], assume_unique=True)
        else:
            rows = rows[np.cumsum((self.numbers[rows] > 0) | words_as_values[rows]) > 0]
        last = len(rows)
        while last and not ends_as_stated and not self._is_run(rows[:last]):
            last -= 1
        body = rows[:last]
        below = (self.filled > 0) | self.cells.comment
        below[: body[0] if last else start] = False
        below[body] = False
        return Region(self.columns, headings, body, np.flatnonzero(below))

    def _is_run(self, rows: Integers) -> bool:
        """Whether the last of these rows is a run, and not a total or a note under the table."""
        row, cells = rows[-1], self.cells
        for column in self.columns[cells.word[row, self.columns]]:
            code = cells.grid.codes[row, column]
            if vocabulary.is_summary(cells.words[code]) and (
                column in self.numeric or code not in cells.grid.codes[rows[-200:-1], column]
            ):
                return False
        adjacent = len(rows) == 1 or rows[-2] == row - 1
        if not self.unrecognised[row]:
            values = self.numbers[row] + self.words[row]
            return bool(values >= min(2, self.usual) or (adjacent and values > 0))
        if self.numbers[row] > self.unrecognised[row] and cells.number[row, self.numeric[0]]:
            return True
        odd = self.numeric[cells.unrecognised[row, self.numeric]]
        mistyped = all(_MISTYPED_NUMBER.fullmatch(cells.grid.text(row, column)) for column in odd)
        return adjacent and bool(mistyped or cells.number[row, self.numeric[0]])


def locate(cells: Cells, name: str, layout: Layout) -> tuple[Region, Integers]:
    """The table, and the columns beside it that hold something else."""
    content = cells.number | cells.word
    numbered = cells.number.any(axis=1)
    used = np.flatnonzero(content.any(axis=0))
    busy = np.flatnonzero(content[numbered].any(axis=0))
    # Only a column without a heading parts two blocks: an empty one with a name belongs.
    above = content[max(int(numbered.argmax()) - 1, 0)]
    parts = np.union1d(busy, np.flatnonzero(above))
    blocks = [Block(cells, run) for run in np.split(parts, np.flatnonzero(np.diff(parts) > 1) + 1)]
    blocks = [block for block in blocks if block.usual]
    if len(blocks) > 1:
        blocks = _blocks_of_the_table(blocks)
        columns = np.concatenate([block.columns for block in blocks])
        aside = np.setdiff1d(parts, columns)
        columns = np.setdiff1d(np.arange(columns[0], columns[-1] + 1), aside)
    elif blocks:  # beside one block of numbers, columns of words can only label its rows
        columns, aside = np.arange(used[0], used[-1] + 1), used[:0]
    else:
        raise NoTable(f"{name} holds no column of numbers. Check that it is the right file.")
    same = len(blocks) == 1 and np.array_equal(blocks[0].columns, columns)
    return (blocks[0] if same else Block(cells, columns)).region(name, layout), aside


def _blocks_of_the_table(blocks: list[Block]) -> list[Block]:
    """The main block, and those that continue it beyond an empty column."""

    def likeness_to_results(block: Block) -> tuple[bool, int]:
        rows = np.flatnonzero(block.heading)[:20]
        names = [text for row in rows for text in block.texts(row)]
        named = any(map(vocabulary.is_intensity, names)) and any(map(vocabulary.is_result, names))
        return named and block.full.sum() > 1, int(block.numbers.sum())

    main = max(blocks, key=likeness_to_results)
    rows = main.numbers + main.words - main.unrecognised > 0

    def belongs(block: Block) -> bool:
        own = block.numbers > 0
        start, main_start = block.full.argmax(), main.full.argmax()
        row_for_row = not (own & ~rows).any() and 2 * own.sum() > main.full.sum()
        twin = len(block.numeric) == len(main.numeric) > 1 and start == main_start
        return block is main or bool(
            row_for_row or twin or (main.usual == 1 and start == main_start)
        )

    return list(filter(belongs, blocks))
