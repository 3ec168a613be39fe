"""The Surface tab: fragility given two IMs, a slice through it, and the IMs ranked."""

from typing import NamedTuple

import holoviews as hv
import panel as pn

from fragdash.diagnostics.efficiency import rank_intensities
from fragdash.diagnostics.surface import Surface
from fragdash.errors import InputError
from fragdash.estimators.runs import runs_of
from fragdash.models.workspace import Workspace
from fragdash.plots.surface_charts import CONTOURS, heat_maps, slice_chart
from fragdash.plots.tables import efficiency_table
from fragdash.studies.inspection import fit_surface
from fragdash.studies.study import Study
from fragdash.ui.controls import (
    Echo,
    explained,
    from_position,
    line,
    log_slider,
    set_range,
    stack,
    to_position,
)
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
        self._echo, choices = Echo(), workspace.choices
        second, cut = choices.param.second_im, choices.param.slice_at
        self._second = pn.widgets.Select(
            label=second.label, description=second.doc, width=190, margin=0
        )
        self._cut = log_slider(cut.label, 0.1, 1)
        self._echo.on_change(
            self._second, lambda name: self.controls.change(choices, second_im=name, slice_at=None)
        )
        self._echo.on_change(self._cut, self._move_slice)
        self.toolbar.objects = [
            line(self.threshold_select(), self._second, explained(self._cut, cut.doc),
                 gap=24, styles={"align-items": "end"})
        ]  # fmt: skip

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
        with self._echo.muted():
            if surface.second_name in self._second.values:
                self._second.value = surface.second_name
            set_range(self._cut, surface.second[0], surface.second[-1])
            if study is self.workspace.study and from_position(self._cut.value) != surface.slice_at:
                self._cut.value = to_position(surface.slice_at)
        self._notes.param.update(object=note_list(surface.notes), visible=bool(surface.notes))
        for live, chart in zip(self._charts, result.charts, strict=True):
            live.show(chart, study.dataset.fingerprint)
        self._ranking.object = result.ranking

    def _follow(self, study: Study) -> None:
        names = list(study.dataset.other_intensities)
        with self._echo.muted():
            self._second.options = names
        self._second.disabled = self._cut.disabled = not names

    def _move_slice(self, position: float) -> None:
        choices = self.workspace.choices
        self.controls.change(
            choices, second_im=self._second.value, slice_at=from_position(position)
        )
