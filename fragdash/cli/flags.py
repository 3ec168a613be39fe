"""Flags for declared settings, and the flags that mend a note or an error."""

import argparse
import re
import shlex
from dataclasses import replace
from typing import Any

from fragdash.declared import Setting, Switch, settings_of
from fragdash.studies.options import from_text


def add_flag(group: Any, name: str, declared: Setting, default: str = "") -> None:
    """Its value is a list of texts, or None if it is not given."""
    extras = ["Repeatable."] * declared.repeats + [f"Default: {default}."] * bool(default)
    summary = " ".join([declared.help, *extras]).replace("%", "%%")
    if isinstance(declared, Switch):
        group.add_argument(f"--{name}", action=argparse.BooleanOptionalAction, help=declared.help)
    else:
        form = declared.form.replace("%", "%%") if len(declared.form) < 48 else "CHOICE"
        group.add_argument(f"--{name}", action="append", metavar=form, help=summary)


def texts_of(arguments: argparse.Namespace, name: str) -> list[str]:
    value = getattr(arguments, name.replace("-", "_"))
    return [str(int(value))] if isinstance(value, bool) else value or []


def given_values(arguments: argparse.Namespace, kind: type) -> dict[str, Any]:
    """The values of those settings of a dataclass whose flags are given, by field."""
    values = {}
    for field, declared in settings_of(kind).items():
        literal = replace(declared, unset=None)  # a column may have any name
        if given := [from_text(literal, text) for text in texts_of(arguments, declared.key)]:
            values[field] = given if declared.repeats else given[-1]
    return values


def with_flags(message: object) -> str:
    """A note or an error, with the flags of its ``settings``.

    >>> from fragdash.notes import Note
    >>> with_flags(Note("Choose the header.", settings=["sheet", "header-row=0", "status="]))
    'Choose the header (--sheet, --header-row 0, --status "").'
    """
    flags = [
        " ".join(map(_flag, remedy.split("\n"))) for remedy in getattr(message, "settings", ())
    ]
    return f"{str(message).removesuffix('.')} ({', '.join(flags)})." if flags else str(message)


def _flag(setting: str) -> str:
    key, has_value, value = setting.partition("=")
    if not has_value or (key, value) == ("ida", "1"):
        return f"--{key}"
    plain = re.fullmatch(r"[\w.,=+-]+", value)
    return f"--{key} " + (
        value if plain else shlex.quote(value) if re.search('["$`!]', value) else f'"{value}"'
    )
