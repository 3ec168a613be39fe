"""Warnings about the columns that were not used: classes, flags, repeats and other demands."""

import re

import numpy as np

from fragdash.arrays import Integers
from fragdash.dataset import Dataset
from fragdash.declared import as_listed
from fragdash.diagnostics.classes import Unexplained, lies_at_strong_shaking, rank_correlation
from fragdash.limits import MAX_CASES
from fragdash.notes import Code
from fragdash.readers.tables import patterns, vocabulary
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.naming import used_columns
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.table import Column
from fragdash.readers.tables.wording import named, quoted

_FALSE_ALARMS = 0.02  # the chance that any test warns of a table whose other columns mean nothing
_MATERIAL = 0.2  # the size of a difference between classes that earns a warning
_MOST_ROWS = 20_000  # that are tested


def check_columns(case: CaseRows, dataset: Dataset, asked: Roles) -> None:
    table, used, said = case.table, used_columns(case.table, case.roles), len(case.notes)

    def unexplained() -> list[Column]:
        named = {name for note in case.notes[said:] for name in note.columns}
        return [column for column in table.data if column.name not in used | named]

    if case.roles.failures:
        _other_states(case, unexplained())
    if dataset.has_demands and case.roles.im:
        _other_demands(case, [c for c in unexplained() if c.name in table.side("demand")], asked)
    _repeats(case, unexplained())
    _labels(case, dataset, unexplained())
    if dataset.has_demands and "" not in (case.roles.status, case.roles.collapse):
        _named_flags(case, unexplained())


def _labels(case: CaseRows, dataset: Dataset, unused: list[Column]) -> None:
    """Test each column of few values, as a flag and as a class."""
    # The runs that an IDA adds repeat a row's labels, and so tell nothing of them.
    rows = np.unique(case.used, return_index=True)[1] if case.roles.ida else len(dataset)
    rows = np.sort(np.random.default_rng(0).permutation(rows)[:_MOST_ROWS])
    taken = (column.take(case.used[rows]) for column in unused)
    labels = [column for column in taken if patterns.is_label(column, dataset.count[rows].sum())]
    if not labels:
        return
    beyond = dataset.demand if dataset.bounds is None else dataset.bounds[:, 1]
    results, flagged = Unexplained(dataset, rows), np.isinf(beyond[rows])
    for column in labels:
        marks, level = _marks(column, dataset, rows), _FALSE_ALARMS / len(labels) / 2
        if marks is not None and flagged[marks].all():
            continue  # those rows are collapses or censored, or have been warned of
        if marks is not None and lies_at_strong_shaking(dataset.intensity[rows], marks) < level:
            _flag(case, column, marks)
            flagged = flagged | marks
        elif not _only_restates(column.groups, dataset, rows):
            p_value, size = results.between(column.groups)
            if p_value < level * (1 + (marks is None)):
                _classes(case, column, p_value, warning=size > _MATERIAL)


def _named_flags(case: CaseRows, unused: list[Column]) -> None:
    """Too few rows may be marked for a test to notice, but the heading still speaks."""
    for name in (column.name for column in unused):
        is_named = vocabulary.is_status(name) or vocabulary.is_failures(name)
        if is_named and 0 < case.table[name].groups.max() < MAX_CASES:
            text = (
                f"{quoted(name)} may say how each run ended, but is not used. If it does, choose "
                "it as the collapse flag or the status."
            )
            case.note(
                Code.UNUSED_FLAG, text, [name], f"collapse={name}", f"status={name}", warning=True
            )


def _marks(column: Column, dataset: Dataset, rows: Integers) -> np.ndarray | None:
    """If a column could be a flag: the rows without the value that is usual at weak shaking."""
    groups, intensity = column.groups, dataset.intensity[rows]
    usual = np.bincount(groups[intensity <= np.quantile(intensity, 0.4)]).argmax()
    marks = groups != usual
    if dataset.count.max() > 1 or (column.finite % 1).any() or not marks.any():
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
    case.note(
        Code.UNUSED_FLAG,
        text,
        [column.name],
        *remedies,
        *[f"by={column.name}"] * alike,
        warning=True,
    )


def _classes(case: CaseRows, column: Column, p_value: float, *, warning: bool) -> None:
    count, name = int(column.groups.max()) + 1, column.name
    shown = named(
        column.text(row) for row in np.unique(column.groups, return_index=True)[1][:4].tolist()
    )
    text = (
        f"the results differ between the {count} values of {quoted(name)}, such as {shown}, by "
        f"more than chance (p {'< 0.001' if p_value < 0.001 else f'= {p_value:.1g}'}). "
        + (
            "One curve for them all describes none of them."
            if warning
            else "That hardly moves the curve for them all."
        )
    )
    remedies = [f"by={name}"] * (count <= MAX_CASES and not case.roles.by) or ["where"]
    if count > 4 and not case.roles.record and (case.roles.edp or case.roles.outcome):
        remedies.append(f"record={name}")
    case.note(Code.POOLED, text, [name], *remedies, warning=warning)


def _repeats(case: CaseRows, unused: list[Column]) -> None:
    """Warn if some columns tell apart the rows that share a record and an IM."""
    roles, table = case.roles, case.table
    if not roles.im or not (roles.edp or roles.outcome):
        return
    keys = [table[name] for name in filter(None, (roles.im, roles.record, *roles.largest_over))]
    parts = patterns.telling_apart(keys, unused, exactly=not roles.record)
    if names := [column.name for column in parts]:
        same = "record and IM" if roles.record else "IM"
        text = (
            f"rows with the same {same} differ in {named(names)}, and each counts as a run. If "
            "they are one run's storeys or directions, take their largest; if they are "
            "different structures, make a case of each."
        )
        remedies = [
            "\n".join(f"largest-over={name}" for name in (*roles.largest_over, *names)),
            f"by={names[0]}",
        ]
        case.note(Code.REPEATED_RUNS, text, names, *remedies, warning=True)


def _other_demands(case: CaseRows, unused: list[Column], asked: Roles) -> None:
    """Unless the user chose the demand, by a name that only one column has."""
    table, (name, *_) = case.table, case.roles.edp
    rows, im = case.used[:: len(case.used) // _MOST_ROWS + 1], table[str(case.roles.im)]
    twins = [c.name for c in unused if re.sub(r" col\d+", "", c.name) == name]
    if asked.edp and (asked.edp[0].isdecimal() or len(asked.edp) > 1):
        return
    others = twins or [
        c.name for c in unused if not asked.edp and _could_be_demand(c.take(rows), im.take(rows))
    ]
    if others:
        why = "has the same heading" if twins else "could be the demand as well"
        text = (
            f"{quoted(name)} is used as the demand, but {named(others, 4)} {why}. Check which is "
            "meant."
        )
        family = [
            other for other in others if patterns.family_of(other) == patterns.family_of(others[0])
        ]
        remedies = [f"edp={other}" for other in others[:3]] + [
            "\n".join(f"edp={other}" for other in family)
        ] * (len(family) > 1)
        case.note(Code.SECOND_DEMAND, text, [name, *others], *remedies, warning=True)
    if unread := [
        c.name
        for c in unused
        if not asked.edp and c.labels[-1][:1] in ("[", "=", "{") and not c.is_numeric
    ]:
        text = (
            f"{named(unread, 4)} could not be read as numbers. If the demand is there, save it as "
            "plain values."
        )
        case.note(Code.UNREAD_COLUMN, text, unread, "edp", warning=True)


def _could_be_demand(column: Column, im: Column) -> bool:
    """Whether it grows with the IM, by factors and with scatter."""
    sizes, name = np.abs(column.values), column.name
    known = np.isfinite(sizes) & (sizes > 0)
    if (
        not column.is_numeric
        or column.is_whole
        or known.sum() < 8
        or vocabulary.is_intensity(name)
        or not vocabulary.is_size(name)
    ):
        return False
    if patterns.is_set_by(column.groups, im.values) or np.std(np.log(sizes[known])) < 0.25:
        return False
    correlation = rank_correlation(im.values[known], sizes[known])
    return vocabulary.is_demand(name) or max(0.6, 3.3 / np.sqrt(known.sum())) < correlation < 0.9999


def _other_states(case: CaseRows, unused: list[Column]) -> None:
    table, roles = case.table, case.roles
    failures = table[str(roles.failures)]
    trials = table[roles.trials].values if isinstance(roles.trials, str) else roles.trials
    names = patterns.adding_up_to([c for c in table.data if c is failures or c in unused], trials)
    if failures.name in names[:-1]:
        text = (
            f"{named(names, 6)} add up to the runs, like counts per damage state. "
            f"{quoted(failures.name)} then leaves out the worse states, which have failed too."
        )
        case.note(Code.DOUBTFUL_ROLE, text, names, f"state-counts={as_listed(names)}", warning=True)
