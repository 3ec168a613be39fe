"""Widgets that show one parameter of a model and change it, each with its tooltip."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from html import escape
from typing import Any

import panel as pn
from bokeh.models import CustomJSTickFormatter

from fragdash.errors import InputError
from fragdash.models.parts import Part
from fragdash.models.workspace import Workspace
from fragdash.ui.text import ASSETS

WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
_BUTTON, _TEXT_BUTTON, _TIP = (
    (ASSETS / f"{name}.css").read_text("utf-8") for name in ("button", "text_button", "tip")
)


def stack(*items: Any, gap: int = 6, **params: Any) -> pn.Column:
    styles = {"gap": f"{gap}px", "min-width": "0"} | params.pop("styles", {})
    return pn.Column(*items, styles=styles, **WIDE | params)


def line(*items: Any, gap: int = 6, **params: Any) -> pn.Row:
    styles = {"gap": f"{gap}px"} | params.pop("styles", {})
    return pn.Row(*items, styles=styles, **WIDE | params)


def cells(*items: Any, columns: int, gap: str = "8px 12px", **params: Any) -> pn.Row:
    """A grid of equal columns, in which a hidden item takes no place.

    It is a Row, since a Column has a hidden child of its own that would take a cell.
    """
    return line(*items, styles=grid_styles(columns) | {"gap": gap}, **params)


def grid_styles(columns: int) -> dict[str, str]:
    template = f"repeat({columns}, minmax(0, 1fr))"
    return {"display": "grid", "grid-template-columns": template, "min-height": "0"}


def button(label: str, action: Callable[[], Any], **params: Any) -> pn.widgets.Button:
    params = {"margin": 0, "stylesheets": [_BUTTON]} | params
    return pn.widgets.Button(label=label, on_click=lambda _: action(), **params)


def text_button(label: str, action: Callable[[], Any], **params: Any) -> pn.widgets.Button:
    return button(label, action, stylesheets=[_TEXT_BUTTON], **params)


def checkbox(label: str, **params: Any) -> pn.widgets.CheckBoxGroup:
    """Its value is ``[label]`` or ``[]``. A plain Checkbox ignores a click on its label."""
    return pn.widgets.CheckBoxGroup(options=[label], **WIDE | params)


def explained(widget: Any, tip: str) -> Any:
    """Give a tooltip to a slider, a checkbox or a heading, which have no place for one.

    It is drawn by CSS, since a TooltipIcon in a Row costs three more models on every page.
    """
    text = json.dumps(tip, ensure_ascii=False)
    widget.stylesheets = [*widget.stylesheets, f":host {{ --tip: {text}; }}", _TIP]
    return widget


def fold(title: str, build: Callable[[], Any]) -> pn.Column:
    """Rare settings. They are built when first opened, which keeps the first page light."""

    def toggle() -> None:
        if len(column) == 1:
            column.append(build())
        else:
            column[1].visible = not column[1].visible
        column[0].label = f"{'▾' if column[1].visible else '▸'} {title}"

    column = stack(text_button(f"▸ {title}", toggle))
    return column


class Echo:
    """Tells a visitor's change of a widget from the page's own."""

    def __init__(self) -> None:
        self._depth = 0

    @property
    def is_muted(self) -> bool:
        return self._depth > 0

    @contextmanager
    def muted(self) -> Iterator[None]:
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    def on_change(self, widget: Any, action: Callable[[Any], Any]) -> None:
        widget.param.watch(lambda event: None if self._depth else action(event.new), "value")


class Controls:
    """Makes controls for one workspace. An invalid entry is put back, and the reason shown."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace

    def change(self, part: Part, **values: Any) -> bool:
        return self.attempt(lambda: part.change(**values))

    def attempt(self, action: Callable[[], Any]) -> bool:
        try:
            action()
        except InputError as error:
            self._workspace.refuse(error)
            return False
        return True

    def link(
        self,
        widget: Any,
        part: Part,
        name: str,
        shown: Callable[[Any], Any] = lambda value: value,
        meant: Callable[[Any], Any] = lambda value: value,
    ) -> Any:
        """`shown` turns the parameter's value into the widget's, and `meant` turns it back."""
        echo = Echo()

        def follow(*_: Any) -> None:
            if not echo.is_muted:  # writing a change back would fight a dragging hand
                with echo.muted():
                    widget.value = shown(getattr(part, name))

        def apply(value: Any) -> None:
            with echo.muted():
                done = value is not None and self.attempt(
                    lambda: part.change(**{name: meant(value)})
                )
            if not done:
                follow()

        follow()
        part.param.watch(follow, name)
        echo.on_change(widget, apply)
        return widget

    def select(self, part: Part, name: str, options: Mapping[str, Any], **link: Any) -> Any:
        return self.link(
            pn.widgets.Select(options=dict(options), **_named(part, name)), part, name, **link
        )

    def number(self, part: Part, name: str, kind: type, step: float = 1, **link: Any) -> Any:
        return self.link(kind(step=step, **_named(part, name)), part, name, **link)

    def checkbox(self, part: Part, name: str) -> Any:
        label = part.param[name].label
        box = checkbox(label, sizing_mode=None, align="center")
        self.link(box, part, name, lambda on: [label] if on else [], bool)
        return explained(box, part.param[name].doc)


def _named(part: Part, name: str) -> dict[str, Any]:
    return {"label": part.param[name].label, "description": escape(part.param[name].doc), **WIDE}


def log_slider(label: str, low: float, high: float, suffix: str = "", **params: Any) -> Any:
    """A slider whose position is the logarithm of what it shows. See `to_position`."""
    slider = pn.widgets.FloatSlider(
        label=label,
        step=0.01,
        tooltips=False,
        format=CustomJSTickFormatter(
            args={"suffix": suffix}, code="return Number((10 ** tick).toPrecision(2)) + suffix"
        ),
        **WIDE | params,
    )
    set_range(slider, low, high)
    return slider


def set_range(slider: Any, low: float, high: float) -> None:
    start = math.ceil(to_position(low) * 100 - 1e-6) / 100
    slider.param.update(
        start=start, end=max(math.floor(to_position(high) * 100 + 1e-6) / 100, start + 0.01)
    )


def to_position(value: float) -> float:
    return math.log10(value)


def from_position(position: float) -> float:
    return float(f"{10**position:.2g}")
