"""From a study's curves to what is decided with them: damage, loss, and which case is better."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fragdash.diagnostics.comparison import (
    Assessed,
    Comparison,
    compare_assessed,
    reason_not_to_compare,
)
from fragdash.diagnostics.efficiency import Efficiency, rank_intensities
from fragdash.errors import InputError
from fragdash.estimators import FragilityModel
from fragdash.estimators.registry import RECOMMENDED, USUAL_METHODS
from fragdash.notes import Code, Note, notes_of_cases
from fragdash.risk.damage import Damage, damage_states
from fragdash.risk.loss import Loss, assess_loss
from fragdash.risk.loss_ratios import rising_ratios
from fragdash.risk.matching import hazard_warnings
from fragdash.risk.rates import Risk, annual_rates
from fragdash.studies.analysis import fit_models
from fragdash.studies.case import Case
from fragdash.studies.settings import Settings
from fragdash.studies.study import Study
from fragdash.thresholds import Threshold


class Consequences(NamedTuple):
    """Of one case, by one method. What was not asked for, or cannot be had, is empty."""

    case: Case
    model: FragilityModel
    risks: list[Risk]  # one for each threshold
    damage: Damage | None
    mean_losses: Loss | None  # whose vulnerability is at the intensities of `damage`
    loss: Loss | None
    notes: tuple[Note, ...]

    @property
    def assessed(self) -> Assessed:
        return Assessed(self.model, self.risks, self.loss)


class Compared(NamedTuple):
    case: Case
    against: Case
    comparison: Comparison
    thresholds: tuple[Threshold, ...]


@dataclass(frozen=True)
class Decisions:
    consequences: list[Consequences]  # by case, and then by method
    comparisons: list[Compared]  # each later case against the first

    @property
    def notes(self) -> list[Note]:
        by_case: dict[str, list[Note]] = {}
        for found in self.consequences:
            by_case.setdefault(found.case.name, []).extend(found.notes)
        return notes_of_cases(by_case)


def deciding_methods(settings: Settings) -> tuple[str, ...]:
    """Those that were chosen; or the recommended one, if the choice was left as it is."""
    return (RECOMMENDED,) if settings.methods in (USUAL_METHODS, ()) else settings.methods


def decide(study: Study, *, at: ArrayLike | None = None, methods: Sequence[str] = ()) -> Decisions:
    """`at` are the intensities at which to give the damage states."""
    settings = replace(study.settings, thresholds=study.thresholds)
    if settings.loss_ratios:
        rising_ratios(settings.loss_ratios, settings.thresholds)
    keys = methods or deciding_methods(settings)
    # One at a time, since the usual five together would lose those that do not apply.
    by_case = [
        [_consequences(own.source, replace(own.settings, methods=(key,)), at) for key in keys]
        for own in map(study.alone, study.cases)
    ]
    comparisons = [
        Compared(
            own.case,
            first.case,
            compare_assessed(own.assessed, first.assessed),
            settings.thresholds,
        )
        for others in by_case[1:]
        for own, first in zip(others, by_case[0], strict=True)
        if not reason_not_to_compare(own.case.dataset, first.case.dataset)
    ]
    return Decisions([each for own in by_case for each in own], comparisons)


def _consequences(case: Case, settings: Settings, at: ArrayLike | None) -> Consequences:
    (model,), hazard, ratios = (
        fit_models(case.dataset, settings),
        settings.hazard,
        settings.loss_ratios,
    )
    found = Consequences(
        case, model, annual_rates([model], hazard, model) if hazard else [], None, None, None, ()
    )
    if not ratios and at is None:
        return found
    if missing := next((fit for fit in model.fits if fit.estimate is None), None):
        text = (
            f"{model.estimator.key} gives no damage states or loss, as it has no curve at "
            f"{missing.threshold:g}. {missing.refusal}"
        )
        if case.dataset.has_demands and model.estimator.key != "lr":
            text += " The regression (lr) extrapolates the demands, and may give one."
        return found._replace(notes=(Note(text, Code.NO_ESTIMATE, warning=bool(ratios)),))
    value = settings.replacement_value
    damage = None if at is None else damage_states(model, at)
    loss = assess_loss(model, ratios, hazard, replacement_value=value) if ratios else None
    means = (
        assess_loss(model, ratios, replacement_value=value, at=at) if ratios and damage else None
    )
    said = [
        *(damage.notes if damage else ()),
        *(loss.notes if loss and (hazard or not damage) else ()),
    ]
    if hazard:  # those that the rates have too are said once, with them
        said = [note for note in said if note not in hazard_warnings(case.dataset, hazard)]
    elif ratios:
        said.append(
            Note(
                "An annual loss needs a hazard for this IM.",
                Code.NO_ESTIMATE,
                settings=["hazard", "power-law"],
            )
        )
    notes = tuple(note.reworded(f"{model.estimator.key}: {note.text}") for note in said)
    return found._replace(damage=damage, mean_losses=means, loss=loss, notes=notes)


def intensity_ranking(case: Case, settings: Settings) -> list[Efficiency]:
    """With the test of sufficiency against each of the settings' columns."""
    dataset, columns = case.dataset, {}
    if settings.sufficiency and not dataset.has_demands:
        raise InputError(
            f"Sufficiency is tested on measured demands, and {case.name} holds none. Unset it.",
            settings=["sufficiency"],
        )
    for col in settings.sufficiency:
        column = case.table[case.table.find(col, role="sufficiency")]
        if column.is_numeric:
            columns[column.name] = column.values[dataset.source_row]
        else:
            columns[column.name] = np.array(column.labels, object)[column.codes[dataset.source_row]]
    return rank_intensities(dataset, columns, level=settings.bootstrap.level)
