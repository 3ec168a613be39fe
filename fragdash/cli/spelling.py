"""Output in an encoding that lacks some signs, as that of a redirected command does on Windows."""

import codecs
import io
import re
import sys
import unicodedata

_HANDLER = "fragdash.spell"
_SIGNS = {
    **dict.fromkeys("−–—‐‑", "-"),
    **dict.fromkeys("‘’′", "'"),
    **dict.fromkeys("“”″", '"'),
    **{"≤": "<=", "≥": ">=", "≠": "!=", "≈": "~", "±": "+/-", "×": "x", "·": "*", "⁄": "/"},
    **{"→": "->", "←": "<-", "∞": "inf", "√": "sqrt", "°": "deg", "‰": "per mille"},
    **{"λ": "lambda", "Λ": "Lambda"},  # Unicode's name for it has no b
}
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_ACCENTS = re.compile(r"(?<=\w)[\u0300-\u036f]+")
_SUPERSCRIPTS = re.compile("[⁺⁻⁰¹²³⁴-⁹]+")


def spell_out_missing_signs() -> None:
    """From now on, what standard output or error cannot encode is written as `in_ascii` has it."""
    codecs.register_error(_HANDLER, _spell)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def in_ascii(text: str) -> str:
    r"""What has no spelling is escaped, so that it can still be looked up.

    >>> print(in_ascii("−5% ≤ Δθ₁ × 10⁻³ in Győr, 倒"))
    -5% <= Deltatheta1 x 10^-3 in Gyor, \u5012
    """
    # Signs are spelled before accents are parted from letters too, as that parts ≠ into = and /.
    text = _SUPERSCRIPTS.sub(r"^\g<0>", text).translate(str.maketrans(_SIGNS))
    parts = _ACCENTS.sub("", unicodedata.normalize("NFKD", text))
    return "".join(map(_character, parts)).encode("ascii", "backslashreplace").decode()


def _character(character: str) -> str:
    if character in _SIGNS:
        return _SIGNS[character]
    if greek := _GREEK.fullmatch(unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return character


def _spell(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return in_ascii(error.object[error.start : error.end]), error.end
