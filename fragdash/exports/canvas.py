"""A Matplotlib figure from blank to bytes, with text that is drawn just as it was typed."""

import io
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from matplotlib import rcParams, style
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, fontManager, get_font
from matplotlib.text import Text

from fragdash.exports.exported import Exported
from fragdash.exports.text import writable
from fragdash.notes import Code, Note
from fragdash.plots.palette import INK

WIDTH = 170 / 25.4  # inches: the text width of a two-column journal
DPI = 300

_ONE_AT_A_TIME = threading.Lock()  # Matplotlib shares its settings, fonts and caches among threads
# The first ships with Matplotlib. The others, where installed, add Chinese, Japanese and Korean.
_FONTS = (
    "DejaVu Sans",
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "WenQuanYi Zen Hei"),
    *("Arial Unicode MS", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic"),
)
_STYLE = {
    "font.family": [name for name in _FONTS if name in fontManager.get_font_names()],
    "font.size": 8,
    "text.parse_math": False,
    "svg.hashsalt": "fragdash",  # or the ids would be random
    "grid.color": "#e3e7eb",
    "grid.linewidth": 0.5,
    **dict.fromkeys(("axes.labelsize", "axes.titlesize"), 9),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 0.6),
    **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor"), INK),
    **dict.fromkeys(("xtick.color", "ytick.color"), INK),
}


def figure_file(
    draw: Callable[[Figure], None], size: tuple[float, float], kind: str, description: str = ""
) -> Exported:
    """`kind` is ``svg`` or ``png``. The same drawing always gives the same bytes."""
    buffer, maker = io.BytesIO(), f"fragdash {version('fragdash')}"
    about: Any = {"Creator": maker, "Date": None} if kind == "svg" else {"Software": maker}
    with _ONE_AT_A_TIME, _our_settings():
        figure = Figure(size, DPI, layout="constrained")
        draw(figure)
        notes = _replace_missing_glyphs(figure)
        figure.savefig(buffer, format=kind, metadata=about | {"Description": writable(description)})
    return Exported(buffer.getvalue(), notes)


@contextmanager
def _our_settings() -> Iterator[None]:
    """HoloViews reads the back end's name too, and if none is chosen that looks for a display."""
    backend = dict.__getitem__(rcParams, "backend")
    dict.__setitem__(rcParams, "backend", backend if isinstance(backend, str) else "agg")
    try:
        with style.context(["default", _STYLE]):
            yield
    finally:
        dict.__setitem__(rcParams, "backend", backend)


def _replace_missing_glyphs(figure: Figure) -> tuple[Note, ...]:
    fonts = [get_font(findfont(FontProperties(family=[name]))) for name in rcParams["font.family"]]
    missing: set[str] = set()
    for text in figure.findobj(Text):
        words = writable(text.get_text()).replace("\t", " ")
        foreign = (character for character in words if not character.isascii())
        missing |= {c for c in foreign if not any(font.get_char_index(ord(c)) for font in fonts)}
        text.set_text(words.translate(dict.fromkeys(map(ord, missing), "□")))
    advice = (
        f'No installed font has the characters "{"".join(sorted(missing))}", so the figure shows '
        "boxes. Install a font that has them, or rename the column or threshold."
    )
    return (Note(advice, Code.EXPORT_NAMES),) if missing else ()
