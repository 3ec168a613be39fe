"""The Surface tab: fragility given two IMs, a slice through it, and the IMs ranked."""

from collections.abc import Callable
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
from fragdash.studies.case import Case
from fragdash.studies.inspection import fit_surface
from fragdash.studies.study import Study
from fragdash.ui.controls import share_of_row, stack, wrapping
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
        self.toolbar.append(wrapping(*controls, gap=24, styles={"align-items": "end"}))
        self._case: Case | None = None
        self.while_shown(self._follow)

        self._notes, self._ranking = markup(), markup(marks=True)
        heights = ["max(300px, 48vh - 40px)"] * 2 + ["max(270px, 46vh - 70px)"]
        self._charts = [LiveChart(styles=share_of_row(1, height)) for height in heights]
        ranking = stack(
            markup(paragraph(_READING)), self._ranking, styles=share_of_row(1, least=480)
        )
        self.body.objects = [
            self._notes,
            wrapping(*(chart.view for chart in self._charts[:2]), gap=24),
            wrapping(self._charts[2].view, ranking, gap=24),
        ]

    def work_for(self, study: Study) -> Callable[[], _Mapped]:
        return partial(_map, study)

    def show(self, study: Study, result: _Mapped) -> None:
        surface = result.surface
        if study is self.workspace.study:
            self._second.show(surface.second_name, options=list(study.dataset.other_intensities))
            self._cut.span(surface.second[0], surface.second[-1])
            self._cut.show(surface.slice_at)
        self._notes.param.update(object=note_list(surface.notes), visible=bool(surface.notes))
        for live, chart in zip(self._charts, result.charts, strict=True):
            live.show(chart, study.dataset.fingerprint)
        self._ranking.object = result.ranking

    def _follow(self, study: Study) -> None:
        self.toolbar.visible = study.dataset.kind != "capacities"
        names = list(study.dataset.other_intensities)
        shown = study.settings.second_im or (
            self._second.value if study.source is self._case else None
        )
        waiting = {} if shown in names else {"Finding the best…" if names else "": None}
        options = waiting | {name: name for name in names}
        self._second.show(shown if shown in names else None, options=options, disabled=not names)
        self._case = study.source
        self._cut.widget.disabled = not names

    def _cut_at(self, value: float | None, second_im: str) -> None:
        self.change(second_im=second_im, slice_at=value)


def _map(study: Study) -> _Mapped:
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
