"""Reading a chart of probabilities: all its curves under the pointer, and a line to drag."""

from collections.abc import Callable
from typing import Any

from bokeh.models import CustomJS, HoverTool, NumeralTickFormatter, Span

from fragdash.limits import MAX_THRESHOLDS
from fragdash.plots.label_places import LEAST_WIDTH
from fragdash.plots.palette import INK
from fragdash.ui.text import ASSETS

_READOUT = (ASSETS / "readout.js").read_text(encoding="utf-8")


def add_readout(figure: Any) -> None:
    """In place of the tooltips of single lines."""
    figure.toolbar.tools = [tool for tool in figure.tools if not isinstance(tool, HoverTool)]
    figure.left[0].formatter = NumeralTickFormatter(format="0%")
    (lines,) = (r.data_source for r in figure.renderers if "dash" in r.data_source.data)
    readout = CustomJS(args={"lines": lines, "axis": figure.below[0]}, code=_READOUT)
    for event in ("mousemove", "mouseleave"):
        figure.js_on_event(event, readout)


def hide_labels_when_small(figure: Any) -> None:
    """They would then reach other curves. The tables beside the chart name the colours."""
    labels = [renderer for renderer in figure.renderers if "text" in renderer.data_source.data]
    code = "for (const each of labels) each.visible = cb_obj.inner_width >= least"
    follow = CustomJS(args={"labels": labels, "least": LEAST_WIDTH}, code=code)
    figure.js_on_change("inner_width", follow)


class ImLine:
    """An upright line in each of some charts. A drag or a click moves it."""

    def __init__(self, ask: Callable[[float], None]) -> None:
        self._ask, self._im = ask, 1.0
        self._spans: list[Span] = []

    def add_to(self, figure: Any) -> None:
        span = Span(location=self._im, dimension="height", editable=True, level="overlay")
        span.update(line_color=INK, line_width=1.5, hover_line_color=INK, hover_line_width=3)
        span.on_change("location", self._dragged)
        figure.add_layout(span)
        figure.js_on_event("tap", CustomJS(args={"span": span}, code="span.location = cb_obj.x"))
        self._spans = [*self._spans[-2 * MAX_THRESHOLDS :], span]  # older ones are off the page

    def show(self, im: float) -> None:
        self._im = im
        for span in self._spans:
            if _rounded(span.location) != _rounded(im):  # or it would fight a dragging hand
                span.location = im

    def _dragged(self, attr: str, old: float, new: float) -> None:
        if new > 0 and _rounded(new) != _rounded(self._im):
            self._im = _rounded(new)
            self._ask(self._im)


def _rounded(im: float) -> float:
    return float(f"{im:.3g}")
