"""Blocks of numbers as Fortran programs and people write them."""

import re
from collections.abc import Sequence

import numpy as np

from fragdash.arrays import Floats
from fragdash.notes import Code, Note
from fragdash.readers.records.channel import Unusable

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_TOUCHING = re.compile(r"(?<=\d)(?=-\d*\.\d)")  # a wide negative number fills its field
_FORTRAN_EXPONENT = re.compile(r"(?<=[\d.])[dD](?=[-+]?\d)")
_CLOSING = re.compile(r"\s*(?:$|\*+\s|#\s|end\b)", re.IGNORECASE)
_EXPONENT = re.compile(r"[eEdD][-+]\d\d+$")
_UNFINISHED = re.compile(r"(?:^|[\s,;])[-+]?(\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d?)?$")
_LONGEST_LINE_OF_VALUES = 10


def read_numbers(lines: Sequence[str], first_line: int) -> Floats:
    """Every number in ``lines``, which start at line ``first_line`` of their file."""
    lines = without_closing(lines)
    try:
        values = np.array(" ".join(lines).split(), dtype=np.float64)
        if np.isfinite(values).all():
            return values
    except ValueError:
        pass
    return np.array(
        [
            read_number(word, f"line {number}")
            for number, line in enumerate(lines, first_line)
            for word in split_numbers(line)
        ]
    )


def split_numbers(line: str) -> list[str]:
    """The numbers of a line as text, with those that touch taken apart."""
    return _TOUCHING.sub(" ", line).split()


def in_fields(lines: Sequence[str], width: int) -> Sequence[str]:
    """Put spaces between fields of a fixed width, which large values fill."""
    if any(len(line.rstrip()) % width for line in lines):
        return lines
    return [" ".join(re.findall(f".{{{width}}}", line)) for line in lines]


def read_number(word: str, place: str) -> float:
    plain = _FORTRAN_EXPONENT.sub("e", word.strip())
    if not re.fullmatch(NUMBER, plain) or not np.isfinite(float(plain)):
        raise Unusable(f'in {place}, "{word.strip()[:30]}" is not a number. Correct it.')
    return float(plain)


def without_closing(lines: Sequence[str]) -> Sequence[str]:
    """Drop the blank lines and the "end of data" line that close a file."""
    end = len(lines)
    while end and _CLOSING.match(lines[end - 1]):
        end -= 1
    return lines[:end]


def check_last_number(lines: Sequence[str]) -> None:
    """Refuse a file cut within its last number, which can turn 0.3E-04 into 0.3."""
    words = [line.split()[-1] for line in lines[-6:] if line.strip()]
    if len(words) < 6 or not (last := _UNFINISHED.search(lines[-1])) or float(last[1]) == 0:
        return
    before = words[:-1]
    if all(map(_EXPONENT.search, before)) and len({len(w.partition(".")[2]) for w in before}) == 1:
        raise Unusable("the file is truncated within its last number. Get a whole copy.")


def as_announced(values: Floats, count: int) -> tuple[Floats, tuple[Note, ...]]:
    """The ``count`` values that a header announces, with a remark if a few more followed."""
    extra = len(values) - count
    if extra < 0:
        raise Unusable(
            f"the file is truncated: it holds {len(values):,} of the {count:,} values that its "
            "header announces. Get a whole copy."
        )
    if extra >= _LONGEST_LINE_OF_VALUES:
        raise Unusable(
            f"the file holds {len(values):,} values, but its header announces {count:,}. "
            "Correct the header, or get a fresh copy."
        )
    remark = "the last line runs past the count in the header; the values beyond it are dropped."
    return values[:count], (Note(remark, Code.RECORD_VALUES),) if extra else ()
