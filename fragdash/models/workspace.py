"""What one visitor is looking at."""

from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

import param

from fragdash.errors import InputError
from fragdash.models.hazard import HazardChoice
from fragdash.models.history import History
from fragdash.models.parts import part_for
from fragdash.studies.carrying import carried_over
from fragdash.studies.case import Case
from fragdash.studies.settings import GROUPS, Settings
from fragdash.studies.study import Study


class Workspace(param.Parameterized):
    """Controls change the parts. `study` then changes once, and results follow that alone.

    Each of the settings' `GROUPS` is a part under its own name, such as `kde` or `bootstrap`.
    `choices` holds the settings that belong to no group.
    """

    case = param.Parameter(doc="The one that is shown.")
    other_cases = param.Parameter(())
    study = param.Parameter(doc="The cases and every setting, as one frozen value.")
    message = param.String(doc="Why the last thing that was asked for could not be done.")
    notice = param.String(doc="What the last change kept, or had to choose.")

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.history = History()
        self._by_demand: dict[str, Settings] = {}
        self.choices, self.hazard = part_for(Settings, without=("hazard",)), HazardChoice()
        self.groups = {name: part_for(kind) for name, kind in GROUPS.items()}
        for name, part in self.groups.items():
            setattr(self, name, part)
        self._parts = (self.choices, self.hazard, self.hazard.law, *self.groups.values())
        self.load(study)
        for part in self._parts:
            part.param.watch(self._publish, list(part.param))

    def take_data(self, cases: Sequence[Case]) -> None:
        """Show other data, or other columns, under the settings that still fit."""
        self._by_demand[self.study.dataset.demand_name] = self.study.settings
        study, notice = carried_over(self.study, cases, self._by_demand)
        self.load(study)
        self.notice = notice

    def undo(self) -> None:
        self.load(self.history.undo(self.study), undoable=False)

    def redo(self) -> None:
        self.load(self.history.redo(self.study), undoable=False)

    def load(self, study: Study, *, undoable: bool = True) -> None:
        """Replace the data and every setting at once."""
        self._recording, self._loading = undoable, True
        settings = replace(study.settings, thresholds=study.thresholds)
        # Watchers are held back, so that none sees the new thresholds beside the old data.
        with ExitStack() as held:
            for part in (*self._parts, self):
                held.enter_context(param.parameterized.batch_call_watchers(part))
            self.choices.load(settings)
            self.hazard.load(settings.hazard, settings.hazard_file, study.dataset)
            for name, part in self.groups.items():
                part.load(settings.group(name))
            self.param.update(other_cases=study.other_cases, message="")
            if study.source is not self.case:
                self.case = study.source
            self._publish()
        self._recording, self._loading = True, False

    def refuse(self, error: InputError) -> None:
        self.message = str(error)

    def _is_other_hazard(self, settings: Settings) -> bool:
        """Whether the user has just chosen one that is not the one they confirmed."""
        was_chosen = not self._loading and settings.hazard != self.study.settings.hazard
        return was_chosen and settings.hazard_confirmed

    def _publish(self, *_: Any) -> None:
        file_name = self.hazard.file_name if self.hazard.from_file else ""
        settings = replace(self.choices.value, hazard=self.hazard.value, hazard_file=file_name)
        for name, part in self.groups.items():
            if part.declared:
                settings = settings.with_group(name, part.value)
        if self._is_other_hazard(settings):
            self.choices.hazard_confirmed = False  # which publishes the rest
            return
        study, old = Study(self.case, settings, self.other_cases), self.study
        if old is None or (old.cases, old.settings) != (study.cases, settings):
            if old is not None and self._recording:
                self.history.record(old, study)
            self.param.update(study=study, message="", notice="")
