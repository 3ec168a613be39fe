"""Two straight lines through the cloud that meet at a fitted break."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtr

from fragdash.arrays import Floats
from fragdash.estimators.bootstrap import Resamples
from fragdash.estimators.collapses import with_collapses
from fragdash.estimators.estimate import Estimate, NoEstimate, Probabilities
from fragdash.estimators.estimator import Estimator
from fragdash.estimators.probit import FLAT
from fragdash.estimators.regression import NO_SCATTER, Moments, moment_terms
from fragdash.estimators.runs import Runs
from fragdash.notes import Code, Note

_FEWEST_ON_A_SIDE = 5


class _Lines(NamedTuple):
    """Where the lines meet, then (lower, upper) pairs. The last axis is data, then replicates."""

    break_u: Floats
    break_v: Floats
    slopes: Floats
    zetas: Floats
    r2: Floats
    runs: Floats
    squared_error: Floats


@dataclass(frozen=True)
class BilinearRegression(Estimator):
    """Regression with a slope and a ζ on each side of the break. The curve jumps there.

    The break is the best of the whole range at which both lines rise. Beta is that of the line
    on which the median lies. It has no settings. Source: Mai, Konakli and Sudret.

    >>> import fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), 1.5, fragdash.BilinearRegression())
    >>> round(model.curves[0].parameters["break_im"], 1)
    0.5
    """

    key, label, short_label = "bilinear", "Lognormal, bilinear", "Bilinear"
    summary = "As regression, with two lines that meet at a fitted break, where the curve jumps."
    parametric = extrapolates = needs_demands = True

    def fit_threshold(self, runs: Runs, threshold: float, resamples: Resamples) -> Estimate:
        lines = runs.remember(("lines", resamples.key), lambda: _fit(runs, resamples))
        if lines.zetas[:, 0].max() < 10 * NO_SCATTER:
            raise NoEstimate("The runs lie exactly on the lines, so no scatter gives beta.")
        zetas = np.maximum(lines.zetas, NO_SCATTER)
        rise = np.log(threshold) - lines.break_v

        def side(upper: Any, pair: Floats) -> Floats:
            return np.where(upper, pair[1], pair[0])

        def probabilities(im: Floats) -> Probabilities:
            along = np.log(im)[:, None] - lines.break_u
            past = along > 1e-9  # an IM on the break is below it, whatever the rounding
            return Probabilities(
                ndtr((side(past, lines.slopes) * along - rise) / side(past, zetas))
            )

        standing = Estimate(
            probabilities,
            log_median=lines.break_u + rise / side(rise > 0, lines.slopes),
            beta=side(rise > 0, zetas / lines.slopes),
            parameters={
                "break_im": float(np.exp(lines.break_u[0])),
                "break_demand": float(np.exp(lines.break_v[0])),
                "slopes": lines.slopes[:, 0].tolist(),
                "zetas": lines.zetas[:, 0].tolist(),
                "r2": lines.r2[:, 0].tolist(),
                "residual_sum_of_squares": float(lines.squared_error[0]),
            },
            notes=_cautions(lines),
        )
        return with_collapses(standing, runs, resamples)


def _cautions(lines: _Lines) -> tuple[Note, ...]:
    notes = []
    if (fewest := lines.runs[:, 0].min()) < 9.5:
        notes.append(f"One of the two lines rests on only {fewest:.0f} runs.")
    if lines.slopes[:, 0].min() < 0.1 * lines.slopes[:, 0].max():
        notes.append("One of the two lines is nearly level, so do not trust the curve along it.")
    return tuple(Note(text, Code.WEAK_LINE) for text in notes)


def _fit(runs: Runs, resamples: Resamples) -> _Lines:
    u0, v0, terms = moment_terms(runs, fewest=2 * _FEWEST_ON_A_SIDE)
    u = runs.log_intensity - u0
    levels = np.unique(u[runs.measured])
    if len(levels) < 4:
        raise NoEstimate("Two lines need at least four different IM values.")
    low, high = levels[1], levels[-2]

    # The data: every IM is tried as the break, and a fine grid between them.
    breaks = np.union1d(levels[1:-1], np.linspace(low, high, 2000))
    group = np.searchsorted(breaks, u)
    sums = [np.bincount(group, term * runs.mass, len(breaks) + 1) for term in terms]
    lines = _best(breaks, np.array(sums, float)[..., None])
    if np.isnan(lines.break_u[0]):
        raise NoEstimate(
            f"No break gives two rising lines with {_FEWEST_ON_A_SIDE} runs on each side."
        )

    # Replicates: the whole range coarsely, and more finely towards the data's own break.
    if resamples.replicates:
        steps = (high - low) * np.geomspace(1e-3, 0.2, 24)
        near = lines.break_u[0] + np.concatenate([-steps, [0], steps])
        breaks = np.union1d(np.linspace(low, high, 64), np.clip(near, low, high))
        drawn = resamples.group_sums(
            np.searchsorted(breaks, u), len(breaks) + 1, terms, precise=True
        )
        others = _best(breaks, drawn[..., 1:])
        lines = _Lines(*(np.concatenate(pair, -1) for pair in zip(lines, others, strict=True)))
    return lines._replace(break_u=lines.break_u + u0, break_v=lines.break_v + v0)


def _best(breaks: Floats, sums: Floats) -> _Lines:
    """The best break for each column, from the moments of the rows between the breaks."""
    running = np.cumsum(sums, axis=1)
    sides = Moments(*np.stack([running[:, :-1], running[:, -1:] - running[:, :-1]], axis=1))
    at = breaks[:, None]
    with np.errstate(invalid="ignore", divide="ignore"):
        # With x = u − break, each side is v = height + slope·x, and the height is shared.
        x, xv = sides.u - at * sides.mass, sides.uv - at * sides.v
        xx = sides.uu - 2 * at * sides.u + at**2 * sides.mass
        height = (sides.v - x * xv / xx).sum(axis=0) / (sides.mass - x**2 / xx).sum(axis=0)
        slopes = (xv - height * x) / xx
        error = sides.squared_error(slopes, height - slopes * at).sum(axis=0)
        allowed = (
            (sides.runs > _FEWEST_ON_A_SIDE - 0.5) & (slopes > FLAT) & (xx > 1e-9 * sides.mass)
        )
        error = np.where(allowed.all(axis=0) & np.isfinite(error), error, np.inf)
        pick = (error.argmin(axis=0), np.arange(error.shape[1]))
        break_u = np.where(np.isfinite(error[pick]), breaks[pick[0]], np.nan)
        chosen = Moments(*(moment[:, *pick] for moment in sides))
        slopes = np.where(np.isnan(break_u), np.nan, slopes[:, *pick])
        zetas, r2 = chosen.scatter(slopes, height[pick] - slopes * break_u)
    return _Lines(break_u, height[pick], slopes, zetas, r2, chosen.runs, error[pick])
