"""What the user can say about a file: how it is laid out, and what its columns mean."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from typing import Any

from fragdash.errors import InputError

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "space": " ", "pipe": "|"}
DECIMALS = {"point": ".", "comma": ","}
BLANK_CHOICES = ("drop", "collapse")
UNCONVERGED_CHOICES = ("auto", "keep", "drop", "collapse")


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


@dataclass(frozen=True)
class Layout:
    """How a file is laid out. None means: detect it."""

    sheet: str | None = None  # a worksheet, or a MATLAB variable
    separator: str | None = None  # " " stands for any run of white space
    decimal: str | None = None
    encoding: str | None = None
    header_row: int | None = None  # from 1; 0 means no header
    transpose: bool | None = None  # one run per column

    def __post_init__(self) -> None:
        for field in ("sheet", "separator", "decimal", "encoding"):
            _require(self, field, _is(getattr(self, field), str), "text")
        for field, names in (("separator", SEPARATORS | {"\\t": "\t"}), ("decimal", DECIMALS)):
            value = getattr(self, field)
            object.__setattr__(self, field, names.get(value, value))
        mark = self.separator
        usable = mark is None or (len(mark) == 1 and not mark.isalnum() and mark not in '"\r\n\0.')
        _require(self, "separator", usable, f"one character, or one of {', '.join(SEPARATORS)}")
        _require(self, "decimal", self.decimal in (None, ".", ","), "point or comma")
        row = self.header_row
        _require(self, "header_row", _is(row, int) and (row or 0) >= 0, "a row number, or 0")
        _require(self, "transpose", _is(self.transpose, bool), "true or false")


@dataclass(frozen=True)
class Roles:
    """What the columns mean. None means: guess it. An empty name means: there is no such column."""

    im: str | None = None
    edp: tuple[str, ...] = ()  # several give the largest absolute value; in a wide IDA, the records
    failures: str | None = None
    trials: str | int | None = None  # a column, or the runs at every level
    outcome: str | None = None  # 0/1, or a damage state
    ida: bool = False  # a record that stops has collapsed
    record: str | None = None
    collapse: str | None = None  # a flag column
    collapse_above: float | None = None
    blank: str = "drop"
    status: str | None = None  # says which runs did not converge
    unconverged: str = "auto"
    weight: str | None = None

    def __post_init__(self) -> None:
        for field in ("im", "failures", "outcome", "record", "collapse", "status", "weight"):
            _require(self, field, _is(getattr(self, field), str), "a column's name")
        edp: Any = (self.edp,) if isinstance(self.edp, str) else self.edp
        named = isinstance(edp, tuple | list) and all(isinstance(name, str) for name in edp)
        _require(self, "edp", named, "a list of column names")
        object.__setattr__(self, "edp", tuple(edp))
        if isinstance(self.trials, str) and self.trials.isdecimal() and len(self.trials) < 20:
            object.__setattr__(self, "trials", int(self.trials))
        trials: Any = self.trials
        counted = _is(trials, str) or (_is(trials, int) and 0 < trials <= 10**9)
        _require(self, "trials", counted, "a column's name, or a number of runs above zero")
        _require(self, "ida", isinstance(self.ida, bool), "true or false")
        limit = self.collapse_above
        positive = limit is None or (_is(limit, int | float) and 0 < limit < math.inf)
        _require(self, "collapse_above", positive and (limit or 0) < 1e308, "a number above zero")
        _require(self, "blank", self.blank in BLANK_CHOICES, " or ".join(BLANK_CHOICES))
        known = self.unconverged in UNCONVERGED_CHOICES
        _require(self, "unconverged", known, f"one of {', '.join(UNCONVERGED_CHOICES)}")


def key_of(field: str) -> str:
    """A field of Layout or Roles, as the `settings` of a note or an error name it."""
    return field.replace("_", "-")


def to_flags(layout: Layout, roles: Roles) -> list[str]:
    """The arguments of ``fragdash fit`` that make these choices, not yet quoted for a shell.

    >>> to_flags(Layout(separator="\\t"), Roles(im="PGA", edp=("Drift",), blank="collapse"))
    ['--separator', 'tab', '--im', 'PGA', '--edp', 'Drift', '--blank', 'collapse']
    """
    spelled = {"separator": SEPARATORS, "decimal": DECIMALS}
    words = []
    for choices in (layout, roles):
        for field in fields(choices):
            value, flag = getattr(choices, field.name), f"--{key_of(field.name)}"
            if value == field.default:
                continue
            if isinstance(value, bool):
                words.append(flag if value else f"--no-{field.name}")
                continue
            names = {mark: name for name, mark in spelled.get(field.name, {}).items()}
            for item in value if isinstance(value, tuple) else (value,):
                text = str(names.get(item, item))
                words += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return words


def _is(value: object, kind: Any) -> bool:
    return value is None or (isinstance(value, kind) and isinstance(value, bool) == (kind is bool))


def _require(choices: object, field: str, valid: bool, expected: str) -> None:
    if not valid:
        given = repr(getattr(choices, field))[:60]
        raise InputError(
            f"The {field.replace('_', ' ')} setting is {given}, but must be {expected}.",
            settings=[key_of(field)],
        )
