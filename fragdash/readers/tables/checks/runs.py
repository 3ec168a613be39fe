"""Warnings about demands and records, from how their values behave."""

import numpy as np

from fragdash import ida
from fragdash.dataset import Dataset
from fragdash.diagnostics import plausibility
from fragdash.notes import Code
from fragdash.readers.tables import vocabulary, wide
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.wording import counted, named, quoted

_ONE_RECORD = "A fragility curve needs many records: this one shows no record-to-record scatter."
_THIN_STRIPE = 0.85  # of the runs of the weakest
_MOST_SUMMARIES = 6


def check_demands(
    case: CaseRows, dataset: Dataset, im: str, names: list[str], asked: Roles
) -> None:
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
        case.warn(Code.DOUBTFUL_ROLE, text, names, f"failures={names[0]}", f"outcome={names[0]}")
    elif dataset.record is None and plausibility.rises_like_probabilities(dataset):
        text = (
            f"{quoted(names[0])} rises like a probability, but is fitted as a demand. If it is "
            "the share of runs that fail, say so, with their number."
        )
        case.warn(Code.DOUBTFUL_ROLE, text, names, f"share={names[0]}", "trials")
    elif dataset.record is None and plausibility.is_one_curve(dataset):
        text = f"the demand follows the IM smoothly, as from one single record. {_ONE_RECORD}"
        case.warn(Code.ONE_RECORD, text, [im, *names])
    _missing_runs(case, dataset, names)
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
            f"im={names[0]}\nedp={im}",
            *["levels"] * (len(table.numeric_columns) > 2),
        )


def _missing_runs(case: CaseRows, dataset: Dataset, names: list[str]) -> None:
    """Stripes that thin out as the IM rises have lost their collapses."""
    level = np.unique(dataset.intensity, return_inverse=True)[1]
    sizes = np.bincount(level)
    if (
        dataset.record is not None
        or case.blank
        or case.roles.weight
        or not 2 < len(sizes) < sizes[0] * 4
        or sizes[0] < 5
    ):
        return
    if (np.diff(sizes) <= 0).all() and sizes[-1] <= _THIN_STRIPE * sizes[0]:
        text = (
            f"the stripes thin out from {sizes[0]} runs to {sizes[-1]} as the IM rises. If the "
            "missing runs collapsed, these curves are unsafe."
        )
        remedy = "\n".join(
            [f"trials={sizes[0]}", *(f"edp={name}" for name in names[: len(case.roles.edp) == 1])]
        )
        case.warn(Code.MISSING_RUNS, text, names, remedy)


def _summary_records(case: CaseRows, dataset: Dataset) -> None:
    """The last records, if the first of them is a statistic of those before."""
    assert dataset.record is not None
    level = np.unique(dataset.intensity, return_inverse=True)[1]
    first = np.unique(dataset.record, return_index=True)[1]
    if not 2 <= level.max() < 200 or not 4 < len(first) < 2000:
        return
    table = np.full((len(first), level.max() + 1), np.nan)
    table[dataset.record, level] = dataset.demand
    first = first[
        order := np.argsort(case.used[first] if case.roles.record else first, kind="stable")
    ]
    if not (count := plausibility.summary_curves(table[order], _MOST_SUMMARIES)):
        return
    if name := case.roles.record:
        labels = [case.table.cell(row, name) for row in case.used[first[-count:]].tolist()]
        columns, remedy = [name], [f"where={name}!={label}" for label in labels]
    elif wide.is_wide(case.roles):
        every = [name for _, name in wide.record_columns(case.table, case.roles)]
        columns = labels = every[-count:]
        kept, places = every[:-count], case.table.side("demand")
        start, end = (places.index(name) + 1 for name in (kept[0], kept[-1]))
        remedy = [
            "ida=1",
            *(f"edp={x}" for x in ([f"{start}-{end}"] if end - start < len(kept) else kept)),
        ]
    else:
        return
    text = (
        f"{named(labels)} {'counts as a record' if count == 1 else 'count as records'}, but the "
        "first equals the mean or another statistic of the others."
    )
    case.warn(Code.POSSIBLE_TOTAL, text, columns, "\n".join(remedy))


def check_records(case: CaseRows, dataset: Dataset) -> None:
    assert dataset.record is not None
    roles, records = case.roles, dataset.record.max() + 1
    columns = [roles.record] if roles.record else []
    if records == 1:
        case.warn(Code.ONE_RECORD, f"all runs come from one single record. {_ONE_RECORD}", columns)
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
    if dataset.has_demands:
        _summary_records(case, dataset)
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
