"""A file's bytes as lines of text."""

import unicodedata

from fragdash.errors import InputError
from fragdash.limits import MAX_ROWS
from fragdash.readers.records.channel import Unusable
from fragdash.readers.text import decode

_MOST_WORDS = 4 * MAX_ROWS


def lines_of(name: str, content: bytes | Unusable) -> list[str]:
    if isinstance(content, Unusable):
        raise content
    if not content.strip():
        raise Unusable("the file is empty. Get a whole copy.")
    try:
        # A guessed code page can change only the prose of a header, so it needs no note.
        text, _ = decode(content, name)
    except InputError:
        raise Unusable("this is not a text file. Export the record as ASCII text.") from None
    if _too_long(text):
        raise Unusable(f"the file has far more than {MAX_ROWS:,} samples. Shorten it.")
    return unicodedata.normalize("NFKC", text).replace("−", "-").split("\n")


def _too_long(text: str) -> bool:
    """Whether splitting the text into its numbers would take undue memory."""
    return len(text) > _MOST_WORDS and (
        max(map(text.count, "\n,;-")) > _MOST_WORDS
        or len(text.split(maxsplit=_MOST_WORDS)) > _MOST_WORDS
    )
