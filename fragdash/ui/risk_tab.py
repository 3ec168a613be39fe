"""The Risk tab: what each curve means under a site's hazard."""

from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np
import panel as pn

from fragdash.models.workspace import Workspace
from fragdash.plots.risk import risk_charts
from fragdash.plots.tables import risk_table
from fragdash.readers.hazard import read_hazard
from fragdash.risk.hazard import HazardCurve, PowerLaw, choose_hazard
from fragdash.risk.rates import FILLING, assess_risk
from fragdash.studies.analysis import complete
from fragdash.studies.options import apply_options
from fragdash.studies.results import risk_warnings
from fragdash.studies.study import Study
from fragdash.ui.background import SLOW, Latest
from fragdash.ui.controls import Echo, line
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
    notes: list[str]
    charts: list[hv.Overlay]
    table: str


class RiskTab(ResultTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._echo = Echo()
        self._reading = Latest(workspace.refuse)
        self._file: tuple[str, tuple[HazardCurve, ...]] = ("", ())
        picker = FilePicker(
            self._read,
            workspace.refuse,
            label="Load a hazard curve…",
            align="end",
            width=180,
            tip="OpenQuake CSV, USGS CSV or JSON, or two columns: "
            "level, then annual rate or return period.",
        )
        menu = partial(pn.widgets.Select, margin=0)
        self._kind = menu(
            label="Hazard",
            width=180,
            description="A curve from a file, or the power law k0 · IM^−k.",
        )
        self._site = menu(label="Site", width=200, description="Which of the file's sites to use.")
        self._im = menu(
            label="Hazard's IM",
            width=130,
            description="It must be the same measure as the data's IM.",
        )
        box = partial(pn.widgets.TextInput, width=100, margin=0)
        self._k0 = box(label="k0", description="The annual rate of exceeding an IM of 1.")
        self._k = box(
            label="k", description="The slope of the hazard curve in logarithms; typically 2 to 4."
        )
        self._echo.on_change(self._kind, self._choose_kind)
        for widget in (self._site, self._im):
            self._echo.on_change(widget, self._choose_curve)
        for widget in (self._k0, self._k):
            self._echo.on_change(widget, self._type_law)
        hazard = (self._kind, self._site, self._im, self._k0, self._k)
        wrapping = {"flex-wrap": "wrap"}
        self.toolbar.append(line(picker, *hazard, self.threshold_select(), gap=12, styles=wrapping))
        self.while_shown(self._follow)

        self._notes, self._table = markup(), markup(marks=True)
        self._charts = [
            LiveChart(styles={"flex": f"{share} 1 0", "min-width": "0"}) for share in (3, 2)
        ]
        height = {"height": "clamp(260px, 38vh, 480px)", "flex": "none"}
        charts = line(*(chart.view for chart in self._charts), gap=14, styles=height)
        self.body.objects = [self._notes, charts, self._table, markup(paragraph(FILLING))]

    def compute(self, study: Study) -> _Rated:
        dataset, hazard = study.dataset, study.settings.hazard or _illustration(study)
        settings = complete(dataset, replace(study.settings, hazard=hazard))
        risks = assess_risk(dataset, settings)
        notes = risk_warnings(study) if study.settings.hazard else [_NO_SITE]
        table = risk_table(dataset, settings, risks).to_html()
        return _Rated(notes, risk_charts(dataset, settings, risks), table)

    def show(self, study: Study, result: _Rated) -> None:
        self._notes.param.update(object=note_list(result.notes), visible=bool(result.notes))
        for live, chart in zip(self._charts, result.charts, strict=True):
            live.show(chart, (study.dataset.fingerprint, study.settings.hazard))
        self._table.object = result.table

    def _follow(self, study: Study) -> None:
        hazard = study.settings.hazard or _illustration(study)
        from_file = isinstance(hazard, HazardCurve)
        if isinstance(hazard, HazardCurve) and not any(
            c.rates == hazard.rates for c in self._file[1]
        ):
            self._file = (study.settings.hazard_file or "Stored curve", (hazard,))
        name, curves = self._file
        with self._echo.muted():
            kinds = {"Power law": False} | ({name: True} if curves else {})
            self._kind.param.update(options=kinds, value=from_file)
            self._k0.visible = self._k.visible = not from_file
            if isinstance(hazard, PowerLaw):
                self._k0.value, self._k.value = f"{hazard.k0:g}", f"{hazard.k:g}"
                self._site.visible = self._im.visible = False
            else:
                sites = list(dict.fromkeys(curve.site for curve in curves))
                ims = [curve.im for curve in curves if curve.site == hazard.site]
                self._site.param.update(options=sites, value=hazard.site, visible=any(sites))
                self._im.param.update(options=ims, value=hazard.im, visible=any(ims))

    def _read(self, files: list[Upload]) -> None:
        name, content = files[0]

        def loaded(curves: tuple[HazardCurve, ...]) -> None:
            sites = list(dict.fromkeys(curve.site for curve in curves))
            kept = set(sites[:_MOST_SITES])
            self._file = (name, tuple(curve for curve in curves if curve.site in kept))
            self._choose_kind(True)
            if len(sites) > _MOST_SITES:
                self.workspace.message = (
                    f"{name} has {len(sites):,} sites, and the menu holds the first "
                    f"{_MOST_SITES:,}. For another, cut the file down to that site's row."
                )

        self._reading.submit(partial(read_hazard, content, name), loaded, SLOW)

    def _choose_kind(self, from_file: bool) -> None:
        if from_file:
            self._use(self._file[1][0].site, None)
        else:
            self.controls.change(self.workspace.choices, hazard=None)  # until one is typed

    def _choose_curve(self, _: Any) -> None:
        self._use(self._site.value, self._im.value)

    def _use(self, site: str, im: str | None) -> None:
        name, curves = self._file
        here = [curve for curve in curves if curve.site == site]
        nearest = choose_hazard(here, self.workspace.source.dataset.im_quantity).im
        curve = next((c for c in here if c.im == im), None) or next(
            c for c in here if c.im == nearest
        )
        self.controls.change(self.workspace.choices, hazard=curve, hazard_file=name)

    def _type_law(self, _: Any) -> None:
        def change() -> None:
            law = {"power-law": [f"{self._k0.value},{self._k.value}"]}
            self.workspace.choices.change(
                hazard=apply_options(self.workspace.study.settings, law).hazard
            )

        if not self.controls.attempt(change):
            self._follow(self.workspace.study)


def _illustration(study: Study) -> PowerLaw:
    slope = PowerLaw().k
    return PowerLaw(float(f"{float(np.median(study.dataset.intensity)) ** slope / 50:.1g}"), slope)
