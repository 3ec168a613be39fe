"""Ordinal probit regression: lognormals with one beta, which cannot cross."""

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from fragdash.arrays import Floats, Integers
from fragdash.estimators.bootstrap import Bootstrap, Resamples, resamples_of
from fragdash.estimators.capacities.estimates import lognormal_estimate
from fragdash.estimators.estimate import Estimate, NoEstimate, Probabilities
from fragdash.estimators.estimator import Estimator
from fragdash.estimators.newton import climb
from fragdash.estimators.probit import FALLING, FLAT, require_both_outcomes, require_overlap
from fragdash.estimators.runs import CapacityRuns, Runs

_LEVELS_OF_DATA, _LEVELS_OF_REPLICATES = 5_000, 200  # more intensities than these are binned
_MOST_STEPS = 60


@dataclass(frozen=True)
class Ordinal(Estimator):
    """P(state ≥ k) = Φ(ln(IM/θₖ)/β), by the multinomial likelihood of the states that runs reach.

    With demands, a run's state is the number of thresholds that it reaches. An empty state makes
    two medians equal. Source: McCullagh (1980), Regression models for ordinal data.

    >>> import fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), [0.7, 1.5], fragdash.Ordinal())
    >>> model.to_frame()["beta"].nunique()
    1
    """

    key, label, short_label = "ordinal", "Lognormal, ordinal", "Ordinal"
    summary = "Lognormals fitted to all thresholds together, with one beta, so that none cross."
    parametric = extrapolates = joint = True

    def fit_threshold(self, runs: Runs, threshold: float, resamples: Resamples) -> Estimate:
        return self.fit_among(runs, threshold, (threshold,), resamples)

    def fit_among(
        self, runs: Runs, threshold: float, thresholds: tuple[float, ...], resamples: Resamples
    ) -> Estimate:
        sides = runs.intensity[runs.demand >= threshold], runs.intensity[runs.demand < threshold]
        require_both_outcomes(*sides)
        beta, *log_medians = runs.remember(
            ("ordinal", thresholds, resamples.key), lambda: _fit_all(runs, thresholds, resamples)
        )
        if np.isnan(beta[0]):
            require_overlap(*sides)
            raise NoEstimate(FALLING)
        log_median = log_medians[thresholds.index(threshold)]
        return Estimate(
            lambda im: Probabilities(ndtr((np.log(im)[:, None] - log_median) / beta)),
            log_median=log_median,
            beta=beta,
        )

    def fit_capacities(
        self,
        runs: CapacityRuns,
        threshold: float,
        thresholds: tuple[float, ...],
        resamples: Resamples,
    ) -> Estimate:
        return lognormal_estimate(runs, threshold, thresholds, resamples)


def _fit_all(runs: Runs, thresholds: tuple[float, ...], resamples: Resamples) -> Floats:
    """β and each ln θ, for the data and each replicate."""
    state, u = np.searchsorted(thresholds, runs.demand, side="right"), runs.log_intensity
    in_state = [state == each for each in range(len(thresholds) + 1)]

    def fits(levels: int, resamples: Resamples) -> Floats:
        group = runs.groups(levels)
        at = np.bincount(group, runs.mass * u) / np.bincount(group, runs.mass)
        tables = resamples.group_sums(group, len(at), in_state)
        return np.column_stack([_fit_table(at, table) for table in np.moveaxis(tables, -1, 0)])

    exact = fits(_LEVELS_OF_DATA, resamples_of(runs, Bootstrap(0)))
    binned = fits(_LEVELS_OF_REPLICATES, resamples)
    with np.errstate(invalid="ignore"):  # each replicate, less the error of binning
        replicates = binned[:, 1:] - np.nan_to_num(binned[:, :1] - exact, posinf=0, neginf=0)
    return np.column_stack([exact, np.where(replicates[0] > 0, replicates, np.nan)])


def _fit_table(u: Floats, table: Floats) -> Floats:
    """From the runs in each state (row) at each ln IM (column). NaN where there is no maximum."""
    occupied = table.any(axis=1)
    state, level = np.nonzero(table[occupied])
    # Unless some run is in a higher state than one at a stronger IM, β is 0.
    weakest = np.minimum.reduceat(level, np.flatnonzero(np.diff(state, prepend=-1)))
    strongest = np.maximum.reduceat(level, np.flatnonzero(np.diff(state, prepend=-1)))
    if not (weakest[1:] < strongest[:-1]).any():
        return np.full(len(table), np.nan)
    centre = u[level].mean()
    slope, *cuts = _maximise(u[level] - centre, state, table[occupied][state, level])
    if not slope > FLAT:
        return np.full(len(table), np.nan)
    cut_of_threshold = np.array([-np.inf, *cuts, np.inf])[np.cumsum(occupied)[:-1]]
    return np.append(1 / slope, centre + cut_of_threshold / slope)


def _maximise(u: Floats, state: Integers, mass: Floats) -> Floats:
    """The slope b and the cuts c, where P(state ≥ k) = Φ(b·u − cₖ). The likelihood is concave."""
    cuts = np.eye(state[-1] + 2)[:, 1:-1]
    upper, lower = (np.column_stack([-u, cuts[state + side]]) for side in (1, 0))

    def bounds(theta: Floats) -> tuple[Floats, Floats, Floats]:
        """Of each run's latent normal, and ln of the chance between them."""
        high = np.where(state == state[-1], 1e3, upper @ theta)
        low = np.where(state == 0, -1e3, lower @ theta)
        near, far = log_ndtr(np.where(low > 0, [-low, -high], [high, low]))
        return high, low, near + np.log1p(-np.exp(far - near))

    def height(theta: Floats) -> float:
        return float(mass @ bounds(theta)[2])

    theta = np.append(0, ndtri(np.cumsum(np.bincount(state, mass))[:-1] / mass.sum()))
    for _ in range(_MOST_STEPS):
        high, low, log_chance = bounds(theta)
        at_high, at_low = np.exp(-(np.array([high, low]) ** 2) / 2 - log_chance) / np.sqrt(
            2 * np.pi
        )
        scores = upper * at_high[:, None] - lower * at_low[:, None]
        information = (scores.T * mass) @ scores + (upper.T * (mass * high * at_high)) @ upper
        information -= (lower.T * (mass * low * at_low)) @ lower
        step = np.linalg.lstsq(information, mass @ scores, rcond=None)[0]
        theta, gain = climb(height, theta, step, float(mass @ log_chance))
        if gain < 1e-9 * mass.mean():
            break
    return theta
