"""A beta for any curve."""

import numpy as np
from scipy.special import ndtr

from fragdash.estimators.estimate import log_crossing
from fragdash.estimators.threshold_fit import ThresholdFit

_REACH = 2.0  # times beyond the data, to which a curve that extrapolates is followed
_POINTS = 400


def beta_of(fit: ThresholdFit) -> float | None:
    """A lognormal's own; or half the distance in ln IM from 16% to 84%, if both are seen."""
    if fit.estimate is None:
        return None
    if fit.estimate.beta is not None:
        return None if np.isnan(beta := fit.estimate.beta[0]) else float(beta)
    im, curve = fit.runs.grid, fit.on_grid.plain[:, :1]
    if fit.extrapolates:
        im = np.geomspace(im[0] / _REACH, im[-1] * _REACH, _POINTS)
        curve = fit.estimate.own_at(im)
    low, high = (log_crossing(im, curve, ndtr(z))[0] for z in (-1, 1))
    return float(high - low) / 2 if np.isfinite([low, high]).all() and high > low else None
