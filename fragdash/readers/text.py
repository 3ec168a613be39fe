"""Bytes to text, whichever system saved them."""

import codecs
import re
import unicodedata

from fragdash.errors import InputError
from fragdash.limits import MAX_FILE_BYTES
from fragdash.notes import Code, Note

_MARKS = (  # UTF-32 first: its little-endian mark starts with UTF-16's
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1256", "cp932", "gb18030",
               "big5", "cp949", "mac_roman"]  # fmt: skip
_PADDING = re.compile(r'(?<![\0\n])\0{1,64}(?=[,;"\s])')  # after text of a fixed width
_SAMPLE = 2**16


def decode(content: bytes, name: str, encoding: str | None = None) -> tuple[str, tuple[Note, ...]]:
    """The text, with ``\\n`` line ends and composed accents, and a note if the encoding is a guess.

    >>> decode("Dérive\\r\\n".encode("utf-16"), "runs.txt")
    ('Dérive\\n', ())
    """
    check_size(len(content), name)
    notes: tuple[Note, ...] = ()
    if encoding is None:
        encoding = _unicode_encoding(content)
    if encoding is None:
        encoding = _code_page(content)
        guess = f"{name} is not valid Unicode and was read as {encoding}, so names may look wrong."
        notes = (Note(guess, Code.ENCODING, settings=["encoding"]),)
    try:
        text = content.decode(encoding, "replace" if notes else "strict")
        text[:_SAMPLE].encode()
    except LookupError:
        raise InputError(
            f'"{encoding}" is not a text encoding. Choose one such as utf-8 or cp1252.',
            settings=["encoding"],
        ) from None
    except ValueError:
        raise InputError(
            f"{name} is not valid {encoding} text. Check its encoding, or save it again as UTF-8.",
            settings=["encoding"],
        ) from None
    text = text.replace("\ufeff", "").rstrip("\0\x1a")
    if "\0" in text and "\0" in (text := _PADDING.sub("", text)):
        raise InputError(f"{name} is not a text file, or is damaged. Save it again as plain text.")
    if "\r" in text:
        text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    if fenced := re.fullmatch(r"\s*```\w*\n(.*)```\s*", text, re.DOTALL):  # copied from Markdown
        text = "\n" + fenced[1]
    if not text.isascii():
        text = unicodedata.normalize("NFC", re.sub("[\x85\u2028\u2029]", "\n", text))
    return text, notes


def check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {MAX_FILE_BYTES // 2**20} MB. "
            "Delete what is not needed, or split the file."
        )


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:_SAMPLE].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 16:
        return "utf-16-le" if odd > even else "utf-16-be"  # digits leave every other byte zero
    try:
        content.decode()
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(content: bytes) -> str:
    """Digits are the same in every code page, so a wrong guess spoils only names."""
    first = re.search(rb"[\x80-\xff]", content)
    start = max(first.start() - 80, 0) if first else 0
    lines = content[start : start + _SAMPLE].splitlines()
    sample = b"\n".join(dict.fromkeys(line for line in lines if not line.isascii()))
    readable = sample.decode(errors="replace")
    if len(re.findall("[^\0-\x7f\ufffd]", readable)) > 3 * readable.count("\ufffd"):
        return "utf-8"  # but for a stray byte
    if not re.search(rb"[\x80-\xff]{3}|(?:[\x81-\x9f].){2}", sample):
        return "cp1252"  # lone accents and signs, too few for statistics to do better
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
