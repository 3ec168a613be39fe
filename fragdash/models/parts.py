"""Param objects, made from the declarations of a frozen dataclass of settings."""

from dataclasses import replace
from functools import cache
from typing import Any, ClassVar

import param

from fragdash.declared import Choice, ChoiceOrTyped, Number, Setting, Switch, settings_of


class Part(param.Parameterized):
    """A value that its dataclass refuses raises `InputError`, and changes nothing."""

    kind: ClassVar[type]
    declared: ClassVar[dict[str, Setting]] = {}

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.declared:
            value = _held(self.declared[name], getattr(replace(self.value, **{name: value}), name))
        super().__setattr__(name, value)

    @property
    def value(self) -> Any:
        return self.kind(**{name: getattr(self, name) for name in self.declared})

    def change(self, **values: Any) -> None:
        """Set several at once, or none."""
        self.load(replace(self.value, **values))

    def load(self, value: Any) -> None:
        new = {
            name: _held(setting, getattr(value, name)) for name, setting in self.declared.items()
        }
        self.param.update({name: new[name] for name in new if new[name] != getattr(self, name)})


def part_for(kind: type, *, without: tuple[str, ...] = ()) -> Any:
    """A new Part, with the defaults of `kind`."""
    return _part_class(kind, without)()


@cache
def _part_class(kind: type, without: tuple[str, ...]) -> type[Part]:
    declared = {name: s for name, s in settings_of(kind).items() if name not in without}
    parameters = {
        name: _parameter(s, _held(s, getattr(kind, name))) for name, s in declared.items()
    }
    return type(kind.__name__, (Part,), {"kind": kind, "declared": declared, **parameters})


def _parameter(declared: Setting, default: Any) -> param.Parameter:
    shared = {"default": default, "label": declared.label, "doc": declared.help}
    if isinstance(declared, Number):
        return (param.Integer if declared.whole else param.Number)(
            **shared,
            bounds=declared.range or (0, None),
            softbounds=declared.slider,
            step=declared.step,
            allow_None=declared.unset is not None,
        )
    if isinstance(declared, Choice) and not isinstance(declared, ChoiceOrTyped):
        selector = param.ListSelector if declared.repeats else param.Selector
        return selector(**shared, objects=menu_of(declared))
    return param.Boolean(**shared) if isinstance(declared, Switch) else param.Parameter(**shared)


def menu_of(declared: Choice) -> dict[str, str | None]:
    """Its values by the words that the page shows."""
    unset = {} if declared.unset is None else {declared.unset.capitalize(): None}
    return unset | {words: value for value, words in declared.options.items()}


def _held(declared: Setting, value: Any) -> Any:
    return list(value) if declared.repeats else value
