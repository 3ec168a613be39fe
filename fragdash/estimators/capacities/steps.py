"""The steps that make the capacities most likely: Kaplan-Meier, or Turnbull for brackets."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression
from scipy.sparse import coo_array

from fragdash.arrays import Floats, Integers
from fragdash.estimators.capacities.bounds import SAME, Capacities

_MOST_STEPS = 300
_TOLERANCE = 1e-6  # the most by which the mean log-likelihood may fall short of its maximum
_HALVINGS = 8
_CELLS_AT_ONCE = 2**19  # rows times columns


class Steps(NamedTuple):
    """The curve rises only from each `start` to its `end`, in ln IM. The data do not say how."""

    start: Floats
    end: Floats
    reached: Floats  # (step + 1, column): the probability before the first, and after each

    def at(self, u: Floats, share: Floats | None = None) -> Floats:
        """Straight in ln IM across a step; or with a `share` for each column, that far up it.

        It is NaN within a step that has no start or no end.
        """
        step = np.searchsorted(self.end, u + SAME, side="right")
        start, end = np.append(self.start, np.inf)[step], np.append(self.end, np.inf)[step]
        values, inside = self.reached[step], u > start + SAME
        step, start, end = step[inside], start[inside], end[inside]
        with np.errstate(invalid="ignore"):
            along = ((u[inside] - start) / (end - start))[:, None] if share is None else share
        rise = self.reached[step + 1] - self.reached[step]
        values[inside] += np.where(np.isfinite(end - start)[:, None], along * rise, np.nan)
        return values

    def log_medians(self) -> Floats:
        """Where each column first reaches one half. It is infinite within an open step."""
        step = (self.reached[1:] >= 0.5 - 1e-7).argmax(axis=0)
        before, after = (self.reached[step + side, np.arange(len(step))] for side in (0, 1))
        start, end = self.start[step], self.end[step]
        with np.errstate(invalid="ignore"):
            within = start + (end - start) * np.minimum((0.5 - before) / (after - before), 1)
        return np.where(np.isinf(end), end, np.where(np.isinf(start), start, within))

    def nearest_known(self, u: Floats) -> Floats:
        """Each ln IM, or if it lies within a step, the nearer end of that."""
        step = np.minimum(np.searchsorted(self.end, u), len(self.end) - 1)
        start, end = self.start[step], self.end[step]
        return np.where((start < u) & (u < end), np.where(u - start < end - u, start, end), u)


def fit_steps(sample: Capacities) -> Steps:
    """The non-parametric maximum of the likelihood, for each column. One with no mass is NaN.

    >>> lower, upper = np.array([[0.0, 1.0, 2.0, 3.0], [0.0, np.inf, 2.0, 3.0]])
    >>> fit_steps(Capacities(lower, upper, np.ones((4, 1)))).reached[:, 0].tolist()
    [0.0, 0.25, 0.625, 1.0]
    """
    start, end, first, last = _innermost(sample)
    steps, total = len(start), sample.mass.sum(axis=0)
    is_kaplan_meier = ((first == last) | (last == steps - 1)).all()
    solve = _kaplan_meier if is_kaplan_meier else _turnbull
    reached = np.full((steps + 1, len(total)), np.nan)
    held, at_once = np.flatnonzero(total > 0), max(1, _CELLS_AT_ONCE // len(first))
    for some in np.split(held, np.arange(at_once, len(held), at_once)):
        reached[:, some] = solve(first, last, sample.mass[:, some] / total[some], steps)
    return Steps(start, end, reached)


def _innermost(sample: Capacities) -> tuple[Floats, Floats, Integers, Integers]:
    """Where a lower bound is next followed by an upper; and each row's first and last of those."""
    values, rank = np.unique(np.append(sample.lower, sample.upper), return_inverse=True)
    # At one value, an exact capacity opens, then upper bounds close, then lower bounds open.
    opens = 3 * rank[: len(sample.lower)] + np.where(sample.lower == sample.upper, 0, 2)
    closes = 3 * rank[len(sample.lower) :] + 1
    events = np.union1d(opens, closes)
    place = np.flatnonzero((events[:-1] % 3 != 1) & (events[1:] % 3 == 1))
    starts, ends = events[place], events[place + 1]
    first, last = np.searchsorted(starts, opens), np.searchsorted(ends, closes, side="right") - 1
    return values[starts // 3], values[ends // 3], first, last


def _by_step(step: Integers, steps: int) -> coo_array:
    return coo_array((np.ones(len(step)), (step, np.arange(len(step)))), shape=(steps, len(step)))


def _kaplan_meier(first: Integers, last: Integers, share: Floats, steps: int) -> Floats:
    failing = _by_step(first, steps) @ (share * (first == last)[:, None])
    arriving = _by_step(first, steps) @ share
    at_risk = failing + arriving[::-1].cumsum(axis=0)[::-1] - arriving
    hazard = np.divide(failing, at_risk, out=np.zeros_like(failing), where=failing > 0)
    hazard[-1] = 1
    return np.insert(1 - np.cumprod(1 - hazard.clip(0, 1), axis=0), 0, 0, axis=0)


def _turnbull(first: Integers, last: Integers, share: Floats, steps: int) -> Floats:
    """EM alone takes thousands of rounds, so it alternates with an isotonic Newton step."""
    signed = (_by_step(last + 1, steps + 1) - _by_step(first, steps + 1)).tocsr()
    unsigned = abs(signed)

    def chances(reached: Floats) -> Floats:
        return np.maximum(reached[last + 1] - reached[first], 1e-100)

    result = np.tile(np.linspace(0, 1, steps + 1)[:, None], share.shape[1])
    active, reached = np.arange(share.shape[1]), result.copy()
    for _ in range(_MOST_STEPS):
        # The likelihood's slope in each step's rise. At the maximum none is over 1.
        pull = (signed @ (share / chances(reached)))[:0:-1].cumsum(axis=0)[::-1]
        reached[1:] = (np.diff(reached, axis=0) * pull).clip(0).cumsum(axis=0)
        reached /= reached[-1]
        result[:, active] = reached
        going = pull.max(axis=0) > 1 + _TOLERANCE
        if not going.any():
            break
        active, reached, share = active[going], reached[:, going], share[:, going]

        chance = chances(reached)
        firmness = (unsigned @ (share / chance**2))[1:-1] + 1e-9
        aims = reached[1:-1] + (signed @ (share / chance))[1:-1] / firmness
        rising = [
            isotonic_regression(aim, weights=weights).x
            for aim, weights in zip(aims.T, firmness.T, strict=True)
        ]
        move = np.pad(np.transpose(rising).clip(0, 1) - reached[1:-1], ((1, 1), (0, 0)))
        height, trying = (share * np.log(chance)).sum(axis=0), np.arange(len(active))
        for halvings in range(_HALVINGS):
            trial = reached[:, trying] + move[:, trying] / 2**halvings
            chance, held = chances(trial), share[:, trying]
            better = (held * np.log(chance)).sum(axis=0) >= height[trying]
            better &= (chance > 1e-3 * held).all(axis=0)  # at the maximum, none is under its share
            reached[:, trying[better]], trying = trial[:, better], trying[~better]
    return result
