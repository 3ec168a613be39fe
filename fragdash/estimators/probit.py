"""The lognormal that makes the observed failures most likely: probit regression on ln IM."""

import numpy as np
from scipy.special import ndtr

from fragdash.arrays import Floats
from fragdash.estimators.binary import fit_outcomes, probit
from fragdash.estimators.bootstrap import Resamples
from fragdash.estimators.estimate import Estimate, NoEstimate, Probabilities
from fragdash.estimators.runs import Runs

FLAT = 1e-6  # a slope below this is rounding error, not a trend
FALLING = (
    "Failures do not become more frequent as the IM rises, so no lognormal curve fits. "
    "Check the IM column."
)


def fit_probit(runs: Runs, threshold: float, resamples: Resamples) -> Estimate:
    failed = runs.demand >= threshold
    require_overlap(runs.intensity[failed], runs.intensity[~failed])
    intercept, slope = fit_outcomes(runs.log_intensity, failed, runs.mass, resamples, probit)
    if np.isnan(slope[0]):
        raise NoEstimate("Failures and survivals overlap too little to fit a curve.")
    if slope[0] <= FLAT:
        raise NoEstimate(FALLING)
    slope = np.where(slope > FLAT, slope, np.nan)
    return Estimate(
        lambda im: Probabilities(ndtr(intercept + slope * np.log(im)[:, None])),
        log_median=-intercept / slope,
        beta=1 / slope,
    )


def require_both_outcomes(failures: Floats, survivals: Floats) -> None:
    if not len(failures):
        raise NoEstimate("No run reaches the threshold. Lower it, or add stronger motions.")
    if not len(survivals):
        raise NoEstimate("Every run reaches the threshold. Raise it, or add weaker motions.")


def require_overlap(failures: Floats, survivals: Floats) -> None:
    """Of their IMs, which are sorted."""
    require_both_outcomes(failures, survivals)
    if survivals[-1] <= failures[0]:
        low, high = survivals[-1], failures[0]
        where = f"near {low:.4g}" if low == high else f"between {low:.4g} and {high:.4g}"
        raise NoEstimate(
            "Failures and survivals do not overlap in IM, so the data cannot give beta. "
            f"The median lies {where}."
        )
    if failures[-1] <= survivals[0]:
        raise NoEstimate(FALLING)
