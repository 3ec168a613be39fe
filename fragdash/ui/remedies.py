"""Warnings and refusals of a reading, each with a button for every remedy that it names."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from fragdash.declared import settings_of
from fragdash.errors import InputError
from fragdash.notes import Note
from fragdash.readers.tables import Layout, Roles
from fragdash.readers.tables.remedies import changes_of
from fragdash.readers.tables.wording import listed
from fragdash.ui.controls import button, line, stack
from fragdash.ui.text import markup, paragraph

_LONGEST_LABEL = 90
_LABELS = {
    "by": 'A case for each "{}"',
    "record": '"{}" names the record',
    "largest_over": "Take the largest over {}",
    "edp": "Use {} as the demand",
    "collapse": "Count {} as collapsed",
    "collapse_above": "Count demands above {} as collapses",
    "status": "Leave out {}",
    "censored": "{} had not failed yet",
    "capacity": 'Read "{}" as capacities',
    "share": 'Read "{}" as shares',
    "failures": 'Read "{}" as counts',
    "outcome": 'Read "{}" as damage states',
    "state_counts": "Read as counts per damage state",
    "states": "Order them: {}",
    "im_log": "The IM is a logarithm, to base {}",
    "ida": "Read as an IDA",
    "last_row": "End the table at row {}",
    "im": "Swap the two",
    "where": "Keep rows with {}",
    "count": 'Count each row "{}" times',
    "trials": "Each level had {} runs",
    "accept": "It is right as read",
}


def warning_box(note: Note, apply: Callable[[str], None], *, has_files: bool) -> Any:
    accept = [f"accept={note.columns[0]}"] if note.columns else []
    text = paragraph(note.text[:1].upper() + note.text[1:], "plain")
    return _box(text, [*note.settings, *accept], apply, has_files, "#e69f00", "#fff8e8")


def problem_box(error: InputError, apply: Callable[[str], None], *, has_files: bool) -> Any:
    text = paragraph(str(error), "alert")
    return _box(text, error.settings, apply, has_files, "#a61e2d", "#fdf0f1")


def _box(
    text: str,
    remedies: Sequence[str],
    apply: Callable[[str], None],
    has_files: bool,
    edge: str,
    fill: str,
) -> Any:
    labels = {remedy: _label(remedy, has_files) for remedy in remedies}
    buttons = [button(label, partial(apply, remedy)) for remedy, label in labels.items() if label]
    row = line(*buttons, styles={"flex-wrap": "wrap"}, visible=bool(buttons))
    styles = {"padding": "8px 12px", "border-left": f"4px solid {edge}", "background": fill}
    return stack(markup(text), row, styles=styles)


def _label(remedy: str, has_files: bool) -> str:
    """Empty if no one click can do it. A layout can change only while the files are at hand."""
    for choices in (Roles(), Layout())[: 1 + has_files]:
        if changes := changes_of(remedy, choices):
            name, value = next(iter(changes.items()))
            declared: Any = settings_of(choices)[name]
            if name in _LABELS and value != "":
                words = (
                    listed(value, 3)
                    if isinstance(value, tuple)
                    else str(value).replace("=", " = ").replace("! =", " ≠")
                )
                label = _LABELS[name].format(words)
            else:
                words = getattr(declared, "options", {}).get(
                    value, value if value != "" else "none"
                )
                label = (
                    words
                    if name in ("blank", "unconverged", "lists")
                    else f"{declared.label}: {words}"
                )
            return label if len(label) <= _LONGEST_LABEL else f"{label[:_LONGEST_LABEL]}…"
    return ""
