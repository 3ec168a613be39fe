"""Warnings about the IM, outcomes and capacities, from how their values behave."""

import numpy as np

from fragdash.dataset import Dataset
from fragdash.diagnostics import plausibility
from fragdash.diagnostics.classes import lies_at_strong_shaking
from fragdash.notes import Code
from fragdash.readers.tables import patterns, vocabulary
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.checks.runs import check_demands, check_records
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.wording import quoted

_WIDEST_GAP = 2  # between neighbouring damage states


def check_results(case: CaseRows, dataset: Dataset, asked: Roles) -> None:
    roles = case.roles
    im = roles.im or next(iter(roles.capacity), dataset.im_name)
    result = roles.outcome or roles.failures or roles.share or dataset.demand_name
    results = list(roles.edp or roles.state_counts or [result])
    _intensity(case, dataset, im, results)
    if dataset.kind == "capacities":
        _capacities(case, dataset, im)
    elif roles.outcome:
        _states(case, dataset, im)
    if dataset.has_demands:
        check_demands(case, dataset, im, results, asked)
    if dataset.record is not None and dataset.kind != "capacities":
        check_records(case, dataset)


def _intensity(case: CaseRows, dataset: Dataset, im: str, results: list[str]) -> None:
    roles, levels = case.roles, np.unique(dataset.intensity)
    if vocabulary.is_logarithm(im) and not roles.im_log:
        text = f"{quoted(im)} is headed as a logarithm, but its values are used as they stand."
        case.warn(Code.LOGARITHM, text, [im], "im-log=e", "im-log=10")
    elif doubt := plausibility.beta_doubt(dataset):
        others = {"state-counts": roles.state_counts, "states": roles.outcome, "levels": roles.ida}
        remedy = next((key for key, given in others.items() if given), "im-log")
        case.warn(
            Code.ODD_BETA, f"{doubt} Check the choice of columns.", [im, *results], "im", remedy
        )
    if dataset.kind == "capacities":
        return
    if len(levels) == 1 < len(dataset):
        text = "every run has the same IM. If each file is one stripe, they are parts of one table."
        case.warn(Code.LEVELS, text, [im], "stack")
    elif not (roles.levels or dataset.im_quantity.kind or dataset.im_unit) and np.array_equal(
        levels, np.arange(max(len(levels), 3)) + 1
    ):
        text = f"{quoted(im)} counts 1, 2, 3, … If those number the stripes, give their levels."
        case.warn(Code.LEVELS, text, [im], "levels")
    elif vocabulary.is_failures(im) and 2 * len(levels) > len(dataset):
        text = f"{quoted(im)} is headed like the IM at which each specimen failed: a capacity."
        case.warn(Code.DOUBTFUL_ROLE, text, [im], f"capacity={im}")


def _states(case: CaseRows, dataset: Dataset, im: str) -> None:
    states, counts = np.unique(dataset.demand[np.isfinite(dataset.demand)], return_counts=True)
    outcome = case.table[str(case.roles.outcome)]
    if len(states) > 2 and states[-1] - states[-2] > _WIDEST_GAP and not outcome.codes.any():
        text = (
            f"the states jump from {states[-2]:g} to {states[-1]:g}, which may be a code for "
            "unknown."
        )
        case.warn(Code.DOUBTFUL_ROLE, text, [outcome.name], f"where={outcome.name}!={states[-1]:g}")
    # Tests list each specimen's onset of every state, so that no row is undamaged.
    if (
        len(states) > 1
        and states[0] > 0
        and (np.ptp(counts) == 0 or patterns.specimen_column(case.table.data, outcome))
    ):
        text = (
            f"no row is undamaged, and each specimen seems to have a row for each state. If "
            f"{quoted(im)} is where a state began, these are capacities, and these curves are "
            "wrong."
        )
        case.warn(
            Code.DOUBTFUL_ROLE, text, [im, outcome.name], f"capacity={im}\noutcome={outcome.name}"
        )


def _capacities(case: CaseRows, dataset: Dataset, name: str) -> None:
    assert dataset.bounds is not None
    exact = dataset.bounds[:, 0] == dataset.bounds[:, 1]
    top = exact & (dataset.intensity == dataset.intensity.max())
    ties = np.unique(dataset.intensity[~top], return_counts=True)[1].max(initial=1)
    if top.sum() > max(2, ties + 1) and not case.roles.censored:
        case.note_rows(
            Code.CAPACITIES, case.used[top],
            f"the same, highest capacity, {dataset.intensity.max():g}",
            ". If the tests ended there without a failure, the median and beta are too low",
            [name], f"censored={name}={float(dataset.intensity.max())!r}", warning=True,
        )  # fmt: skip
    standing = np.isinf(dataset.bounds[:, 1])
    if (
        case.roles.censored
        and standing.mean() > 0.5
        and lies_at_strong_shaking(dataset.intensity, ~standing) < 0.01
    ):
        text = (
            "most specimens are marked as not failed, and they are the weaker. Check that the "
            "flag is not the reverse."
        )
        case.warn(Code.CAPACITIES, text, [case.roles.censored], "censored")
