"""The thresholds: each can be dragged, typed, named and removed."""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import panel as pn

from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.limits import MAX_THRESHOLDS
from fragdash.models.workspace import Workspace
from fragdash.plots.palette import threshold_colour
from fragdash.thresholds import COLLAPSE, LONGEST_NAME, Threshold, collapse_threshold
from fragdash.ui.controls import LOW_BOX, WIDE, button, explained, line, named, stack, text_button
from fragdash.ui.inputs import Input, Slider
from fragdash.ui.text import heading, markup, paragraph

_ONE_CAPACITY = "Each capacity is the IM at failure, so these data need no threshold."
_CAPACITY_OF_STATE = "Each is a damage state, and is fitted to that state's capacities."


class ThresholdsCard:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._rows: list[_Row] = []
        self._title, self._list = markup(), stack(gap=2)
        self._add = text_button("+ Add a threshold", self._append)
        self._add_collapse = text_button("+ Collapse", self._append_collapse)
        self.view = stack(
            explained(self._title, workspace.choices.param.thresholds.doc),
            self._list,
            line(self._add, self._add_collapse, styles={"justify-content": "space-between"}),
            gap=4,
        )
        workspace.choices.param.watch(self._follow, "thresholds")
        workspace.param.watch(self._follow_data, "case")
        self._follow_data()

    def _follow_data(self, *_: Any) -> None:
        dataset = self._workspace.case.dataset
        self._fixed = dataset.has_one_limit
        self._step, self._end = _slider_range(dataset)
        if dataset.has_demands:  # room to drag the highest threshold up
            highest = max(threshold.value for threshold in self._workspace.choices.thresholds)
            self._end = max(self._end, math.ceil(1.4 * highest / self._step) * self._step)
        unit = f" ({dataset.demand_unit})" if dataset.demand_unit and dataset.has_demands else ""
        why = "These data hold only failures and survivals, so they need no threshold."
        why *= self._fixed
        if dataset.kind == "capacities":
            why = _ONE_CAPACITY if self._fixed else _CAPACITY_OF_STATE
        self._title.object = heading("Thresholds", unit) + paragraph(why)
        self._list.visible = self._add.visible = not self._fixed
        self._follow()

    def _follow(self, *_: Any) -> None:
        thresholds = self._workspace.choices.thresholds
        while len(self._rows) < len(thresholds):
            self._rows.append(_Row(self, len(self._rows)))
        self._end = max(self._end, *(threshold.value for threshold in thresholds))
        for row, threshold in zip(self._rows, thresholds, strict=False):
            row.show(threshold, self._step, self._end, removable=len(thresholds) > 1)
        if len(self._list) != len(thresholds):
            self._list.objects = [row.view for row in self._rows[: len(thresholds)]]
        self._add.disabled = self._add_collapse.disabled = len(thresholds) >= MAX_THRESHOLDS
        data = self._workspace.case.dataset
        has_one = any(threshold.name == COLLAPSE for threshold in thresholds)
        self._add_collapse.visible = bool(data.has_demands and data.collapses and not has_one)

    def remove(self, index: int) -> None:
        thresholds = self._workspace.choices.thresholds
        ratios = self._workspace.choices.loss_ratios
        if len(thresholds) > 1:
            self._workspace.choices.change(
                thresholds=thresholds[:index] + thresholds[index + 1 :],
                loss_ratios=ratios[:index] + ratios[index + 1 :],
            )

    def edit(self, index: int, field: str, value: Any) -> None:
        thresholds = list(self._workspace.choices.thresholds)
        if isinstance(value, float):
            value = float(f"{value:.10g}")  # a slider's steps add up to such as 0.7000000000000001
        try:
            if value is not None and index < len(thresholds):
                thresholds[index] = replace(thresholds[index], **{field: value})
                self._workspace.choices.change(thresholds=thresholds, focus=index + 1)
                return
        except InputError as error:
            self._workspace.refuse(error)
        self._follow()

    def _append_collapse(self) -> None:
        collapse = collapse_threshold(case.dataset for case in self._workspace.study.cases)
        self._workspace.choices.thresholds = [*self._workspace.choices.thresholds, collapse]

    def _append(self) -> None:
        choices, whole = self._workspace.choices, not self._workspace.case.dataset.has_demands
        highest = max(threshold.value for threshold in choices.thresholds)
        added = highest + 1 if whole else float(f"{1.3 * highest:.2g}")
        choices.thresholds = [*choices.thresholds, added]


class _Row:
    def __init__(self, card: ThresholdsCard, index: int) -> None:
        compact = {"stylesheets": [LOW_BOX], "margin": 0}
        name = pn.widgets.TextInput(
            placeholder="Name (optional)", max_length=LONGEST_NAME, **WIDE | compact
        )
        number = pn.widgets.FloatInput(width=88, format="0[.][0000000000]", **compact)
        slider = Slider(
            bar_color=threshold_colour(index),
            show_value=False,
            tooltips=False,
            **WIDE | {"margin": (2, 8)},
        )
        self._name = Input(name, partial(card.edit, index, "name"))
        self._number = Input(number, partial(card.edit, index, "value"))
        self._slider = Input(slider, partial(card.edit, index, "value"))
        self._remove = button("✕", lambda: card.remove(index), width=26, height=26, **compact)
        for widget, what in (
            (name, "Name of"),
            (number, "Value of"),
            (slider, "Slider of"),
            (self._remove, "Remove"),
        ):
            named(widget, f"{what} threshold {index + 1}")
        name.stylesheets = [
            LOW_BOX,
            f".bk-input {{ border-left: 10px solid {threshold_colour(index)}; }}",
        ]
        self._frame: tuple[Any, ...] = ()
        typed = line(name, number, self._remove, gap=4)
        self.view = stack(typed, slider, gap=0, css_classes=["threshold"])

    def show(self, threshold: Threshold, step: float, end: float, *, removable: bool) -> None:
        shown = (threshold.name, threshold.value, threshold.value, step, end, removable)
        if shown == (self._name.value, self._number.value, self._slider.value, *self._frame):
            return
        self._frame = (step, end, removable)
        self._name.show(threshold.name)
        self._number.show(threshold.value, step=step)
        self._slider.widget.param.update(start=step, end=max(end, 2 * step), step=step)
        if not math.isclose(self._slider.value, threshold.value):
            self._slider.show(threshold.value)
        self._remove.disabled = not removable


def _slider_range(dataset: Dataset) -> tuple[float, float]:
    """A round step, and an end that takes in nearly every demand."""
    demands = dataset.demand[np.isfinite(dataset.demand) & (dataset.demand > 0)]
    if not dataset.has_demands or not len(demands):
        return 1.0, float(demands.max(initial=1))
    end = float(np.quantile(demands, 0.999 if len(demands) > 5000 else 0.99)) * 1.2
    step = 10.0 ** math.floor(math.log10(end / 60))
    return step, math.ceil(end / step) * step
