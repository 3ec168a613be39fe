"""How the data were read, in one sentence."""

from collections.abc import Sequence

import numpy as np

from fragdash.dataset import Dataset
from fragdash.notes import Code
from fragdash.readers.tables.wording import counted
from fragdash.studies.case import Case

_MOST_CASES_DESCRIBED = 4


def reading_of(cases: Sequence[Case]) -> str:
    first = cases[0].dataset
    subject = f"{first.demand_name} against {first.im_name}"
    if len(cases) == 1:
        return f"{subject}: {describe(first)}."
    few = len(cases) <= _MOST_CASES_DESCRIBED
    each = [
        f"{case.name} has {describe(case.dataset) if few else _size(case.dataset)}"
        for case in cases
    ]
    return f"{subject}, in {len(cases)} cases: {'; '.join(each)}."


def describe(dataset: Dataset) -> str:
    """Such as ``60 runs, 21 collapsed, read as 5 stripes of 12 records``."""
    if dataset.pool is not None:
        return (
            f"{_size(dataset)}, of which {dataset.pool.runs:,} were run and the rest are predicted"
        )
    collapses = f", {dataset.collapses:,} collapsed" if dataset.collapses else ""
    return f"{_size(dataset)}{collapses}, read as {_form(dataset)}"


def _size(dataset: Dataset) -> str:
    if any(note.code is Code.INTERPOLATED for note in dataset.notes):
        return counted(dataset.runs, "interpolated point")
    if dataset.kind != "capacities":
        return counted(dataset.runs, dataset.noun)
    return counted(dataset.runs if dataset.record is None else dataset.record.max() + 1, "specimen")


def _form(dataset: Dataset) -> str:
    levels, level = np.unique(dataset.intensity, return_inverse=True)
    sizes = np.bincount(level, dataset.count).astype(int)
    each = f"{sizes.min():,}" + f" to {sizes.max():,}" * bool(np.ptp(sizes))
    records = None if dataset.record is None else dataset.record.max() + 1
    states = (
        f"damage states {dataset.demand.min():g} to "
        f"{dataset.demand[np.isfinite(dataset.demand)].max(initial=0):g}"
    )
    match dataset.kind:
        case "stripes":
            return (
                f"{counted(len(levels), 'stripe')} of {each} "
                f"{'records' if records == sizes.max() else 'runs'}"
            )
        case "ida":
            of_records = f" of {counted(records, 'record')}" if records else ""
            return f"an incremental dynamic analysis{of_records} at {counted(len(levels), 'level')}"
        case "counts":
            return f"counts of failures at {counted(len(levels), 'level')} of {each}"
        case "outcomes":
            return f"0/1 outcomes, {dataset.count[dataset.demand > 0].sum():,} failed"
        case "states":
            return states
        case "capacities":
            assert dataset.bounds is not None
            low, high = dataset.bounds.T
            inexact = {
                "not failed yet": np.isinf(high),
                "bracketed": np.isfinite(high) & (low < high),
            }
            counts = [f", {rows.sum():,} {word}" for word, rows in inexact.items() if rows.any()]
            return "capacities" + f" for {states}" * bool(np.ptp(dataset.demand)) + "".join(counts)
    return "a cloud"
