"""Checks for settings, which may come from a person, a file or a link."""

from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

from fragdash.errors import InputError


def require_number(what: str, value: Any, low: float, high: float, *, whole: bool = False) -> None:
    if not low <= _size(value, Integral if whole else Real) <= high:
        noun, form = ("a whole number", ",") if whole else ("a number", "g")
        raise InputError(
            f"{what} is {_shown(value)}. Give {noun} from {low:{form}} to {high:{form}}."
        )


def is_positive(size: Any) -> Any:
    """Of a number, or of each in an array."""
    return (size > 1e-100) & (size < 1e100)


def require_positive(what: str, value: Any) -> None:
    if not is_positive(_size(value, Real)):
        raise InputError(f"{what} is {_shown(value)}. Give a finite number above zero.")


def _shown(value: Any) -> str:
    return f'the text "{value[:40]}"' if isinstance(value, str) else str(value)


def _size(value: Any, kind: Any) -> float:
    """NaN for what is no number of that kind. An int may be too large for a float."""
    if isinstance(value, bool) or not isinstance(value, kind):
        return float("nan")
    return value if isinstance(value, int) else float(value)


def require_choice(what: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f'{what} is "{value}". Choose one of: {", ".join(choices)}.')


def require_type(what: str, value: Any, kind: type, remedy: str) -> None:
    if not isinstance(value, kind):
        given = f"the class {value.__name__}" if isinstance(value, type) else type(value).__name__
        raise InputError(f"{what} must be of type {kind.__name__}, and not {given}. {remedy}")
