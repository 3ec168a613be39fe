"""What the user can say about a file: how it is laid out, and what its columns mean."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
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
    """How a file is laid out. What is None is detected.

    Args:
        sheet: A worksheet, or a MATLAB variable.
        separator: One character, or its name. A space stands for any run of white space.
        decimal: ``point`` or ``comma``.
        encoding: Such as ``cp1252``.
        header_row: From 1; 0 means no header.
        transpose: Whether each run is a column.

    >>> Layout(separator="semicolon", decimal="comma").separator
    ';'
    """

    sheet: str | None = None
    separator: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    header_row: int | None = None
    transpose: bool | None = None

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
    """What the columns mean. What is None is guessed; an empty name says that there is none.

    Args:
        im: The intensity measure.
        edp: The demand. Several give the largest absolute value; in a wide IDA, the records.
        failures, trials: How many runs failed, and of how many: a column, or one number.
        outcome: 0 or 1, or a damage state.
        ida, record: Whether a record that stops has collapsed, and what names each record.
        collapse, collapse_above: A column that flags a collapse, or the demand that means one.
        blank: Whether a blank demand is a row to ``drop`` or a ``collapse``.
        status, unconverged: What says that a run did not converge, and what to do with it.
        weight: Each run's sampling weight.

    >>> Roles(im="PGA (g)", edp="Drift (%)").edp
    ('Drift (%)',)
    """

    im: str | None = None
    edp: tuple[str, ...] = ()
    failures: str | None = None
    trials: str | int | None = None
    outcome: str | None = None
    ida: bool = False
    record: str | None = None
    collapse: str | None = None
    collapse_above: float | None = None
    blank: str = "drop"
    status: str | None = None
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


def _is(value: object, kind: Any) -> bool:
    return value is None or (isinstance(value, kind) and isinstance(value, bool) == (kind is bool))


def _require(choices: object, field: str, valid: bool, expected: str) -> None:
    if not valid:
        given = repr(getattr(choices, field))[:60]
        raise InputError(
            f"The {field.replace('_', ' ')} setting is {given}, but must be {expected}.",
            settings=[key_of(field)],
        )
