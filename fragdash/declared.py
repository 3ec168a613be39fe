"""Settings that are declared once, as fields of a frozen dataclass.

The check of a value, its Param parameter, its widget, its flag, its key in a link and its entry in
the study file all follow from the declaration.
"""

import csv
from collections.abc import Callable, Mapping
from dataclasses import KW_ONLY, dataclass, field, fields
from typing import Any, TypeVar

from fragdash.errors import InputError
from fragdash.ranges import require_choice, require_number, require_positive

T = TypeVar("T")


@dataclass(frozen=True)
class Setting:
    """What a setting is called, and what it may hold. On its own it takes any value."""

    label: str
    help: str  # one sentence, for its tooltip and for --help
    _: KW_ONLY
    key: str = ""  # of its flag and in a link; by default, after its field
    unset: str | None = None  # the word for None, if it may be None
    repeats: bool = False  # it is a tuple, of which each flag gives one item
    form: str = "X"  # how --help shows its value
    from_text: Callable[[str], Any] = str

    def checked(self, value: Any) -> Any:
        """The value in its usual form, or `InputError`."""
        return value

    def refusal_of(self, text: str) -> str:
        """For text that cannot be read."""
        plain = {"X": "a number, with no commas", "N": "a whole number"}
        return f'{self.label} cannot be "{text[:40]}". Give {plain.get(self.form, self.form)}.'


@dataclass(frozen=True)
class Number(Setting):
    """Without a range, any above zero."""

    range: tuple[float, float] | None = None
    _: KW_ONLY
    whole: bool = False
    slider: tuple[float, float] | None = None  # the ends of its slider, if it has one
    step: float | None = None  # of its widget; a slider without one is logarithmic
    unit: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "form", "N" if self.whole else "X")
        object.__setattr__(self, "from_text", int if self.whole else float)

    def checked(self, value: Any) -> Any:
        if self.range is None:
            require_positive(self.label, value)
        else:
            require_number(self.label, value, *self.range, whole=self.whole)
        return int(value) if self.whole else float(value)


@dataclass(frozen=True)
class Choice(Setting):
    options: Mapping[str, str]  # each value, with the words that the page shows for it

    def __post_init__(self) -> None:
        object.__setattr__(self, "form", "|".join(self.options))

    def checked(self, value: Any) -> Any:
        require_choice(self.label, value, self.options)
        return value


@dataclass(frozen=True)
class ChoiceOrTyped(Choice):
    """A word, or else the numbers that ``typed`` declares, which start from ``example``."""

    typed: Setting
    example: Any

    def __post_init__(self) -> None:
        read = self.typed.from_text
        object.__setattr__(self, "form", "|".join([*self.options, self.typed.form]))
        object.__setattr__(self, "from_text", lambda text: text if text.isalpha() else read(text))

    def checked(self, value: Any) -> Any:
        return super().checked(value) if isinstance(value, str) else self.typed.checked(value)


@dataclass(frozen=True)
class Switch(Setting):
    def __post_init__(self) -> None:
        object.__setattr__(self, "form", "0|1")
        object.__setattr__(self, "from_text", lambda text: bool(["0", "1"].index(text)))

    def checked(self, value: Any) -> Any:
        if not isinstance(value, bool):
            raise InputError(f"{self.label} is {value!r:.40}. Give true or false.")
        return value


@dataclass(frozen=True)
class Text(Setting):
    longest: int = 400

    def checked(self, value: Any) -> Any:
        if not isinstance(value, str) or len(value) > self.longest:
            raise InputError(f"{self.label} is text of at most {self.longest} characters.")
        return value


@dataclass(frozen=True)
class Listed(Setting):
    """A tuple, which one text may give: items between commas, or else between semicolons."""

    item: Setting

    def checked(self, value: Any) -> Any:
        if isinstance(value, str):
            mark = ";" if ";" in value and '"' not in value else ","
            texts = next(
                csv.reader([" ".join(value.split())], delimiter=mark, skipinitialspace=True)
            )
            if isinstance(self.item, Number):
                texts = [text.replace(",", ".") for both in texts for text in both.split()]
            try:
                value = [self.item.from_text(text.strip()) for text in texts]
            except ValueError:
                raise InputError(self.refusal_of(value)) from None
        return tuple(map(self.item.checked, _items(self, value)))


def as_listed(items: tuple[Any, ...]) -> str:
    """The text of a `Listed` value."""
    texts = (repr(item).removesuffix(".0") if isinstance(item, float) else item for item in items)
    return ",".join(f'"{text}"' if "," in text or ";" in text else text for text in texts)


def setting(default: T, declaration: Setting) -> T:
    """A field of a `Declared` dataclass."""
    return field(default=default, metadata={"setting": declaration})


def settings_of(kind: Any) -> dict[str, Setting]:
    """The declarations of a dataclass, by field."""
    return {f.name: f.metadata["setting"] for f in fields(kind) if "setting" in f.metadata}


class Declared:
    """A frozen dataclass that checks its settings as it is made."""

    def __post_init__(self) -> None:
        for name, declared in settings_of(self).items():
            value = getattr(self, name)
            try:
                if declared.repeats:
                    value = tuple(map(declared.checked, _items(declared, value)))
                elif value is not None or declared.unset is None:
                    value = declared.checked(value)
            except InputError as error:
                raise InputError(str(error), settings=[declared.key] * bool(declared.key)) from None
            object.__setattr__(self, name, value)


def _items(declared: Setting, value: Any) -> tuple[Any, ...]:
    try:
        return (value,) if isinstance(value, str) else tuple(value)
    except TypeError:
        raise InputError(f"{declared.label} takes a list, and not {value!r:.40}.") from None
