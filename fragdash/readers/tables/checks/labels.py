"""Unused columns that may be flags or classes, tested against the IM and the results."""

import numpy as np

from fragdash.arrays import Floats, Integers
from fragdash.dataset import Dataset
from fragdash.diagnostics.classes import (
    LabelEffect,
    Unexplained,
    lies_at_strong_shaking,
    rank_correlation,
)
from fragdash.limits import MAX_CASES
from fragdash.notes import Code
from fragdash.readers.tables import meanings, patterns
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.table import Column
from fragdash.readers.tables.wording import named, quoted

MOST_ROWS = 20_000  # that are tested

_FALSE_ALARMS = 0.02  # the chance that any test warns of a table whose other columns mean nothing
_MATERIAL = 0.2  # the size of a difference between classes that earns a warning
_MOST_WARNINGS = 3  # of classes; related columns tend to differ together


def check_labels(case: CaseRows, dataset: Dataset, unused: list[Column]) -> None:
    # The runs that an IDA adds repeat a row's labels, and so tell nothing of them.
    rows = np.unique(case.used, return_index=True)[1] if case.roles.ida else len(dataset)
    rows = np.sort(np.random.default_rng(0).permutation(rows)[:MOST_ROWS])
    if not (labels := _labels(case, unused, case.used[rows])):
        return
    beyond = dataset.demand if dataset.bounds is None else dataset.bounds[:, 1]
    results, flagged, differing = Unexplained(dataset, rows), np.isinf(beyond[rows]), []
    for column, is_class in labels:
        marks, level = _marks(column, dataset, rows), _FALSE_ALARMS / len(labels) / 2
        if marks is not None and flagged[marks].all():
            continue  # those rows are collapses or censored, or have been warned of
        if marks is not None and _is_flag(column, marks, dataset.intensity[rows], results, level):
            _flag(case, column, marks)
            flagged = flagged | marks
        elif is_class and not _only_restates(column.groups, dataset, rows):
            found = results.between(column.groups)
            differing += [(found, column)] * bool(found.p_value < level * (1 + (marks is None)))
    differing.sort(key=lambda item: (item[1].groups.max() >= MAX_CASES, item[0].p_value))
    for found, column in differing[:_MOST_WARNINGS]:
        _classes(case, column, found)
    if others := [column.name for _, column in differing[_MOST_WARNINGS:]]:
        case.note(Code.POOLED, f"The results also differ by {named(others, 6)}.", others)


def _labels(case: CaseRows, unused: list[Column], rows: Integers) -> list[tuple[Column, bool]]:
    """Those that are worth testing, and whether each could be a class or only a flag."""
    roles, found = case.roles, []
    is_counts = roles.failures or roles.share or roles.state_counts
    one_row_each = roles.im and case.table[roles.im].groups.max() + 1 == len(case.table)
    for column in [*unused, *(case.table[name] for name in filter(None, [roles.record]))]:
        taken = column.take(rows)
        if is_counts and one_row_each and column.is_numeric:
            continue  # other counts
        if column.name != roles.record and patterns.is_label(taken, len(np.unique(rows))):
            found.append((taken, True))
        elif stems := patterns.name_stems(taken):
            found.append((stems, True))
        elif column.name != roles.record and 0.5 < np.bincount(taken.groups).max() / len(rows) < 1:
            found.append((taken, False))
    return found


def _is_flag(
    column: Column, marks: Mask, intensity: Floats, results: Unexplained, level: float
) -> bool:
    """Marked rows lie at strong shaking. So do near sites, so unknown words need one more sign."""
    if lies_at_strong_shaking(intensity, marks) >= level:
        return False
    plain = column.is_numeric or (~meanings.flags(column)[1]).any()  # numbers, yes, no or blanks
    never_at_weak = not marks[intensity <= np.quantile(intensity, 1 / 3)].any()
    return bool(plain or never_at_weak or results.between(1 * marks).p_value < 0.05)


def _marks(column: Column, dataset: Dataset, rows: Integers) -> np.ndarray | None:
    """If a column could be a flag: the rows without the value that is usual at weak shaking."""
    groups, intensity = column.groups, dataset.intensity[rows]
    usual = np.bincount(groups[intensity <= np.quantile(intensity, 0.4)]).argmax()
    marks = groups != usual
    is_size = groups.max() < 3 and np.modf(column.finite)[0].any()
    if dataset.count.max() > 1 or is_size or not marks.any():
        return None
    if dataset.kind != "capacities" and patterns.is_set_by(groups, intensity):
        return None  # it names the stripes
    if not dataset.has_demands and dataset.kind != "capacities":  # only survivors can be wrong
        standing = dataset.demand[rows][marks] < dataset.demand.max()
        return marks if standing.any() and marks.mean() < 1 / 3 else None
    return marks if groups.max() == 1 or marks.mean() < 1 / 2 else None


def _only_restates(groups: Integers, dataset: Dataset, rows: Integers) -> bool:
    """Whether the classes are mere ranges of the IM or of the result."""
    if dataset.kind == "capacities":
        return rank_correlation(groups, dataset.intensity[rows]) > 0.95
    return any(patterns.are_ranges_of(groups, x[rows]) for x in (dataset.intensity, dataset.demand))


def _flag(case: CaseRows, column: Column, marks: np.ndarray) -> None:
    value, alike = column.text(int(marks.argmax())), len(np.unique(column.groups[marks])) == 1
    usual = column.text(int(marks.argmin()))
    condition = f"{column.name}={value}" if alike else f"{column.name}!={usual}"
    rows = f"{quoted(value) if value else 'nothing'}" if alike else f"anything but {quoted(usual)}"
    if case.roles.capacity:
        meaning = "at the highest capacities. If they had not failed yet, the median is too low"
        remedies = [f"censored={condition}"]
    else:
        meaning = (
            "mostly at strong shaking. If they collapsed or did not finish, they now count as "
            "ordinary results"
        )
        remedies = [f"collapse={condition}", f"status={condition}\nunconverged=drop"]
    text = (
        f"{quoted(column.name)} is not used, but may be a flag: the rows with {rows} lie {meaning}."
    )
    case.warn(Code.UNUSED_FLAG, text, [column.name], *remedies, *[f"by={column.name}"] * alike)


def _classes(case: CaseRows, column: Column, found: LabelEffect) -> None:
    name, roles, material = column.name, case.roles, found.size > _MATERIAL
    values = [column.text(row) for row in np.unique(column.groups, return_index=True)[1].tolist()]
    chance = "p < 0.001" if found.p_value < 0.001 else f"p = {found.p_value:.1g}"
    text = (
        f"the results differ between the {len(values)} values of {quoted(name)}, such as "
        f"{named(values[:3])}, by more than chance ({chance}). "
    )
    text += "One curve describes none of them." if material else "That hardly moves the curve."
    if values[0].endswith("*"):
        remedies = [f"where={name}={stem}" for stem in values]
    else:
        remedies = [f"by={name}" if len(values) <= MAX_CASES and not roles.by else "where"]
    if len(values) > 4 and not roles.record and (roles.edp or roles.outcome):
        remedies.append(f"record={name}")
    case.note(Code.POOLED, text, [name], *remedies, warning=material)
