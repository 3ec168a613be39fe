"""Measured demands: a row for each run, a column for each record, or a column for each stripe."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fragdash import ida
from fragdash.arrays import Floats, Integers
from fragdash.dataset import Dataset
from fragdash.diagnostics.classes import lies_at_strong_shaking
from fragdash.errors import InputError
from fragdash.frames import stripes_or_cloud
from fragdash.limits import MAX_ROWS
from fragdash.notes import Code
from fragdash.readers.campaign_table import STRIPES
from fragdash.readers.tables import campaign, levels, meanings, vocabulary, wide
from fragdash.readers.tables.case_rows import CaseRows
from fragdash.readers.tables.kinds import runs
from fragdash.readers.tables.kinds.endings import BEYOND_CHANCE
from fragdash.readers.tables.table import STATED_KIND
from fragdash.readers.tables.wording import named, quoted
from fragdash.table_runs import TableRuns

_PLACEHOLDERS = (99, 999, 9999, 99999, 999999)


def in_rows(case: CaseRows) -> Dataset:
    names, rows = case.roles.edp, np.arange(len(case.table))
    signed, stopped = _read(case, names)
    _note_odd_demands(case, names, rows, signed)
    # One empty storey leaves the largest unknown, unless another has collapsed.
    demand = np.where(np.isinf(signed).any(axis=0), np.inf, np.abs(signed).max(axis=0))
    if len(names) > 1:
        case.note(
            Code.LARGEST_DEMAND,
            f"The demand is the largest absolute value of {named(names, 6)}.",
            names,
        )
        partial = rows[np.isnan(demand) & ~np.isnan(signed).all(axis=0)]
        case.note_rows(
            Code.BLANKS,
            partial,
            "some of these",
            ": treated as blank",
            names,
            subject=("row lacks", "rows lack"),
        )
    name = f"Largest {wide.common_name(list(names), 'demand')}" if len(names) > 1 else names[0]
    found, im = runs.one_per_row(case, demand, stopped.any(axis=0)), str(case.roles.im)
    return _dataset(case, found, [im], names, im, name)


def in_record_columns(case: CaseRows) -> Dataset:
    ims, names = map(list, zip(*wide.record_columns(case.table, case.roles), strict=True))
    runs.check_one_unit(case.table, ims)
    records = np.arange(len(names))[:, None]
    found = _from_columns(case, names, [case.intensities(im) for im in ims], records)
    titles = wide.common_name(ims, "IM"), wide.common_name(names, "Demand")
    return _dataset(case, found, list(dict.fromkeys(ims)), names, *titles)


def in_stripe_columns(case: CaseRows) -> Dataset:
    names, roles = case.roles.edp, case.roles
    case.check_levels(names)
    records = runs.records_of(case) if roles.record else np.arange(len(case.table))
    found = _from_columns(case, names, np.array(roles.levels)[:, None], records)
    heads = (found.row == 0) & (found.demand == found.intensity)
    if heads.sum() == len(names):
        case.note(Code.HEADER_ROW, "The first row holds the levels, and is no run.", names)
        found = found[~heads]
    stated = levels.levels_in(names)
    rests = [stated[name].rest if name in stated else name for name in names]
    return _dataset(
        case, found, [], names, levels.im_name_of(names), wide.common_name(rests, "Demand")
    )


def _read(case: CaseRows, names: Sequence[str]) -> tuple[Floats, Any]:
    runs.check_one_unit(case.table, names)
    signed, stopped = zip(*(meanings.demands(case.table, name) for name in names), strict=True)
    return np.array(signed), np.array(stopped)


def _from_columns(case: CaseRows, names: Sequence[str], intensity: Any, record: Any) -> TableRuns:
    """A run for each cell. The IMs and the records broadcast to (column, row)."""
    parts = np.broadcast_arrays(np.arange(len(case.table)), intensity, *_read(case, names), record)
    found = TableRuns(*(part.ravel() for part in parts))
    found = found[~(found.blank & np.isnan(found.intensity))]
    _note_odd_demands(case, names, found.row, found.demand[None])
    return replace(found, demand=np.abs(found.demand))


def _dataset(
    case: CaseRows,
    found: TableRuns,
    ims: Sequence[str],
    names: Sequence[str],
    im_name: str,
    demand_name: str,
) -> Dataset:
    roles, found = case.roles, runs.usable_runs(case, found, ims, names, np.inf)
    stated: Any = "ida" if roles.ida else case.table.comments.get(STATED_KIND)
    if not stated and im_name == campaign.scaled_by(case.table) and STRIPES in case.table.comments:
        stated = "stripes"
    kind = stated or stripes_or_cloud(ida.snapped(found.intensity))
    zeros = found.demand == 0
    odd = case.is_many(zeros) and lies_at_strong_shaking(found.intensity, zeros) < 0.05
    odd = odd or lies_at_strong_shaking(found.intensity, zeros) < BEYOND_CHANCE
    case.note_rows(
        Code.ZERO_DEMANDS, found.row[zeros], "a demand of zero",
        ": counted as below every threshold, but not in the regression"
        + ". They lie at strong shaking, as collapses would" * odd,
        names, *[f"collapse={names[0]}=0"] * (odd and bool(roles.im)), warning=odd,
    )  # fmt: skip
    if roles.trials:
        found, kind = _with_missing_collapses(case, found, names), "stripes"
    described = case.described(
        found.row, im_name, demand_name, other_ims=bool(ims) and not roles.ida
    )
    if wide.is_wide(roles):
        described["record_names"] = np.array(list(map(vocabulary.record_key, names)))[found.record]
    return Dataset(
        ida.snapped(found.intensity) if kind == "stripes" else found.intensity,
        found.demand,
        kind=kind,
        record=found.record if roles.record or roles.ida else None,
        **described,
    )


def _with_missing_collapses(case: CaseRows, found: TableRuns, names: Sequence[str]) -> TableRuns:
    trials, found = case.roles.trials, replace(found, intensity=ida.snapped(found.intensity))
    _, first, sizes = np.unique(found.intensity, return_index=True, return_counts=True)
    if (
        not isinstance(trials, int)
        or case.roles.record
        or case.roles.ida
        or not sizes.max() <= trials <= MAX_ROWS / len(sizes)
    ):
        raise InputError(
            "With demands, the runs at each level must be one number, no less than the largest "
            f"stripe's {sizes.max():,}, and no column may name records. Else unset it.",
            settings=["trials", "record="],
        )
    added = found[np.repeat(first, trials - sizes)]
    text = (
        f"Each stripe had {trials} runs, so the {len(added):,} that are missing count as collapses."
    )
    case.note(Code.COLLAPSES, text, names)
    return TableRuns.joined([found, replace(added, demand=np.full(len(added), np.inf))])


def _note_odd_demands(case: CaseRows, names: Sequence[str], rows: Integers, demand: Floats) -> None:
    """`demand` is signed, as (storey, run)."""
    for name in names:
        if len(coded := np.flatnonzero(meanings.no_value_codes(case.table[name]))):
            finding = f"{case.table.cell(coded[0], name)} under {quoted(name)}"
            case.note_rows(
                Code.ODD_DEMANDS, coded, finding, ": read as a code for no value", [name]
            )
    finite = np.isfinite(demand)
    case.note_rows(
        Code.ODD_DEMANDS,
        rows[(finite & (demand < 0)).any(axis=0)],
        "a negative demand",
        ": the absolute value is used",
        names,
    )
    huge = np.isin(demand, _PLACEHOLDERS) | (finite & (demand >= 1e10))
    huge &= demand / 10 > demand[finite & ~huge].max(initial=0)
    case.note_rows(
        Code.ODD_DEMANDS, rows[huge.any(axis=0)], "a demand that looks like a placeholder",
        ": used as it stands unless it is above the collapse limit", names, "collapse-above",
    )  # fmt: skip
