"""The Risk tab: what each curve means under a site's hazard."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import holoviews as hv
import panel as pn

from fragdash.errors import InputError
from fragdash.estimators.registry import RECOMMENDED
from fragdash.models.hazard import illustration
from fragdash.models.workspace import Workspace
from fragdash.notes import Note
from fragdash.plots.risk import risk_charts
from fragdash.plots.tables import risk_table
from fragdash.readers.hazard import YEARS_SETTING, read_hazard
from fragdash.risk.hazard import HazardCurve
from fragdash.risk.rates import FILLING
from fragdash.server.pools import SLOW
from fragdash.studies.analysis import assess_risk, resolved
from fragdash.studies.results import risk_warnings
from fragdash.studies.study import Study
from fragdash.ui.background import JobRunner
from fragdash.ui.controls import line
from fragdash.ui.inputs import Input, control
from fragdash.ui.live_chart import LiveChart
from fragdash.ui.picker import FilePicker, Upload
from fragdash.ui.tab import ResultTab
from fragdash.ui.text import markup, note_list, paragraph

_MOST_SITES = 2_000  # that a menu can hold
_NO_SITE = (
    "No hazard is set yet, so this power law is only an illustration, with the data's median IM "
    "exceeded about once in 50 years. Load your site's hazard curve, or type its k0 and k."
)


class _Rated(NamedTuple):
    notes: Sequence[str]
    charts: list[hv.Overlay]
    table: str


class RiskTab(ResultTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        hazard, refuse = workspace.hazard, workspace.refuse
        self._reading = JobRunner(self._refused)
        self._upload: Upload | None = None  # kept while it may have to be read with a time
        picker = FilePicker(
            self._read,
            workspace.refuse,
            label="Load a hazard curve…",
            align="end",
            width=180,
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
        controls = (picker, years, kind, self._site, self._im, *self._law, self.threshold_select())
        self.toolbar.append(line(*controls, gap=12, styles={"flex-wrap": "wrap"}))
        self.while_shown(self._follow)

        self._notes, self._table = markup(), markup(marks=True)
        self._charts = [
            LiveChart(styles={"flex": f"{share} 1 0", "min-width": "0"}) for share in (3, 2)
        ]
        height = {"height": "clamp(260px, 38vh, 480px)", "flex": "none"}
        charts = line(*(chart.view for chart in self._charts), gap=14, styles=height)
        self.body.objects = [self._notes, charts, self._table, markup(paragraph(FILLING))]

    def compute(self, study: Study) -> _Rated:
        dataset, hazard = study.dataset, study.settings.hazard or illustration(study.dataset)
        settings = resolved(dataset, replace(study.settings, hazard=hazard))
        settings = replace(settings, methods=(*settings.methods, RECOMMENDED))  # the yardstick
        risks = assess_risk(dataset, settings)
        notes = risk_warnings(study) if study.settings.hazard else [_NO_SITE]
        table = risk_table(dataset, settings, risks).to_html()
        return _Rated(notes, risk_charts(dataset, settings, risks), table)

    def show(self, study: Study, result: _Rated) -> None:
        self._notes.param.update(object=note_list(result.notes), visible=bool(result.notes))
        for live, chart in zip(self._charts, result.charts, strict=True):
            live.show(chart, (study.dataset.fingerprint, study.settings.hazard))
        self._table.object = result.table

    def _follow(self, _study: Study) -> None:
        hazard = self.workspace.hazard
        for menu, name in ((self._site, "site"), (self._im, "im")):
            menu.visible = hazard.from_file and any(hazard.param[name].objects)
        for box in self._law:
            box.visible = not hazard.from_file

    def _read(self, files: list[Upload]) -> None:
        self._upload = files[0]
        self._years.show(None, visible=False)
        self._read_in(None)

    def _refused(self, error: InputError) -> None:
        self._offer_years(error.settings)
        self.workspace.refuse(error)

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
            self.workspace.message = ""
            sites = list(dict.fromkeys(curve.site for curve in curves))
            kept = set(sites[:_MOST_SITES])
            self.workspace.hazard.open_file(name, tuple(c for c in curves if c.site in kept))
            if len(sites) > _MOST_SITES:
                self.workspace.message = (
                    f"{name} has {len(sites):,} sites, and the menu holds the first "
                    f"{_MOST_SITES:,}. For another, cut the file down to that site's row."
                )

        self._reading.submit(partial(read_hazard, content, name, years=years), loaded, SLOW)
