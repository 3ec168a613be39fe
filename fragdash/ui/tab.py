"""What the tabs that show results have in common: they follow the study while they are shown."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from fragdash.errors import InputError
from fragdash.models.workspace import Workspace
from fragdash.server.pools import LATER, pool_for, wait_for_sliders
from fragdash.studies.study import Study
from fragdash.ui.background import JobRunner
from fragdash.ui.controls import stack
from fragdash.ui.inputs import Menu
from fragdash.ui.text import markup, paragraph

_SETTLE_MS = 300


class ResultTab:
    """A subclass fills `toolbar` and `body`, and gives `work_for` and `show`."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.toolbar = stack()
        self.body = stack(gap=8)
        self._problem = markup(visible=False)
        self.view = stack(self.toolbar, self._problem, self.body, gap=8)
        self._jobs = JobRunner(self._fail, self._busy)
        self._later = JobRunner(workspace.refuse)
        self._asked: Study | None = None
        self._active = False
        self._followers: list[Callable[[Study], None]] = []
        workspace.param.watch(lambda _: self._refresh(), "study")

    def work_for(self, study: Study) -> Callable[[], Any]:
        """It may run in another process, so it and its result must be picklable."""
        raise NotImplementedError

    def show(self, study: Study, result: Any) -> None:
        raise NotImplementedError

    def activate(self, active: bool, patience: float = 0.0) -> None:
        self._active = active
        self._refresh(patience)

    def change(self, **choices: Any) -> None:
        try:
            self.workspace.choices.change(**choices)
        except InputError as error:
            self.workspace.refuse(error)

    def threshold_select(self) -> Any:
        """A choice of the threshold in focus."""
        focus = self.workspace.choices.param.focus
        select = Menu(focus.label, focus.doc, lambda n: self.change(focus=n), width=190)

        def follow(study: Study) -> None:
            thresholds = study.settings.thresholds
            # Spaces after a label, which do not show, keep equal labels apart.
            options = {t.label(study.dataset) + " " * n: n for n, t in enumerate(thresholds, 1)}
            select.show(min(study.settings.focus, len(options)), options=options)

        self.while_shown(follow)
        return select

    def while_shown(self, follow: Callable[[Study], None]) -> None:
        """Keep a control in step with the study, at no cost while the tab is hidden."""
        self._followers.append(follow)

    def once_settled(
        self, study: Study, work: Callable[[], Any], show: Callable[[Any], None]
    ) -> None:
        """Slower work, which waits until the sliders rest and is dropped if the study moves on."""

        def in_turn() -> Any:
            wait_for_sliders()
            return work() if study is self.workspace.study else None

        def finish(result: Any) -> None:
            if result is not None and study is self.workspace.study:
                show(result)

        def start() -> None:
            if study is self.workspace.study:
                pool = pool_for(study, LATER)
                self._later.submit(in_turn if pool is LATER else work, finish, pool)

        if pn.state.curdoc is not None and pn.state.curdoc.session_context is not None:
            pn.state.curdoc.add_timeout_callback(start, _SETTLE_MS)
        else:
            start()

    def _refresh(self, patience: float = 0.0) -> None:
        study = self.workspace.study
        if self._active and study is not self._asked:
            self._asked = study
            for follow in self._followers:
                follow(study)
            self._compute(study, patience)

    def _compute(self, study: Study, patience: float = 0.0) -> None:
        if self._jobs.is_running:  # the next work may depend on what that job leaves on the page
            self._jobs.then(partial(self._compute, study))
        else:
            show = partial(self._show, study)
            self._jobs.submit(self.work_for(study), show, pool_for(study), patience=patience)

    def _show(self, study: Study, result: Any) -> None:
        self.show(study, result)
        self._problem.visible, self.body.visible = False, True

    def _fail(self, error: InputError) -> None:
        self._problem.param.update(object=paragraph(str(error), "problem"), visible=True)
        self.body.visible = False  # what it shows is not what the controls say

    def _busy(self, busy: bool) -> None:
        self.body.loading = busy
