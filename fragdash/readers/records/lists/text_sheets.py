"""A list or a table in plain text, with any separator, below any titles."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from fragdash.readers.records.files import MAX_FILES
from fragdash.readers.records.lists.sheets import MOST_COLUMNS, Sheet, is_number, sheet_of_rows
from fragdash.readers.records.lists.vocabulary import subject

_DECIMAL = re.compile(r"(?:^|\s)\d*[.,]\d+(?:[eE][-+]?\d+)?(?:\s|$)")
_COMMENT = re.compile(r"\s*(?:#|%|//)\s*")
_RULE = re.compile(r"""[-\s,;|:="]*""")  # no cell of this line holds anything
_HEADING_OF_NAMES = re.compile(r"[^\d.]*(?:name|file|record|motion)[^\d.]*", re.IGNORECASE)


def text_sheets(file: str, lines: Sequence[str]) -> Iterator[Sheet]:
    lines = [line for line in lines if not _RULE.fullmatch(line)]
    body = [line for line in lines if not _COMMENT.match(line)]
    if not 0 < len(body) <= MAX_FILES:
        return
    separator = _separator(body)
    rows = [_cells(line, separator) for line in body]
    filled = [max((n for n, cell in enumerate(row, 1) if cell), default=1) for row in rows]
    width = Counter(reversed(filled)).most_common(1)[0][0]
    if width > MOST_COLUMNS and len(rows) > 1:
        return
    fits = [count <= width <= len(row) for row, count in zip(rows, filled, strict=True)]
    if not any(fits):
        return
    start = _first_row([row[:width] if fit else [] for row, fit in zip(rows, fits, strict=True)])
    above = lines[: lines.index(body[start])]
    title = re.sub(rf"^{_COMMENT.pattern}", "", above[-1]) if above else ""
    headings = [title] if width == 1 else _cells(title, separator)
    if len(headings) < width or (len(headings) > width and not separator):
        headings = [""] * width
    kept = [row[:width] for row, fit in zip(rows[start:], fits[start:], strict=True) if fit]
    yield sheet_of_rows(file, headings, kept, all(fits[start:]))


def _first_row(rows: Sequence[Sequence[str]]) -> int:
    """Where the titles and headings end. A row that does not fit the columns comes empty."""
    fitting = [index for index, row in enumerate(rows) if row]
    with_number = [index for index in fitting if any(map(is_number, rows[index]))]
    if with_number and 2 * len(with_number) >= len(fitting) - with_number[0]:
        return with_number[0]
    names = (index for index in fitting if not any(map(_heads_names, rows[index])))
    return next(names, fitting[0])


def _heads_names(cell: str) -> bool:
    """As "File name" does, where record_a is itself a name."""
    return bool(_HEADING_OF_NAMES.fullmatch(cell)) and (" " in cell or not subject(cell))


def _separator(lines: Sequence[str]) -> str | None:
    """The mark between the cells: empty for spaces, and None if a line is one cell."""

    def most(pattern: str | re.Pattern[str]) -> bool:
        found = [bool(re.search(pattern, line.strip())) for line in lines]
        return 2 * sum(found) > len(found) or (found[-1] and len(found) <= 4)

    for mark in "\t;|":
        if most(re.escape(mark)):
            return mark
    if most(r"^(?!\d+,\d+(?:[eE][-+]?\d+)?$)(?!.*[ :=]0,\d).*,"):  # not as a decimal mark
        return ","
    for mark in "=:":
        if most(rf"{mark}\s*[\d.]"):
            return mark
    if most(r"\S\s+\S") and (most(_DECIMAL) or most(r"\.[A-Za-z]\w*\s|^[\d\s]+$")):
        return ""
    return None


def _cells(line: str, separator: str | None) -> list[str]:
    if separator is None:
        cells = [line]
    elif separator:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            cells = [line]
    else:  # a unit in brackets stays with its heading
        cells = re.findall(r'"[^"]*"|\S+(?:\s+[(\[]\w+[)\]])?', line)
    return [cell.strip().strip("\"'") for cell in cells]
