"""Incremental dynamic analyses: every record at every level, so that levels can be compared.

Records stop where they collapse. Left so, the high levels would hold only the survivors.
"""

import numpy as np
from numpy.typing import NDArray

from fragdash.arrays import Floats, Integers
from fragdash.errors import InputError
from fragdash.limits import MAX_ROWS
from fragdash.notes import Code, Note
from fragdash.table_runs import TableRuns

_COMMON_LEVELS = 60
_MOST_MISSING = 0.1  # share of runs missing below a record's last level, for levels to be shared


def snapped(intensity: Floats) -> Floats:
    """Make one level of those that differ only by rounding, such as 0.1 + 0.2 and 0.3."""
    levels, index = np.unique(intensity, return_inverse=True)
    starts = np.append(True, levels[1:] * (1 - 2e-7) > levels[:-1])
    return levels[starts][np.cumsum(starts) - 1][index]


def records_stop_early(record: Integers, intensity: Floats) -> bool:
    """Whether all records climb one ladder of levels, and some leave it before the top."""
    usable = np.isfinite(intensity) & (intensity > 0)
    if not usable.any():
        return False
    record = np.unique(record[usable], return_inverse=True)[1]
    level = np.unique(snapped(intensity[usable]), return_inverse=True)[1]
    top = _top_levels(record, level)
    once = len(np.unique(record * (level.max() + 1) + level)) == len(level)
    return bool(once and top.max() >= 2 and np.ptp(top) > 0 and _share_levels(record, level))


def all_at_same_levels(record: Integers, intensity: Floats) -> bool:
    repeated = 2 * len(np.unique(intensity)) <= len(intensity)
    return repeated and not np.ptp(np.bincount(record))


def padding(runs: TableRuns, *, zeros: bool) -> NDArray[np.bool_]:
    """Empty cells, or `zeros`, after a record's last result: where it stopped, and not gaps."""
    empty = runs.blank | ((runs.demand == 0) & zeros)
    last = np.zeros(runs.record.max(initial=0) + 1)
    np.maximum.at(last, runs.record[~empty], runs.intensity[~empty])
    return empty & (last[runs.record] > 0) & (runs.intensity > last[runs.record])


def complete(
    runs: TableRuns, levels: Floats, collapse: float, name: str, notes: list[Note]
) -> TableRuns:
    """Add the collapses after each record's end. `levels` are all the IMs that are listed."""
    runs = runs[np.isin(runs.record, runs.record[~np.isnan(runs.demand)])]
    runs = runs[np.lexsort((runs.intensity, runs.record))]
    record = np.unique(runs.record, return_inverse=True)[1]
    level = np.searchsorted(levels, runs.intensity)
    repeated = (np.diff(record) == 0) & (np.diff(level) == 0)
    if repeated.sum() > _MOST_MISSING * len(repeated):
        raise InputError(
            f"{name}: a record has several runs at the IM {runs.intensity[repeated.argmax()]:g}, "
            "so its curve is not one IDA. Choose a column that names each curve, or do not read "
            "the runs as an IDA.",
            settings=["record", "ida"],
        )
    shared = _share_levels(record, level)
    if not shared:
        levels = np.geomspace(levels[0], levels[-1], _COMMON_LEVELS)
    if (record.max() + 1) * len(levels) > MAX_ROWS:
        raise InputError(
            f"{name}: {record.max() + 1:,} records at {len(levels):,} levels are more than the "
            f"limit of {MAX_ROWS:,} rows. Use fewer records or levels."
        )
    curves = _rows_by_record(runs)
    if not shared:
        return _interpolated([runs[curve] for curve in curves], levels, collapse, notes)
    added = [_runs_at(runs[curve], levels[level[curve[-1]] + 1 :], collapse) for curve in curves]
    if stopped := sum(len(part) > 0 for part in added):
        collapses = sum(map(len, added))
        text = (
            f"{stopped:,} of {len(curves):,} records stop before the highest level, "
            f"{levels[-1]:g}. A record that stops is taken to have collapsed from there on, "
            f"which adds {collapses:,} {'collapse' if collapses == 1 else 'collapses'}."
        )
        notes.append(Note(text, Code.IDA))
    return TableRuns.joined([runs, *added])


def complete_hunted(runs: TableRuns, collapse: float, notes: list[Note]) -> TableRuns:
    """For a hunt-and-fill campaign, which states its collapses. Other records are censored."""
    runs = runs[~np.isnan(runs.demand)]
    runs = runs[np.lexsort((runs.intensity, runs.record))]
    curves = [runs[rows] for rows in _rows_by_record(runs)]
    fell = [
        c.intensity[(c.demand >= collapse).argmax()] for c in curves if (c.demand >= collapse).any()
    ]
    ends = [c.intensity[-1] for c in curves if (c.demand < collapse).all()]
    # Records that stand are hunted far beyond the others, where there is nothing more to see.
    top = max(max(fell, default=0), min(np.median(ends or [0]), 1.5 * max(fell, default=np.inf)))
    count = min(_COMMON_LEVELS, max(MAX_ROWS // len(curves), 2))
    levels = np.geomspace(runs.intensity.min() / 2, top, count)
    text = (
        f"Each of the {len(curves):,} records was interpolated linearly, from the origin, at "
        f"{count} common levels. It has collapsed from midway between its last run that stood "
        "and its first collapse."
    )
    notes.append(Note(text, Code.INTERPOLATED))
    if short := [end for end in ends if end < top * (1 - 1e-9)]:
        text = (
            f"{len(short):,} of the {len(curves):,} records {'ends' if len(short) == 1 else 'end'} "
            f"without a collapse, from the level {min(short):.3g} on. "
            "Each is left out above its last run, which may distort the "
            "curves there. Finish the campaign, give it more runs, or say what those that did "
            "not converge mean."
        )
        notes.append(Note(text, Code.IDA, warning=bool(fell), settings=["unconverged=collapse"]))
    return TableRuns.joined([_on_levels(curve, levels, collapse, np.nan) for curve in curves])


def _rows_by_record(runs: TableRuns) -> list[Integers]:
    """Of runs that are sorted by record."""
    return np.split(np.arange(len(runs)), np.flatnonzero(np.diff(runs.record)) + 1)


def _top_levels(record: Integers, level: Integers) -> Integers:
    top = np.zeros(record.max() + 1, np.int64)
    np.maximum.at(top, record, level)
    return top


def _share_levels(record: Integers, level: Integers) -> bool:
    return bool(len(level) >= (1 - _MOST_MISSING) * (_top_levels(record, level) + 1).sum())


def _runs_at(curve: TableRuns, levels: Floats, demand: Floats | float) -> TableRuns:
    """New runs of one record, each traced to the nearest row at or above its level."""
    nearest = curve[np.minimum(np.searchsorted(curve.intensity, levels), len(curve) - 1)]
    unconverged = np.zeros(len(levels), bool)
    return TableRuns(nearest.row, levels, np.full(len(levels), demand), unconverged, nearest.record)


def _on_levels(curve: TableRuns, levels: Floats, collapse: float, after_end: float) -> TableRuns:
    """One record at common levels. If it does not collapse, `after_end` follows its last run."""
    curve = curve[~np.isnan(curve.demand)]
    standing = curve[np.cumsum(curve.demand >= collapse) == 0]
    im, demand = np.append(0, standing.intensity), np.append(0, standing.demand)
    end = im[-1] * (1 + 1e-9)
    if len(standing) < len(curve):  # it fell somewhere between two runs
        end, after_end = (im[-1] + curve.intensity[len(standing)]) / 2, collapse
    between = np.zeros(len(levels)) if np.isfinite(collapse) else np.interp(levels, im, demand)
    return _runs_at(curve, levels, np.where(levels > end, after_end, between))


def _interpolated(
    curves: list[TableRuns], levels: Floats, collapse: float, notes: list[Note]
) -> TableRuns:
    parts = [_on_levels(curve, levels, collapse, collapse) for curve in curves]
    text = (
        f"The {len(curves):,} records were run at different IMs, so each curve was interpolated "
        f"linearly, from the origin, at {len(levels)} common levels. A record is taken to have "
        "collapsed from where it stops, or from midway to its first collapse."
    )
    notes.append(Note(text, Code.INTERPOLATED))
    return TableRuns.joined(parts)
