"""The pieces that every view is laid out with."""

import json
from collections.abc import Callable
from typing import Any
from urllib.parse import quote

import panel as pn

from fragdash.ui.text import ASSETS

WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": 0}
_NO_SCROLL_BUTTON = ".scroll-button { display: none; }"  # unseen, but it would take a gap
LOW_BOX = ".bk-input { min-height: 0; height: 26px; padding: 0 8px; } .bk-btn { padding: 0; }"
_BUTTON, _TEXT_BUTTON, _TIP = (
    (ASSETS / f"{name}.css").read_text("utf-8") for name in ("button", "text_button", "tip")
)


def stack(*items: Any, gap: int = 6, **params: Any) -> pn.Column:
    styles = {"gap": f"{gap}px", "min-width": "0"} | params.pop("styles", {})
    return pn.Column(*items, styles=styles, stylesheets=[_NO_SCROLL_BUTTON], **WIDE | params)


def line(*items: Any, gap: int = 6, **params: Any) -> pn.Row:
    styles = {"gap": f"{gap}px", "min-width": "0"} | params.pop("styles", {})
    return pn.Row(*items, styles=styles, **WIDE | params)


def cells(
    *items: Any,
    columns: int,
    gap: str = "8px 12px",
    least: int = 0,
    visible: Any = True,
    **params: Any,
) -> Any:
    """A grid of equal columns, in which a hidden item takes no place."""
    grid = line(*items, styles=grid_styles(columns, least) | {"gap": gap}, **params)
    # The grid's own display style would overrule the one that hides it.
    return grid if visible is True else stack(grid, visible=visible)


def wrapping(*items: Any, gap: int = 16, **params: Any) -> pn.Row:
    """Side by side, or one below another on a narrow screen. See `share_of_row`."""
    return line(*items, gap=gap, styles={"flex-wrap": "wrap"} | params.pop("styles", {}), **params)


def share_of_row(share: int, height: str = "auto", least: int = 300) -> dict[str, str]:
    """The styles of an item of a `wrapping` row, which needs `least` pixels across."""
    return {"flex": f"{share} 1 {least}px", "min-width": "0", "height": height}


def named(widget: Any, name: str) -> Any:
    """Give a name for screen readers to what shows no label. accessible.js applies it."""
    widget.styles = widget.styles | {"--name": f'"{quote(name)}"'}
    return widget


def grid_styles(columns: int, least: int = 0) -> dict[str, str]:
    """There are fewer columns where each would have under `least` pixels."""
    template = f"repeat({columns}, minmax(0, 1fr))"
    if least:
        narrowest = f"min(100%, max({least}px, {100 / (columns + 1) + 0.1:.1f}%))"
        template = f"repeat(auto-fill, minmax({narrowest}, 1fr))"
    return {"display": "grid", "grid-template-columns": template, "min-height": "0"}


def button(label: str, action: Callable[[], Any], **params: Any) -> pn.widgets.Button:
    params = {"margin": 0, "stylesheets": [_BUTTON]} | params
    return pn.widgets.Button(label=label, on_click=lambda _: action(), **params)


def text_button(label: str, action: Callable[[], Any], **params: Any) -> pn.widgets.Button:
    return button(label, action, stylesheets=[_TEXT_BUTTON], **params)


def checkbox(label: str, **params: Any) -> pn.widgets.CheckBoxGroup:
    """Its value is ``[label]`` or ``[]``. A plain Checkbox ignores a click on its label."""
    return pn.widgets.CheckBoxGroup(options=[label], **WIDE | params)


def explained(widget: Any, tip: str, *, above: bool = False) -> Any:
    """Give a tooltip to a slider, a checkbox or a heading, which have no place for one.

    It is drawn by CSS, since a TooltipIcon in a Row costs three more models on every page.
    """
    text = json.dumps(tip, ensure_ascii=False)
    widget.stylesheets = [*widget.stylesheets, f":host {{ --tip: {text}; }}", _TIP]
    if above:
        widget.stylesheets += ["label::before { top: auto !important; bottom: calc(100% + 4px); }"]
    return widget


def fold(title: str, build: Callable[[], Any], *, is_open: bool = False) -> pn.Column:
    """Rare settings. They are built when first opened, which keeps the first page light."""

    def toggle() -> None:
        if len(column) == 1:
            column.append(build())
        else:
            column[1].visible = not column[1].visible
        column[0].label = f"{'▾' if column[1].visible else '▸'} {title}"

    column = stack(text_button(f"▸ {title}", toggle))
    if is_open:
        toggle()
    return column
