"""Widgets that show a state which is kept elsewhere, and ask for it to be changed."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from html import escape
from typing import Any

import panel as pn
import param
from bokeh.models import CustomJSTickFormatter

from fragdash.declared import ChoiceOrTyped, Number, Text
from fragdash.errors import InputError
from fragdash.models.parts import menu_of
from fragdash.studies.options import from_text, to_text
from fragdash.ui.controls import LOW_BOX, WIDE, checkbox, explained, line, named, stack
from fragdash.ui.text import markup

Refuse = Callable[[InputError], None]
_REST = 0.3  # s without a move, which ends a drag
_TYPED, _UNSET = "Typed in", "(unset)"


class Slider(pn.widgets.FloatSlider):
    """Panel gathers a slider's moves for 50 ms. This one answers the first of a drag at once."""

    _last_move = 0.0

    @property
    def _debounce(self) -> int:
        """In milliseconds. Panel reads it when a move arrives."""
        rested, self._last_move = time.monotonic() - self._last_move > _REST, time.monotonic()
        return 0 if rested else pn.widgets.FloatSlider._debounce


class Input:
    """Calls `ask` whenever the widget comes to hold something other than what it was shown."""

    def __init__(self, widget: Any, ask: Callable[[Any], Any]) -> None:
        self.widget, self._ask, self._shown = widget, ask, widget.value
        widget.param.watch(self._changed, "value")

    def __panel__(self) -> Any:
        return self.widget

    @property
    def value(self) -> Any:
        return self.widget.value

    def show(self, value: Any, **params: Any) -> None:
        self._shown = value
        self.widget.param.update(value=value, **params)

    def _changed(self, _event: Any) -> None:
        if self.value != self._shown:
            self._shown = self.value
            self._ask(self._shown)


class Menu(Input):
    """One of its options may be None, which a Select on its own would show as a blank."""

    def __init__(
        self, label: str, tip: str | None, ask: Callable[[Any], Any], **params: Any
    ) -> None:
        sizing = {"margin": 0} if "width" in params else WIDE
        super().__init__(pn.widgets.Select(label=label, description=tip, **sizing | params), ask)

    @property
    def value(self) -> Any:
        return None if self.widget.value == _UNSET else self.widget.value

    def show(self, value: Any, **params: Any) -> None:
        if isinstance(options := params.get("options"), dict):
            params["options"] = {words: _UNSET if x is None else x for words, x in options.items()}
        self._shown = value
        self.widget.param.update(value=_UNSET if value is None else value, **params)


class LogSlider(Input):
    """Its position is the logarithm of its value, which has two digits."""

    def __init__(
        self, label: str, tip: str, ask: Callable[[float], Any], unit: str = "", **params: Any
    ) -> None:
        code = "return Number((10 ** tick).toPrecision(2)) + unit"
        digits = CustomJSTickFormatter(args={"unit": f" {unit}".rstrip()}, code=code)
        slider = Slider(label=label, step=0.01, tooltips=False, format=digits, **WIDE | params)
        super().__init__(explained(slider, tip), ask)
        self._shown = self.value

    @property
    def value(self) -> float:
        return float(f"{10**self.widget.value:.2g}")

    def show(self, value: float, **params: Any) -> None:
        if value != self.value:  # moving it to where it is would fight a dragging hand
            self._shown = float(f"{value:.2g}")
            self.widget.value = math.log10(value)

    def span(self, low: float, high: float) -> None:
        start = math.ceil(math.log10(low) * 100 - 1e-6) / 100
        end = math.floor(math.log10(high) * 100 + 1e-6) / 100
        self.widget.param.update(start=start, end=max(end, start + 0.01))


def control(owner: Any, name: str, refuse: Refuse, **params: Any) -> Any:
    """The widget of a parameter, with its tooltip. A refused entry is put back."""
    parameter = owner.param[name]
    declared: Any = getattr(owner, "declared", {}).get(name)
    label, tip = parameter.label, escape(parameter.doc)
    sizing = ({"margin": 0} if "width" in params else WIDE) | params
    link = _Link(owner, name, refuse)
    if isinstance(declared, ChoiceOrTyped):
        return _menu_with_box(link, declared)
    if isinstance(parameter, param.Selector):
        entry: Input = Menu(**{"label": label, "tip": tip} | params, ask=link.set)

        def follow(*_: Any) -> None:
            entry.show(getattr(owner, name), options=dict(parameter.get_range()))

        owner.param.watch(follow, name, what="objects")
        return link.attach(entry, follow)
    if isinstance(parameter, param.Boolean):
        box = explained(checkbox(label, **params), parameter.doc)
        entry = Input(box, lambda ticked: link.set(bool(ticked)))
        return link.attach(entry, lambda: entry.show([label] * getattr(owner, name)))
    if isinstance(declared, Text):
        entry = Input(
            pn.widgets.TextInput(label=label, max_length=declared.longest, **sizing), link.set
        )
        return link.attach(entry, lambda: entry.show(link.value))
    if isinstance(declared, Number) and declared.slider and not declared.step:
        entry = LogSlider(label, parameter.doc, link.set, declared.unit, **params)
        entry.span(*parameter.softbounds)
    elif parameter.softbounds:
        (start, end), step = parameter.softbounds, parameter.step
        slider = Slider(
            label=label, start=start, end=end, step=step, format="0.[000]", tooltips=False, **sizing
        )
        entry = Input(explained(slider, parameter.doc), lambda x: link.set(round(x, 6)))
    else:
        kind = (
            pn.widgets.IntInput if isinstance(parameter, param.Integer) else pn.widgets.FloatInput
        )
        empty = (declared.unset or "").capitalize()
        step = parameter.step or (
            1 if declared.whole else float(f"{getattr(owner, name) or 1:.1g}") / 10
        )
        entry = Input(
            kind(label=label, description=tip, step=step, placeholder=empty, **sizing), link.set
        )
    return link.attach(entry, lambda: link.show_number(entry))


def beside_label(owner: Any, name: str, refuse: Refuse) -> Any:
    """A number's box with its label on the same line."""
    parameter, box = (
        owner.param[name],
        control(owner, name, refuse, width=88, stylesheets=[LOW_BOX]),
    )
    box.param.update(label="", description=None)
    label = markup(f"<label>{escape(parameter.label)}</label>", align="center")
    return line(explained(label, parameter.doc, above=True), named(box, parameter.label))


class _Link:
    """Sets a parameter for its widgets, and has them follow it."""

    def __init__(self, owner: Any, name: str, refuse: Refuse) -> None:
        self._owner, self._name, self._refuse = owner, name, refuse
        self._followers: list[Callable[[], None]] = []
        owner.param.watch(self._follow, name)

    @property
    def value(self) -> Any:
        return getattr(self._owner, self._name)

    def attach(self, entry: Input, follow: Callable[[], None]) -> Any:
        self._followers.append(follow)
        follow()
        return entry.widget

    def set(self, value: Any, read: Callable[[Any], Any] = lambda value: value) -> None:
        try:
            setattr(self._owner, self._name, read(value))
        except InputError as error:
            if value is not None:  # an emptied box needs no message
                self._refuse(error)
            self._follow()

    def show_number(self, entry: Input) -> None:
        with suppress(TypeError):  # one of them is None
            if math.isclose(entry.value, self.value, rel_tol=1e-9):
                return
        entry.show(self.value)

    def _follow(self, *_: Any) -> None:
        for follow in self._followers:
            follow()


def _menu_with_box(link: _Link, declared: ChoiceOrTyped) -> Any:
    """The box appears for a value that is typed in."""
    typed = declared.typed
    options = menu_of(declared) | {_TYPED: _TYPED}
    choice = Menu(
        declared.label,
        declared.help,
        lambda chosen: link.set(declared.example if chosen == _TYPED else chosen),
    )
    text = pn.widgets.TextInput(label=typed.label, description=typed.help, **WIDE)
    box = Input(text, lambda entered: link.set(entered, lambda words: from_text(typed, words)))

    def follow() -> None:
        is_typed = not isinstance(link.value, str | None)
        choice.show(_TYPED if is_typed else link.value, options=options)
        box.show(to_text(link.value).replace(",", ", ") if is_typed else "", visible=is_typed)

    return stack(link.attach(choice, follow), box)
