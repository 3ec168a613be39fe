"""A row for each level of IM: with its failures, their share, or its number in each state."""

import numpy as np

from fragdash.arrays import Floats
from fragdash.dataset import Dataset, Kind
from fragdash.errors import InputError
from fragdash.notes import Code
from fragdash.quantities import unit_of
from fragdash.readers.tables import meanings, vocabulary
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.table import Table

_ROUNDED_SHARE = 0.006  # how far a share written with two decimals may be from its count


def failures(case: CaseRows) -> Dataset:
    table, roles = case.table, case.roles
    name = str(roles.failures or roles.share)
    if isinstance(roles.trials, str):
        trials = _whole_numbers(table, roles.trials)
    else:
        trials = np.full(len(table), float(roles.trials or 0))
    failed = _of_shares(case, name, trials) if roles.share else _whole_numbers(table, name)
    problem, remedy = "is more than the runs at that level", "Fix the cell, or the number of runs."
    meanings.refuse(table, name, failed > trials, problem, remedy, "trials")
    return _dataset(case, {1: failed, 0: trials - failed}, "counts", vocabulary.without_unit(name))


def state_counts(case: CaseRows) -> Dataset:
    names = case.roles.state_counts
    if len(names) < 2:
        text = "Counts per state need at least two columns, with the undamaged first."
        raise InputError(text, settings=["state-counts"])
    counts = np.array([_whole_numbers(case.table, name) for name in names])
    gaps = np.isnan(counts) & ~np.isnan(counts).all(axis=0)
    case.note_rows(
        Code.BLANKS, np.flatnonzero(gaps.any(axis=0)), "an empty count", ": read as 0", names
    )
    return _dataset(case, dict(enumerate(np.where(gaps, 0, counts))), "states", "Damage state")


def _dataset(case: CaseRows, by_state: dict[int, Floats], kind: Kind, name: str) -> Dataset:
    im, rows, roles = str(case.roles.im), np.arange(len(case.table)), case.roles
    intensity, counts = case.intensities(im), np.column_stack(list(by_state.values()))
    usable = case.with_intensity(rows, intensity, [im])
    empty = usable & ~(counts.sum(axis=1) > 0)
    case.note_rows(
        Code.ROWS_LEFT_OUT, rows[empty], "no count, or no runs", ": left out",
        roles.state_counts or [str(roles.failures or roles.share)],
        warning=case.is_many(np.isnan(counts).any(axis=1)),
    )  # fmt: skip
    rows, states = np.nonzero((counts > 0) & (usable & ~empty)[:, None])
    case.require_rows(len(rows))
    return Dataset(
        intensity[rows],
        np.array(list(by_state))[states],
        kind=kind,
        count=counts[rows, states],
        state_names=roles.state_counts[1:],
        **case.described(rows, im, name),
    )


def _of_shares(case: CaseRows, name: str, trials: Floats) -> Floats:
    shares = meanings.sizes(case.table, name)
    percent = unit_of(name) == "%" or (case.whole[name].finite > 1).any()
    shares = shares / (100 if percent else 1)
    meanings.refuse(case.table, name, (shares < 0) | (shares > 1), "is no share from 0 to 100%")
    failed = np.round(shares * trials)
    case.note(
        Code.SHARES, f"Shares were read as {'percentages' if percent else 'fractions'}.", [name]
    )
    uneven = np.abs(failed - shares * trials) > _ROUNDED_SHARE * trials
    case.note_rows(
        Code.SHARES, np.flatnonzero(uneven), "a share that no whole number of failures gives",
        ": rounded. Check the number of runs", [name], "trials", warning=True,
    )  # fmt: skip
    return failed


def _whole_numbers(table: Table, name: str) -> Floats:
    values = meanings.sizes(table, name)
    whole = np.round(values)
    wrong = (values < 0) | (values > 1e9) | (np.abs(values - whole) > 1e-6)
    remedy = "Give numbers of runs. Fractions of failures can be read as shares."
    meanings.refuse(
        table, name, wrong, "is not a whole number from 0 to a billion", remedy, "share"
    )
    meanings.refuse(
        table, name, (values > 0) & name.endswith("(%)"), "is a percentage", remedy, "share"
    )
    return whole
