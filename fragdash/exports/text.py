"""A user's names, made fit for files that other programs read."""

import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def writable(text: str) -> str:
    """With a space for each character that XML or UTF-8 cannot hold."""
    return _UNWRITABLE.sub(" ", text)


def spreadsheet_text(text: str) -> str:
    """With an apostrophe before what a spreadsheet would run as a formula.

    >>> spreadsheet_text("=1+1"), spreadsheet_text("Drift")
    ("'=1+1", 'Drift')
    """
    text = " ".join(writable(text).split())
    return f"'{text}" if text.startswith(("=", "+", "-", "@")) else text


def identifier(text: str, also: str = "") -> str:
    """ASCII letters, digits, underscores and the characters in `also`. It may be empty.

    >>> identifier("Sécurité, 0.7%"), identifier("CR/LFM H:2", also="/:")
    ('Securite_0_7', 'CR/LFM_H:2')
    """
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c)
    )
    return re.sub(f"[^A-Za-z0-9_{re.escape(also)}]+", "_", letters).strip("_")


def csv_file(rows: Sequence[dict[str, Any]]) -> bytes:
    """With every column that any row has."""
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, list(dict.fromkeys(name for row in rows for name in row)))
    writer.writeheader()
    writer.writerows(rows)
    text = buffer.getvalue()
    # Excel takes a file for UTF-8 only if it starts with the mark.
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
