"""Export: a figure with its preview, the report, and a button for each other kind of file."""

import base64
import re
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

from fragdash.errors import InputError
from fragdash.exports import FORMATS, Exported, ModelOptions, render
from fragdash.models.parts import menu_of, part_for
from fragdash.models.workspace import Workspace
from fragdash.server.pools import SLOW, pool_for
from fragdash.studies.study import Study
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser
from fragdash.ui.controls import WIDE, button, cells, share_of_row, stack, wrapping
from fragdash.ui.inputs import Menu, control
from fragdash.ui.text import heading, markup, note_list, paragraph

_IN_VIEW = {
    "position": "sticky",
    "bottom": "-16px",
    "background": "#fff",
    "max-height": "30vh",
    "overflow-y": "auto",
}


class ExportDialog:
    def __init__(self, workspace: Workspace, browser: Browser, tab: str) -> None:
        self._workspace, self._browser = workspace, browser
        is_whole = workspace.study.settings.display.every_threshold
        self._figure = ("methods" if is_whole else "threshold") if tab == "methods" else "curves"
        self._options = part_for(ModelOptions, without=("name",))
        im = workspace.study.dataset.im_quantity
        if im.period and im.kind == "SA":
            with suppress(InputError):
                self._options.period = im.period
        self._options.im_type = im.kind or None
        field = partial(control, self._options, refuse=self._refuse)
        model_fields = [
            *map(field, ("im_type", "period", "im_unit")),
            field("tabulated", align="end"),
        ]
        self._outcome, self._preview = (
            markup(styles=_IN_VIEW),
            markup(styles=share_of_row(3, "44vh", 320)),
        )
        self._jobs, self._drawing = JobRunner(self._refuse), JobRunner(self._no_preview)
        look = workspace.groups["presentation"]
        shared = partial(control, look, refuse=self._refuse)
        content = Menu(look.param.figure.label, look.param.figure.doc, self._choose_figure)
        content.show(self._figure, options=menu_of(look.declared["figure"]))
        self._watcher = look.param.watch(lambda _: self._draw(), "width")
        figure_and_report = stack(
            cells(content, shared("width"), columns=2),
            cells(*map(self._button, (".svg", ".png")), columns=2),
            markup(heading("Report"), margin=(10, 0, 0, 0)),
            shared("title", placeholder="After the data"),
            cells(shared("project"), shared("date", placeholder="Today"), columns=2),
            self._button(".html"),
            styles=share_of_row(2, least=320),
        )
        others = [ending for ending in FORMATS if ending not in (".svg", ".png", ".html")]
        others.sort(key=lambda ending: FORMATS[ending].needs_model_options)
        self._body = stack(
            wrapping(self._preview, figure_and_report, gap=24),
            markup(heading("Tables, and models for risk software")),
            cells(*map(self._described, others), columns=3, least=200),
            cells(*model_fields, columns=4, least=150),
            self._outcome,
            gap=8,
        )

    def open(self) -> None:
        self._browser.open_dialog("Export", self._body, self._close)
        self._draw()

    @property
    def _study(self) -> Study:
        study = self._workspace.study
        look = replace(study.settings.presentation, figure=self._figure)
        return study.with_settings(replace(study.settings, presentation=look))

    def _close(self) -> None:
        self._drawing.cancel()
        self._workspace.groups["presentation"].param.unwatch(self._watcher)

    def _choose_figure(self, figure: str) -> None:
        self._figure = figure
        self._draw()

    def _draw(self) -> None:
        def show(drawn: Exported) -> None:
            address = "data:image/svg+xml;base64," + base64.b64encode(drawn.content).decode()
            self._preview.object = (
                f'<img class="preview" alt="A preview of the figure" src="{address}">'
            )

        self._preview.object = paragraph("Drawing the figure…")
        self._drawing.submit(
            partial(render, self._study, ".svg"), show, pool_for(self._study, SLOW)
        )

    def _no_preview(self, error: InputError) -> None:
        self._preview.object = paragraph(str(error), "problem")

    def _button(self, ending: str) -> Any:
        action = partial(self._export, ending)
        return button(FORMATS[ending].title, action, color="primary", variant="outline", **WIDE)

    def _described(self, ending: str) -> Any:
        return stack(self._button(ending), markup(paragraph(FORMATS[ending].summary)), gap=2)

    def _export(self, ending: str) -> None:
        self._outcome.object = paragraph("Preparing the file…")
        work = partial(render, self._study, ending, self._options.value)
        self._jobs.submit(work, partial(self._save, ending), pool_for(self._study, SLOW))

    def _save(self, ending: str, exported: Exported) -> None:
        words = self._study.source.words
        stem = re.sub(r"[^\w-]+", "-", PurePath(words[0]).stem)[:60] if words else "study"
        name = stem + ("" if ending == ".fragdash" else "-fragility") + ending
        self._browser.download(name, exported.content)
        self._outcome.object = paragraph(f"{name} is in your downloads.", "plain") + note_list(
            exported.notes
        )

    def _refuse(self, error: InputError) -> None:
        self._outcome.object = paragraph(str(error), "problem")
