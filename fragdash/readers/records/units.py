"""Units of acceleration, and how headers spell them."""

import re

from fragdash.motions import GRAVITY

# What one of each is, in g.
UNITS = {
    "g": 1.0,
    "m/s2": 1 / GRAVITY,
    "cm/s2": 0.01 / GRAVITY,
    "mm/s2": 0.001 / GRAVITY,
    "in/s2": 0.0254 / GRAVITY,
    "ft/s2": 0.3048 / GRAVITY,
}

_SECOND = r"s(?:ec)?"
_PER_SECOND_SQUARED = (
    rf"(?:\s*/\s*{_SECOND}(?:\s*/\s*{_SECOND}|(?:\^|\*\*)?[2²])|[ .·*]?s\^?-2|_s_?2|ps2)"
)
SPELLING = rf"(?:g(?:'?s)?|gals?|(?:m|cm|mm|in|ft){_PER_SECOND_SQUARED})"


def unit_named(text: str) -> str | None:
    """The key of ``UNITS`` for a spelling such as ``CM/SEC/SEC``, ``m/s²`` or ``gal``."""
    text = text.strip().lower()
    if not re.fullmatch(SPELLING, text):
        return None
    if text.startswith("g"):
        return "cm/s2" if text.startswith("gal") else "g"
    return f"{text[:2] if text[:2] in ('cm', 'mm', 'in', 'ft') else 'm'}/s2"
