"""Last rows that summarise those above, known by their numbers and not by their words."""

import re
from decimal import Decimal

import numpy as np

from fragdash.arrays import Floats, Integers
from fragdash.readers.tables.finding.regions import Cells
from fragdash.readers.tables.grid import Grid

CERTAIN, LIKELY = 1e-6, 1e-2  # the chance that ordinary runs would agree so well

_MOST_ROWS, _MOST_COLUMNS, _FEWEST_RUNS = 12, 12, 3
_MOST_PLAIN_ROWS = 5  # of those that look like any run
_LONG = 20_000  # rows; in a longer table only those that look different are tried
_SHARES = np.array([0, 0.05, 0.1, 0.16, 0.25, 0.5, 0.75, 0.84, 0.9, 0.95, 1])
_STATISTICS = 40  # about how many different ones are tried
_DIGITS, _WORDS = re.compile(r"\d+"), re.compile(r"\w+")
_ROW_CHANCE = 0.5  # the most for any one of several rows that look like runs
_DISAGREEMENT = 30  # how much a cell that is not the statistic weakens its row
_UNLIKE_LABELS = 1e-4  # how much it strengthens rows that their labels break the pattern


def summary_rows(cells: Cells, body: Integers, columns: Integers) -> tuple[int, float]:
    """How many of the last rows are statistics of the rest, and the chance that they are not."""
    grid, forms = cells.grid, _forms(cells, body[-100:], columns[:50])
    numeric = columns[np.isfinite(grid.values[np.ix_(body[:50], columns)]).any(axis=0)]
    best = 0, 1.0
    for count in range(1, min(_MOST_ROWS, len(body) - _FEWEST_RUNS) + 1):
        runs, tail = body[:-count], body[-count:]
        odd = np.full(count, tail[0] - runs[-1] > np.diff(runs[-100:]).max())  # after a gap
        for column, labels in forms:
            names = [name for row in tail if (name := grid.text(row, column))]
            if len(set(names)) < len(names):
                continue  # each statistic has a name of its own, so these rows are a last class
            if len(usual := set(labels[:-count])) <= max((len(labels) - count) // 5, 1):
                odd |= [label not in usual for label in labels[-count:]]
        if not odd.all() and (count > _MOST_PLAIN_ROWS or len(body) > _LONG):
            continue
        agreement = _chances(grid, runs, tail, numeric[:_MOST_COLUMNS])
        chances = np.minimum(agreement * _STATISTICS, 1)
        if agreement[0] < 1 and ((chances < _ROW_CHANCE) | odd).all():
            chance = float(chances.prod()) * (_UNLIKE_LABELS if odd.all() else 1)
        else:  # one clear statistic casts doubt on the rows under it
            chance = LIKELY if count * chances[0] < LIKELY / 3 else 1
        if chance <= best[1]:
            best = count, chance
    return best


def _forms(cells: Cells, rows: Integers, columns: Integers) -> list[tuple[int, list[str]]]:
    """Columns with their labels' patterns: without the digits, and without the words too."""
    worded = cells.unrecognised[np.ix_(rows, columns)]
    forms = []
    for at in {0, *np.flatnonzero(worded.mean(axis=0) > 0.5)[:2]}:
        texts = (cells.grid.text(row, columns[at])[:40] for row in rows)
        labels = [t if word or not t else "9" for t, word in zip(texts, worded[:, at], strict=True)]
        forms += [(columns[at], [part.sub("9", x) for x in labels]) for part in (_DIGITS, _WORDS)]
    return forms


def _chances(grid: Grid, runs: Integers, tail: Integers, columns: Integers) -> Floats:
    """For each row, the chance that a run would agree as well with its nearest statistic."""
    chances: Floats = np.ones((len(tail), 1))
    for column, is_copy in zip(columns, _copies(grid, runs[-200:], columns), strict=True):
        above, cells = grid.values[runs, column], grid.values[tail, column][:, None]
        above = above[np.abs(above) < 1e100]
        if len(above) < _FEWEST_RUNS:
            continue
        known = np.abs(cells) < 1e100
        cells = np.where(known, cells, 0)
        rounding = np.array([[_rounding(cell)] for cell in cells.flat])
        agrees = np.abs(_statistics(above) - cells) <= rounding
        spread = np.maximum(above.std(), np.abs(cells - np.median(above)))
        repeats = (np.abs(above - cells) <= rounding).mean(axis=1, keepdims=True)
        by_chance = np.maximum(2 * rounding / np.maximum(spread, 2 * rounding), 2 * repeats).clip(
            max=1
        )
        # A run goes on from the one before it in a sorted column, and so is its new extreme.
        steps = np.diff(above)
        goes_on = (steps >= 0).all() or (steps <= 0).all()
        by_chance[is_copy | goes_on & (np.abs(cells - above[-1]) <= np.abs(steps).max())] = 1
        # A constant column, such as of trials, may simply go on under the runs.
        miss = _DISAGREEMENT if steps.any() else 1
        chances = chances * np.where(known, np.where(agrees, by_chance, miss), 1)
    return chances.min(axis=1)


def _copies(grid: Grid, runs: Integers, columns: Integers) -> list[bool]:
    """Columns that follow an earlier one, as in another unit, and so prove nothing more."""
    values = grid.values[np.ix_(runs, columns)]
    values = np.where(np.abs(values) < 1e100, values, 0)
    values -= values.mean(axis=0)
    values /= np.maximum(np.linalg.norm(values, axis=0), 1e-300)
    return [bool((row > 0.998).any()) for row in np.abs(np.tril(values.T @ values, -1))]


def _rounding(value: float) -> float:
    """Half of the last digit shown, but no less than sums in another order would differ by."""
    last = min(int(Decimal(repr(float(value))).normalize().as_tuple().exponent), 0)
    return max(0.5001 * 10.0**last, 1e-9 * abs(value))


def _statistics(values: Floats) -> Floats:
    n, mean, ordered = len(values), values.mean(), np.sort(values)
    logs = np.log(values) if ordered[0] > 0 else np.full(2, np.nan)
    deviations = np.array([values.std(), values.std(ddof=1)])
    variations = deviations / (mean or np.nan)
    # The percentiles of NumPy and of Excel, those of MATLAB, and Excel's exclusive ones
    ranks = np.concatenate([_SHARES * (n - 1), _SHARES * n - 0.5, _SHARES * (n + 1) - 1])
    return np.concatenate([
        [n, values.sum(), mean, logs.mean(), np.exp(logs.mean()), logs.std(), logs.std(ddof=1)],
        deviations, deviations**2, variations, 100 * variations,
        mean + deviations, mean - deviations, np.interp(ranks, np.arange(n), ordered),
    ])  # fmt: skip
