"""The choice of a hazard: a file with its site and IM, or a power law."""

from collections.abc import Sequence
from functools import partial

import panel as pn

from fragdash.errors import InputError
from fragdash.models.workspace import Workspace
from fragdash.notes import Note
from fragdash.readers.hazard import YEARS_SETTING, read_hazard
from fragdash.risk.hazard import HazardCurve
from fragdash.risk.matching import CONFIRM, hazard_warnings
from fragdash.server.pools import SLOW
from fragdash.studies.study import Study
from fragdash.ui.background import JobRunner
from fragdash.ui.controls import stack, wrapping
from fragdash.ui.inputs import Input, control
from fragdash.ui.picker import FilePicker, Upload

_MOST_SITES = 2_000  # that a menu can hold


class HazardForm:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        hazard, refuse = workspace.hazard, workspace.refuse
        self._reading = JobRunner(self._refused)
        self._upload: Upload | None = None  # kept while it may have to be read with a time
        picker = FilePicker(
            self._read,
            workspace.refuse,
            label="Load a hazard curve…",
            align="end",
            width=200,
            tip="OpenQuake CSV, USGS CSV or JSON, or two columns: "
            "level, then annual rate, return period or probability.",
        )
        self._site = control(hazard, "site", refuse, width=200)
        self._im = control(hazard, "im", refuse, width=130)
        years = pn.widgets.FloatInput(
            label="Probability in (years)",
            description="The time in which the file's values are probabilities of exceedance.",
            value=None,
            placeholder="Such as 50",
            step=1,
            visible=False,
            width=160,
            margin=0,
        )
        self._years = Input(years, self._read_in)
        self._law = [control(hazard.law, name, refuse, width=110) for name in ("k0", "k")]
        kind = control(hazard, "from_file", refuse, width=180)
        self._confirm = control(workspace.choices, "hazard_confirmed", refuse)
        self.view = stack(
            wrapping(picker, years, kind, self._site, self._im, *self._law, gap=12), self._confirm
        )

    def follow(self, study: Study) -> None:
        hazard = self._workspace.hazard
        for menu, name in ((self._site, "site"), (self._im, "im")):
            menu.visible = hazard.from_file and any(hazard.param[name].objects)
        for box in self._law:
            box.visible = not hazard.from_file
        doubts = (
            hazard_warnings(study.dataset, study.settings.hazard) if study.settings.hazard else []
        )
        self._confirm.visible = any(CONFIRM in note.settings for note in doubts)

    def _read(self, files: list[Upload]) -> None:
        self._upload = files[0]
        self._years.show(None, visible=False)
        self._read_in(None)

    def _refused(self, error: InputError) -> None:
        self._offer_years(error.settings)
        self._workspace.refuse(error)

    def _offer_years(self, remedies: Sequence[str]) -> None:
        if YEARS_SETTING in remedies:
            self._years.widget.visible = True

    def _read_in(self, years: float | None) -> None:
        if self._upload is None:
            return
        name, content = self._upload

        def loaded(curves: tuple[HazardCurve, ...]) -> None:
            self._offer_years([key for note in curves[0].notes for key in Note.of(note).settings])
            if not self._years.widget.visible:
                self._upload = None  # it will not be read again
            self._workspace.message = ""
            sites = list(dict.fromkeys(curve.site for curve in curves))
            kept = set(sites[:_MOST_SITES])
            self._workspace.hazard.open_file(name, tuple(c for c in curves if c.site in kept))
            if len(sites) > _MOST_SITES:
                self._workspace.message = (
                    f"{name} has {len(sites):,} sites, and the menu holds the first "
                    f"{_MOST_SITES:,}. For another, cut the file down to that site's row."
                )

        self._reading.submit(partial(read_hazard, content, name, years=years), loaded, SLOW)
