"""Text to a grid: the separator, the decimal mark, quotes and comment lines."""

import csv
import itertools
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.readers.tables import numbers
from fragdash.readers.tables.choices import Layout
from fragdash.readers.tables.formats import spaced
from fragdash.readers.tables.grid import MAX_LINES, Grid, build, check_shape, too_many_rows

COMMENT = re.compile(r"#(?!N/A|NV\b|[A-Z/0]+[!?])|%+ *[^\W\d]|%% |% |//|! ")
_SEPARATORS = ("\t", ";", "|", ",", " ")  # the rarer in ordinary text, the more telling
_RUN_TOGETHER = re.compile(r"[-+.\deEdD%]*\d%?[\s,;|]+[-+.]*\d[-+.\deEdD%\s,;|]*")
_QUOTED = re.compile(  # a comment, which is passed over, or a whole quoted cell
    rf'^(?!#\d)(?:{COMMENT.pattern}).*|(?<![^\n,;\t|]) *("(?:[^"]++|"")*+")(?= *(?:[,;\t|]|$))',
    re.MULTILINE,
)
_QUOTES_PAIR_UP = re.compile(r'[^"]*+(?:"[^"\n]*+"[^"]*+)*+')  # within each line
_LIST = re.compile(r'\[ *+(?:[-+.\d]|n[ap]|inf)[^\[\]\n"]*+\]|[({][-+.\deE]++[, ][-+.\deE, ]++[)}]')
_NAME = re.compile(r"[^\W\deE]")
_BREAK = "\v"  # stands for a line break in a cell
_HIDE, _SHOW = str.maketrans(",; ", "\1\2\3"), str.maketrans("\1\2\3", ",; ")  # in a list
_SAMPLED_LINES = 60
_SAMPLED_CELLS = 4_000


def read_text(text: str, name: str, layout: Layout) -> tuple[Grid, Layout]:
    end = max(map(text.rfind, "])}")) + 1  # in most files, the header's
    start, lists = _LIST.subn(lambda found: found[0].translate(_HIDE), text[:end])
    text = (start + text[end:] if lists else text).rstrip()
    if '"' in text and not _QUOTES_PAIR_UP.fullmatch(text):
        text = _QUOTED.sub(lambda cell: cell[0].replace("\n", _BREAK), text)
    if text.count("\n") >= MAX_LINES:
        raise too_many_rows(name)
    lines = text.split("\n")
    separator = layout.separator
    if declared := re.fullmatch(r'"?sep=([,;|\t ])"?[,;\t]*', lines[0]):  # Excel's hint
        separator, lines[0] = separator or declared[1], ""
    comments = _comment_lines(lines) if any(mark in text for mark in "#%/!") else set()
    content = [line for at, line in enumerate(lines) if at not in comments] if comments else lines
    sample = _sample(list(filter(str.strip, content)))
    separator = separator or _detect_separator(sample, name, layout.decimal)
    if len(longest := max(lines, key=len)) > MAX_LINES and separator != " ":
        check_shape(1, longest.count(separator), name)
    cells = [cell for line in sample for cell in split(line, separator)[:200]]
    decimal = layout.decimal or numbers.detect_decimal(
        cells[:: len(cells) // _SAMPLED_CELLS + 1], name, None if separator == ";" else "."
    )
    if separator == " ":
        rows = spaced.rows(lines, comments, sample, name)
    elif '"' not in text and not comments:
        rows = map(str.split, lines, itertools.repeat(separator))
    else:
        rows = _rows(lines, comments, separator, name)
    if lists:
        rows = ([cell.translate(_SHOW) for cell in row] for row in rows)
    grid = build(rows, name, decimal, stated=bool(layout.decimal))
    doubts = _swallowed_rows(lines, separator) if _BREAK in text else ()
    grid = replace(grid, separator=separator, notes=(*grid.notes, *doubts))
    return grid, replace(layout, separator=separator, decimal=decimal)


def split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return spaced.split(line)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return [line]


def _comment_lines(lines: list[str]) -> set[int]:
    marked = {
        at
        for at, line in enumerate(lines)
        if line.lstrip()[:1] in "#%/!" and COMMENT.match(line.lstrip())
    }
    numbered = {at for at in marked if re.match(r"#\d", lines[at])}
    return marked - numbered if 2 * len(numbered) > len(lines) else marked  # runs #1, #2, ...


def _sample(lines: list[str]) -> list[str]:
    """The first lines, and others from all through the file."""
    first, rest = lines[: _SAMPLED_LINES // 3], lines[_SAMPLED_LINES // 3 :]
    return [line[:20_000] for line in first + rest[:: len(rest) // _SAMPLED_LINES + 1]]


def _detect_separator(sample: list[str], name: str, decimal: str | None) -> str:
    sample = [_QUOTED.sub(_as_number_or_word, line) for line in sample]
    lines = [line for line in sample if re.search(r"\d", line)]
    if _is_one_column_of_decimal_commas(sample, name, decimal):
        return ";"
    headed = [mark for mark in _SEPARATORS if _has_header(sample, mark)]
    scores = {}
    for separator in dict.fromkeys(["\t", *headed, *_SEPARATORS]):
        rows = [split(line, separator)[:40] for line in lines]
        found = [sum(map(numbers.is_number, row)) for row in rows]
        joined = sum(
            len(cell) < 200 and bool(_RUN_TOGETHER.fullmatch(cell.strip()))
            for row in rows
            for cell in row
            if not numbers.is_number(cell)
        )
        divided = sum(len(row) > 1 and count > 0 for row, count in zip(rows, found, strict=True))
        if separator == "," and 2 * sum(map(_has_spaced_decimal_commas, lines)) > len(lines):
            return " "
        if 2 * divided > len(rows) and (joined <= len(rows) / 5 or separator in headed):
            return " " if separator == "\t" and _tabs_only_align(lines) else separator
        scores[separator] = sum(found) - joined
    return max((",", ";", "\t", "|", " "), key=scores.__getitem__)


def _as_number_or_word(cell: re.Match[str]) -> str:
    """What stands between quotes says nothing about the separator."""
    return '"x"' if cell[1] and not numbers.is_number(cell[1][1:-1]) else cell[0]


def _has_header(sample: list[str], separator: str) -> bool:
    """Whether a line of names has as many cells as most rows, so that other marks are in lists."""
    if not sample or (separator == "," and "." not in "".join(sample[-3:])):
        return False  # the commas may be decimal marks
    if separator == " " and re.search(r"[,;|](?:\D|$)|\D[,;|]", "\n".join(sample)):
        return False  # the other marks are not all between numbers
    rows = [split(line, separator) for line in sample]
    ((width, count),) = Counter(map(len, rows)).most_common(1)
    headers = (row for row in rows[:10] if all(map(_NAME.search, row[1:])))
    return width > 1 and 2 * count > len(rows) and width in map(len, headers)


def _has_spaced_decimal_commas(line: str) -> bool:
    if re.search(r",\s|\s,", line):
        return False
    cells = spaced.split(line)[:40]
    with_comma = [cell for cell in cells if "," in cell]
    return len(cells) > 1 and len(with_comma) > 1 and all(map(numbers.is_number, with_comma))


def _tabs_only_align(lines: list[str]) -> bool:
    """Whether runs of tabs pad equal rows, and so mark no empty cells."""
    filled = {len(line.split()) for line in lines}
    return len(filled) == 1 and len({line.rstrip().count("\t") for line in lines}) > 1


def _is_one_column_of_decimal_commas(sample: list[str], name: str, decimal: str | None) -> bool:
    pattern = re.compile(r"\s*[+-]?\d+,\d+(?:[eE][+-]?\d+)?\s*%?\s*")
    pairs = [line for line in sample if pattern.fullmatch(line)]
    others = [line for line in sample if "," in line and not pattern.fullmatch(line)]
    if decimal == "." or others or 2 * len(pairs) <= len(sample):
        return False
    if decimal == "," or len(pairs) < len(sample):
        return True
    starts = Counter(line.strip().startswith("0,") for line in pairs)
    if any(re.search(r",0\d", line) for line in pairs) or starts[True] > 1:
        return True
    raise numbers.which_mark(
        f'{name}: "{pairs[0].strip()}" could be two whole numbers or one with a decimal comma.'
    )


def _rows(lines: list[str], comments: set[int], separator: str, name: str) -> Iterator[list[str]]:
    remarks = {at: lines[at].strip().rstrip(separator) for at in comments}
    source = ("" if at in remarks else line for at, line in enumerate(lines))
    reader = csv.reader(itertools.chain(source, [""]), delimiter=separator, skipinitialspace=True)
    start = 0
    try:
        for row in reader:
            if reader.line_num > start + 1:  # every cell that is closed is on one line by now
                raise csv.Error
            if start < len(lines):
                yield [remarks[start]] if start in remarks else row
            start = reader.line_num
    except csv.Error:
        raise InputError(
            f"{name}, row {start + 1}: a quotation mark is never closed, or a cell is far too "
            "long. Fix the row."
        ) from None


def _swallowed_rows(lines: list[str], separator: str) -> Iterator[Note]:
    """Two stray quotation marks make a valid cell of the rows between them."""
    for at, line in enumerate(lines):
        if _BREAK not in line:
            continue
        parts = [part.replace('"', "").split(separator) for part in line.split(_BREAK)]
        width = len(split(line, separator))
        if all(len(part) >= width and any(map(numbers.is_number, part)) for part in parts):
            text = (
                f"Row {at + 1} has a quoted cell of {len(parts)} lines that look like runs. "
                "If they are, delete the quotation marks."
            )
            yield Note(text, Code.LINE_BREAKS, warning=True)
            return
