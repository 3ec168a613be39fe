"""Chooses motions evenly over ln IM, with the weights that make them stand for their pool."""

import numpy as np

from fragdash.arrays import Floats, Integers
from fragdash.errors import InputError

_MOST_BINS = 40
_RUNS_PER_BIN = 5


def spread_evenly(intensity: Floats, count: int, seed: int = 0) -> tuple[Integers, Floats]:
    """The positions of ``count`` of the intensities, in order, and 1/chance for each.

    Equal bins of ln IM each get the same number of runs, or all they hold if that is fewer.
    The choice is systematic along the sorted IM, from one random start.
    """
    if not 0 < count <= len(intensity):
        raise InputError(f"Choose from 1 to {len(intensity):,} motions, the size of the pool.")
    order = np.argsort(intensity, kind="stable")
    logs = np.log(intensity[order])
    edges = np.linspace(logs[0], logs[-1], min(count // _RUNS_PER_BIN, _MOST_BINS) + 1)
    bins = np.searchsorted(edges[1:-1], logs)
    sizes = np.bincount(bins)
    chance = np.minimum(_share(sizes, count) / sizes[bins], 1.0)

    chosen = chance == 1
    open_places = np.flatnonzero(~chosen)
    marks = np.random.default_rng(seed).random() + np.arange(count - chosen.sum())
    chosen[open_places[np.searchsorted(np.cumsum(chance[open_places])[:-1], marks, "right")]] = True
    positions, weights = order[chosen], 1 / chance[chosen]
    return np.sort(positions), weights[np.argsort(positions)]


def _share(sizes: Integers, count: int) -> float:
    """The c for which Σ min(size, c) is ``count``."""
    levels = np.unique([0, *sizes])
    return float(np.interp(count, np.minimum.outer(levels, sizes).sum(axis=1), levels))
