"""A row for each level of IM: with its failures, their share, or its number in each state."""

from collections.abc import Sequence

import numpy as np

from fragdash.arrays import Floats
from fragdash.dataset import Dataset, Kind
from fragdash.errors import InputError
from fragdash.notes import Code
from fragdash.quantities import unit_of
from fragdash.readers.tables import meanings, vocabulary
from fragdash.readers.tables.case_rows import CaseRows

_ROUNDED_SHARE = 0.006  # how far a share written with two decimals may be from its count


def failures(case: CaseRows) -> Dataset:
    table, roles = case.table, case.roles
    name = str(roles.failures or roles.share)
    trials = _trials(case)
    failed = _of_shares(case, name, trials) if roles.share else meanings.whole_numbers(table, name)
    problem, remedy = "is more than the runs at that level", "Fix the cell, or the number of runs."
    meanings.refuse(table, name, failed > trials, problem, remedy, "trials")
    return _dataset(case, {1: failed, 0: trials - failed}, "counts", vocabulary.without_unit(name))


def state_counts(case: CaseRows) -> Dataset:
    names = case.roles.state_counts
    if len(names) < 2:
        text = "Counts per state need at least two columns, with the undamaged first."
        raise InputError(text, settings=["state-counts"])
    counts = np.array([meanings.whole_numbers(case.table, name) for name in names])
    empty_cells = np.isnan(counts) & ~np.isnan(counts).all(axis=0)
    case.note_rows(
        Code.BLANKS, np.flatnonzero(empty_cells.any(axis=0)), "an empty count", ": read as 0", names
    )
    counts = np.where(empty_cells, 0, counts)
    if case.roles.trials and not (counts.sum(axis=0) == _trials(case)).all():
        counts, names = _with_undamaged(case, counts), ("", *names)
    return _dataset(case, dict(enumerate(counts)), "states", "Damage state", names[1:])


def _with_undamaged(case: CaseRows, counts: Floats) -> Floats:
    """From the damaged states alone: in each state, or, if those are too many, in it or worse."""
    names, trials = case.roles.state_counts, _trials(case)
    cumulative = (counts.sum(axis=0) > trials).any()
    reached = counts if cumulative else np.cumsum(counts[::-1], axis=0)[::-1]
    each = -np.diff(np.vstack([trials, reached]), axis=0, append=0)
    for name, wrong in zip(names, each < 0, strict=False):
        meanings.refuse(case.table, name, wrong, "is more than the runs, or than the state before")
    meaning = "that reached each state or a worse one" if cumulative else "in each damaged state"
    doubtful = not cumulative and (np.diff(counts, axis=0) <= 0).all()
    text = f"The counts were read as the runs {meaning}, and the rest as undamaged."
    text += " If they are cumulative, fit each as failures." * bool(doubtful)
    case.note(Code.DOUBTFUL_ROLE, text, names, *["failures"] * bool(doubtful), warning=doubtful)
    return each


def _trials(case: CaseRows) -> Floats:
    if isinstance(trials := case.roles.trials, str):
        return meanings.whole_numbers(case.table, trials)
    return np.full(len(case.table), float(trials or 0))


def _dataset(
    case: CaseRows,
    by_state: dict[int, Floats],
    kind: Kind,
    name: str,
    state_names: Sequence[str] = (),
) -> Dataset:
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
        state_names=state_names,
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
