"""What the user can say about how a file is laid out, and the error that asks them to."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from fragdash.declared import Choice, Declared, Number, Switch, Text, setting
from fragdash.errors import InputError
from fragdash.readers.tables.wording import named, quoted

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "pipe": "|"}
DECIMALS = {"point": ".", "comma": ","}
_LONGEST_NAME = 2**20


class Ambiguous(InputError):
    """The file can be read in several ways. Set `field` of Layout or Roles to one of `choices`.

    Its `settings` are that field's key, unless others are given.
    """

    def __init__(
        self,
        cause: str,
        remedy: str = "",
        field: str = "",
        choices: Iterable[Any] = (),
        settings: Sequence[str] = (),
    ) -> None:
        super().__init__(f"{cause} {remedy}".strip(), settings=settings or [key_of(field)])
        self.cause, self.field, self.choices = cause, field, tuple(choices)


class _Separator(Choice):
    def checked(self, value: Any) -> Any:
        mark = (SEPARATORS | {"\\t": "\t"}).get(value, value) if isinstance(value, str) else ""
        if len(mark) != 1 or mark.isalnum() or mark in '"\r\n\0.':
            names = ", ".join(SEPARATORS)
            raise InputError(f"The separator is {value!r:.40}. Give one character, or {names}.")
        return mark


class _Decimal(Choice):
    def checked(self, value: Any) -> Any:
        return value if value in DECIMALS.values() else DECIMALS[super().checked(value)]


_name = partial(Text, longest=_LONGEST_NAME, unset="found", form="NAME")


@dataclass(frozen=True)
class Layout(Declared):
    """How a file is laid out. What is None is detected.

    Args:
        sheet: A worksheet, a table in a JSON file, or MATLAB or NumPy variables.
        separator: One character, or its name. A space stands for any run of white space.
        decimal: ``point`` or ``comma``.
        encoding: Such as ``cp1252``.
        header_row: From 1; 0 means no header.
        transpose: Whether each run is a column.
        last_row: The file's last row that belongs to the table, from 1.

    >>> Layout(separator="semicolon", decimal="comma").separator
    ';'
    """

    # fmt: off
    sheet: str | None = setting(None, _name(
        "Sheet", "The worksheet to read, or MATLAB variables joined by commas; * stacks them all.",
        key="sheet"
    ))
    separator: str | None = setting(None, _Separator(
        "Separator", "What stands between a row's cells: one of these, or any one character.",
        {name: name.title() for name in SEPARATORS}, key="separator", unset="found",
    ))
    decimal: str | None = setting(None, _Decimal(
        "Decimal mark", "Whether a half is written 0.5 or 0,5.",
        {name: name.title() for name in DECIMALS}, key="decimal", unset="found",
    ))
    encoding: str | None = setting(None, _name(
        "Encoding", "Such as utf-8 or cp1252: change it if the names look wrong.", key="encoding"
    ))
    header_row: int | None = setting(None, Number(
        "Header", "The row with the columns' names, from 1; 0 for none.", (0, 10**9),
        whole=True, key="header-row", unset="found",
    ))
    transpose: bool | None = setting(None, Switch(
        "Runs", "Whether each run is a column instead of a row.", key="transpose", unset="found"
    ))
    last_row: int | None = setting(None, Number(
        "Last row", "The file's last row that belongs to the table, above any totals.", (1, 10**9),
        whole=True, key="last-row", unset="found",
    ))
    # fmt: on


def find_sheet(wanted: str, sheets: tuple[str, ...], name: str) -> str:
    """By its name, in any case, or by its position from 1."""
    loosely = [sheet for sheet in sheets if sheet.strip().casefold() == wanted.strip().casefold()]
    by_position = {str(at): sheet for at, sheet in enumerate(sheets, 1)}
    if found := wanted if wanted in sheets else next(iter(loosely), by_position.get(wanted)):
        return found
    raise Ambiguous(
        f"{name} has no {quoted(wanted)}.", f"Choose from {named(sheets)}.", "sheet", sheets
    )


def key_of(field: str) -> str:
    """A field of Layout or Roles, as the `settings` of a note or an error name it."""
    return field.replace("_", "-")
