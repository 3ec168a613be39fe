"""The advice in full, with every caution on the curves and the data."""

from collections.abc import Callable
from functools import partial

from fragdash.diagnostics.advice import advise
from fragdash.diagnostics.verdict import TOLERANCE
from fragdash.models.workspace import Workspace
from fragdash.risk.comparison import RATE_TOLERANCE
from fragdash.server.pools import SLOW, pool_for
from fragdash.studies.analysis import fit_models, recommended
from fragdash.studies.overview import overview_of
from fragdash.studies.study import Study
from fragdash.ui.background import JobRunner
from fragdash.ui.browser import Browser
from fragdash.ui.controls import button, stack
from fragdash.ui.text import markup, note_list, paragraph, subheading

_HOW = (
    "The spline follows the runs and assumes no shape. A lognormal will do unless it is outside "
    f"the spline's band and over {100 * TOLERANCE:g} points of probability away, or its annual "
    f"rate is outside the spline's interval and over {RATE_TOLERANCE:.0%} away."
)


class WhyDialog:
    def __init__(
        self, workspace: Workspace, browser: Browser, show_tab: Callable[[str], None]
    ) -> None:
        self._study, self._browser, self._show_tab = workspace.study, browser, show_tab
        self._text = markup(paragraph("Working…"))
        self._jobs = JobRunner(lambda error: self._say(paragraph(str(error), "problem")))

    def open(self) -> None:
        body = stack(self._text, button("Compare all the methods", self._compare), gap=12)
        self._browser.open_dialog("Why this advice", body, self._jobs.cancel)
        self._jobs.submit(partial(_reasons, self._study), self._say, pool_for(self._study, SLOW))

    def _say(self, html: str) -> None:
        self._text.object = f'<div class="prose">{html}</div>'

    def _compare(self) -> None:
        self._browser.close_dialog()
        self._show_tab("methods")


def _reasons(study: Study) -> str:
    overview, parts = overview_of(study), []
    for compared in overview.comparisons:
        parts.append(subheading(f"{compared.case.name} against {compared.against.name}"))
        parts += [paragraph(each.text, "plain") for each in compared.comparison.differences]
    for own in overview.cases:
        (model,) = fit_models(own.case.dataset, recommended(overview.settings))
        parts += [subheading(own.case.name)] * bool(study.other_cases)
        parts += [
            paragraph(advise(model, study.settings.hazard).text, "plain"),
            note_list(own.cautions),
        ]
    return "".join([*parts, paragraph(_HOW), note_list(overview.notes)])
