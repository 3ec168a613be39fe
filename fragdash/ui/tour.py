"""The guided tour: a bar above the tabs, whose steps set the controls."""

from collections.abc import Callable
from functools import partial
from html import escape

from fragdash.models.workspace import Workspace
from fragdash.studies.study import Study
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser
from fragdash.ui.controls import WIDE, button, cells, stack, wrapping
from fragdash.ui.text import markup, paragraph
from fragdash.ui.tour_steps import STEPS, Step, changes

_BAR = {
    "background": "#e4f1fa",
    "padding": "8px 14px",
    "border-radius": "6px",
    "align-items": "center",
}


class Tour:
    """`present` shows a step's tab; given None, it goes back to where the visitor was."""

    def __init__(
        self, workspace: Workspace, browser: Browser, present: Callable[[Step | None], None]
    ) -> None:
        self._workspace, self._browser, self._present = workspace, browser, present
        self._jobs = JobRunner(workspace.refuse)
        self._before: Study | None = None
        self._step = 0
        self.view = wrapping(visible=False, styles=_BAR)
        browser.commands |= {
            "next": partial(self._turn, 1),
            "back": partial(self._turn, -1),
            "end tour": self._end,
        }

    def start(self) -> None:
        if not self.view.objects:
            self._text = markup(styles={"flex": "1 1 20em"})
            self._back = button("Back", partial(self._turn, -1), **WIDE)
            self._next = button("Next", partial(self._turn, 1), color="primary", **WIDE)
            buttons = (
                cells(self._back, self._next, columns=2, gap="6px"),
                button("End tour", self._end, **WIDE),
            )
            self.view.objects = [
                self._text,
                stack(*buttons, align="center", styles={"flex": "0 0 140px"}),
            ]
        self._before = self._before or self._workspace.study
        self._browser.touring = True
        self._turn(-len(STEPS))

    def _turn(self, steps: int) -> None:
        if self._before is not None:
            self._step = index = min(max(self._step + steps, 0), len(STEPS) - 1)
            self._jobs.submit(STEPS[index].study, partial(self._show, index))

    def _show(self, index: int, study: Study) -> None:
        step, changed = STEPS[index], changes(self._workspace.study, study)
        keys = "A clicker turns the pages." * (index == 0)
        small = paragraph(f"{changed} {keys}".strip())
        title = f"<b>{index + 1} of {len(STEPS)}. {escape(step.title)}.</b>"
        self._text.object = (
            f'<div class="tour" role="status"><p>{title} {escape(step.text)}</p>{small}</div>'
        )
        self._back.disabled, self._next.disabled = index == 0, index == len(STEPS) - 1
        self.view.visible = True
        self._workspace.load(study, undoable=False)
        self._present(step)

    def _end(self) -> None:
        """Put back what the visitor had."""
        self._jobs.cancel()
        self.view.visible = self._browser.touring = False
        before, self._before = self._before, None
        if before is not None:
            self._workspace.load(before, undoable=False)
            self._present(None)
