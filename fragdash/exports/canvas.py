"""A Matplotlib figure from blank to bytes."""

import io
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.metadata import version
from typing import Any

from matplotlib import rcParams
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure
from matplotlib.text import Text

from fragdash.exports.exported import Exported
from fragdash.exports.lettering import Lettering
from fragdash.exports.text import writable

WIDTH = 170 / 25.4  # inches: the text width of a two-column journal
DPI = 300

_ONE_AT_A_TIME = threading.Lock()  # Matplotlib shares its fonts and caches between threads
_RANDOM_ID = re.compile(rb'(?:(?<=id=")|(?<=href="#)|(?<=url\(#))(?:[pmh]|image)[0-9a-f]{10}\b')


def drawn(
    draw: Callable[[Figure, Lettering], None],
    size: tuple[float, float],
    kind: str,
    description: str = "",
) -> Exported:
    """`kind` is ``svg`` or ``png``. The same drawing always gives the same bytes."""
    buffer, lettering = io.BytesIO(), Lettering()
    maker = f"fragdash {version('fragdash')}"
    metadata: dict[str, Any] = {"Description": writable(description)}
    with _ONE_AT_A_TIME, _without_a_display():
        figure = Figure(size, DPI, layout="constrained", facecolor="white")
        draw(figure, lettering)
        for text in figure.findobj(Text):  # ticks that are made later copy the first
            text.set_usetex(False)
        # Not savefig, which would follow the user's own settings for cropping and colour.
        if kind == "svg":
            metadata |= {"Creator": maker, "Date": None}
            FigureCanvasSVG(figure).print_svg(buffer, metadata=metadata)
        else:
            FigureCanvasAgg(figure).print_png(buffer, metadata=metadata | {"Software": maker})
    content = buffer.getvalue()
    if kind == "svg":
        ids: dict[bytes, bytes] = {}
        content = _RANDOM_ID.sub(lambda found: ids.setdefault(found[0], b"i%d" % len(ids)), content)
    return Exported(content, lettering.notes)


@contextmanager
def _without_a_display() -> Iterator[None]:
    """HoloViews reads every setting, and reading an unchosen back end makes pyplot choose one."""
    chosen = dict.__getitem__(rcParams, "backend")
    dict.__setitem__(rcParams, "backend", chosen if isinstance(chosen, str) else "agg")
    try:
        yield
    finally:
        dict.__setitem__(rcParams, "backend", chosen)
