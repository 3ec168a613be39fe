"""The upload dialog: it shows what was understood, and lets the user correct it.

The data on the page are replaced only when the user accepts the draft.
"""

from collections.abc import Callable
from dataclasses import fields, replace
from functools import partial
from typing import Any

import panel as pn

from fragdash.errors import InputError
from fragdash.models.draft import PASTED, Draft
from fragdash.plots.preview import preview_html
from fragdash.plots.tables import describe
from fragdash.readers.tables import Ambiguous, Layout
from fragdash.server.pools import SLOW
from fragdash.studies.case import Case
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser
from fragdash.ui.controls import WIDE, button, line, stack
from fragdash.ui.layout_form import LayoutForm, answer_label
from fragdash.ui.picker import FilePicker, Upload
from fragdash.ui.roles_form import RolesForm
from fragdash.ui.text import markup, note_list, paragraph

_MOST_PASTED = 3_000_000  # characters; more would not fit in one message to the server


class UploadDialog:
    def __init__(self, browser: Browser, accept: Callable[[Case], None]) -> None:
        self._browser, self._accept = browser, accept
        self._draft, self._accepted = Draft(), Draft()
        self._jobs = JobRunner(self._refuse, lambda busy: setattr(self._body, "loading", busy))
        self._roles = RolesForm(
            lambda roles: self._revise(self._draft.with_roles, roles), self._refuse
        )
        self._layout = LayoutForm(lambda layout: self._revise(self._draft.with_layout, layout))
        self._preview, self._report = markup(marks=True), markup()
        self._answers = line(styles={"flex-wrap": "wrap"})
        self._use = button("Use these data", self._finish, color="primary")
        self._second = FilePicker(
            self._add_demands,
            self._refuse,
            label="Add a file of demands…",
            width=200,
            tip="For IMs and demands that are in two files, row for row.",
        )
        self._swap = button(
            "Swap the two files",
            lambda: self._revise(self._draft.with_files, self._draft.files[::-1]),
        )
        self._body = stack(
            self._layout.sheet,
            self._preview,
            self._roles.view,
            self._layout.view,
            self._report,
            self._answers,
            line(self._use, pn.Spacer(sizing_mode="stretch_width"), self._second, self._swap),
            gap=8,
        )

    def open_files(self, files: list[Upload]) -> None:
        self._open(Draft())
        self._report.object = paragraph("Reading…")
        self._revise(Draft.of_files, files)

    def open_source(self, source: Case) -> None:
        """Correct the data that are on the page. Their layout too, if their files are at hand."""
        kept = self._accepted
        draft = Draft.of_source(source)
        self._open(
            replace(draft, files=kept.files, layout=kept.layout)
            if kept.table is source.table
            else draft
        )

    def open_paste(self) -> None:
        box = pn.widgets.TextAreaInput(
            label="Copy the cells in your spreadsheet, with their headings, and paste them here",
            max_length=_MOST_PASTED,
            height=300,
            **WIDE,
        )
        problem = markup()

        def read() -> None:
            text = box.value_input or box.value
            if 0 < len(text.encode("utf-16-le", "replace")) // 2 < _MOST_PASTED:
                self.open_files([(PASTED, text.encode(errors="replace"))])
            else:
                cause = (
                    "That is too much to paste. Save it as a file."
                    if text
                    else "Paste some cells first."
                )
                problem.object = paragraph(cause, "problem")

        self._browser.open_dialog(
            "Paste cells", stack(box, problem, button("Read the cells", read, color="primary"))
        )

    def _open(self, draft: Draft) -> None:
        self._browser.open_dialog("Check the data", self._body, self._forget)
        self._show(draft)

    def _forget(self) -> None:
        self._jobs.cancel()
        self._draft = Draft()
        self._roles.show(self._draft)

    def _revise(self, step: Callable[[Any], Draft], change: Any) -> None:
        self._jobs.submit(partial(step, change), self._show, SLOW)

    def _add_demands(self, files: list[Upload]) -> None:
        self._revise(self._draft.with_files, (self._draft.files[0], files[0]))

    def _show(self, draft: Draft) -> None:
        self._draft, source = draft, draft.source
        self._preview.object = (
            preview_html(draft.table, draft.roles) if draft.table is not None else ""
        )
        self._roles.show(draft)
        self._layout.show(draft)
        self._second.visible, self._swap.visible = len(draft.files) == 1, len(draft.files) == 2
        self._use.disabled, self._answers.objects = source is None, []
        if source is not None:
            dataset = source.dataset
            summary = f"{dataset.demand_name} against {dataset.im_name}: {describe(dataset)}."
            notes: list[str] = list(dataset.notes)
            if isinstance(trials := draft.roles.trials, int):  # at first, the largest count
                notes.append(f"No column gives the runs at each level. Check that it is {trials}.")
            self._report.object = paragraph(summary, "plain") + note_list(notes)
        elif draft.problem is not None:
            self._refuse(draft.problem)

    def _refuse(self, error: InputError) -> None:
        self._report.object = paragraph(str(error), "problem")
        self._use.disabled = self._draft.source is None
        if isinstance(error, Ambiguous) and error.field in (item.name for item in fields(Layout)):
            self._answers.objects = [
                button(
                    answer_label(error.field, choice), partial(self._answer, error.field, choice)
                )
                for choice in error.choices[:12]
            ]

    def _answer(self, field: str, choice: Any) -> None:
        self._revise(self._draft.with_layout, replace(self._draft.layout, **{field: choice}))

    def _finish(self) -> None:
        if self._jobs.is_running:  # a correction is still being read, so this draft is stale
            self._jobs.then(self._finish)
        elif (source := self._draft.source) is not None:
            self._accepted = self._draft
            self._browser.close_dialog()
            self._accept(source)
