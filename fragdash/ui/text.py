"""Panes of text. Whatever may come from a user goes through `escape` or a template."""

from collections.abc import Iterable
from html import escape
from pathlib import Path
from typing import Any

import panel as pn

from fragdash.notes import Note
from fragdash.plots.markup import STYLESHEET

ASSETS = Path(__file__).with_name("assets")
_TEXT_STYLE = (ASSETS / "text.css").read_text(encoding="utf-8")


class _Markup(pn.pane.HTML):
    priority = False  # so that Panel never picks it for a string

    def _update(self, ref: str, model: Any) -> None:
        """Panel would set the stylesheets too, and Bokeh then list all the page's models again."""
        model.text = self._transform_object(self.object)["object"]


def markup(html: str = "", *, marks: bool = False, **params: Any) -> pn.pane.HTML:
    """A pane for HTML that is already safe. `marks` adds the styles of legends and tables."""
    params = {"sizing_mode": "stretch_width", "margin": 0} | params
    styles = [_TEXT_STYLE, STYLESHEET] if marks else [_TEXT_STYLE]
    return _Markup(html, stylesheets=styles, disable_math=True, **params)


def paragraph(text: str, kind: str = "muted") -> str:
    """`kind` is a class of text.css: muted, plain or problem; or alert, a plain problem."""
    role = ' role="alert"' if kind in ("problem", "alert") else ""
    return f'<p class="{kind}"{role}>{escape(text)}</p>' if text else ""


def heading(text: str, unit: str = "") -> str:
    """A card's title. It is set in capitals, but its unit is not."""
    return f"<h2>{escape(text)}<span>{escape(unit)}</span></h2>"


def subheading(text: str, remark: str = "") -> str:
    return f"<h3>{escape(text)} <small>{escape(remark)}</small></h3>"


def note_list(notes: Iterable[str]) -> str:
    items = "".join(
        f'<li class="{"warning" if Note.of(note).is_warning else ""}">{escape(note)}</li>'
        for note in notes
    )
    return f'<ul class="notes">{items}</ul>' if items else ""
