"""Other data in a study: which of its settings still fit, and what to tell the user."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fragdash.dataset import Dataset
from fragdash.limits import MAX_THRESHOLDS
from fragdash.quantities import parse_quantity
from fragdash.readers.tables.table import distinct_names
from fragdash.risk.hazard import HazardCurve
from fragdash.risk.matching import is_same_intensity, same_measure
from fragdash.studies.case import LONGEST_NAME, Case
from fragdash.studies.case_files import require_few
from fragdash.studies.opening import with_cases
from fragdash.studies.settings import Settings
from fragdash.studies.study import Study


class Carried(NamedTuple):
    study: Study
    notice: str  # what was kept, and what had to be chosen anew


def carried_over(study: Study, cases: Sequence[Case], earlier: Mapping[str, Settings]) -> Carried:
    """`earlier` has the settings that each demand had when it was last shown, by its name."""
    old, new, is_reread = study.dataset, cases[0].dataset, cases[0].table is study.source.table
    if is_reread:
        settings = with_cases(study, cases).settings
    else:
        settings = _for_another_table(study.settings, old, new)
    own = earlier.get(new.demand_name)
    if (
        own
        and (not settings.thresholds or new.demand_name != old.demand_name)
        and _still_fit(own, new)
    ):
        settings = replace(settings, thresholds=own.thresholds, loss_ratios=own.loss_ratios)
    collapse, values = cases[0].collapse_threshold, [each.value for each in settings.thresholds]
    if (
        collapse
        and not is_reread
        and 0 < len(values) < MAX_THRESHOLDS
        and max(values) < collapse.value
    ):
        ratios = (*settings.loss_ratios, 1.0) if settings.loss_ratios else ()
        settings = replace(
            settings, thresholds=(*settings.thresholds, collapse), loss_ratios=ratios
        )
    carried, said = Study(cases[0], settings, tuple(cases[1:])), []
    if new.has_demands and not (is_reread and settings.thresholds):
        amounts = ", ".join(threshold.amount(new) for threshold in carried.thresholds)
        said.append(
            f"The thresholds were kept: {amounts}."
            if settings.thresholds
            else f"New thresholds were chosen to suit these data: {amounts}. Set your own."
        )
    if study.settings.hazard and not settings.hazard:
        said.append(f"The hazard was for {old.im_name}, so it is no longer used.")
    if study.settings.presentation != settings.presentation:
        said.append("The report's title and project were cleared.")
    if study.settings.loss_ratios and not settings.loss_ratios:
        said.append("The loss ratios belonged to the old thresholds.")
    return Carried(carried, " ".join(said))


def with_more_cases(study: Study, cases: Sequence[Case]) -> Study:
    """Under the same thresholds. A name that is taken gets a number."""
    require_few(len(study.cases) + len(cases))
    names = [f"#{case.name}" for case in study.cases]
    names = distinct_names(names + [f"#{case.name[: LONGEST_NAME - 20]}" for case in cases])
    added = (c.named(name[1:]) for c, name in zip(cases, names[len(study.cases) :], strict=True))
    return replace(study, other_cases=(*study.other_cases, *added))


def _for_another_table(settings: Settings, old: Dataset, new: Dataset) -> Settings:
    kept = replace(settings, inspect=None, second_im=None, slice_at=None, sufficiency=())
    kept = replace(kept, presentation=replace(kept.presentation, title="", project="", date=""))
    if old.has_demands != new.has_demands:
        kept = replace(kept, methods=Settings().methods)
    if (new.pool and new.pool.guides) or not (
        _is_same_demand(old, new) and _still_fit(settings, new)
    ):
        kept = replace(kept, thresholds=(), focus=1, loss_ratios=())
    ims = old.im_quantity, new.im_quantity
    if not (is_same_intensity(*ims) and (old.im_name == new.im_name or same_measure(*ims))):
        kept = replace(kept, read_at=None, hazard_confirmed=False)
        if not _names_im_of(settings, new):
            kept = replace(kept, hazard=None, hazard_file="")
    return kept


def _is_same_demand(old: Dataset, new: Dataset) -> bool:
    if not (old.has_demands and new.has_demands):
        return (
            not (old.has_demands or new.has_demands)
            and old.state_names == new.state_names
            and (old.demand.max() == new.demand.max())
        )
    return old.demand_unit == new.demand_unit and bool(
        old.demand_unit or old.demand_name.casefold() == new.demand_name.casefold()
    )


def _still_fit(settings: Settings, data: Dataset) -> bool:
    """Whether some threshold has runs on both sides of it."""
    values = np.array([threshold.value for threshold in settings.thresholds])
    if data.has_one_limit:
        return values.tolist() == [1]
    return bool(((data.demand.min() < values) & (values <= data.demand.max())).any())


def _names_im_of(settings: Settings, data: Dataset) -> bool:
    hazard = settings.hazard
    return isinstance(hazard, HazardCurve) and bool(
        same_measure(data.im_quantity, parse_quantity(hazard.im))
    )
