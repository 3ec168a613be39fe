"""Normal priors on blocks of coefficients, and the posterior that they lead to."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve, solve_triangular

from fragdash.arrays import Floats


class Block(NamedTuple):
    size: int
    spread: float  # the standard deviation of each coefficient, before any data
    learned: bool = True  # whether the data revise it
    mean: float = 0.0


class Prior:
    def __init__(self, **blocks: Block) -> None:
        sizes, spreads, learned, means = map(np.array, zip(*blocks.values(), strict=True))
        ends = np.cumsum(sizes)
        self._edges = dict(zip(blocks, zip(ends - sizes, ends, strict=True), strict=True))
        self._block = np.repeat(np.arange(len(sizes)), sizes)
        self._first, self._variance, self._learned = spreads**2, spreads**2, learned
        self.mean = 1.0 * means[self._block]

    def span(self, first: str, last: str = "") -> slice:
        return slice(self._edges[first][0], self._edges[last or first][1])

    @property
    def variance(self) -> Floats:
        return self._variance[self._block]

    def learn(self, squares: Floats, freedom: Floats) -> float:
        """Revise each block's variance, and give the largest change in its logarithm.

        It is the update of Wood and Fasiolo (2017, Biometrics 73), in which the first guess counts
        as one more coefficient. `freedom` is the share of each coefficient that the data decide.
        """
        total, decided = (np.bincount(self._block, x) for x in (squares, freedom.clip(0, 1)))
        revised = (total + self._first) / (decided + 1)
        old, self._variance = self._variance, np.where(self._learned, revised, self._first)
        return float(np.abs(np.log(self._variance / old)).max())


class Posterior(NamedTuple):
    """Laplace's approximation: normal, around the mode."""

    mode: Floats
    information: Floats  # of the runs and the prior together
    prior_variance_of_score: Floats
    record_scores: Floats | None  # (record, coefficient), where runs share records

    def root(self) -> Floats:
        """A matrix that turns N(0, 1) noise into draws less the mode.

        With records it is that of the sandwich estimate, which lets a record's runs err together.
        Its first columns then belong to the records, and the last are always the coefficients' own.
        """
        upper = cho_factor(self.information)
        if self.record_scores is None:
            return solve_triangular(upper[0], np.eye(len(self.mode)))
        records = len(self.record_scores)
        scores = (self.record_scores - self.record_scores.mean(0)) * np.sqrt(
            records / (records - 1)
        )
        return cho_solve(upper, np.hstack([scores.T, np.diag(self.prior_variance_of_score**0.5)]))
