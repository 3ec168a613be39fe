"""The Curves tab: the overlay, the cloud, the verdicts and the table."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import holoviews as hv
import panel as pn

from fragdash.diagnostics.verdict import Verdict
from fragdash.models.workspace import Workspace
from fragdash.plots.cloud import cloud_chart
from fragdash.plots.elements import axes_of, log_axes
from fragdash.plots.fragility import fragility_charts
from fragdash.plots.tables import curve_table, verdict_strip
from fragdash.server.pools import LATER, pool_for, wait_for_sliders
from fragdash.studies.analysis import Analysis, analyse, judge
from fragdash.studies.case import Case
from fragdash.studies.study import Study
from fragdash.ui.background import JobRunner
from fragdash.ui.controls import cells, grid_styles, line, stack
from fragdash.ui.inputs import control
from fragdash.ui.live_chart import LiveChart, legend_html
from fragdash.ui.tab import ResultTab
from fragdash.ui.text import markup, note_list

_SETTLE_MS = 300  # a verdict waits until the slider has rested for this long
_CHART_HEIGHT = "clamp(330px, 50vh, 640px)"


class _Drawn(NamedTuple):
    analysis: Analysis
    notes: tuple[str, ...]
    curves: list[hv.Overlay]
    cloud: hv.Overlay


class CurvesTab(ResultTab):
    def __init__(self, workspace: Workspace, open_run: Callable[[int], None]) -> None:
        super().__init__(workspace)
        display, refuse = workspace.groups["display"], workspace.refuse
        switches = ("log_axis", "panels", "bootstrap_median")
        self.toolbar.objects = [
            line(
                control(display, "shade", refuse, label="", tip=None, width=170),
                *(
                    control(display, name, refuse, sizing_mode=None, align="center")
                    for name in switches
                ),
                gap=18,
                styles={"flex-wrap": "wrap", "align-items": "center"},
            )
        ]
        self._legend, self._results = markup(marks=True), markup(marks=True)
        self._notes = markup(visible=False)
        self._panels: list[LiveChart] = []
        self._grid = cells(columns=1, sizing_mode="stretch_both")
        self._cloud = LiveChart(on_pick=open_run, styles={"flex": "2 1 0", "min-width": "0"})
        curves = stack(
            self._legend,
            self._grid,
            gap=2,
            sizing_mode="stretch_both",
            styles={"flex": "3 1 0", "min-width": "0"},
        )
        self._charts = line(
            curves, self._cloud.view, gap=14, styles={"height": _CHART_HEIGHT, "flex": "none"}
        )
        self.body.objects = [self._notes, self._charts, self._results]

        self._judging = JobRunner(workspace.refuse)
        self._verdicts: list[Verdict] = []
        self._analysis: Analysis | None = None
        self._reach: tuple[Case | None, float] = (None, 0.0)

    def compute(self, study: Study) -> _Drawn:
        analysis = analyse(study.dataset, study.settings)
        # The IM axis may grow with a threshold, but it does not shrink under a moving hand.
        source, reach = self._reach
        reach = reach if source is study.source else 0.0
        charts = fragility_charts(analysis, truth=study.source.has_truth, reach=reach)
        if len(charts) == 1 and not log_axes(charts[0]):
            self._reach = (study.source, axes_of(charts[0])[0].range[1])
        cloud = cloud_chart(analysis, clickable=study.source.can_rerun)
        return _Drawn(
            analysis,
            tuple(sorted(analysis.notes, key=lambda note: not note.is_warning)),
            charts,
            cloud,
        )

    def show(self, study: Study, result: _Drawn) -> None:
        subject = study.dataset.fingerprint
        if self._analysis is None or self._analysis.dataset is not study.dataset:
            self._verdicts = []
        self._analysis = result.analysis
        self._notes.param.update(object=note_list(result.notes), visible=bool(result.notes))
        self._legend.object = legend_html(result.curves)
        self._show_panels(result.curves, subject)
        self._cloud.show(result.cloud, subject)
        self._show_table()
        if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
            pn.state.curdoc.add_timeout_callback(partial(self._judge, study), _SETTLE_MS)
        else:
            self._judge(study)

    def _show_panels(self, charts: list[hv.Overlay], subject: str) -> None:
        count = len(charts)
        while len(self._panels) < count:
            self._panels.append(
                LiveChart(legend=False, styles={"min-width": "0", "min-height": "0"})
            )
        for panel, chart in zip(self._panels, charts, strict=False):
            panel.show(chart, subject)
        if count != len(self._grid):
            columns = 1 if count == 1 else 2 if count <= 4 else 3
            rows = -(-count // columns)
            self._grid.param.update(
                objects=[panel.view for panel in self._panels[:count]],
                styles=grid_styles(columns) | {"grid-auto-rows": "minmax(0, 1fr)"},
            )
            self._charts.styles = self._charts.styles | {
                "height": f"max({_CHART_HEIGHT}, {rows * 215}px)"
            }

    def _judge(self, study: Study) -> None:
        if study is self.workspace.study:
            work = partial(self._judge_in_turn, study)
            self._judging.submit(work, partial(self._judged, study), pool_for(study, LATER))

    def _judge_in_turn(self, study: Study) -> list[Verdict]:
        """Nothing, if a slider has moved on meanwhile."""
        wait_for_sliders()
        return judge(study.dataset, study.settings) if study is self.workspace.study else []

    def _judged(self, study: Study, verdicts: list[Verdict]) -> None:
        if verdicts and self._analysis is not None and self._analysis.dataset is study.dataset:
            self._verdicts = verdicts
            self._show_table()

    def _show_table(self) -> None:
        assert self._analysis is not None
        strip = verdict_strip(self._analysis, self._verdicts)
        self._results.object = strip + curve_table(self._analysis, self._verdicts).to_html()
