"""What the rows of numbers in a text file are: time, components, or one wrapped history."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragdash.arrays import Floats
from fragdash.notes import Code, Note
from fragdash.readers.records.channel import Unusable
from fragdash.readers.records.headings import HEADING_LINES, column_directions
from fragdash.readers.records.numbers import read_numbers, split_numbers
from fragdash.readers.records.prose import require_acceleration, units_in
from fragdash.readers.records.times import even_step, where_uneven

_FEWEST_ROWS = 6
_LARGEST_CHANGE_RATIO = 0.8
_LEAST_CORRELATION = 0.3


@dataclass(frozen=True, eq=False)
class Histories:
    """What the numbers of a file turn out to be."""

    values: Sequence[Floats]
    times: Floats | None = None
    directions: Sequence[str] | None = None  # of the histories, where headings give them
    remarks: tuple[Note, ...] = ()


def histories_of(
    rows: Sequence[str], first_line: int, header: Sequence[str], count: int | None
) -> Histories:
    """``count`` is the number of samples that the header announces, if it does."""
    values = read_numbers(rows, first_line)
    widths = [len(row.split()) for row in rows]
    if sum(widths) != len(values):  # some touch
        widths = [len(split_numbers(row)) for row in rows]
    width = widths[0]
    if len(values) != sum(widths) or not 0 < 2 * width <= len(values):
        raise Unusable("there are too few lines of numbers for a record. Write one sample a line.")
    table = values[: len(values) // width * width].reshape(-1, width)
    by_columns = _columns(table, header)
    if by_columns is None and _is_wrapped(table, widths, count == len(values)):
        remark = f"the {width} values of each line are read row by row, as one history."
        return Histories([values], remarks=(Note(remark, Code.RECORD_VALUES),))
    if by_columns is None:
        _require_full_rows(widths[:-1], first_line)
        raise _unknown_columns(table, first_line)
    _require_full_rows(widths, first_line)
    return by_columns


def _columns(table: Floats, header: Sequence[str]) -> Histories | None:
    """One history, or components under their directions. Times may come first."""
    timed = table.shape[1] > 1 and _rises(table[:, 0])
    times, histories = (table[:, 0], list(table.T[1:])) if timed else (None, list(table.T))
    directions = column_directions(header, len(histories), after_time=timed)
    if len(histories) == 1:
        return Histories(histories, times, directions)
    if directions is None:
        return None
    headings = [re.sub(r"(?=[(\[])", " ", line) for line in header[-HEADING_LINES:]]
    require_acceleration(headings, "")  # as in NS(cm/s)
    if len(units_in(headings)) > 1:
        raise Unusable("the headings give more than one unit. Write all columns in the same unit.")
    remark = f"the columns {', '.join(directions)} are read as the components of one motion."
    return Histories(histories, times, directions, (Note(remark, Code.COMPONENTS),))


def _rises(column: Floats) -> bool:
    """Whether a column is meant as time, though it may have a flaw."""
    return even_step(column) is not None or bool(np.mean(column[1:] > column[:-1]) > 0.95)


def _is_wrapped(table: Floats, widths: Sequence[int], header_counts_all: bool) -> bool:
    """Only the last line of a wrapped history may be short."""
    if set(widths[:-1]) != {widths[0]} or widths[-1] > widths[0] or _rises(table[:, 0]):
        return False
    return header_counts_all or runs_row_by_row(table)


def _require_full_rows(widths: Sequence[int], first_line: int) -> None:
    for number, width in enumerate(widths, first_line):
        if width not in (0, widths[0]):
            raise Unusable(
                f"line {number} has {width} number(s), but line {first_line} has {widths[0]}. "
                "Get a whole copy if the file is truncated, or start a header line with #."
            )
    if widths[0] == 1 and 0 in widths:
        raise Unusable(
            f"line {first_line + widths.index(0)} has no value, so a sample may be missing. "
            "Fill it in or delete the line."
        )


def _unknown_columns(table: Floats, first_line: int) -> Unusable:
    if table.shape[1] == 2:
        return uneven_times(table[:, 0])
    problem = f"line {first_line} has {table.shape[1]} numbers"
    remedy = "Head components with their directions (N-S, E-W, U-D), or keep one acceleration."
    if _rises(table[:, 0]):
        return Unusable(f"{problem}: time, then columns not headed with directions. {remedy}")
    return Unusable(
        f"{problem}, which are not headed with directions and do not clearly run on as one "
        f'history. {remedy} If it is one history, put "NPTS:" and its number of values above it.'
    )


def uneven_times(times: Floats) -> Unusable:
    return Unusable(
        f"the first column is not evenly spaced time: {where_uneven(times)}. "
        "Write time at a constant step, then acceleration."
    )


def runs_row_by_row(table: Floats) -> bool:
    """Whether each value follows on from the one before it in reading order.

    In one history, a value is nearer to the next one, even across the end of a line, than to
    the one below it, which comes several steps later. In columns the one below is the next.

    >>> history = np.sin(np.arange(300) / 5)
    >>> runs_row_by_row(history.reshape(-1, 3)), runs_row_by_row(history.reshape(3, -1).T)
    (True, False)
    """
    if len(table) < _FEWEST_ROWS or not table.any():
        return False
    table = table / np.abs(table).max()
    table = table - table.mean()
    here, below = table[:-1], table[1:]
    following = np.column_stack([here[:, 1:], below[:, 0]])
    along, down = _size(following - here), _size(below - here)
    unrelated = _size(here) ** 2 + _size(following) ** 2  # what along² is at no correlation
    return bool(
        along.max() < _LARGEST_CHANGE_RATIO * down.min()
        and (along**2 < (1 - _LEAST_CORRELATION) * unrelated).all()
    )


def _size(columns: Floats) -> Floats:
    return np.linalg.norm(columns, axis=0)
