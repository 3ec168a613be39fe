"""What one visitor is looking at."""

from dataclasses import replace
from typing import Any

import param

from fragdash.errors import InputError
from fragdash.models.parts import Bins, Choices, Drawing, Kernel, Resampling
from fragdash.studies.analysis import complete
from fragdash.studies.study import Study


class Workspace(param.Parameterized):
    """Controls change the parts. `study` then changes once, and results follow that alone."""

    source = param.Parameter(doc="The table, its columns' roles, and so the dataset.")
    study = param.Parameter(doc="The source and every setting, as one frozen value.")
    message = param.String(doc="Why the last thing that was asked for could not be done.")

    def __init__(self, study: Study) -> None:
        super().__init__()
        self.choices = Choices()
        self.bmcs, self.kde = Bins(), Kernel()
        self.bootstrap, self.display = Resampling(), Drawing()
        self._parts = {n: getattr(self, n) for n in ("bmcs", "kde", "bootstrap", "display")}
        self._loading = False
        self.load(study)
        for part in (self.choices, *self._parts.values()):
            part.param.watch(self._publish, list(part.param))

    def load(self, study: Study) -> None:
        """Replace the data and every setting at once."""
        thresholds = complete(study.dataset, study.settings).thresholds
        settings = replace(study.settings, thresholds=thresholds)
        self._loading = True
        try:
            # Held back, so that no observer sees the new thresholds beside the old data.
            with param.parameterized.batch_call_watchers(self.choices):
                self.choices.load(settings)
                for name, part in self._parts.items():
                    part.load(getattr(settings, name))
                if study.source is not self.source:
                    self.source = study.source
        finally:
            self._loading = False
        self._publish()

    def refuse(self, error: InputError) -> None:
        self.message = str(error)

    def _publish(self, *_: Any) -> None:
        if not self._loading:
            parts = {name: part.value for name, part in self._parts.items()}
            self.param.update(
                study=Study(self.source, replace(self.choices.value, **parts)), message=""
            )
