"""The Surface tab: fragility given two IMs, a slice through it, and the IMs ranked."""

from functools import partial
from typing import NamedTuple

import holoviews as hv

from fragdash.diagnostics.efficiency import rank_intensities
from fragdash.diagnostics.surface import Surface, require_runs
from fragdash.errors import InputError
from fragdash.estimators.runs import runs_of
from fragdash.models.workspace import Workspace
from fragdash.plots.decision_tables import efficiency_table
from fragdash.plots.surface_charts import CONTOURS, heat_maps, slice_chart
from fragdash.studies.inspection import fit_surface
from fragdash.studies.study import Study
from fragdash.ui.controls import line, stack
from fragdash.ui.inputs import LogSlider, Menu
from fragdash.ui.live_chart import LiveChart
from fragdash.ui.tab import ResultTab
from fragdash.ui.text import markup, note_list, paragraph

_READING = (
    f"Colour is the probability of exceedance, with contours at {', '.join(map(str, CONTOURS))}. "
    "It is blank where there are no runs. Upright contours mean that the second IM adds nothing; "
    "level ones, that the first does not."
)


class _Mapped(NamedTuple):
    surface: Surface
    charts: list[hv.Overlay]
    ranking: str


class SurfaceTab(ResultTab):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        second, cut = workspace.choices.param.second_im, workspace.choices.param.slice_at
        self._second = Menu(second.label, second.doc, partial(self._cut_at, None), width=190)
        self._cut = LogSlider(cut.label, cut.doc, lambda at: self._cut_at(at, self._second.value))
        controls = (self.threshold_select(), self._second, self._cut)
        self.toolbar.append(line(*controls, gap=24, styles={"align-items": "end"}))
        self.while_shown(self._follow)

        self._notes, self._ranking = markup(), markup(marks=True)
        half = {"flex": "1 1 0", "min-width": "0"}
        self._charts = [LiveChart(styles=half) for _ in range(3)]
        maps = [chart.view for chart in self._charts[:2]]
        self.body.objects = [
            self._notes,
            line(*maps, gap=24, styles={"height": "max(300px, 48vh - 40px)", "flex": "none"}),
            line(
                self._charts[2].view,
                stack(markup(paragraph(_READING)), self._ranking, styles=half),
                gap=24,
                styles={"min-height": "max(270px, 46vh - 70px)", "flex": "none"},
            ),
        ]

    def compute(self, study: Study) -> _Mapped:
        dataset, settings = study.dataset, study.settings
        require_runs(dataset)
        if not dataset.other_intensities:
            raise InputError(
                "A surface needs a second intensity measure, and these data have one. Add a "
                "column such as PGV or Sa to the table, or try the steel frame."
            )
        ranked = runs_of(dataset).remember("ranking", lambda: rank_intensities(dataset))
        paired = sorted((r.zeta_with_current, r.im_name) for r in ranked if r.zeta_with_current)
        second = settings.second_im or (
            paired[0][1] if paired else next(iter(dataset.other_intensities))
        )
        surface = fit_surface(dataset, second, settings.focused.value, settings)
        charts = [*heat_maps(dataset, surface), slice_chart(dataset, surface)]
        return _Mapped(surface, charts, efficiency_table(ranked).to_html() if ranked else "")

    def show(self, study: Study, result: _Mapped) -> None:
        surface = result.surface
        if study is self.workspace.study:
            self._second.show(surface.second_name)
            self._cut.span(surface.second[0], surface.second[-1])
            self._cut.show(surface.slice_at)
        self._notes.param.update(object=note_list(surface.notes), visible=bool(surface.notes))
        for live, chart in zip(self._charts, result.charts, strict=True):
            live.show(chart, study.dataset.fingerprint)
        self._ranking.object = result.ranking

    def _follow(self, study: Study) -> None:
        self.toolbar.visible = study.dataset.kind != "capacities"
        names = list(study.dataset.other_intensities)
        shown = self._second.value if self._second.value in names else next(iter(names), None)
        self._second.show(shown, options=names, disabled=not names)
        self._cut.widget.disabled = not names

    def _cut_at(self, value: float | None, second_im: str) -> None:
        self.change(second_im=second_im, slice_at=value)
