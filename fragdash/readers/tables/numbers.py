"""Numbers as people and programs spell them."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from fragdash.arrays import Floats
from fragdash.quantities import ACCELERATION_SPELLING, LENGTH_SPELLING, VELOCITY_SPELLING
from fragdash.readers.tables.choices import Ambiguous

MARKS = ("decimal=point", "decimal=comma")  # as the settings of a note or an error

_LONGEST = 400  # characters; "%f" of the largest float is shorter
_SIGNS = str.maketrans("−–‐‑０１２３４５６７８９．，％", "----0123456789.,%")
_SPELLED = re.compile(
    r"'?(?P<sign>[+-]?)(?P<digits>[.,]?[0-9][0-9.,'’ \xa0\u202f\u2009]*?)"
    r"(?:[eEdD](?P<power>[+-]?[0-9]+)|(?<=[.,][0-9]{4})[0-9]*(?P<bare>[+-][0-9]{3}))?"
    # "10 ft" stays a word: it labels a height more often than it gives a demand.
    rf"\s*(?P<unit>%|rad|{ACCELERATION_SPELLING}|{VELOCITY_SPELLING}|(?!ft){LENGTH_SPELLING})?"
)
_ONE_OVER = re.compile(r"1 ?/ ?([1-9]\d{0,4}(?:\.\d+)?)")  # a drift, as some codes write it
_INFINITE = re.compile(r"[+-]?(?:inf(?:inity)?|∞|1\.#inf0*)", re.IGNORECASE)
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,'’ \xa0\u202f\u2009])[0-9]{3}(?:\1[0-9]{3})*")
_DROP_PLAIN = {mark: str.maketrans("", "", f"0123456789eEdD+- \n{mark}") for mark in ".,"}
_TO_PYTHON = str.maketrans("dD,", "ee.")


class Number(NamedTuple):
    value: float
    unit: str = ""
    mark: str = ""  # the decimal mark that was read
    grouping: str = ""  # the thousands separator that was skipped


def plain_numbers(cells: Sequence[str], decimal: str) -> Floats | None:
    """All the cells at once, with NaN for the empty ones; None unless every one is plain."""
    text = "\n".join(cells)
    if text.translate(_DROP_PLAIN[decimal]):
        return None
    if decimal == "," or "d" in text or "D" in text:
        translated = text.translate(_TO_PYTHON).split("\n")
        if len(translated) != len(cells):
            return None
        cells = translated
    try:
        return np.array([cell or "nan" for cell in cells] if "" in cells else cells, float)
    except ValueError:
        return None


def parse(cell: str, decimal: str) -> Number | None:
    """One cell. `decimal` settles only what could be read both ways, such as ``1,234``.

    >>> [parse(cell, ",").value for cell in ("1.234,5", "1,2 %", "0.15D-02", "1.234")]
    [1234.5, 1.2, 0.0015, 1234.0]
    """
    if len(cell) > _LONGEST:
        return None
    text = cell.strip() if cell.isascii() else cell.strip().translate(_SIGNS)
    match = _SPELLED.fullmatch(text)
    if ratio := _ONE_OVER.fullmatch(text):
        return Number(1 / float(ratio[1]))
    if not match:
        return Number(math.inf) if _INFINITE.fullmatch(text) else None
    digits = text[match.start("digits") : match.start("bare")] if match["bare"] else match["digits"]
    power = match["power"] or match["bare"]  # Fortran drops the E from a three-digit exponent
    whole, mark, fraction = digits, "", ""
    grouped = _GROUPED.fullmatch(digits)
    if power or not grouped or (grouped[1] == decimal and digits.count(decimal) == 1):
        at = max(digits.rfind("."), digits.rfind(","))
        if at >= 0:
            whole, mark, fraction = digits[:at], digits[at], digits[at + 1 :]
        grouped = _GROUPED.fullmatch(whole)
    grouping = grouped[1] if grouped else ""
    whole = whole.replace(grouping, "") if grouping else whole
    if not (whole + fraction).isdigit() or (mark and mark == grouping):
        return None
    value = float(f"{match['sign']}{whole}.{fraction}e{power or 0}")
    return Number(value, match["unit"] or "", mark, grouping)


def is_number(cell: str) -> bool:
    return parse(cell, ".") is not None


def detect_decimal(cells: Iterable[str], name: str, usual: str | None) -> str:
    """The mark that most cells prove. `usual` is taken on trust where none does."""
    proofs: Counter[str] = Counter()
    doubtful: dict[str, str] = {}
    for cell in cells:
        point, comma = parse(cell, "."), parse(cell, ",")
        if point and comma and point.value != comma.value:
            doubtful.setdefault(point.mark or comma.mark, cell.strip())
        elif point and point.mark:
            proofs[point.mark] += 1
    if proofs:
        return "," if proofs[","] > proofs["."] else "."
    for mark, cell in doubtful.items():
        if mark != usual:
            raise which_mark(
                f'{name}: "{cell}" could hold a decimal mark or a thousands separator.'
            )
    return usual or "."


def which_mark(cause: str) -> Ambiguous:
    return Ambiguous(cause, "Choose the decimal mark.", "decimal", (".", ","), MARKS)


def as_text(value: float) -> str:
    """The shortest text that reads back as the same number; empty for NaN."""
    return "" if math.isnan(value) else repr(float(value)).removesuffix(".0")
