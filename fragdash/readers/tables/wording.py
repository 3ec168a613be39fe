"""Lists and counts as they appear in messages."""

from collections.abc import Iterable, Sequence
from typing import Any

_SHOWN = 6


def quoted(text: str) -> str:
    return f'"{text}"' if len(text) <= 60 else f'"{text[:57]}..."'


def listed(items: Sequence[Any] | Any, most: int = _SHOWN) -> str:
    """
    >>> listed([3, 4, 9]), listed(range(9), 2)
    ('3, 4 and 9', '0, 1 and 7 more')
    """
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def named(names: Iterable[str], most: int = 12) -> str:
    return listed([quoted(name) for name in names], most)


def counted(number: int, noun: str, one: str = "", many: str = "") -> str:
    """
    >>> counted(1, "row", "has", "have"), counted(1200, "row")
    ('1 row has', '1,200 rows')
    """
    return (f"1 {noun} {one}" if number == 1 else f"{number:,} {noun}s {many}").rstrip()
