"""The fonts of a figure, and text that is drawn just as it was typed."""

from functools import cache
from typing import Any

from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font

from fragdash.exports.text import writable
from fragdash.notes import Code, Note

# The first ships with Matplotlib. The others, where installed, add Chinese, Japanese and Korean.
_FAMILIES = (
    "DejaVu Sans",
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Zen Hei"),
    *("Arial Unicode MS", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic"),
)


class Lettering:
    """Keeps count of the characters that no font has, so that the user can be told."""

    def __init__(self) -> None:
        self._missing: set[str] = set()

    def drawable(self, text: str) -> str:
        text = writable(text).replace("\t", " ")
        missing = {character for character in text if not _has_glyph(character)}
        self._missing |= missing
        return text.translate(dict.fromkeys(map(ord, missing), "□"))

    def style(self, size: float) -> dict[str, Any]:
        """A dollar sign in a name is a dollar sign, whatever the user's own Matplotlib settings."""
        return {"fontfamily": _families(), "fontsize": size, "parse_math": False, "usetex": False}

    @property
    def notes(self) -> tuple[Note, ...]:
        if not self._missing:
            return ()
        text = (
            f'No installed font has the characters "{"".join(sorted(self._missing))}", so the '
            "figure shows boxes. Install a font that has them, or rename the column or threshold."
        )
        return (Note(text, Code.EXPORT_NAMES),)


@cache
def _families() -> list[str]:
    installed = {font.name for font in fontManager.ttflist}
    return [family for family in _FAMILIES if family in installed]


def _has_glyph(character: str) -> bool:
    fonts = (get_font(findfont(FontProperties(family=[family]))) for family in _families())
    return character.isascii() or any(font.get_char_index(ord(character)) for font in fonts)
