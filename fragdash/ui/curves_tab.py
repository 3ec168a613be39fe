"""The Curves tab: the advice, one large chart, the medians, and the damage at one IM."""

import csv
import io
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from html import escape
from typing import Any, NamedTuple

import holoviews as hv
import panel as pn

from fragdash.diagnostics.brief_advice import Brief
from fragdash.exports.text import spreadsheet_text
from fragdash.models.workspace import Workspace
from fragdash.plots.cloud import cloud_chart
from fragdash.plots.elements import axes_of, log_axes
from fragdash.plots.overview import overview_charts
from fragdash.plots.overview_tables import medians_as_rows, medians_html, read_off_html
from fragdash.studies.case import Case
from fragdash.studies.overview import Overview, brief_of, overview_of, read_off
from fragdash.studies.study import Study
from fragdash.ui.browser import Browser
from fragdash.ui.chart_reading import ImLine, add_readout, hide_labels_when_small
from fragdash.ui.controls import LOW_BOX, line, named, share_of_row, stack, text_button, wrapping
from fragdash.ui.copy_button import CopyButton
from fragdash.ui.inputs import Input, control
from fragdash.ui.live_chart import ChartPanels, LiveChart
from fragdash.ui.tab import ResultTab
from fragdash.ui.text import markup, note_list, subheading
from fragdash.ui.why_dialog import WhyDialog

_HEIGHT = "clamp(400px, 100vh - 142px - var(--tour-height, 0px), 62vw)"
_TESTING = Brief("", "Testing the lognormal against the runs…")
_CENTRED = {"align-items": "center"}
_ADVICE_BAR = _CENTRED | {
    "min-height": "56px",
    "padding": "4px 14px",
    "background": "#eef4f9",
    "border-left": "4px solid #17324a",
}


class _Held(NamedTuple):
    """What stays as it is while a threshold is dragged."""

    cases: tuple[Case, ...] = ()
    reach: float = 0.0  # of the IM axis, which may grow but does not shrink
    im: float = 0.0  # that is read off, until the user chooses one


class _Drawn(NamedTuple):
    held: _Held
    charts: list[hv.Overlay]
    runs: hv.Overlay
    im: float
    medians: str
    copied: str
    read_off: str
    warnings: str
    cases_drawn: int
    verdict_on_cases: Brief | None


class CurvesTab(ResultTab):
    def __init__(
        self, workspace: Workspace, browser: Browser, show_tab: Callable[[str], None],
        open_run: Callable[[int], None],
    ) -> None:  # fmt: skip
        super().__init__(workspace)
        self._browser, self._open_run = browser, open_run
        self._held = _Held()
        self._advised: Case | None = None
        self._said = _TESTING
        self._drawn: _Drawn | None = None
        self._advice, self._warnings = markup(align="center"), markup(visible=False)
        why = text_button(
            "Why?", lambda: WhyDialog(workspace, browser, show_tab).open(), align="center"
        )
        self._line = ImLine(lambda im: self.change(read_at=im))
        self._panels = ChartPanels(self._equip, most_rows=3)
        self.body.objects = [
            line(self._advice, why, gap=14, styles=_ADVICE_BAR),
            self._warnings,
            wrapping(self._chart_column(), self._numbers_column(), gap=20),
        ]

    def _chart_column(self) -> Any:
        display, refuse = self.workspace.groups["display"], self.workspace.refuse
        log, self._apart = (
            control(display, name, refuse, sizing_mode=None, align="center")
            for name in ("log_axis", "apart")
        )
        self._title = markup(styles={"flex": "1 1 16em"})
        top = wrapping(self._title, log, self._apart, styles=_CENTRED | {"row-gap": "0"})
        return stack(top, self._panels.view, gap=2, styles=share_of_row(1000, _HEIGHT, 440))

    def _numbers_column(self) -> Any:
        self._titles = [markup(), markup(sizing_mode=None, align="center"), markup()]
        self._medians, self._read_off = markup(marks=True), markup(marks=True)
        self._copy = CopyButton(tip="Copy the medians and betas, for a spreadsheet.", margin=0)
        box = pn.widgets.FloatInput(
            width=84, margin=0, format="0[.][000000]", stylesheets=[LOW_BOX]
        )
        self._im = Input(named(box, "IM to read at"), lambda im: self.change(read_at=im))
        self._hint = markup('<p class="muted">or drag the line</p>', align="center")
        self._runs = LiveChart(
            legend=False,
            on_pick=self._open_run,
            styles={"flex": "1 1 0", "min-height": "140px", "max-height": "420px"},
        )
        spaced = {"margin-top": "10px"}
        return stack(
            line(self._titles[0], self._copy),
            self._medians,
            line(self._titles[1], self._im, self._hint, gap=8, styles=spaced),
            self._read_off,
            line(self._titles[2], text_button("Enlarge", self._enlarge), styles=spaced),
            self._runs.view,
            gap=2,
            styles={"flex": "1 1 max(25em, 26%)", "min-height": _HEIGHT},
        )

    def work_for(self, study: Study) -> Callable[[], _Drawn]:
        return partial(_draw, study, self._held if self._held.cases == study.cases else _Held())

    def show(self, study: Study, result: _Drawn) -> None:
        data, self._held, self._drawn = study.dataset, result.held, result
        if study is self.workspace.study:
            self._line.show(result.im)
            self._im.show(result.im, step=float(f"{result.im:.1g}") / 10)
        self._warnings.param.update(object=result.warnings, visible=bool(result.warnings))
        self._medians.object, self._read_off.object = result.medians, result.read_off
        self._copy.text, self._apart.visible = result.copied, result.cases_drawn == 1
        shading = f"Shaded: {study.settings.bootstrap.level * 100:g}% band"
        shading += ". Grey: the true curve" * study.source.has_truth
        self._title.object = subheading("Probability of exceedance", shading)
        self._titles[0].object = subheading(f"Median {data.im_name}")
        self._titles[1].object = subheading(f"At {data.im_name}")
        whose = study.source.name if study.other_cases else ""
        self._titles[2].object = subheading(f"The {data.noun}s", whose)
        # After the tables: a chart that is drawn first takes their room, and does not shrink.
        self._panels.show(result.charts, data.fingerprint)
        self._runs.show(result.runs, data.fingerprint)
        if result.verdict_on_cases:
            self._say(result.verdict_on_cases)
        else:
            self._advise(study)

    def _advise(self, study: Study) -> None:
        if self._advised is not study.source:
            self._advised, self._said = study.source, _TESTING
        self._say(self._said, is_stale=True)
        self.once_settled(study, partial(brief_of, study), self._say)

    def _say(self, brief: Brief, *, is_stale: bool = False) -> None:
        self._said = brief
        words = f"<b>{escape(brief.headline)}</b> {escape(brief.text)}"
        self._advice.object = f'<p role="status" class="advice{" stale" * is_stale}">{words}</p>'

    def _equip(self, figure: Any) -> None:
        add_readout(figure)
        hide_labels_when_small(figure)
        self._line.add_to(figure)

    def _enlarge(self) -> None:
        def open_run(row: int) -> None:
            self._browser.close_dialog()
            self._open_run(row)

        if self._drawn is not None:
            chart = LiveChart(
                on_pick=open_run, sizing_mode="stretch_width", styles={"height": "75vh"}
            )
            chart.show(self._drawn.runs)
            self._browser.open_dialog("The data", chart.view)


def _draw(study: Study, held: _Held) -> _Drawn:
    overview = overview_of(study)
    charts = overview_charts(overview, reach=held.reach)
    reach = held.reach if log_axes(charts[0]) else axes_of(charts[0])[0].range[1]
    held = _Held(study.cases, reach, held.im or overview.usual_im)
    im = study.settings.read_at or held.im
    return _Drawn(
        held,
        charts,
        runs=cloud_chart(replace(overview.cases[0].solid, curves=()), coloured=True),
        im=im,
        medians=medians_html(overview),
        copied=_as_cells(overview),
        read_off=read_off_html(overview, [read_off(own.model, im) for own in overview.cases]),
        warnings=note_list(note for note in overview.notes if note.is_warning),
        cases_drawn=len(overview.cases),
        verdict_on_cases=overview.verdict_on_cases if overview.comparisons else None,
    )


def _as_cells(overview: Overview) -> str:
    text = io.StringIO()
    csv.writer(text, "excel-tab").writerows(
        [spreadsheet_text(x) if isinstance(x, str) else x for x in row]
        for row in medians_as_rows(overview)
    )
    return text.getvalue()
