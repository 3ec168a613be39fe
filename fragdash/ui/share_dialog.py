"""Share: a link that gives anyone who has it this view and its data."""

from functools import partial

from fragdash.server import store
from fragdash.server.pools import pool_to_read
from fragdash.studies.link import Anchor, example_anchor
from fragdash.studies.study import Study
from fragdash.ui.address import Address
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser
from fragdash.ui.controls import button, stack
from fragdash.ui.copy_button import CopyButton
from fragdash.ui.text import markup, paragraph


class ShareDialog:
    def __init__(self, browser: Browser, address: Address) -> None:
        self._browser, self._address = browser, address
        self._body = stack(gap=10)
        self._jobs = JobRunner(lambda error: self._say(str(error), "problem"))

    def open(self, study: Study) -> None:
        self._say("Making the link…")
        self._browser.open_dialog("Share", self._body, self._jobs.cancel)
        self._jobs.submit(partial(example_anchor, study), partial(self._offer, study))

    def _offer(self, study: Study, anchor: Anchor | None) -> None:
        current = self._address.anchor
        if anchor is None and current and current.kind == "shared" and current.holds(study):
            anchor = current
        if anchor is not None:
            self._show(study, anchor)
            return
        self._say(
            "Your data are private to this browser. Sharing stores them on the server, with "
            "every setting, for anyone who has the link."
        )
        self._body.append(
            button("Store the data and make a link", partial(self._share, study), color="primary")
        )

    def _share(self, study: Study) -> None:
        self._say("Storing…")
        self._jobs.submit(
            partial(_share, study), partial(self._show, study), pool_to_read(cases=study.cases)
        )

    def _show(self, study: Study, anchor: Anchor) -> None:
        self._say("Anyone who can reach this server and has this link sees this view and its data.")
        query = self._address.query(study, anchor)
        self._body.append(
            CopyButton(text=query, whole_address=True, sizing_mode="stretch_width", margin=0)
        )

    def _say(self, text: str, kind: str = "plain") -> None:
        self._body.objects = [markup(paragraph(text, kind))]


def _share(study: Study) -> Anchor:
    return Anchor("shared", store.share(study), study)
