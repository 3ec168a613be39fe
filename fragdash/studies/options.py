"""Settings as named pieces of text: the flags of ``fragdash fit``, and the keys of a link."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from typing import Any

from fragdash.declared import Setting, settings_of
from fragdash.errors import InputError
from fragdash.risk.hazard import HazardCurve, PowerLaw
from fragdash.studies.settings import GROUPS, Settings
from fragdash.thresholds import Threshold


@dataclass(frozen=True)
class Option:
    """A declared setting, and where it stands in `Settings`."""

    group: str  # empty for a field of `Settings` itself
    field: str
    declared: Setting

    @property
    def name(self) -> str:
        return self.declared.key or f"{self.group}-{self.field}".replace("_", "-")

    def value_in(self, settings: Settings) -> Any:
        return getattr(settings.group(self.group) if self.group else settings, self.field)

    def texts_in(self, settings: Settings) -> list[str]:
        """One for each time that the flag is given. An empty list of values is one empty text."""
        value = self.value_in(settings)
        items = (value or ("",)) if self.declared.repeats else (value,)
        unset = str(self.declared.unset)
        return [unset if isinstance(x, HazardCurve | None) else to_text(x) for x in items]

    def applied(self, settings: Settings, texts: Sequence[str]) -> Settings:
        if self.declared.repeats:
            value: Any = tuple(from_text(self.declared, text) for text in texts if text)
        else:
            value = from_text(self.declared, texts[-1])
        if not self.group:
            return replace(settings, **{self.field: value})
        group = replace(settings.group(self.group), **{self.field: value})
        return settings.with_group(self.group, group)


OPTIONS = tuple(
    Option(group, field, declared)
    for group, kind in {"": Settings, **GROUPS}.items()
    for field, declared in settings_of(kind).items()
)


def apply_options(settings: Settings, given: Mapping[str, Sequence[str]]) -> Settings:
    """Change the settings that are named in `given`. Other names are not looked at."""
    for option in OPTIONS:
        try:
            if texts := given.get(option.name):
                settings = option.applied(settings, texts)
        except InputError as error:
            raise InputError(str(error), settings=[option.name]) from None
    return settings


def to_options(
    settings: Settings, base: Settings, always: Sequence[str] = ("threshold",)
) -> list[tuple[Option, str]]:
    """What turns `base` into `settings`, but for a hazard curve. `always` are given anyway."""
    return [
        (option, text)
        for option in OPTIONS
        if not isinstance(value := option.value_in(settings), HazardCurve)
        and (value != option.value_in(base) or (value and option.name in always))
        for text in option.texts_in(settings)
    ]


def from_text(declared: Setting, text: str) -> Any:
    try:
        return None if text == declared.unset else declared.from_text(text)
    except InputError:
        raise
    except ValueError:
        raise InputError(f"{declared.refusal_of(text)} {declared.help}") from None


def to_text(value: Any) -> str:
    if isinstance(value, Threshold):
        return f"{value.name}={to_text(value.value)}" if value.name else to_text(value.value)
    if isinstance(value, PowerLaw):
        value = astuple(value)
    if isinstance(value, tuple):
        return ",".join(map(to_text, value))
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return str(int(value)) if isinstance(value, bool) else str(value)
