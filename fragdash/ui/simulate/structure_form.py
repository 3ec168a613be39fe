"""The choice of a structure, and its settings."""

from functools import partial
from typing import Any

import panel as pn

from fragdash.errors import InputError
from fragdash.models.simulation import Simulation
from fragdash.models.workspace import Workspace
from fragdash.server.environment import models_folder
from fragdash.simulation import Setting, list_structures
from fragdash.ui.controls import line, stack
from fragdash.ui.inputs import Input, Menu
from fragdash.ui.text import markup, note_list, paragraph


class StructureForm:
    """It offers the built-in structures and those of the owner's folder. No code is taken in."""

    def __init__(self, workspace: Workspace, simulation: Simulation) -> None:
        self._workspace, self._simulation = workspace, simulation
        try:
            structures, notes = list_structures(models_folder())
        except InputError:
            structures, notes = list_structures()[0], ["The server's folder of models is missing."]
        self.structures = {structure.name: structure for structure in structures}
        tip = "Those built in, and any that the server's owner has added."
        self._select = Menu("Structure", tip, self._choose, width=170)
        self._boxes: dict[str, Input] = {}
        self._row, self._summary = line(gap=10, styles={"flex-wrap": "wrap"}), markup()
        self._notes = note_list(notes)
        self.view = stack(self._row, self._summary, gap=3)
        simulation.param.watch(self._follow, "structure")
        self._choose("hinge-frame")

    def _choose(self, name: str) -> None:
        self._simulation.structure = self.structures[name]

    def _follow(self, *_: Any) -> None:
        structure = self._simulation.structure
        self.structures[structure.name] = structure  # so that its settings survive a change
        self._select.show(structure.name, options=list(self.structures))
        if not self._row.objects or list(self._boxes) != list(structure.values):
            self._boxes = {setting.name: self._box(setting) for setting in structure.settings}
            self._row.objects = [self._select, *self._boxes.values()]
        for name, value in structure.values.items():
            self._boxes[name].show(value)
        self._summary.object = paragraph(structure.summary) + self._notes

    def _box(self, setting: Setting) -> Input:
        unit = f" ({setting.unit})" if setting.unit else ""
        limited = abs(setting.low) + abs(setting.high) < 1e300
        box = pn.widgets.FloatInput(
            label=setting.name.replace("_", " ").capitalize() + unit,
            description=f"From {setting.low:g} to {setting.high:g}." if limited else None,
            step=1 if setting.whole else float(f"{abs(setting.value) / 10 or 0.1:.1g}"),
            width=125,
            margin=0,
        )
        return Input(box, partial(self._change, setting.name))

    def _change(self, name: str, value: float | None) -> None:
        structure = self._simulation.structure
        try:
            self._simulation.structure = structure.with_settings(
                {} if value is None else {name: value}
            )
            self._workspace.message = ""
        except InputError as error:
            self._workspace.refuse(error)
            self._follow()
