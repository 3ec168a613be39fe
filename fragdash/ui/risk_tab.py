"""The Risk tab: the recommended curves' annual rates, then damage and loss."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import holoviews as hv

from fragdash.errors import InputError
from fragdash.estimators.registry import RECOMMENDED
from fragdash.models.hazard import illustration
from fragdash.models.workspace import Workspace
from fragdash.notes import notes_of_cases
from fragdash.plots.decision_tables import (
    annual_loss_in_words,
    comparison_table,
    damage_by_case,
    loss_table,
    losses_by_case,
)
from fragdash.plots.rate_tables import rates_table, risk_table
from fragdash.plots.risk import risk_charts, vulnerability_chart
from fragdash.risk.hazard import design_levels
from fragdash.risk.loss_ratios import rising_ratios
from fragdash.risk.rates import FILLING
from fragdash.studies.analysis import assess_risk, resolved
from fragdash.studies.case_files import unlike_cases
from fragdash.studies.decisions import Decisions, decide
from fragdash.studies.results import risk_warnings
from fragdash.studies.study import Study
from fragdash.ui.controls import fold, share_of_row, wrapping
from fragdash.ui.hazard_form import HazardForm
from fragdash.ui.live_chart import LiveChart
from fragdash.ui.loss_form import LossForm
from fragdash.ui.tab import ResultTab
from fragdash.ui.text import markup, note_list, paragraph, subheading

_NO_SITE = (
    "No hazard is set yet, so all of this is only an illustration, with the data's median IM "
    "exceeded about once in 50 years. Load your site's hazard curve, or type its k0 and k."
)
_NO_RATIOS = "Give the loss at each threshold, to get the annual loss."


class _Assessed(NamedTuple):
    notes: Sequence[str]
    rates: str
    damage: str
    loss: str
    vulnerability: hv.Overlay | None


class RiskTab(ResultTab):
    def __init__(self, workspace: Workspace, *, with_every_method: bool = False) -> None:
        super().__init__(workspace)
        hazard, losses = HazardForm(workspace), LossForm(workspace)
        self.toolbar.append(hazard.view)
        self.while_shown(hazard.follow)
        self.while_shown(losses.follow)
        self._notes = markup()
        self._rates, self._damage, self._loss = (
            markup(marks=True, styles=share_of_row(1, least=least)) for least in (540, 400, 540)
        )
        self._chart = LiveChart(styles=share_of_row(1, "clamp(210px, 28vh, 400px)", 400))
        self._methods: RatesByMethod | None = None
        self.body.objects = [
            self._notes,
            wrapping(self._rates, self._damage, gap=28),
            markup(subheading("Loss"), margin=(8, 0, 0, 0)),
            losses.view,
            wrapping(self._loss, self._chart.view, gap=28),
            fold(
                "Every method's rates, and where the risk comes from",
                self._unfold,
                is_open=with_every_method,
            ),
        ]

    def activate(self, active: bool, patience: float = 0.0) -> None:
        super().activate(active, patience)
        if self._methods is not None:
            self._methods.activate(active)

    def work_for(self, study: Study) -> Callable[[], _Assessed]:
        return partial(_assess, study)

    def show(self, study: Study, result: _Assessed) -> None:
        self._notes.param.update(object=note_list(result.notes), visible=bool(result.notes))
        self._rates.object, self._damage.object = result.rates, result.damage
        self._loss.object, self._chart.view.visible = result.loss, bool(result.vulnerability)
        if result.vulnerability:
            self._chart.show(result.vulnerability, study.dataset.fingerprint)

    def _unfold(self) -> object:
        self._methods = RatesByMethod(self.workspace)
        self._methods.activate(self._active)
        return self._methods.view


class RatesByMethod(ResultTab):
    """Of the first case, by the methods that the Methods tab compares."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.toolbar.append(self.threshold_select())
        self._table, height = markup(marks=True), "clamp(260px, 38vh, 480px)"
        self._charts = [LiveChart(styles=share_of_row(share, height)) for share in (2, 1)]
        charts = wrapping(*(chart.view for chart in self._charts))
        self.body.objects = [charts, self._table, markup(paragraph(FILLING))]

    def work_for(self, study: Study) -> Callable[[], tuple[list[hv.Overlay], str]]:
        return partial(_rates_by_method, study)

    def show(self, study: Study, result: tuple[list[hv.Overlay], str]) -> None:
        charts, self._table.object = result
        for live, chart in zip(self._charts, charts, strict=True):
            live.show(chart, (study.dataset.fingerprint, study.settings.hazard))


def _with_hazard(study: Study) -> Study:
    hazard = study.settings.hazard or illustration(study.dataset)
    return study.with_settings(replace(study.settings, hazard=hazard))


def _losses(decisions: Decisions, *, is_real: bool) -> str:
    known = [f for f in decisions.consequences if f.loss and f.loss.annual_loss is not None]
    caution = "" if is_real else paragraph("Under the illustrative hazard, and so not your site's:")
    if by_case := losses_by_case(decisions):
        return (
            caution
            + replace(by_case, groups=tuple(replace(g, title="") for g in by_case.groups)).to_html()
        )
    if not known:
        return ""
    table = loss_table(known[0])
    bare = replace(table, groups=(replace(table.groups[0], title="", caution=""),))
    whose = f"{known[0].case.name}: " * (len(decisions.consequences) > 1)
    return caution + paragraph(whose + annual_loss_in_words(known[0]), "reading") + bare.to_html()


def _assess(study: Study) -> _Assessed:
    own = {case.name: study.alone(case) for case in study.cases}
    doubts = {name: risk_warnings(alone) for name, alone in own.items() if alone.settings.hazard}
    notes = [*unlike_cases(study.cases), *(notes_of_cases(doubts) if doubts else [_NO_SITE])]
    study, problem = _with_hazard(study), ""
    try:
        rising_ratios(study.settings.loss_ratios, study.thresholds)
    except InputError as error:
        problem = (
            paragraph(str(error), "problem")
            if study.settings.loss_ratios
            else paragraph(_NO_RATIOS)
        )
        study = study.with_settings(replace(study.settings, loss_ratios=()))
    assert study.settings.hazard is not None
    levels = design_levels(study.dataset, study.settings.hazard)
    decisions = decide(study, at=[*levels.values()] or None, methods=[RECOMMENDED])
    found = decisions.consequences
    rates = subheading("Annual rates", "by the spline") + rates_table(found).to_html()
    if decisions.comparisons:
        rates += comparison_table(decisions.comparisons).to_html()
    damage = damage_by_case(found, [f"({years:,}\u00a0yr)" for years in levels])
    title = subheading("Damage", "in the shaking of two return periods")
    priced = [each for each in found if each.loss and each.risks]
    return _Assessed(
        notes,
        rates,
        title + damage.to_html() if damage else "",
        (problem or _losses(decisions, is_real=bool(doubts))) + note_list(decisions.notes),
        vulnerability_chart(priced) if priced else None,
    )


def _rates_by_method(study: Study) -> tuple[list[hv.Overlay], str]:
    dataset, settings = study.dataset, resolved(study.dataset, _with_hazard(study).settings)
    settings = replace(settings, methods=(*settings.methods, RECOMMENDED))  # the yardstick
    risks = assess_risk(dataset, settings)
    return risk_charts(dataset, settings, risks), risk_table(dataset, settings, risks).to_html()
