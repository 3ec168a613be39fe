"""Warnings about the columns that were not used: repeats, counts, other demands and labels."""

import re

import numpy as np

from fragdash.dataset import Dataset
from fragdash.declared import as_listed
from fragdash.diagnostics.classes import rank_correlation
from fragdash.limits import MAX_CASES
from fragdash.notes import Code
from fragdash.readers.tables import patterns, vocabulary, wide
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.checks.labels import MOST_ROWS, check_labels
from fragdash.readers.tables.naming import used_columns
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.table import Column
from fragdash.readers.tables.wording import named, quoted


def check_columns(case: CaseRows, dataset: Dataset, asked: Roles) -> None:
    table, used, said = case.table, used_columns(case.table, case.roles), len(case.notes)

    def unexplained() -> list[Column]:
        noted = {name for note in case.notes[said:] for name in note.columns}
        return [column for column in table.data if column.name not in used | noted]

    if case.roles.failures:
        _other_states(case, unexplained())
    if case.roles.state_counts and not case.roles.trials:
        _other_total(case, unexplained())
    if case.roles.outcome and case.roles.im and not (case.roles.count or case.roles.weight):
        _counts_of_rows(case, unexplained())
    if dataset.has_demands and case.roles.im:
        _other_demands(case, [c for c in unexplained() if c.name in table.side("demand")], asked)
    _repeats(case, unexplained())
    check_labels(case, dataset, unexplained())
    if dataset.has_demands and "" not in (case.roles.status, case.roles.collapse):
        _named_flags(case, unexplained())


def _named_flags(case: CaseRows, unused: list[Column]) -> None:
    """Too few rows may be marked for a test to notice, but the heading still speaks."""
    for name in (column.name for column in unused):
        is_named = vocabulary.is_status(name) or vocabulary.is_failures(name)
        if is_named and 0 < case.table[name].groups.max() < MAX_CASES:
            text = (
                f"{quoted(name)} may say how each run ended, but is not used. If it does, choose "
                "it as the collapse flag or the status."
            )
            case.warn(Code.UNUSED_FLAG, text, [name], f"collapse={name}", f"status={name}")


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
        case.warn(Code.REPEATED_RUNS, text, names, *remedies)
    elif roles.record and not roles.largest_over and patterns.repeat_for_no_reason(keys, unused):
        text = (
            "every record has several rows at each IM, and each counts as a run. If they are one "
            "run's storeys or directions, take their largest."
        )
        case.warn(Code.REPEATED_RUNS, text, [roles.record], f"largest-over={roles.record}")


def _other_demands(case: CaseRows, unused: list[Column], asked: Roles) -> None:
    """Unless the user chose the demand, by a name that only one column has."""
    table, (name, *_) = case.table, case.roles.edp
    rows, im = case.used[:: len(case.used) // MOST_ROWS + 1], table[str(case.roles.im)]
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
        case.warn(Code.SECOND_DEMAND, text, [name, *others], *remedies)
    if unread := [
        c.name
        for c in unused
        if not asked.edp and c.labels[-1][:1] in ("[", "=", "{") and not c.is_numeric
    ]:
        text = (
            f"{named(unread, 4)} could not be read as numbers. If the demand is there, save it as "
            "plain values."
        )
        case.warn(Code.UNREAD_COLUMN, text, unread, "edp")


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
        case.warn(Code.DOUBTFUL_ROLE, text, names, f"state-counts={as_listed(names)}")


def _other_total(case: CaseRows, unused: list[Column]) -> None:
    """A number of runs beside the counts, or first among them, that is not their sum."""
    names = case.roles.state_counts
    counts = np.nan_to_num([case.table[name].values for name in names])
    totals = [c.name for c in unused if c.is_whole and (c.values >= counts.max(axis=0)).all()]
    totals = [
        name for name in totals if vocabulary.is_trials(name) or not np.ptp(case.table[name].finite)
    ]
    if any((case.table[name].values == counts.sum(axis=0)).all() for name in totals):
        return
    if (
        not totals
        and (np.diff(counts, axis=0) <= 0).all()
        and rank_correlation(case.table[str(case.roles.im)].values, counts[0] / counts.max()) > -0.3
    ):
        totals, names = [names[0]], names[1:]
    if totals:
        text = (
            f"{quoted(totals[0])} looks like the number of runs, but the states do not add up to "
            "it. Their counts may be cumulative, or lack the undamaged."
        )
        remedy = f"state-counts={as_listed(names)}\ntrials={totals[0]}"
        case.warn(Code.DOUBTFUL_ROLE, text, [totals[0], *names], remedy)


def _counts_of_rows(case: CaseRows, unused: list[Column]) -> None:
    """One row for each IM and state is a summary, whose counts must be in another column."""
    keys = [case.table[str(name)] for name in (case.roles.im, case.roles.outcome)]
    counts = [
        c.name for c in unused if c.is_whole and c.finite.max() > 3 and not wide.is_counter(c)
    ]
    if counts and patterns.are_tabulated(*keys):
        text = (
            f"each IM has a row for each state, and each row counts as one run. If "
            f"{quoted(counts[-1])} is the number of runs in a row, say so."
        )
        case.warn(
            Code.UNUSED_COLUMN, text, counts[-1:], *(f"count={name}" for name in counts[:-4:-1])
        )
