"""Warnings about the columns that were used, from how their values behave."""

import numpy as np

from fragdash import ida
from fragdash.dataset import Dataset
from fragdash.diagnostics import plausibility
from fragdash.notes import Code
from fragdash.readers.tables import patterns, vocabulary
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.wording import counted, quoted

_ONE_RECORD = "A fragility curve needs many records: this one shows no record-to-record scatter."


def check_results(case: CaseRows, dataset: Dataset, asked: Roles) -> None:
    roles = case.roles
    im = roles.im or next(iter(roles.capacity), dataset.im_name)
    results = (
        roles.edp
        or roles.state_counts
        or [roles.outcome or roles.failures or roles.share or dataset.demand_name]
    )
    if vocabulary.is_logarithm(im) and not roles.im_log:
        text = f"{quoted(im)} is headed as a logarithm, but its values are used as they stand."
        case.note(Code.LOGARITHM, text, [im], "im-log=e", "im-log=10", warning=True)
    elif doubt := plausibility.beta_doubt(dataset):
        remedies = [
            "im",
            "state-counts"
            if roles.state_counts
            else "states"
            if roles.outcome
            else "levels"
            if roles.ida
            else "im-log",
        ]
        case.note(
            Code.ODD_BETA,
            f"{doubt} Check the choice of columns.",
            [im, *results],
            *remedies,
            warning=True,
        )
    if np.ptp(dataset.intensity) == 0 and dataset.kind != "capacities" and len(dataset) > 1:
        text = "every run has the same IM. If each file is one stripe, they are parts of one table."
        case.note(Code.LEVELS, text, [im], "stack", warning=True)
    if dataset.kind == "capacities":
        _capacities(case, dataset, im)
    elif roles.outcome:
        _onsets(case, dataset, im)
    if dataset.has_demands:
        _demands(case, dataset, im, list(results), asked)
    if dataset.record is not None and dataset.kind != "capacities":
        _records(case, dataset)


def _demands(case: CaseRows, dataset: Dataset, im: str, names: list[str], asked: Roles) -> None:
    table, finite = case.table, dataset.demand[np.isfinite(dataset.demand)]
    rows, limit = plausibility.runaways(dataset)
    case.note_rows(
        Code.ODD_DEMANDS, np.unique(case.used[rows]),
        f"a demand far above all others, past {limit:g}",
        ". If those are collapses or slips, they distort the regression and the smooth curves",
        names, f"collapse-above={limit:g}", warning=True,
    )  # fmt: skip
    if len(finite) > 4 and not (finite % 1).any() and finite.min() <= 1:
        text = (
            "every demand is a whole number. If they are counts or damage states, choose that "
            "kind of data instead."
        )
        case.note(
            Code.DOUBTFUL_ROLE,
            text,
            names,
            f"failures={names[0]}",
            f"outcome={names[0]}",
            warning=True,
        )
    elif dataset.record is None and plausibility.rises_like_probabilities(dataset):
        text = (
            f"{quoted(names[0])} rises like a probability, but is fitted as a demand. If it is "
            "the share of runs that fail, say so, with their number."
        )
        case.note(Code.DOUBTFUL_ROLE, text, names, f"share={names[0]}", "trials", warning=True)
    elif dataset.record is None and plausibility.is_one_curve(dataset):
        text = f"the demand follows the IM smoothly, as from one single record. {_ONE_RECORD}"
        case.note(Code.ONE_RECORD, text, [im, *names], warning=True)
    guessed = len(table.sources) == 1 and not (
        case.roles.ida or case.roles.levels or asked.im or asked.edp
    )
    if guessed and not (vocabulary.is_intensity(im) or vocabulary.is_demand(names[0])):
        text = (
            f"The names do not say which column is which: {quoted(im)} is used as the IM and "
            f"{quoted(names[0])} as the demand."
        )
        case.note(
            Code.DOUBTFUL_ROLE,
            text,
            [im, names[0]],
            "im",
            "edp",
            *["levels"] * (len(table.numeric_columns) > 2),
        )


def _records(case: CaseRows, dataset: Dataset) -> None:
    assert dataset.record is not None
    roles, records = case.roles, dataset.record.max() + 1
    columns = [roles.record] if roles.record else []
    if records == 1:
        case.note(
            Code.ONE_RECORD,
            f"all runs come from one single record. {_ONE_RECORD}",
            columns,
            warning=True,
        )
    elif roles.record and records < len(dataset):
        text = (
            f"{quoted(roles.record)} names {counted(records, 'record')}. The runs of each are "
            "resampled together."
        )
        stops = bool(
            roles.edp
            and not roles.ida
            and not ida.all_at_same_levels(dataset.record, dataset.intensity)
        )
        text += " If each was scaled until it collapsed, read the file as an IDA." * stops
        unsafe = stops and len(dataset) >= 4 * records and not dataset.collapses
        case.note(Code.RECORDS, text, columns, *["ida=1"] * stops, warning=unsafe)
    if roles.ida and roles.record:
        runs = np.bincount(dataset.record[np.unique(case.used, return_index=True)[1]])
        strays = (runs[dataset.record] == 1) & np.isfinite(dataset.demand) & (np.median(runs) >= 4)
        _, level, present = np.unique(dataset.intensity, return_inverse=True, return_counts=True)
        strays &= present[level] < records  # the record that it belongs to lacks that level
        case.note_rows(
            Code.RECORDS, np.unique(case.used[strays]), "a record that no other row names",
            ", which counts as collapsed from there on. Check its spelling",
            columns, warning=True,
        )  # fmt: skip


def _onsets(case: CaseRows, dataset: Dataset, im: str) -> None:
    """Tests list each specimen's onset of every state, so that no row is undamaged."""
    states, counts = np.unique(dataset.demand, return_counts=True)
    outcome = case.table[str(case.roles.outcome)]
    if (
        states[0] > 0
        and len(states) > 1
        and (np.ptp(counts) == 0 or patterns.specimen_column(case.table.data, outcome))
    ):
        text = (
            f"no row is undamaged, and each specimen seems to have a row for each state. If "
            f"{quoted(im)} is where a state began, these are capacities, and these curves are "
            "wrong."
        )
        case.note(Code.DOUBTFUL_ROLE, text, [im, outcome.name], f"capacity={im}", warning=True)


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
