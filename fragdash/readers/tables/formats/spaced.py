"""Columns separated by white space, where neither an empty cell nor a long name shows itself."""

import re
from collections import Counter
from collections.abc import Iterator

from fragdash.errors import InputError
from fragdash.readers.tables.grid import MAX_LINES, check_shape
from fragdash.readers.tables.numbers import is_number
from fragdash.readers.tables.vocabulary import is_unit, stands_for_a_value, word_of

_TOKEN = re.compile(r'"([^"]*)"|(\S+)')
_LETTER = re.compile(r"[^\d\s.,+\-eEdD]")
_LEADS_A_NAME = re.compile(
    r"(?:max|maximum|min|peak|roof|floor|ground|residual|(?:inter-?)?store?y|spectral|damage|"
    r"intensity|scale|number|num|no|of|annual|return|avg|average)\.?",
    re.IGNORECASE,
)
_ENDS_A_NAME = re.compile(r"ratio|id|name|flag|avg|level|of|%|\d+", re.IGNORECASE)


def split(line: str) -> list[str]:
    if '"' not in line:
        return line.split(maxsplit=MAX_LINES)
    return [quoted or bare for quoted, bare in _TOKEN.findall(line)]


def split_names(line: str, width: int) -> list[str] | None:
    """A header's `width` names, though they hold spaces themselves.

    >>> split_names("PGA (g) Sa(1.21 s) (g) Max drift", 3)
    ['PGA (g)', 'Sa(1.21 s) (g)', 'Max drift']
    """
    tokens = split(line)
    if all(map(is_unit, tokens)):
        return tokens if len(tokens) == width else None
    bracketed: list[str] = []
    for token in tokens:
        last = bracketed[-1] if bracketed else ""
        unclosed = last.count("(") + last.count("[") > last.count(")") + last.count("]")
        if last and (unclosed or token.startswith(("(", "["))) and len(last) < 200:
            bracketed[-1] += f" {token}"
        else:
            bracketed.append(token)
    phrases: list[str] = []
    for token in bracketed:
        last = phrases[-1].rpartition(" ")[2] if phrases else ""
        if last and (_LEADS_A_NAME.fullmatch(last) or _ENDS_A_NAME.fullmatch(token.split(" ")[0])):
            phrases[-1] += f" {token}"
        else:
            phrases.append(token)
    padded = [name.strip('"') for name in re.split(r"\s{2,}|\t", line.strip())]
    return next((names for names in (padded, bracketed, phrases) if len(names) == width), None)


def rows(lines: list[str], comments: set[int], sample: list[str], name: str) -> Iterator[list[str]]:
    data = [(line, cells) for line in sample if _is_data(cells := _join_words(split(line)))]
    widths = Counter(len(cells) for _, cells in data)
    width = max(widths, key=lambda size: (widths[size], size), default=1)
    widest = max(widths, default=1)
    spans = _aligned_spans([line for line, cells in data if len(cells) == widest], widest)
    if all(is_number(cell) for _, cells in data for cell in cells):
        width = widest  # nothing but numbers, so the short rows are the odd ones
    loose = [len(split(line)) for line, _ in data]
    if len(set(loose)) == 1:
        width = loose[0]  # neighbouring words are columns of their own
    for at, line in enumerate(lines):
        cells = split(line)
        if at in comments or not cells:
            yield [line.strip()]
        elif len(cells) == width and not _LETTER.search(line):
            yield cells
        elif not _is_data(cells):
            check_shape(1, len(cells), name)
            yield _heading(line, width)
        elif len(cells) >= width:
            yield cells if len(cells) == width else _join_words(cells)
        else:
            yield _place(line, width, spans if widest == width else None, f"{name}, row {at + 1}")


def _is_data(cells: list[str]) -> bool:
    found = sum(map(is_number, cells[:50]))
    if found == 1 and stands_for_a_value(word_of(" ".join(cells[-2:]))):
        return True
    return found > 1 or (found == 1 and len(cells) < 4 and not cells[0].endswith((":", "=")))


def _heading(line: str, width: int) -> list[str]:
    if '"' in line and len(split(line)) == width:
        return split(line)
    # R and pandas leave the index unnamed.
    return split_names(line, width) or split_names(line, width - 1) or [line]


def _join_words(cells: list[str]) -> list[str]:
    joined: list[str] = []
    after_word = False
    for cell in cells[:MAX_LINES]:
        word = not is_number(cell)
        if joined and (
            cell == "%" or (word and after_word and not _stands_alone(cell, joined[-1]))
        ):
            joined[-1] = f"{joined[-1]} {cell}"[:2000]
        else:
            joined.append(cell)
        after_word = word and cell != "%"
    return joined


def _stands_alone(word: str, before: str) -> bool:
    """As "collapse" does after a record's name, and "converged" does not after "not"."""
    return stands_for_a_value(word_of(word)) and not stands_for_a_value(word_of(f"{before} {word}"))


def _aligned_spans(lines: list[str], width: int) -> list[tuple[int, int]] | None:
    """Where each column stands, if full rows are padded to line up."""
    found = [[match.span() for match in re.finditer(r"\S+", line.expandtabs())] for line in lines]
    found = [spans for spans in found if len(spans) == width]
    if not found or not any(re.search(r"\s\s|\t", line) for line in lines):
        return None
    spans = [
        (min(start for start, _ in column), max(end for _, end in column))
        for column in zip(*found, strict=True)
    ]
    return spans if all(spans[at][1] < spans[at + 1][0] for at in range(width - 1)) else None


def _place(line: str, width: int, spans: list[tuple[int, int]] | None, where: str) -> list[str]:
    """Put the cells of a short row in their columns."""
    if spans:
        cells = [""] * width
        for match in re.finditer(r"\S+", line.expandtabs()):
            under = [at for at, (a, b) in enumerate(spans) if match.start() < b and match.end() > a]
            if len(under) != 1 or cells[under[0]]:
                break
            cells[under[0]] = match[0]
        else:
            return cells
    if len(cells := line.split(" ")) == width:  # one space per gap, as a program writes it
        return cells
    cells = split(line)
    if not is_number(cells[0]) and sum(map(is_number, cells)) == 1 and width > 3:
        return [line]
    if width > 2 and is_number(cells[0]) + sum(map(is_number, cells[1:])) * 2 not in (0, 2):
        raise InputError(
            f"{where} has {len(cells)} of {width} values, and spaces do not show which are "
            "missing. Write NaN in the empty cells, or save the table as CSV."
        )
    return cells if width <= 2 else [line]
