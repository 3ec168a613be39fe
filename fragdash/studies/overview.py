"""A study at a glance: for each case and threshold, one solid curve and one lognormal."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fragdash.diagnostics.brief_advice import Brief, brief_advice
from fragdash.diagnostics.comparison import reason_not_to_compare
from fragdash.diagnostics.verdict import SIGNIFICANCE, Verdict
from fragdash.estimators import Bootstrap, Curve, FragilityModel
from fragdash.estimators.spread import beta_of
from fragdash.notes import Code, Note, notes_of_cases
from fragdash.risk.damage import Damage, OrderedCurves
from fragdash.studies.analysis import Analysis, fit_models, judge, recommended
from fragdash.studies.appearance import NO_CURVE
from fragdash.studies.case import Case
from fragdash.studies.case_files import unlike_cases
from fragdash.studies.decisions import Compared, decide
from fragdash.studies.settings import Settings
from fragdash.studies.study import Study


class CaseCurves(NamedTuple):
    case: Case
    model: FragilityModel  # of the solid curves
    solid: Analysis
    dashed: tuple[Curve, ...]  # one for each threshold, or none

    @property
    def cautions(self) -> list[Note]:
        """On the solid curves."""
        return [
            note.reworded(f"At {threshold.label(self.case.dataset)}: {note.text}")
            for threshold, (curve,) in self.solid.by_threshold()
            for note in curve.notes
        ]

    @property
    def betas(self) -> list[float | None]:
        return [beta_of(fit) for fit in self.model.fits]


class Overview(NamedTuple):
    settings: Settings  # with the thresholds that were used
    cases: list[CaseCurves]  # those that share the first one's axes
    comparisons: list[Compared]  # of each later case with the first
    notes: list[Note]  # on the data

    @property
    def verdict_on_cases(self) -> Brief:
        """There must be comparisons."""
        first, *others = self.comparisons
        if others:
            differ = [c.case.name for c in self.comparisons if c.comparison.differs]
            text = f"They are {', '.join(differ)}." if 0 < len(differ) <= 4 else ""
            verb = "differs" if len(differ) == 1 else "differ"
            return Brief(
                f"{len(differ) or 'None'} of the {len(self.comparisons)} other cases {verb} from "
                f"{first.against.name} by more than chance.",
                text,
            )
        apart = (d for d in first.comparison.differences if (d.p_value or 1) <= SIGNIFICANCE)
        ratios = [d.median_ratio.value for d in apart if d.median_ratio.value]
        headline = f"{first.case.name} against {first.against.name}."
        if first.comparison.differs and ratios and (min(ratios) > 1 or max(ratios) < 1):
            word = "stronger" if ratios[0] > 1 else "weaker"
            headline = f"{first.case.name} is {word} than {first.against.name}."
        outside = any(note.code is Code.MEDIAN for own in self.cases for note in own.cautions)
        text = first.comparison.text.replace("two cases", "two cases' curves")
        return Brief(headline, text + " A median lies outside the data." * outside)

    @property
    def usual_im(self) -> float:
        """A round IM at which there is something to read: near the middle of the medians."""
        first = self.cases[0]
        im, medians = (
            first.case.dataset.intensity,
            [c.median for c in first.solid.curves if c.median],
        )
        middle = np.clip(np.exp(np.log(medians or im).mean()), im.min(), im.max())
        return float(
            f"{middle:.1g}" if im.min() <= float(f"{middle:.1g}") <= im.max() else f"{middle:.3g}"
        )


class ReadOff(NamedTuple):
    """Of one case, at one IM."""

    reached: list[Curve]  # one for each threshold, of one point
    damage: Damage | None  # without intervals; None where a threshold has no value there
    caution: str


def overview_of(study: Study) -> Overview:
    settings = replace(study.settings, thresholds=study.thresholds)
    display = settings.display
    solid, cases = replace(settings, methods=(display.solid,)), []
    lognormal = (display.dashed,) * (display.dashed != NO_CURVE)
    dashed = replace(settings, methods=lognormal, bootstrap=Bootstrap(0))  # it has no band
    for case in study.cases:
        if not reason_not_to_compare(case.dataset, study.dataset):
            (model,) = fit_models(case.dataset, solid)
            lognormals = [c for each in fit_models(case.dataset, dashed) for c in each.curves]
            curves = Analysis(case.dataset, solid, model.curves)
            cases.append(CaseCurves(case, model, curves, tuple(lognormals)))
    notes = notes_of_cases({own.case.name: own.solid.notes for own in cases})
    comparisons = []
    if study.other_cases:
        bare = replace(settings, hazard=None, loss_ratios=())
        comparisons = decide(study.with_settings(bare), methods=solid.methods).comparisons
    return Overview(settings, cases, comparisons, unlike_cases(study.cases) + notes)


def read_off(model: FragilityModel, im: float) -> ReadOff:
    reached = [fit.curve([im]) for fit in model.fits]
    damage = None
    if all(curve.exists for curve in reached):
        damage = OrderedCurves(model, draws=False).damage_at(np.array([im]))
    runs, caution = model.fits[0].runs, ""
    if not runs.covers(np.array([im])).all():
        span = f"{runs.levels[0]:.3g} to {runs.levels[-1]:.3g} {model.dataset.im_unit}".rstrip()
        fate = (
            "an extrapolation"
            if any(c.exists for c in reached)
            else "where this curve has no value"
        )
        caution = f"This is outside the data ({span}), {fate}."
    elif damage is None:
        caution = "A dash is where the curve has no value."
    elif any(note.is_warning for note in damage.notes):
        caution = "The curves cross here, so the states come from them as put in order."
    return ReadOff(reached, damage, caution)


def brief_of(study: Study) -> Brief:
    """Of the first case."""
    settings = replace(study.settings, thresholds=study.thresholds)
    (model,) = fit_models(study.dataset, recommended(settings))

    def verdicts(method: str) -> list[Verdict]:
        return judge(study.dataset, replace(settings, methods=(method,)))

    return brief_advice(model, settings.hazard, settings.display.dashed, verdicts)
