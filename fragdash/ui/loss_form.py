"""What each damage state costs: typed in, or from Hazus; and the replacement value."""

from functools import partial

import panel as pn

from fragdash.errors import InputError
from fragdash.models.workspace import Workspace
from fragdash.risk.loss_ratios import PRESETS
from fragdash.studies.study import Study
from fragdash.ui.amounts import amount_text, read_amount
from fragdash.ui.controls import wrapping
from fragdash.ui.inputs import Input, Menu

_PRESET_TIP = (
    "The cost of each state, as a percentage of the replacement value. Type your own; or, with "
    "four thresholds from slight to complete, take those of Hazus 6.1."
)
_LONGEST_LABEL = 20


class LossForm:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._preset = Menu("Loss ratios", _PRESET_TIP, self._choose, width=150)
        value = workspace.choices.param.replacement_value
        box = pn.widgets.TextInput(label=value.label, description=value.doc, width=160, margin=0)
        self._value = Input(box, self._set_value)
        self._boxes: list[Input] = []
        self._shown: tuple[float, ...] | None = None
        self.view = wrapping(gap=10)

    def follow(self, study: Study) -> None:
        thresholds, ratios = study.thresholds, study.settings.loss_ratios
        self._value.show(amount_text(study.settings.replacement_value))
        if len(self._boxes) != len(thresholds):
            box = partial(
                pn.widgets.FloatInput, value=None, placeholder="%", step=1, width=160, margin=0
            )
            self._boxes = [Input(box(), self._typed) for _ in thresholds]
            self.view.objects, self._shown = [self._preset, *self._boxes, self._value], None
        for index, (entry, threshold) in enumerate(zip(self._boxes, thresholds, strict=True)):
            name = (
                threshold.name
                if 0 < len(threshold.name) <= _LONGEST_LABEL
                else f"Loss at {threshold.amount(study.dataset)}"
            )
            entry.widget.label = f"{name} (%)"
            if ratios != self._shown:  # else a form that is half filled in would be wiped
                entry.show(round(100 * ratios[index], 8) if index < len(ratios) else None)
        self._shown = ratios
        presets = {
            key.replace("hazus-", "Hazus: "): key
            for key in PRESETS
            if len(PRESETS[key]) == len(thresholds)
        }
        chosen = next(
            (key for key in presets.values() if sorted(ratios) == list(PRESETS[key])), None
        )
        self._preset.show(chosen, options={"Typed in": None} | presets)

    def _choose(self, preset: str | None) -> None:
        if preset:
            values = [threshold.value for threshold in self._workspace.study.thresholds]
            self._set([PRESETS[preset][sorted(values).index(value)] for value in values])

    def _typed(self, _value: float | None) -> None:
        typed = [entry.value for entry in self._boxes]
        if any(value is not None and not 0 <= value <= 100 for value in typed):
            self._workspace.message = (
                "A loss is a percentage of the replacement value, from 0 to 100."
            )
        elif None in typed:
            self._shown = ()
            self._set([])
        else:
            self._set([round(value / 100, 10) for value in typed])

    def _set_value(self, text: str) -> None:
        choices = self._workspace.choices
        try:
            choices.replacement_value = read_amount(text)
        except InputError as error:
            self._workspace.refuse(error)
        self._value.show(amount_text(choices.replacement_value))

    def _set(self, ratios: list[float]) -> None:
        try:
            self._workspace.choices.loss_ratios = ratios
        except InputError as error:
            self._workspace.refuse(error)
