"""The report's prose: its conclusion, and its methods with their references."""

import tomllib
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from fragdash.diagnostics.wording import listed
from fragdash.estimators import METHODS
from fragdash.estimators.registry import RECOMMENDED
from fragdash.plots.cells import number
from fragdash.plots.decision_tables import annual_loss_in_words
from fragdash.risk.loss_ratios import PRESETS
from fragdash.risk.rates import YEARS
from fragdash.studies.appearance import NO_CURVE
from fragdash.studies.decisions import Consequences, Decisions
from fragdash.studies.overview import brief_of
from fragdash.studies.study import Study

_REFERENCES = tomllib.loads(
    (Path(__file__).with_name("templates") / "references.toml").read_text("utf-8")
)


class Methods(NamedTuple):
    paragraphs: list[str]
    references: list[str]  # in the order of their numbers


def conclusions(study: Study, decisions: Decisions) -> list[tuple[str, str]]:
    """Paragraphs, each with the few words that lead it."""
    said = [
        (f"{c.case.name} against {c.against.name}.", c.comparison.text)
        for c in decisions.comparisons
    ]
    for found in decisions.consequences:
        lead = f"{found.case.name}." * bool(study.other_cases)
        has_loss = found.loss and found.loss.annual_loss is not None
        findings = [*_thresholds_in_words(found), annual_loss_in_words(found) if has_loss else ""]
        said += [(lead, " ".join(findings).strip()), brief_of(study.alone(found.case))]
    return [(lead, text) for lead, text in said if text]


def _thresholds_in_words(found: Consequences) -> list[str]:
    data, model, sentences = found.case.dataset, found.model, list[str]()
    if data.has_demands:
        sentences.append(f"The thresholds are values of {data.demand_name}.")
    medians = [
        f"{number(curve.median)} {data.im_unit}".rstrip() + f" for {threshold.label(data)}"
        for threshold, curve in zip(model.thresholds, model.curves, strict=True)
        if curve.median
    ]
    if medians:
        sentences.append(
            f"The chance of exceedance reaches one half where {data.im_name} is {listed(medians)}."
        )
    chances = [
        f"{number(100 * risk.probability_in_50_years, 2)}% for {threshold.label(data)}"
        for threshold, risk in zip(model.thresholds, found.risks, strict=False)
        if risk.probability_in_50_years
    ]
    if chances:
        sentences.append(
            f"Under the hazard, the chance of exceedance in {YEARS} years is {listed(chances)}."
        )
    return sentences


def methods_in_words(study: Study, compared: Sequence[str]) -> Methods:
    settings, data = study.settings, study.dataset
    cited: list[str] = []

    def cite(key: str) -> str:
        reference = _REFERENCES.get(key, _REFERENCES["paper"])
        if reference not in cited:
            cited.append(reference)
        return f"[{cited.index(reference) + 1}]"

    keys = dict.fromkeys([RECOMMENDED, settings.display.solid, settings.display.dashed, *compared])
    names = {key: METHODS[key].names_for(data) for key in keys if key != NO_CURVE}
    bootstrap, unit = settings.bootstrap, "records" if data.record is not None else f"{data.noun}s"
    paragraphs = [
        "A fragility curve gives the probability that the demand reaches a threshold, given the "
        "intensity measure (IM). Curves that assume no shape are set against lognormal ones "
        f"{cite('paper')}. The conclusion rests on the spline. A collapse reaches every "
        "threshold.",
        " ".join(f"{name.label} {cite(key)}: {name.summary}" for key, name in names.items()),
    ]
    intervals = "No resamples were drawn, so the curves have no bands."
    if bootstrap.replicates:
        intervals = (
            f"Intervals are at {bootstrap.level * 100:g}%. The spline's come from "
            f"{bootstrap.replicates:,} draws of its coefficients, and the other methods' from as "
            f"many resamples of the {unit} {cite('bootstrap')}. They hold the error of sampling "
            "alone, and not errors of the structural model, the motions or the hazard."
        )
    paragraphs.append(f"{intervals} No curve is tested beyond the range of the data.")
    if settings.added_beta:
        paragraphs.append(
            f"A modelling dispersion of {settings.added_beta:g} widens every curve "
            f"{cite('dispersion')}. Rates and losses include it."
        )
    if settings.hazard:
        paragraphs.append(
            "An annual rate is the integral of the curve over the hazard. The chance in a span "
            "of years takes exceedances to be independent in time."
        )
    if settings.loss_ratios:
        source = (
            f" They are those of Hazus {cite('hazus')}."
            if tuple(sorted(settings.loss_ratios)) in PRESETS.values()
            else ""
        )
        ratios = listed([f"{100 * ratio:g}%" for ratio in settings.loss_ratios])
        paragraphs.append(
            f"The damage states are taken to cost {ratios} of the replacement value.{source} The "
            "annual loss weighs each cost by its state's annual rate."
        )
    if study.other_cases:
        paragraphs.append(
            "Each case is set against the first by a score test at the 5% level, corrected for "
            "the number of thresholds. Records that two cases share are paired. The interval of "
            f"a ratio is recovered from those of its parts {cite('comparison')}."
        )
    return Methods(paragraphs, cited)
