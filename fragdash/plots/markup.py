"""HTML from templates. Every value is escaped, so a user's text stays text."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from fragdash.plots.palette import method_style

_FOLDER = Path(__file__).with_name("templates")
_TEMPLATES = Environment(
    loader=FileSystemLoader(_FOLDER),
    autoescape=True,
    auto_reload=False,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.globals.update(method_style=method_style)

STYLESHEET = (_FOLDER / "marks.css").read_text(encoding="utf-8")


def render(template: str, **values: Any) -> str:
    return _TEMPLATES.get_template(template).render(**values)
