"""What columns are, by the pattern of their values and whatever their headings."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fragdash.arrays import Integers
from fragdash.diagnostics.classes import rank_correlation
from fragdash.readers.tables.table import Column

_FEWEST_RECORDS = 8
_MOST_CLASSES, _MOST_NUMBERED_CLASSES = 100, 12  # more numbers than these, of uneven use, are sizes


def is_label(column: Column, rows: int) -> bool:
    """Whether it sorts the runs into a few classes: by words, or by numbers of few digits."""
    values = np.unique(column.finite[:5000])
    if len(values) > _MOST_CLASSES or any(x % 1 and float(f"{x:.3g}") != x for x in values):
        return False
    sizes = np.bincount(column.groups)
    measured = len(values) > _MOST_NUMBERED_CLASSES and sizes.min() < sizes.max() / 3
    return bool(1 < len(sizes) <= min(_MOST_CLASSES, rows / 3) and not measured)


def name_stems(column: Column) -> Column | None:
    """The few ways in which its names start, as ``retrofit*`` for ``retrofit_GM3``."""
    stems = [f"{re.split(r'[^A-Za-zÀ-ž]', label)[0]}*" for label in column.labels[1:]]
    if not 1 < len(set(stems)) <= min(4, len(stems) / 5) or not column.codes.all() or "*" in stems:
        return None
    return replace(column, labels=("", *stems))


def are_tabulated(im: Column, state: Column) -> bool:
    """Whether most IMs have rows in several states, and the same number of rows in each."""
    rows, levels = np.bincount(_combined([im.groups, state.groups])), im.groups.max() + 1
    return bool(levels >= 3 and len(rows) >= 1.6 * levels and not np.ptp(rows))


def repeat_for_no_reason(keys: Sequence[Column], others: Sequence[Column]) -> bool:
    """Whether all keys come equally often, more than once, and no input differs among them."""
    key = _combined([column.groups for column in keys])
    if np.ptp(rows := np.bincount(key)) or rows[0] == 1:
        return False
    inputs = (column for column in others[:50] if column.groups.max() < len(rows))
    return all(_combined([key, column.groups]).max() == key.max() for column in inputs)


def is_set_by(groups: Integers, intensity: Any) -> bool:
    """Whether IMs repeat, and each has one label only, as with the names of stripes."""
    levels = np.unique(intensity, return_inverse=True)[1]
    return bool(
        2 * levels.max() < len(levels) and _combined([levels, groups]).max() == levels.max()
    )


def are_ranges_of(groups: Integers, values: Any) -> bool:
    ordered = groups[np.lexsort((groups, values))]
    unmixed = _combined([np.unique(values, return_inverse=True)[1], groups]).max() + 1 == len(
        np.unique(values)
    )
    return bool(unmixed and np.count_nonzero(np.diff(ordered)) == groups.max())


def telling_apart(
    keys: Sequence[Column], others: Sequence[Column], *, exactly: bool
) -> list[Column]:
    """The one or two columns that tell apart the rows with the same keys, as storeys do.

    With `exactly`, every key must have every one of their values.
    """
    key = _combined([column.groups for column in keys])
    rows, distinct = len(key), key.max() + 1
    if rows < 1.2 * distinct or distinct < 4:
        return []
    labels = [column for column in others if is_label(column, rows)][:12]
    labels = [c for c in labels if c.groups.max() + 1 <= 1.5 * np.bincount(key).max()]
    for parts in [[one] for one in labels] + [
        [a, b] for at, a in enumerate(labels) for b in labels[:at]
    ]:
        part = _combined([column.groups for column in parts])
        apart = _combined([key, part]).max() + 1 >= 0.98 * rows
        if apart and (
            not exactly or (rows == distinct * (part.max() + 1) and distinct > 2 * part.max())
        ):
            return parts
    return []


def crossed_record(columns: Sequence[Column], im: Column) -> Column | None:
    """The column whose every value comes once at every IM, or once for each storey there."""
    levels = im.groups.max() + 1
    if not 2 <= levels <= len(im.groups) / _FEWEST_RECORDS:
        return None
    named = [c for c in columns if not c.is_numeric or c.is_whole]
    for column in sorted(named, key=lambda column: -column.groups.max())[:12]:
        pairs, records = np.bincount(_combined([im.groups, column.groups])), column.groups.max() + 1
        crossed = (
            records >= _FEWEST_RECORDS and len(pairs) == levels * records and not np.ptp(pairs)
        )
        if crossed and (pairs[0] == 1 or telling_apart([im, column], named, exactly=True)):
            return column
    return None


def specimen_column(columns: Iterable[Column], state: Column) -> Column | None:
    """The column whose values repeat, but never in one damage state."""
    rows = len(state.groups)
    named = (c for c in columns if c is not state and (not c.is_numeric or c.is_whole))
    repeating = (c for c in named if 3 <= c.groups.max() + 1 <= rows / 1.5)
    return next(
        (c for c in repeating if _combined([c.groups, state.groups]).max() + 1 == rows), None
    )


def adding_up_to(columns: Sequence[Column], total: Any) -> tuple[str, ...]:
    """Three or more neighbouring columns of whole numbers whose sum in every row is `total`.

    If that is None, it may be any one number.
    """
    whole = [column for column in columns if column.is_whole][:40]
    for start in range(len(whole) - 2):
        sums = np.nancumsum([column.values for column in whole[start : start + 13]], axis=0)
        matches = (sums == (sums[:, :1] if total is None else total)).all(axis=1)
        if (ends := np.flatnonzero(matches)).max(initial=0) >= 2:
            return tuple(column.name for column in whole[start : start + ends[-1] + 1])
    return ()


def family_of(name: str) -> str:
    """The same for ``Drift 1`` and ``Drift 2``."""
    return re.sub(r"\d+", "", name)


def is_time_history(columns: Sequence[Column]) -> bool:
    """Whether the last column swings smoothly about zero, at even steps of any first."""
    steps, values = np.diff(columns[0].finite), columns[-1].finite
    if len(values) < 200 or not 0.3 < np.mean(values < 0) < 0.7:
        return False
    timed = len(columns) == 1 or (len(steps) > 0 and np.ptp(steps) < 0.01 * steps.min())
    return bool(timed and rank_correlation(values[1:], values[:-1]) > 0.3)


def is_hazard_curve(columns: Sequence[Column]) -> bool:
    """Whether all the columns but the first are fractions that fall with it, by powers of ten."""
    levels, *others = (column.values for column in columns)
    return (
        len(levels) >= 5
        and bool(others)
        and all(
            rates.min() >= 0
            and rates.max() > 50 * rates.min()
            and np.modf(rates)[0].any()
            and rank_correlation(levels, rates) < -0.98
            for rates in others
        )
    )


def _combined(groups: Sequence[Integers]) -> Integers:
    key = groups[0]
    for other in groups[1:]:
        key = np.unique(key * (other.max() + 1) + other, return_inverse=True)[1]
    return key
