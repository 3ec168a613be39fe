"""Export: one button for each kind of file."""

import re
from contextlib import suppress
from functools import partial
from pathlib import PurePath
from typing import Any

from fragdash.errors import InputError
from fragdash.exports import FORMATS, Exported, ModelOptions, render
from fragdash.models.parts import part_for
from fragdash.models.workspace import Workspace
from fragdash.server.pools import SLOW
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser
from fragdash.ui.controls import WIDE, button, cells, stack
from fragdash.ui.inputs import control
from fragdash.ui.text import heading, markup, note_list, paragraph


class ExportDialog:
    def __init__(self, workspace: Workspace, browser: Browser) -> None:
        self._study, self._browser = workspace.study, browser
        self._options = part_for(ModelOptions, without=("name",))
        im = self._study.dataset.im_quantity
        if im.period and im.kind == "SA":
            with suppress(InputError):
                self._options.period = im.period
        self._options.im_type = im.kind or None
        field = partial(control, self._options, refuse=self._refuse)
        model_fields = [
            *map(field, ("im_type", "period", "im_unit")),
            field("tabulated", align="end"),
        ]
        self._outcome = markup()
        self._jobs = JobRunner(self._refuse)
        self._body = stack(
            cells(*self._buttons(models=False), columns=5),
            markup(heading("Fragility models for risk software"), margin=(8, 0, 0, 0)),
            cells(*model_fields, columns=5),
            cells(*self._buttons(models=True), columns=5),
            self._outcome,
            gap=10,
        )

    def open(self) -> None:
        self._browser.open_dialog("Export", self._body)

    def _buttons(self, *, models: bool) -> list[Any]:
        return [
            stack(
                button(
                    item.title,
                    partial(self._export, ending),
                    color="primary",
                    variant="outline",
                    **WIDE,
                ),
                markup(paragraph(item.summary)),
                gap=3,
            )
            for ending, item in FORMATS.items()
            if item.needs_model_options == models
        ]

    def _export(self, ending: str) -> None:
        self._outcome.object = paragraph("Preparing the file…")
        work = partial(render, self._study, ending, self._options.value)
        self._jobs.submit(work, partial(self._save, ending), SLOW)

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
