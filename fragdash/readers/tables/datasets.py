"""A table and the roles of its columns to a dataset."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from fragdash import ida
from fragdash.arrays import Floats, Integers
from fragdash.dataset import Dataset, Kind
from fragdash.errors import InputError
from fragdash.frames import stripes_or_cloud
from fragdash.notes import Code, Note
from fragdash.readers.tables import campaign, meanings, vocabulary, wide
from fragdash.readers.tables.guessing import guess_roles
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.runs import (
    RowNotes,
    collapse_value,
    is_wide,
    resolve_unfinished,
    result_columns,
    runs_of,
    usable_intensities,
    without_padding,
)
from fragdash.readers.tables.table import STATED_KIND, Table
from fragdash.readers.tables.wording import counted, quoted
from fragdash.table_runs import TableRuns


class Unfinished(NamedTuple):
    blank: int  # runs with no result, other than the unconverged
    unconverged: int


def to_dataset(table: Table, roles: Roles) -> Dataset:
    """Give the columns their meaning. Roles that are left open are guessed, strictly."""
    roles = guess_roles(table, roles)
    notes = RowNotes(table)
    for name in filter(vocabulary.is_logarithm, (str(roles.im), *roles.edp)):
        remedy = "Give the values themselves, or rename the column if they are."
        meanings.refuse(table, name, table[name].values < 0, "looks like a logarithm", remedy)
    if roles.failures:
        return _counts(table, roles, notes)
    runs = runs_of(table, roles, notes)
    _require_rows(table, len(runs), notes)
    collapse = collapse_value(roles, runs.demand)
    if roles.ida:
        runs = replace(runs, intensity=ida.snapped(runs.intensity))
        levels = np.unique(runs.intensity)
        runs = without_padding(table, runs, roles, notes)
    runs = resolve_unfinished(table, runs, roles, collapse, notes)
    _require_rows(table, np.count_nonzero(~np.isnan(runs.demand)), notes)
    if roles.ida:
        runs = ida.complete(runs, levels, collapse, table.name, notes)
    runs = runs[~np.isnan(runs.demand)]
    _require_rows(table, len(runs), notes)
    kind = _kind(table, roles, runs, collapse)
    if kind == "stripes":
        runs = replace(runs, intensity=ida.snapped(runs.intensity))
    notes += _about_records(roles, runs)
    if not roles.outcome:
        outcome = ": counted as below every threshold, but not in the regression"
        zeros, columns = runs.row[runs.demand == 0], result_columns(table, roles)
        notes.rows(Code.ZERO_DEMANDS, zeros, "a demand of zero", outcome, columns)
    notes += _doubtful_roles(table, roles, runs)
    notes += _unused_status(table, roles)
    im_name, demand_name = _names(table, roles)
    return Dataset(
        runs.intensity,
        runs.demand,
        im_name=im_name,
        demand_name=demand_name,
        kind=kind,
        weight=_weights(table, roles, runs.row, notes),
        record=runs.record if roles.record or roles.ida else None,
        other_intensities={} if roles.ida else _other_intensities(table, roles, runs.row),
        source_row=runs.row,
        **campaign.spectral_settings(table, im_name),
        notes=notes,
    )


def unfinished_counts(table: Table, roles: Roles) -> Unfinished:
    """How many runs the choices `blank` and `unconverged` act on."""
    roles = guess_roles(table, roles)
    if roles.failures:
        return Unfinished(0, 0)
    runs = runs_of(table, roles, RowNotes(table))
    if roles.ida:
        runs = without_padding(table, runs, roles, RowNotes(table))
    return Unfinished(int(runs.blank.sum()), int(runs.unconverged.sum()))


def _counts(table: Table, roles: Roles, notes: RowNotes) -> Dataset:
    im, name = str(roles.im), str(roles.failures)
    intensity, failures = meanings.sizes(table, im), _whole_numbers(table, name)
    if isinstance(roles.trials, str):
        trials = _whole_numbers(table, roles.trials)
    else:
        trials = np.full(len(table), float(roles.trials or 0))
    problem, remedy = "is more than the runs at that level", "Fix the cell, or the number of runs."
    meanings.refuse(table, name, failures > trials, problem, remedy, "trials")
    rows = np.arange(len(table))
    rows = rows[usable_intensities(rows, intensity, [im], notes)]
    empty = np.isnan(failures[rows]) | ~(trials[rows] > 0)
    finding = "no count of failures, or no runs"
    notes.rows(Code.ROWS_LEFT_OUT, rows[empty], finding, ": left out", [name])
    rows = rows[~empty]
    _require_rows(table, len(rows), notes)
    count = np.column_stack([failures[rows], trials[rows] - failures[rows]]).ravel()
    present = count > 0
    failed, rows = np.tile([1.0, 0.0], len(rows))[present], np.repeat(rows, 2)[present]
    return Dataset(
        intensity[rows],
        failed,
        im_name=im,
        demand_name=name,
        kind="counts",
        count=count[present],
        weight=_weights(table, roles, rows, notes),
        other_intensities=_other_intensities(table, roles, rows),
        source_row=rows,
        notes=notes,
    )


def _whole_numbers(table: Table, name: str) -> Floats:
    values = meanings.sizes(table, name)
    whole = np.round(values)
    wrong = (values < 0) | (values > 1e9) | (np.abs(values - whole) > 1e-6)
    remedy = "Give numbers of runs, not fractions."
    meanings.refuse(table, name, wrong, "is not a whole number from 0 to a billion", remedy)
    if name.endswith("(%)"):
        meanings.refuse(table, name, values > 0, "is a percentage", remedy)
    return whole


def _require_rows(table: Table, rows: int | np.integer, notes: RowNotes) -> None:
    if not rows:
        reasons = notes[len(table.notes) :]
        raise InputError(
            f"{table.name} has no usable row. {' '.join(reasons)} Check the choice of columns.",
            settings=list(dict.fromkeys(key for note in reasons for key in note.settings)),
        )


def _kind(table: Table, roles: Roles, runs: TableRuns, collapse: float) -> Kind:
    if roles.outcome:
        return "outcomes" if collapse == 1 else "states"
    if roles.ida:
        return "ida"
    stated: Any = table.comments.get(STATED_KIND)
    return stated or stripes_or_cloud(ida.snapped(runs.intensity))


def _names(table: Table, roles: Roles) -> tuple[str, str]:
    if is_wide(roles):
        ims, demands = zip(*wide.record_columns(table, roles), strict=True)
        return wide.common_name(list(ims), "IM"), wide.common_name(list(demands), "Demand")
    if len(roles.edp) > 1:
        shared = wide.common_name(list(roles.edp), "demand")
        return str(roles.im), f"Largest {shared}"
    return str(roles.im), roles.outcome or roles.edp[0]


def _about_records(roles: Roles, runs: TableRuns) -> Iterator[Note]:
    records, columns = len(np.unique(runs.record)), [roles.record] if roles.record else []
    single = "A fragility curve needs many records: this one shows no record-to-record scatter."
    if (roles.record or roles.ida) and records == 1:
        text = f"All runs come from one single record. {single}"
        yield Note(text, Code.ONE_RECORD, columns=columns)
    elif roles.record and records < len(runs):
        text = f"{quoted(roles.record)} names {counted(records, 'record')}."
        text += " The runs of each are resampled together."
        if may_be_ida := not (roles.ida or roles.outcome or _same_levels(runs)):
            text += " If each was scaled until it collapsed, read the file as an IDA."
        yield Note(text, Code.RECORDS, columns=columns, settings=["ida"] if may_be_ida else [])
    elif roles.edp and not roles.ida and _is_one_curve(runs):
        text = f"The demand rises with every step of IM, as from one single record. {single}"
        yield Note(text, Code.ONE_RECORD, columns=[str(roles.im), *roles.edp])


def _doubtful_roles(table: Table, roles: Roles, runs: TableRuns) -> Iterator[Note]:
    if not roles.edp:
        return
    im, demand, finite = str(roles.im), roles.edp[0], runs.demand[np.isfinite(runs.demand)]
    if len(finite) > 4 and not (finite % 1).any() and finite.min() <= 1:
        text = (
            "Every demand is a whole number. If they are counts or damage states, choose that "
            "kind of data instead."
        )
        yield Note(text, Code.DOUBTFUL_ROLE, columns=roles.edp, settings=["failures", "outcome"])
    lone_pair = len(table.numeric_columns) == 2 and len(table.sources) == 1 and not roles.ida
    if lone_pair and not (vocabulary.is_intensity(im) or vocabulary.is_demand(demand)):
        text = (
            f"The names do not say which column is which: {quoted(im)} is used as the IM and "
            f"{quoted(demand)} as the demand."
        )
        yield Note(text, Code.DOUBTFUL_ROLE, columns=[im, demand], settings=["im", "edp"])


def _unused_status(table: Table, roles: Roles) -> Iterator[Note]:
    if roles.outcome or "" in (roles.status, roles.collapse):
        return
    used = (roles.status, roles.collapse, roles.im, *roles.edp)
    for name in table.columns:
        if name not in used and (vocabulary.is_status(name) or vocabulary.is_failures(name)):
            text = (
                f"{quoted(name)} may say how each run ended, but is not used. If it does, choose "
                "it as the collapse flag or the status."
            )
            yield Note(text, Code.UNUSED_COLUMN, columns=[name], settings=["collapse", "status"])


def _same_levels(runs: TableRuns) -> bool:
    repeated = 2 * len(np.unique(runs.intensity)) <= len(runs)
    return repeated and not np.ptp(np.unique(runs.record, return_counts=True)[1])


def _is_one_curve(runs: TableRuns) -> bool:
    standing = runs[np.isfinite(runs.demand)]
    order = np.argsort(standing.intensity)
    rising = (np.diff(standing.intensity[order]) > 0) & (np.diff(standing.demand[order]) > 0)
    return len(standing) >= 6 and bool(rising.all())


def _weights(table: Table, roles: Roles, rows: Integers, notes: RowNotes) -> Floats | None:
    if not roles.weight:
        seen = [name for name in table.numeric_columns if vocabulary.is_weight(name)]
        if seen and roles.weight is None:
            text = (
                f"{quoted(seen[0])} is not used: every run counts the same. If it holds sampling "
                "weights, choose it as the weight."
            )
            notes.append(Note(text, Code.UNUSED_COLUMN, columns=seen[:1], settings=["weight"]))
        return None
    weights = meanings.sizes(table, roles.weight)
    wrong = np.zeros(len(table), bool)
    wrong[rows] = ~(weights[rows] > 0)
    meanings.refuse(table, roles.weight, wrong, "is not a weight above zero")
    if np.ptp(weights[rows]) > 0:
        text = f"Runs are weighted by {quoted(roles.weight)}."
        notes.append(Note(text, Code.WEIGHTS, columns=[roles.weight]))
    return weights[rows]


def _other_intensities(table: Table, roles: Roles, rows: Integers) -> dict[str, Floats]:
    taken = (roles.im, *roles.edp)
    others = {
        name: table[name].values[rows]
        for name in table.side("im")
        if name not in taken and vocabulary.is_intensity(name)
    }
    return {name: x for name, x in others.items() if (np.isfinite(x) & (x > 0)).all()}
