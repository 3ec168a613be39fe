"""The guided tour: a bar above the tabs, whose steps set the controls."""

from collections.abc import Callable
from functools import partial
from html import escape

from fragdash.models.workspace import Workspace
from fragdash.studies.study import Study
from fragdash.ui.background import JobRunner
from fragdash.ui.controls import button, line
from fragdash.ui.text import markup, paragraph
from fragdash.ui.tour_steps import STEPS

_BAR = {
    "background": "#e4f1fa",
    "padding": "8px 12px",
    "border-radius": "6px",
    "align-items": "center",
}


class Tour:
    def __init__(self, workspace: Workspace, show_tab: Callable[[str], None]) -> None:
        self._workspace, self._show_tab = workspace, show_tab
        self._jobs = JobRunner(workspace.refuse)
        self._before: Study | None = None
        self._step = 0
        self.view = line(visible=False, styles=_BAR)

    def start(self) -> None:
        if not self.view.objects:
            self._text = markup()
            self._back = button("Back", lambda: self._go(self._step - 1), align="center")
            self._next = button(
                "Next", lambda: self._go(self._step + 1), color="primary", align="center"
            )
            self.view.objects = [
                self._text,
                self._back,
                self._next,
                button("End tour", self._end, align="center"),
            ]
        self._before = self._before or self._workspace.study
        self._go(0)

    def _go(self, index: int) -> None:
        self._step = index = min(max(index, 0), len(STEPS) - 1)
        self._jobs.submit(STEPS[index].study, partial(self._show, index))

    def _show(self, index: int, study: Study) -> None:
        step = STEPS[index]
        title = f"<h3>{index + 1} of {len(STEPS)}. {escape(step.title)}</h3>"
        self._text.object = title + paragraph(step.text, "plain")
        self._back.disabled, self._next.disabled = index == 0, index == len(STEPS) - 1
        self.view.visible = True
        self._workspace.load(study)
        self._show_tab(step.tab)

    def _end(self) -> None:
        """Put back what the visitor had."""
        self._jobs.cancel()
        self.view.visible = False
        before, self._before = self._before, None
        if before is not None:
            self._workspace.load(before)
            self._show_tab("curves")
