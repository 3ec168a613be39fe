"""A sample of capacities, each within its bounds, and how a large one is pooled."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fragdash.arrays import Floats, Integers

SAME = 1e-9  # in ln IM: closer than this is rounding error
_NARROWEST_BRACKET = 1e-6  # in ln IM: a narrower one is taken as exact


class Capacities(NamedTuple):
    """Each lies above `lower` and at or below `upper`, in ln IM; or exactly there, if they are one.

    A specimen that never failed has an upper bound of inf, and one that failed at its first test
    a lower bound of −inf.
    """

    lower: Floats
    upper: Floats
    mass: Floats  # (row, column): the data, then each replicate

    @property
    def nbytes(self) -> int:
        return self.mass.nbytes

    @property
    def exact(self) -> NDArray[np.bool_]:
        return self.upper - self.lower < _NARROWEST_BRACKET

    @property
    def middle(self) -> Floats:
        """Of each bracket, or else its one finite bound."""
        lower = np.where(np.isfinite(self.lower), self.lower, self.upper)
        return np.where(np.isfinite(self.upper), (lower + self.upper) / 2, lower)

    @property
    def edges(self) -> Floats:
        """The distinct finite bounds, rising."""
        bounds = np.append(self.lower, self.upper)
        return np.unique(bounds[np.isfinite(bounds)])

    def columns(self, which: slice | NDArray) -> "Capacities":
        return self._replace(mass=self.mass[:, which])

    def show_scatter(self) -> NDArray[np.bool_]:
        """For each column, whether some specimen survived more than another failed at.

        Otherwise one capacity suits them all, and the likelihood is greatest at a beta of 0.
        """
        held = self.mass > 0
        strongest = np.where(held, self.lower[:, None], -np.inf).max(axis=0)
        return strongest > np.where(held, self.upper[:, None], np.inf).min(axis=0) + SAME

    def known_at(self, u: Floats) -> Floats:
        """The data's mass that is known to have failed by each ln IM, or to have survived it."""

        def up_to(bound: Floats, at: Floats) -> Floats:
            order = np.argsort(bound)
            running = np.append(0, self.mass[order, 0].cumsum())
            return running[np.searchsorted(bound[order], at, side="right")]

        passed = np.where(self.exact, self.upper, self.lower + 2 * SAME)
        return self.mass[:, 0].sum() - up_to(passed, u + SAME) + up_to(self.upper, u + SAME)


def pooled(lower: Floats, upper: Floats, most: int, nodes: int) -> tuple[Floats, Floats, Integers]:
    """The distinct pairs of bounds, and which of them each row has.

    If there are over `most`, each bound first moves to the nearest of so many `nodes`. Half of
    those are evenly spaced, and half lie where the bounds do.
    """
    bounds = np.array([lower, upper])
    values, place = np.unique(bounds, return_inverse=True)
    place = place.reshape(bounds.shape)
    pairs, of_row = np.unique(place[0] * len(values) + place[1], return_inverse=True)
    finite = bounds[np.isfinite(bounds)]
    if len(pairs) <= most or np.isfinite(values).sum() <= nodes:
        return values[pairs // len(values)], values[pairs % len(values)], of_row
    shares = np.linspace(0, 1, nodes // 2)
    lattice = np.union1d(
        np.quantile(finite, shares, method="nearest"), finite.min() + shares[1:-1] * np.ptp(finite)
    )
    nearest = lattice[np.searchsorted((lattice[1:] + lattice[:-1]) / 2, values)]
    lower, upper = np.where(np.isfinite(values), nearest, values)[place]
    return pooled(lower, upper, most, nodes)
