"""Smooth functions to build the spline's parts from. Each gives a row for each x."""

from typing import Any

import numpy as np
from scipy.special import ndtr

from fragdash.arrays import Floats


def even_knots(ends: Any, count: int) -> Floats:
    """The middles of `count` equal parts."""
    low, high = ends
    return low + max(high - low, 1e-3) / count * (np.arange(count) + 0.5)


def hinges(x: Floats, knots: Floats) -> tuple[Floats, Floats]:
    """max(x − knot, 0), rounded over half a spacing; and their slopes, which are smooth steps."""
    width = (knots[1] - knots[0]) / 2
    y = (x[:, None] - knots) / width
    steps = ndtr(y)
    return width * (y * steps + np.exp(-(y**2) / 2) / np.sqrt(2 * np.pi)), steps


def ramps(x: Floats, knots: Floats, zero: float) -> tuple[Floats, Floats]:
    """x − `zero`, cut into one rising piece for each gap between knots; and the pieces' slopes.

    Any sum of them with positive weights rises, and with weights of 1 is x − `zero` again.
    """
    x = np.append(x, zero)
    bent, steps = hinges(x, knots)
    pieces = -np.diff(np.column_stack([x, bent]), append=0)
    return pieces[:-1] - pieces[-1], -np.diff(steps[:-1], prepend=1, append=0)


def waves(x: Floats, length: float, count: int) -> Floats:
    """The leading modes of a Gaussian process: with N(0, 1) weights, a curve of that smoothness."""
    variance, modes = np.linalg.eigh(np.exp(-0.5 * ((x[:, None] - x) / length) ** 2))
    modes *= np.where(modes[0] < 0, -1, 1)  # a sign that no library's rounding can change
    return (modes * np.sqrt(variance.clip(0)))[:, ::-1][:, :count]
