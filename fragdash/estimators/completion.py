"""Completes fitted curves: their gaps and tails filled, then made to rise and not to cross.

A rate needs only the first step, so that it rests on the curve as it is drawn. A loss model needs
them all.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import isotonic_regression
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from fragdash.arrays import Floats
from fragdash.estimators.bootstrap import Bootstrap, resamples_of
from fragdash.estimators.capacities.estimates import lognormal_estimate
from fragdash.estimators.estimate import NoEstimate
from fragdash.estimators.probit import fit_probit
from fragdash.estimators.runs import CapacityRuns
from fragdash.estimators.threshold_fit import ThresholdFit

TAIL = 1e-7  # a complete curve starts below this probability, and ends within it of 1
LARGEST_BETA = 5.0  # past this, P stays between 16% and 84% over four decades of IM

_NO_SHAPE_REACH = np.log(2)  # in ln IM
_FARTHEST = np.log(1e6)  # how far past its last value a curve is followed, in ln IM
_POINTS = 1900
_NEARBY = 0.25  # in ln IM
_SIDES = np.array([-5e-5, 5e-5])  # of a jump, in ln IM


class Lognormal(NamedTuple):
    median: float
    beta: float

    def z(self, log_im: Floats | float) -> Floats:
        return (np.asarray(log_im) - np.log(self.median)) / self.beta

    def probability(self, log_im: Floats) -> Floats:
        return ndtr(self.z(log_im))

    def log_im_at(self, z: float) -> float:
        return float(np.log(self.median) + self.beta * z)


class Completed(NamedTuple):
    log_im: Floats  # rising
    fitted: Floats  # (threshold, IM), with gaps and tails filled
    final: Floats  # also rising and ordered; with draws, (threshold, IM, column)


def filled(fit: ThresholdFit, log_im: Floats) -> tuple[Floats, NDArray[np.bool_]]:
    """The curve and its replicates at any ln IM, and where it had no value of its own."""
    assert fit.estimate
    if fit.extrapolates:
        return fit.estimate.at(np.exp(log_im)).plain, np.zeros(len(log_im), bool)
    grid, curves = np.log(fit.runs.grid), _on_grid(fit)
    known = ~np.isnan(curves[:, 0])
    curve = _Filled(grid[known], curves[known], tail_shape(fit), to_the_ends=False)
    return curve.at(log_im), np.interp(log_im, grid, 1.0 * known, left=0, right=0) < 0.5


def _own(fit: ThresholdFit, log_im: Floats) -> Floats:
    assert fit.estimate and fit.extrapolates
    return fit.estimate.own_at(np.exp(log_im))


def _on_grid(fit: ThresholdFit) -> Floats:
    """The curve, and the replicates that its band is made of. Their gaps take the curve's value."""
    curves, corrected, _ = fit.on_grid
    if fit.on_grid.is_corrected_in(fit.bootstrap):
        assert corrected is not None
        curves = np.column_stack([curves[:, 0], corrected[:, 1:]])
    return np.where(np.isnan(curves), curves[:, :1], curves)


def complete(fits: Sequence[ThresholdFit]) -> Completed:
    """One method's curves from 0 to 1. The fits all exist, and their thresholds rise."""
    log_im, fitted, final = complete_columns(fits, draws=False)
    return Completed(log_im, fitted, final[..., 0])


def complete_columns(fits: Sequence[ThresholdFit], *, draws: bool) -> Completed:
    """As `complete`, with a column for any draws. One that lacks a fit at a threshold is NaN."""
    runs, columns = fits[0].runs, slice(None if draws else 1)
    if fits[0].extrapolates:
        log_im = _levels_along(fits)
        curves = np.array([filled(fit, log_im)[0] if draws else _own(fit, log_im) for fit in fits])
        fitted = curves[..., 0]
        rising = np.array([_rising(each, np.gradient(log_im)) for each in curves])
    else:
        as_fitted, made_to_rise = zip(
            *(_filled_both_ways(fit, columns) for fit in fits), strict=True
        )
        log_im = _levels_across(made_to_rise)
        fitted = np.array([curve.at(log_im)[:, 0] for curve in as_fitted])
        rising = np.array([curve.at(log_im) for curve in made_to_rise])
    rising[..., np.isnan(rising).any(axis=(0, 1))] = np.nan
    # A curve with few failures, or few survivals, gives way to one that has many of both.
    failures = np.array([runs.failures(fit.threshold) for fit in fits])
    survivals = np.array([runs.survivals(fit.threshold) for fit in fits])
    weight = 1 + failures * (1 - failures / (failures + survivals))
    return Completed(log_im, fitted, uncross(rising, weight))


def tail_shape(fit: ThresholdFit, largest_beta: float = np.inf) -> Lognormal | None:
    """The MLE lognormal, whose shape a non-parametric curve follows beyond its ends."""

    def lognormal() -> Lognormal | None:
        with suppress(NoEstimate):
            runs, resamples = fit.runs, resamples_of(fit.runs, Bootstrap(0))
            if isinstance(runs, CapacityRuns):
                found = lognormal_estimate(runs, fit.threshold, (), resamples)
            else:
                found = fit_probit(runs, fit.threshold, resamples)
            assert found.log_median is not None and found.beta is not None
            if abs(found.log_median[0]) < 700:
                return Lognormal(float(np.exp(found.log_median[0])), float(found.beta[0]))
        return None

    shape = fit.runs.remember(("tail shape", fit.threshold), lognormal)
    return shape if shape and shape.beta <= largest_beta else None


def uncross(table: Floats, weight: Floats) -> Floats:
    """Where a higher limit state (a later row) is the more likely, give both their weighted mean.

    The weights are the same at every level, so rows that rise still do.

    >>> uncross(np.array([[0.1, 0.9], [0.5, 0.6]]), [3, 1]).round(3).tolist()
    [[0.2, 0.9], [0.2, 0.6]]
    """
    pooled, crossing = table.copy(), (np.diff(table, axis=0) > 0).any(axis=0)
    values, weights = table[:, crossing], np.asarray(weight, float)[:, None]
    # The isotonic fit at a row is the least, over blocks' starts, of the most over their ends.
    least = np.full(values.shape, np.inf)
    for start in range(len(table)):
        means = np.cumsum((values * weights)[start:], axis=0) / np.cumsum(weights[start:], axis=0)
        least[start:] = np.minimum(least[start:], np.maximum.accumulate(means[::-1])[::-1])
    pooled[:, crossing] = least
    # Rounding in the means must not leave a fall of 1e-16.
    return np.maximum.accumulate(pooled.clip(0, 1), axis=1)


@dataclass(frozen=True, eq=False)
class _Filled:
    """Curves that are known at some intensities, and straight in ln IM between those.

    Below the first, P is in proportion to that of `shape`; above the last, 1 − P is. Without a
    shape they go `to_the_ends` within a factor of two, or else are 0 below and level above.
    """

    log_im: Floats
    known: Floats  # (IM, curve)
    shape: Lognormal | None
    to_the_ends: bool = True

    def at(self, log_im: Floats) -> Floats:
        first, last = self.log_im[[0, -1]]
        below, above = log_im < first, log_im > last
        values = np.column_stack([np.interp(log_im, self.log_im, curve) for curve in self.known.T])
        if self.shape is not None:
            z = self.shape.z
            failing = np.exp(log_ndtr(z(log_im[below])) - log_ndtr(z(first)))
            standing = np.exp(log_ndtr(-z(log_im[above])) - log_ndtr(-z(last)))
        elif self.to_the_ends:
            failing = np.maximum(1 - (first - log_im[below]) / _NO_SHAPE_REACH, 0)
            standing = np.maximum(1 - (log_im[above] - last) / _NO_SHAPE_REACH, 0)
        else:
            return np.where(below[:, None], 0, values)
        values[below] = np.outer(failing, np.clip(self.known[0], 0, 1))
        values[above] = 1 - np.outer(standing, 1 - np.clip(self.known[-1], 0, 1))
        return values

    def reach(self) -> tuple[float, float]:
        """The ln IM at which it has come within `TAIL` of 0, and of 1."""
        first, last = self.log_im[[0, -1]]
        if self.shape is None:
            return first - _NO_SHAPE_REACH, last + _NO_SHAPE_REACH
        left = np.maximum([self.known[0, 0], 1 - self.known[-1, 0]], TAIL)
        z = ndtri_exp(log_ndtr(self.shape.z(self.log_im[[0, -1]]) * [1, -1]) + np.log(TAIL / left))
        low, high = self.shape.log_im_at(z[0]), self.shape.log_im_at(-z[1])
        return np.clip(low, first - _FARTHEST, first), np.clip(high, last, last + _FARTHEST)


def _filled_both_ways(fit: ThresholdFit, columns: slice) -> tuple[_Filled, _Filled]:
    """As it was fitted, and made to rise with the most weight where the most runs are."""
    runs, known = fit.runs, ~np.isnan(fit.on_grid.plain[:, 0])
    log_im, values = np.log(runs.grid[known]), _on_grid(fit)[known, columns]
    running = np.append(0, runs.count.cumsum())
    first, last = (np.searchsorted(runs.log_intensity, log_im + x) for x in (-_NEARBY, _NEARBY))
    rising = _rising(values.clip(0, 1), 1 + running[last] - running[first])
    curve = _Filled(log_im, values[:, :1], tail_shape(fit, LARGEST_BETA))
    return curve, replace(curve, known=rising)


def _rising(probability: Floats, weight: Floats) -> Floats:
    """For each column, the nearest curve that never falls, by weighted least squares."""
    rising = probability.copy()
    for column in np.flatnonzero((np.diff(probability, axis=0) < 0).any(axis=0)):
        rising[:, column] = isotonic_regression(probability[:, column], weights=weight).x
    return rising


def _levels_across(curves: Sequence[_Filled]) -> Floats:
    """Every ln IM at which one is known, and even steps as far as any reaches."""
    reach = np.array([curve.reach() for curve in curves])
    points = np.unique(np.concatenate([curve.log_im for curve in curves]))
    between = np.linspace(reach.min() - 0.01, reach.max() + 0.01, _POINTS)
    return np.union1d(points, between[np.abs(between[:, None] - points).min(axis=1) > 1e-5])


def _levels_along(fits: Sequence[ThresholdFit]) -> Floats:
    """Even steps along the formulas' length in (ln IM, probit), and both sides of a jump."""
    low, high = fits[0].runs.log_intensity[[0, -1]]
    log_im = np.linspace(low - _FARTHEST, high + _FARTHEST, _POINTS)
    coarse = np.array([_own(fit, log_im)[:, 0] for fit in fits])
    probits = ndtri(coarse.clip(TAIL / 2, 1 - TAIL / 2))
    length = np.append(0, np.cumsum(np.abs(np.diff(probits)).max(axis=0) + np.diff(log_im) / 20))
    log_im = np.interp(np.linspace(0, length[-1], _POINTS), length, log_im)
    if fits[0].estimate and (jump := fits[0].estimate.parameters.get("break_im")):
        log_im = np.append(log_im[np.abs(log_im - np.log(jump)) > 1e-4], np.log(jump) + _SIDES)
    return np.sort(log_im)
