"""The upload dialog: it shows what was understood, and lets the user correct it.

The data on the page are replaced only when the user accepts the draft.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import panel as pn

from fragdash.errors import InputError
from fragdash.models.draft import PASTED, Draft
from fragdash.notes import Code, Note, notes_of_cases
from fragdash.plots.preview import preview_html
from fragdash.plots.reading import reading_of
from fragdash.readers.tables import Ambiguous, Layout
from fragdash.server.pools import pool_to_read
from fragdash.studies.case import Case
from fragdash.studies.case_files import unlike_cases
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser
from fragdash.ui.controls import WIDE, button, line, stack
from fragdash.ui.inputs import Menu
from fragdash.ui.layout_form import LayoutForm, answer_label
from fragdash.ui.picker import FilePicker, Upload
from fragdash.ui.remedies import problem_box, warning_box
from fragdash.ui.roles_form import RolesForm
from fragdash.ui.text import markup, note_list, paragraph

Accept = Callable[[tuple[Case, ...]], None]

_MOST_PASTED = 3_000_000  # characters; more would not fit in one message to the server


_ALWAYS_IN_VIEW = {
    "position": "sticky",
    "bottom": "-16px",
    "padding": "8px 0",
    "background": "#fff",
}
_ARRANGEMENTS = {
    "A case each": "cases",
    "Parts of one table, such as stripes": "stack",
    "IMs, then demands": "demands",
}


class UploadDialog:
    def __init__(self, browser: Browser) -> None:
        self._browser = browser
        self._accept: Accept | None = None
        self._draft, self._accepted = Draft(), Draft()
        self._jobs = JobRunner(self._refuse, lambda busy: setattr(self._body, "loading", busy))
        self._roles = RolesForm(
            partial(self._revise, Draft.with_changes),
            partial(self._revise, Draft.with_roles),
            self._refuse,
        )
        self._layout = LayoutForm(partial(self._revise, Draft.with_layout))
        self._doubts, self._reading, self._notes = stack(), markup(), markup()
        self._preview = markup(marks=True)
        self._answers = line(styles={"flex-wrap": "wrap"})
        self._use = button("Use these data", self._finish, color="primary")
        self._arrangement = Menu(
            "The files are",
            "Cases are fitted apart, under the same thresholds. Two files of IMs and demands "
            "must match row for row.",
            lambda chosen: self._revise(Draft.with_files, self._draft.files, chosen),
            width=300,
        )
        self._second = FilePicker(
            lambda files: self._revise(
                Draft.with_files, (self._draft.files[0], files[0]), "demands"
            ),
            self._refuse,
            label="Add a file of demands…",
            width=200,
            tip="For IMs and demands that are in two files, row for row.",
        )
        self._swap = button(
            "Swap the two files",
            lambda: self._revise(
                Draft.with_files, self._draft.files[::-1], self._draft.arrangement
            ),
        )
        self._body = stack(
            self._doubts,
            self._answers,
            self._reading,
            line(self._arrangement, self._layout.sheet, gap=12),
            self._preview,
            self._roles.view,
            self._layout.view,
            self._notes,
            line(
                self._use, pn.Spacer(sizing_mode="stretch_width"), self._second, self._swap,
                styles=_ALWAYS_IN_VIEW,
            ),
            gap=8,
        )  # fmt: skip

    def open_files(self, files: list[Upload], accept: Accept, like: Case | None) -> None:
        """Where they have the columns of the case that they should be `like`, those are chosen."""
        self._open(Draft(), accept)
        self._reading.object = paragraph("Reading…")
        self._jobs.submit(partial(_read, files, like), self._show, pool_to_read(files))

    def open_cases(self, cases: tuple[Case, ...], accept: Accept) -> None:
        """Correct the data that are on the page. Their layout too, if their files are at hand."""
        kept, draft = self._accepted, Draft.of_cases(cases)
        if any(source.table is cases[0].table for source in kept.sources):
            draft = replace(
                draft, files=kept.files, layout=kept.layout, arrangement=kept.arrangement
            )
        self._open(draft, accept)

    def open_paste(self, accept: Accept, like: Case | None) -> None:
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
                self.open_files([(PASTED, text.encode(errors="replace"))], accept, like)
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

    def _open(self, draft: Draft, accept: Accept) -> None:
        self._accept = accept
        self._browser.open_dialog("Check the data", self._body, self._forget)
        self._show(draft)

    def _forget(self) -> None:
        self._jobs.cancel()
        self._draft = Draft()
        self._roles.show(self._draft)

    def _revise(self, step: Callable[..., Draft], *changes: Any) -> None:
        pool = pool_to_read(self._draft.files, self._draft.cases)
        self._jobs.submit(partial(step, self._draft, *changes), self._show, pool)

    def _show(self, draft: Draft) -> None:
        self._draft, table, files = draft, draft.table, len(draft.files)
        self._preview.object = preview_html(table, draft.roles) if table is not None else ""
        self._roles.show(draft)
        self._layout.show(draft)
        ways = dict(list(_ARRANGEMENTS.items())[: 3 if files == 2 else 2])
        self._arrangement.show(draft.arrangement or "cases", options=ways, visible=files > 1)
        self._second.visible = files == 1
        self._swap.visible = files == 2 and draft.arrangement != "stack"
        notes = (
            notes_of_cases({case.name: case.dataset.notes for case in draft.cases})
            if draft.cases
            else []
        )
        notes += unlike_cases(draft.cases) if draft.cases else []
        trials = draft.roles.trials
        if draft.cases and isinstance(trials, int) and trials != draft.asked.trials:
            text = f"no column gives the runs at each level. Check that it is {trials}."
            notes.append(
                Note(text, Code.DOUBTFUL_ROLE, warning=True, settings=[f"trials={trials}"])
            )
        self._doubts.objects = [
            warning_box(note, partial(self._revise, Draft.with_remedy), has_files=files > 0)
            for note in notes
            if note.is_warning
        ]
        self._reading.object = paragraph(reading_of(draft.cases), "reading") if draft.cases else ""
        self._notes.object = note_list(note for note in notes if not note.is_warning)
        self._use.disabled, self._answers.objects = not draft.cases, []
        if draft.problem is not None:
            self._refuse(draft.problem)

    def _refuse(self, error: InputError) -> None:
        self._use.disabled = not self._draft.cases
        asks_layout = isinstance(error, Ambiguous) and error.field in vars(Layout())
        apply, has_files = partial(self._revise, Draft.with_remedy), bool(self._draft.files)
        self._doubts.objects = [problem_box(error, apply, has_files=has_files and not asks_layout)]
        if isinstance(error, Ambiguous) and asks_layout:
            self._answers.objects = [
                button(
                    answer_label(error.field, choice), partial(self._answer, error.field, choice)
                )
                for choice in error.choices[:12]
            ]

    def _answer(self, field: str, choice: Any) -> None:
        self._revise(Draft.with_layout, replace(self._draft.layout, **{field: choice}))

    def _finish(self) -> None:
        if self._jobs.is_running:  # a correction is still being read, so this draft is stale
            self._jobs.then(self._finish)
        elif (cases := self._draft.cases) and self._accept:
            self._accepted = self._draft
            self._browser.close_dialog()
            self._accept(cases)


def _read(files: list[Upload], like: Case | None) -> Draft:
    return Draft.of_files(files).like(like) if like else Draft.of_files(files)
