"""The lognormal curve from a straight line through the cloud."""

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
from fragdash.estimators.runs import Runs

NO_SCATTER = 1e-7  # a ζ below this is rounding error


class Moments(NamedTuple):
    """Weighted sums of u = ln IM and v = ln demand, both taken from their centre."""

    runs: Any
    mass: Any
    u: Any
    v: Any
    uu: Any
    uv: Any
    vv: Any

    def line(self) -> tuple[Any, Any]:
        """Least-squares slope and intercept."""
        slope = (self.uv - self.u * self.v / self.mass) / (self.uu - self.u**2 / self.mass)
        return slope, (self.v - slope * self.u) / self.mass

    def squared_error(self, slope: Any, intercept: Any) -> Any:
        """Σe² about a line."""
        fitted = slope**2 * self.uu + 2 * slope * intercept * self.u + intercept**2 * self.mass
        return np.maximum(self.vv - 2 * (slope * self.uv + intercept * self.v) + fitted, 0)

    def scatter(self, slope: Any, intercept: Any) -> tuple[Any, Any]:
        """ζ, with ζ² = Σe²/(N − 2), and R² about a line."""
        error = self.squared_error(slope, intercept)
        zeta = np.sqrt(error / self.mass * self.runs / (self.runs - 2))
        return zeta, 1 - error / np.maximum(self.vv - self.v**2 / self.mass, 1e-300)


def moment_terms(runs: Runs, fewest: int) -> tuple[float, float, list[Floats]]:
    """The centre of the measured runs, and each row's part in each of the `Moments`."""
    measured = runs.measured
    if runs.count[measured].sum() < fewest:
        raise NoEstimate(
            f"This regression needs {fewest} runs with a measured demand, and there are "
            f"{runs.count[measured].sum()}."
        )
    if np.ptp(runs.log_intensity[measured]) == 0:
        raise NoEstimate("Every run with a measured demand has the same IM, so no line fits.")
    u0, v0 = runs.log_intensity[measured].mean(), runs.log_demand[measured].mean()
    u = np.where(measured, runs.log_intensity - u0, 0)
    v = np.where(measured, runs.log_demand - v0, 0)
    return u0, v0, [measured / runs.weight, measured * 1.0, u, v, u * u, u * v, v * v]


@dataclass(frozen=True)
class LinearRegression(Estimator):
    """ln demand = A ln IM + B + ζZ, so that median = exp((ln δ − B)/A) and beta = ζ/A.

    It has no settings. Source: Mai, Konakli and Sudret (arXiv 1704.03876).

    >>> import fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), 1.5, fragdash.LinearRegression())
    >>> round(model.curves[0].parameters["A"], 1)
    0.8
    """

    key, label, short_label = "lr", "Lognormal, regression", "Regression"
    summary = "The lognormal curve from one straight line through the cloud, in logarithms."
    parametric = extrapolates = needs_demands = True

    def fit_threshold(self, runs: Runs, threshold: float, resamples: Resamples) -> Estimate:
        slope, intercept, zeta, r2 = runs.remember(
            ("line", resamples.key), lambda: fit_line(runs, resamples)
        )
        if not slope[0] > FLAT:
            raise NoEstimate(
                "The demand does not rise with the IM (the fitted slope is "
                f"{slope[0]:.3g}), so there is no curve. Check the two columns."
            )
        log_median = (np.log(threshold) - intercept) / np.where(slope > FLAT, slope, np.nan)
        if zeta[0] < NO_SCATTER:
            raise NoEstimate(
                "The runs lie exactly on a line, so there is no scatter to give beta. "
                f"The threshold is reached at {np.exp(min(log_median[0], 700)):.4g}."
            )
        beta = np.maximum(zeta, NO_SCATTER) / np.where(slope > FLAT, slope, np.nan)
        fitted = {"A": slope, "B": intercept, "zeta": zeta, "r2": r2}
        standing = Estimate(
            lambda im: Probabilities(ndtr((np.log(im)[:, None] - log_median) / beta)),
            log_median=log_median,
            beta=beta,
            parameters={name: float(values[0]) for name, values in fitted.items()},
        )
        return with_collapses(standing, runs, resamples)


def fit_line(runs: Runs, resamples: Resamples) -> tuple[Floats, Floats, Floats, Floats]:
    """A, B, ζ and R², for the data and each replicate."""
    u0, v0, terms = moment_terms(runs, fewest=5)
    stacked = np.array(terms)
    moments = Moments(
        *resamples.sums(lambda rows: (slice(None), stacked[:, rows]), 7, precise=True)
    )
    with np.errstate(invalid="ignore", divide="ignore"):
        slope, intercept = moments.line()
        spread = (moments.uu - moments.u**2 / moments.mass) > 1e-9 * moments.uu
        slope = np.where(spread & (moments.runs > 2.5), slope, np.nan)
        zeta, r2 = moments.scatter(slope, intercept)
    return slope, intercept + v0 - slope * u0, zeta, r2
