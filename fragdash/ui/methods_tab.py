"""The Methods tab: every method at one threshold, with the runs, the verdicts and the table."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import holoviews as hv

from fragdash.diagnostics.verdict import Verdict
from fragdash.estimators import METHODS
from fragdash.models.workspace import Workspace
from fragdash.plots.cloud import cloud_chart
from fragdash.plots.elements import axes_of, log_axes
from fragdash.plots.fragility import fragility_charts
from fragdash.plots.tables import curve_table, verdict_strip
from fragdash.studies.analysis import Analysis, analyse, analyse_focus, resolved, verdicts_at
from fragdash.studies.case import Case
from fragdash.studies.study import Study
from fragdash.ui.chart_reading import add_readout
from fragdash.ui.controls import share_of_row, stack, wrapping
from fragdash.ui.inputs import Menu, control
from fragdash.ui.live_chart import ChartPanels, LiveChart, legend_html
from fragdash.ui.tab import ResultTab
from fragdash.ui.text import markup, note_list, paragraph

_CHART_HEIGHT = "clamp(330px, 48vh, 640px)"
_TWO_SPREADS = (
    "Beta is the dispersion to put in a fragility function. The median's error is the standard "
    "error of ln median: it says how well these runs fix the median, and is not a beta."
)


class _Drawn(NamedTuple):
    analysis: Analysis
    curves: list[hv.Overlay]
    cloud: hv.Overlay
    warnings: str


class MethodsTab(ResultTab):
    def __init__(self, workspace: Workspace, open_run: Callable[[int], None]) -> None:
        super().__init__(workspace)
        display = self._display = workspace.groups["display"]
        switch = partial(control, display, refuse=workspace.refuse, sizing_mode=None, align="end")
        shade = display.param.shade
        self._shade = Menu(shade.label, shade.doc, partial(setattr, display, "shade"), width=160)
        self._focus, self._apart = self.threshold_select(), switch("panels")
        switches = map(switch, ("log_axis", "bootstrap_median", "every_threshold"))
        self.toolbar.append(wrapping(self._focus, self._shade, *switches, self._apart))
        self.while_shown(self._follow)

        self._legend, self._results = markup(marks=True), markup(marks=True)
        self._notes = markup(visible=False)
        self._panels = ChartPanels(add_readout)
        self._cloud = LiveChart(on_pick=open_run, styles=share_of_row(1, _CHART_HEIGHT))
        curves = stack(
            self._legend, self._panels.view, gap=2, styles=share_of_row(2, _CHART_HEIGHT, 420)
        )
        charts = wrapping(curves, self._cloud.view)
        self.body.objects = [self._notes, charts, self._results, markup(paragraph(_TWO_SPREADS))]
        self._reach: tuple[Case | None, float] = (None, 0.0)
        self._verdicts: tuple[Case | None, list[Verdict]] = (None, [])

    def work_for(self, study: Study) -> Callable[[], _Drawn]:
        # The IM axis may grow with a threshold, but it does not shrink under a moving hand.
        source, reach = self._reach
        return partial(_draw, study, reach if source is study.source else 0.0)

    def show(self, study: Study, result: _Drawn) -> None:
        analysis, subject, charts = result.analysis, study.dataset.fingerprint, result.curves
        if len(charts) == 1 and not log_axes(charts[0]):
            self._reach = (study.source, axes_of(charts[0])[0].range[1])
        self._notes.param.update(object=result.warnings, visible=bool(result.warnings))
        self._legend.object = legend_html(result.curves)
        self._panels.show(result.curves, subject)
        self._cloud.show(result.cloud, subject)

        def show_table(verdicts: list[Verdict]) -> None:
            self._verdicts = study.source, verdicts
            table = curve_table(analysis, verdicts).to_html()
            self._results.object = verdict_strip(analysis, verdicts) + table

        show_table(self._verdicts[1] if self._verdicts[0] is study.source else [])
        values = [threshold.value for threshold in analysis.settings.thresholds]
        self.once_settled(
            study, partial(verdicts_at, study.dataset, study.settings, values), show_table
        )

    def _follow(self, study: Study) -> None:
        display, methods = study.settings.display, resolved(study.dataset, study.settings).methods
        options = {
            f"Band of {METHODS[key].names_for(study.dataset).short_label}": key for key in methods
        }
        shaded = (
            display.shade
            if display.shade in ("all", "none")
            else next(iter(display.shaded(methods)), "none")
        )
        self._shade.show(shaded, options=options | {"All bands": "all", "No band": "none"})
        self._focus.widget.disabled = self._apart.visible = display.every_threshold


def _draw(study: Study, reach: float) -> _Drawn:
    is_whole = study.settings.display.every_threshold
    analysis = (analyse if is_whole else analyse_focus)(study.dataset, study.settings)
    return _Drawn(
        analysis,
        fragility_charts(analysis, truth=study.source.has_truth, reach=reach),
        cloud_chart(analysis, clickable=study.source.can_rerun),
        note_list(note for note in analysis.notes if note.is_warning),
    )
