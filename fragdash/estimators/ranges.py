"""Checks for settings, which may come from a person, a file or a link."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from fragdash.errors import InputError


def require_number(what: str, value: Any, low: float, high: float, *, whole: bool = False) -> None:
    kind = Integral if whole else Real
    if isinstance(value, bool) or not isinstance(value, kind) or not low <= float(value) <= high:
        noun, form = ("a whole number", ",") if whole else ("a number", "g")
        raise InputError(f"{what} is {value}. Give {noun} from {low:{form}} to {high:{form}}.")


def require_positive(what: str, value: Any) -> None:
    if isinstance(value, bool) or not isinstance(value, Real) or not 1e-100 < float(value) < 1e100:
        raise InputError(f"{what} is {value}. Give a finite number above zero.")


def require_choice(what: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f'{what} is "{value}". Choose one of: {", ".join(choices)}.')
