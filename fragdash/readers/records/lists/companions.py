"""What a file that is no record may say about records."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fragdash.arrays import Floats
from fragdash.readers.records.channel import LONGEST_STEP, SHORTEST_STEP
from fragdash.readers.records.columns import is_row
from fragdash.readers.records.lists.json_sheets import json_sheets
from fragdash.readers.records.lists.sheets import Sheet, SheetColumn, upright
from fragdash.readers.records.lists.text_sheets import text_sheets
from fragdash.readers.records.lists.vocabulary import Meaning, meaning_of, meaning_of_file, words

_LARGEST_SHEET = 2**22  # characters
_MILLISECONDS = {"ms", "msec", "milliseconds"}
_NEGATIVE = re.compile(r"(?<![eEdD])-\.?\d")
_STEP_HEADING = re.compile(r"""[^\d=:]{1,200}[,;\t] ?"?(?:dt|time.?step)(?![a-z])[^=:.]*""", re.I)
_LONGEST_TITLE = 10  # lines
_LONGEST_SHORT_LIST = 20


@dataclass(frozen=True, eq=False)
class Companion:
    """A vector of times, or else the sheets and the lines of a text. Binary files have none."""

    file: str
    times: Floats | None = None
    sheets: tuple[Sheet, ...] = ()
    lines: Sequence[str] = ()


def read_companion(file: str, lines: Sequence[str]) -> Companion:
    if (times := _times(file, lines)) is not None:
        return Companion(file, times)
    if sum(map(len, lines)) > _LARGEST_SHEET:
        return Companion(file)
    sheets = json_sheets(file, lines)
    if sheets is None and holds_samples(lines):
        return Companion(file)
    found = text_sheets(file, lines) if sheets is None else sheets
    return Companion(file, None, tuple(upright(sheet) for sheet in found if len(sheet)), lines)


def holds_samples(lines: Sequence[str]) -> bool:
    """Whether these are a record's lines, sound or not, by their rows with negative numbers.

    A table has those too, as in longitudes, but also a column that is headed as the step.
    """
    is_table = any(map(_STEP_HEADING.fullmatch, lines[:_LONGEST_TITLE]))
    return not is_table and any(_NEGATIVE.search(line) and is_row(line) for line in lines)


def meaning_in(sheet: Sheet, column: SheetColumn) -> Meaning:
    """By its heading or, for the only column of numbers, by the file's name.

    A folder's name speaks only for files of a single value, as it may be a whole suite's.
    """
    meaning = meaning_of(column.heading)
    if meaning is Meaning.UNKNOWN and sum(other.is_numeric for other in sheet.columns) == 1:
        return meaning_of_file(sheet.file if len(sheet) == 1 else sheet.file.rpartition("/")[2])
    return meaning


def step_columns(sheet: Sheet) -> tuple[list[Floats], bool]:
    """The columns of time steps, in seconds, and whether a heading or a name declares them."""
    numeric = [(column, meaning_in(sheet, column)) for column in sheet.columns if column.is_numeric]
    for meaning in (Meaning.STEP, Meaning.RATE):
        if declared := [column for column, found in numeric if found is meaning]:
            return [_in_seconds(sheet, column, meaning) for column in declared], True
    unknown = [column.numbers for column, meaning in numeric if meaning is Meaning.UNKNOWN]
    return [numbers for numbers in unknown if _are_in_range(numbers)], False


def are_usual_steps(steps: Floats) -> bool:
    """Whether numbers that nothing declares are like time steps, unlike drifts or intensities.

    >>> are_usual_steps(np.array([0.005, 0.0024])), are_usual_steps(np.array([0.0071, 0.034]))
    (True, False)
    """
    whole_rate = np.isclose(1 / steps, np.round(1 / steps), rtol=1e-4)
    return bool(
        whole_rate.mean() >= 0.5 and (whole_rate | (steps < 0.01)).all() and steps.min() <= 0.02
    )


def _are_in_range(numbers: Floats) -> bool:
    return bool(((numbers >= SHORTEST_STEP) & (numbers <= LONGEST_STEP)).all())


def _in_seconds(sheet: Sheet, column: SheetColumn, meaning: Meaning) -> Floats:
    if meaning is Meaning.RATE:
        return 1 / np.where(column.numbers > 1e-9, column.numbers, np.nan)
    title = column.heading or sheet.file.rpartition("/")[2]
    return column.numbers / (1000 if _MILLISECONDS & set(words(title)) else 1)


def _times(file: str, lines: Sequence[str]) -> Floats | None:
    """The file's numbers, if they rise as the times of a record do and a list of steps does not."""
    start = next((n for n, line in enumerate(lines[:_LONGEST_TITLE]) if is_row(line)), None)
    if start is None or meaning_of_file(file) not in (Meaning.STEP, Meaning.UNKNOWN):
        return None
    text = " ".join(lines[start:]).replace('"', " ").replace(";", " ")
    try:
        times = np.array(text.replace(",", " " if "." in text else ".").split(), dtype=np.float64)
    except ValueError:
        return None
    if len(times) < 3 or not (np.abs(times) < 1e12).all():
        return None
    if _MILLISECONDS & set(words(" ".join(lines[:start]))):
        times = times / 1000
    rises = np.diff(times)
    is_long = len(times) > _LONGEST_SHORT_LIST and times[-1] > LONGEST_STEP
    steady = np.mean(rises > 0) > 0.9 and np.median(rises) <= LONGEST_STEP * 1.001
    return times if steady and (times[0] == 0 or is_long) else None
