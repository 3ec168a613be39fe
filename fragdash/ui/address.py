"""Keeps the address bar in step with the study, so that a reload restores the view."""

from functools import partial
from typing import Any

from fragdash.errors import InputError
from fragdash.models.workspace import Workspace
from fragdash.server import store
from fragdash.server.pools import pool_to_read
from fragdash.studies.examples import EXAMPLES
from fragdash.studies.link import Anchor, example_anchor, to_query
from fragdash.studies.study import Study
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser


def name_of_data(study: Study) -> str:
    return " and ".join(dict.fromkeys(case.table.name for case in study.cases))[:80]


class Address:
    def __init__(self, workspace: Workspace, browser: Browser) -> None:
        self._workspace, self._browser = workspace, browser
        self._storing = JobRunner(self._not_stored)
        self._tried: Anchor | None = None  # being stored, or refused
        self.anchor: Anchor | None = None
        self.tab = ""
        workspace.param.watch(self.update, "study")

    def query(self, study: Study, anchor: Anchor) -> str:
        return to_query(study, anchor) + (f"&tab={self.tab}" if self.tab else "")

    def update(self, *_: Any) -> None:
        study = self._workspace.study
        if self.anchor is not None and self.anchor.kind != "start" and self.anchor.holds(study):
            is_own = self.anchor.kind != "example" and study.source.example not in EXAMPLES
            self._browser.param.update(
                query=self.query(study, self.anchor), data_name=name_of_data(study) * is_own
            )
        elif self._tried is None or not self._tried.holds(study):
            self._tried = Anchor("upload", "", study)
            work = partial(_anchor_for, study, self._browser.visitor)
            self._storing.submit(work, self._anchored, pool_to_read(cases=study.cases))

    def _anchored(self, anchor: Anchor) -> None:
        self.anchor, self._tried = anchor, None
        self.update()

    def _not_stored(self, error: InputError) -> None:
        self._browser.param.update(query="", data_name="")
        self._workspace.message = (
            f"These data will not survive a reload. {error} Export a study file to keep them."
        )


def _anchor_for(study: Study, visitor: str) -> Anchor:
    return example_anchor(study) or Anchor("upload", store.keep(study, visitor), study)
