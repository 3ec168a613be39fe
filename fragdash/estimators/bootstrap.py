"""The bootstrap, as count vectors: a replicate says how often each row was drawn.

Every estimator is a function of weighted sums over the rows, so all replicates are one matrix
product. Arrays of results have the data themselves in column 0 and a replicate in each other.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array

from fragdash.arrays import Floats
from fragdash.declared import Choice, Declared, Number, setting
from fragdash.errors import InputError
from fragdash.estimators.runs import Runs
from fragdash.limits import MAX_REPLICATES

FEWEST_RECORDS = 5

_BLOCK_BITS = 10
_BLOCK = 2**_BLOCK_BITS  # rows
_MOST_DENSE_LINES = 64  # with more sums than this in a block, a sparse matrix is quicker
_KEPT_COUNTS = 2**28  # past this many counts, blocks are drawn again instead of kept
_KEPT_AS_FLOATS = 2**23  # up to this many, they are kept ready to multiply
_MOST_RECORD_COUNTS = 2**30
_FEWEST_IN_STRIPE = 5

Terms = Callable[[slice], tuple[Any, Any] | None]


@dataclass(frozen=True)
class Bootstrap(Declared):
    """How the bands are made: by resampling runs, or whole records where runs share one.

    Args:
        replicates: 0 turns the bands off.
        seed: Of the resampling.
        level: Of the bands and intervals.
        band: ``corrected`` removes the smoothing bias of the non-parametric methods, and keeps a
            width where no run fails. ``percentile`` is the plain band of Mai, Konakli and Sudret.

    >>> import fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), 0.7, bootstrap=fragdash.Bootstrap(30))
    >>> model.draws([0.5]).shape
    (1, 1, 30)
    """

    replicates: int = setting(100, Number(
        "Replicates", "How often the runs are resampled; 0 turns the bands off.",
        (0, MAX_REPLICATES), whole=True, step=50, key="bootstrap",
    ))  # fmt: skip
    seed: int = setting(0, Number(
        "Seed", "The same seed always gives the same bands.", (0, 2**53), whole=True, key="seed"
    ))  # fmt: skip
    level: float = setting(0.95, Number(
        "Confidence level", "How often a band is meant to hold the true curve at an IM.",
        (0.5, 0.999), step=0.01, key="level",
    ))  # fmt: skip
    band: Literal["corrected", "percentile"] = setting("corrected", Choice(
        "Band", "Corrected bands allow for the bias of smoothing; percentile bands ignore it, and "
        "so often miss the true curve.",
        {"corrected": "Corrected", "percentile": "Percentile"}, key="band",
    ))  # fmt: skip

    @property
    def tail(self) -> float:
        """The chance of lying beyond each end of an interval."""
        return (1 - self.level) / 2


class Resamples:
    """Seeded replicates of a dataset: of rows, of whole records, or of runs within each stripe."""

    def __init__(self, runs: Runs, replicates: int, seed: int) -> None:
        self.key = (replicates, seed)
        self.replicates = replicates
        self._seed = seed
        # Only arrays are kept: a reference to `runs`, which remembers this, would be a cycle.
        self._count, self._mass, self._record = runs.count, runs.mass, runs.record
        self._weight = runs.weight if np.any(runs.weight != 1) else None
        self._kept: dict[int, NDArray[Any]] = {}
        self._keeps = len(runs) * replicates <= _KEPT_COUNTS
        self._as_floats = len(runs) * replicates <= _KEPT_AS_FLOATS and runs.total < 2**24
        self.nbytes = len(runs) * replicates * (4 if self._as_floats else 1 if self._keeps else 0)
        if replicates and runs.record is not None:
            self._draws = _draw_records(runs.independent, replicates, seed)
            self.nbytes += self._draws.nbytes
        elif replicates:
            self._edges, self._draws = _share_out(runs, replicates, seed)

    def sums(self, terms: Terms, size: int, *, precise: bool = False) -> Floats:
        """Weighted sums over the rows, for the data and for each replicate.

        ``terms(rows)`` gives the sums that a block of rows adds to, and a matrix with a line for
        each of them and a column for each row; or None where the block adds nothing.
        """
        total = np.zeros((size, 1 + self.replicates))
        precision = np.float64 if precise else np.float32
        for rows in self._blocks():
            if (block := terms(rows)) is None:
                continue
            where, matrix = block
            total[where, 0] += matrix @ self._mass[rows]
            if self.replicates:
                drawn: NDArray[Any] = self._counts(rows).astype(precision, copy=False)
                if self._weight is not None:
                    drawn = drawn * self._weight[rows, None].astype(precision)
                total[where, 1:] += matrix.astype(precision, copy=False) @ drawn
        return total

    def group_sums(
        self, group: NDArray[Any], groups: int, values: list[Any], *, precise: bool = False
    ) -> Floats:
        """Sums of each of `values` within groups of neighbouring rows: (value, group, column)."""
        if not self.replicates:
            sums = [np.bincount(group, self._mass * value, groups) for value in values]
            return np.array(sums, np.float64)[..., None]
        offsets = groups * np.arange(len(values))[:, None]

        def terms(rows: slice) -> tuple[Any, Any] | None:
            if not any(value[rows].any() for value in values):
                return None
            present, local = np.unique(group[rows], return_inverse=True)
            where = (offsets + present).ravel()
            entries = np.array([value[rows] for value in values], np.float64)
            if len(where) <= _MOST_DENSE_LINES:
                dense = np.zeros((len(values), len(present), len(local)))
                dense[:, local, np.arange(len(local))] = entries
                return where, dense.reshape(len(where), -1)
            lines = local[:, None] + len(present) * np.arange(len(values))
            starts = np.arange(0, entries.size + 1, len(values))
            shape = (len(where), len(local))
            return where, csc_array((entries.T.ravel(), lines.ravel(), starts), shape=shape)

        total = self.sums(terms, groups * len(values), precise=precise)
        return total.reshape(len(values), groups, -1)

    def release(self) -> None:
        """Keep no more counts. A fit that still needs them draws them again."""
        self._keeps, self._kept = False, {}

    def _blocks(self) -> Iterator[slice]:
        rows = len(self._count)
        return (slice(start, min(start + _BLOCK, rows)) for start in range(0, rows, _BLOCK))

    def _counts(self, rows: slice) -> NDArray[Any]:
        if (kept := self._kept.get(rows.start)) is not None:
            return kept
        if self._record is not None:
            counts = self._draws[self._record[rows]] * self._count[rows, None]
        else:
            random = np.random.default_rng([self._seed, 1, rows.start])
            first, last = np.searchsorted(self._edges, [rows.start, rows.stop])
            cells = zip(pairwise(self._edges[first : last + 1]), self._draws[first:], strict=False)
            parts = [_draw(random, self._count[a:b], draws) for (a, b), draws in cells]
            counts = parts[0] if len(parts) == 1 else np.vstack(parts)
        kind = np.float32 if self._as_floats else np.min_scalar_type(int(counts.max()))
        counts = np.ascontiguousarray(counts, kind)
        if self._keeps:
            self._kept[rows.start] = counts
        return counts


def resamples_of(runs: Runs, bootstrap: Bootstrap) -> Resamples:
    too_few = runs.record is not None and runs.independent < FEWEST_RECORDS
    key = (0 if too_few else bootstrap.replicates, bootstrap.seed)
    return runs.remember(("resamples", key), lambda: Resamples(runs, *key))


def quantiles(values: Floats, levels: list[float]) -> Floats:
    """Quantiles along the last axis, skipping NaN; NaN where more than half are missing."""
    ordered = np.sort(values, axis=-1)  # NaN sorts last
    present = np.count_nonzero(~np.isnan(values), axis=-1, keepdims=True)
    # Position p(n + 1), unlike p(n − 1) + 1, leaves p of a further replicate's chance below it.
    position = np.clip(np.array(levels) * (present + 1) - 1, 0, np.maximum(present - 1, 0))
    below = np.take_along_axis(ordered, np.floor(position).astype(int), axis=-1)
    above = np.take_along_axis(ordered, np.ceil(position).astype(int), axis=-1)
    with np.errstate(invalid="ignore"):
        result = np.where(below == above, below, below + (above - below) * (position % 1))
    return np.moveaxis(np.where(2 * present >= values.shape[-1], result, np.nan), -1, 0)


def _share_out(runs: Runs, replicates: int, seed: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Cut the rows into cells (a block's part of a stripe) and draw how many runs each gets.

    Each block can then be drawn on its own, and together they are one exact multinomial draw.
    """
    strata = np.array([0])
    if runs.kind in ("stripes", "counts"):
        starts = np.searchsorted(runs.intensity, runs.levels)
        # Resampling within stripes of one or two runs would hide most of the uncertainty.
        if np.median(np.add.reduceat(runs.count, starts)) >= _FEWEST_IN_STRIPE:
            strata = starts
    starts = np.union1d(strata, np.arange(0, len(runs), _BLOCK))
    sizes = np.add.reduceat(runs.count, starts)
    random = np.random.default_rng([seed, 0])
    draws = [
        random.multinomial(cells.sum(), cells / cells.sum(), replicates).T
        for cells in np.split(sizes, np.searchsorted(starts, strata[1:]))
    ]
    return np.append(starts, len(runs)), np.vstack(draws)


def _draw(random: np.random.Generator, count: NDArray[Any], draws: NDArray[Any]) -> NDArray[Any]:
    """Share each replicate's draws among rows, in proportion to their counts."""
    if count.max() > 1:
        return random.multinomial(draws, count / count.sum()).T
    rows, replicates, total = len(count), len(draws), int(draws.sum())
    if rows == _BLOCK:
        # What `integers` would give, three times as fast: the top bits of each 32-bit word.
        words = random.bit_generator.random_raw(-(-total // 2)).astype("<u8", copy=False)
        picks = words.view("<u4")[:total] >> (32 - _BLOCK_BITS)
    else:
        picks = random.integers(rows, size=total, dtype=np.uint32)
    picks *= replicates
    picks += np.repeat(np.arange(replicates, dtype=np.uint32), draws)
    counts = np.zeros(rows * replicates, np.float32)
    np.add.at(counts, picks, np.float32(1))
    return counts.reshape(rows, replicates)


def _draw_records(records: int, replicates: int, seed: int) -> NDArray[Any]:
    if records * replicates > _MOST_RECORD_COUNTS:
        raise InputError(
            f"{replicates:,} replicates of {records:,} records do not fit in memory. "
            f"Use at most {_MOST_RECORD_COUNTS // records:,}."
        )
    random = np.random.default_rng([seed, 0])
    counts = np.empty((records, replicates), np.uint8)
    for replicate in range(replicates):
        counts[:, replicate] = np.bincount(random.integers(records, size=records), None, records)
    return counts
