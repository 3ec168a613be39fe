"""Modelling dispersion: a curve convolved in ln IM with a normal of standard deviation β.

A lognormal keeps its median, and its beta becomes the root of the summed squares. Every replicate
is widened alike, so that a band still holds sampling error alone.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

from fragdash.arrays import Floats
from fragdash.declared import Number
from fragdash.estimators.completion import filled
from fragdash.estimators.estimate import Estimate, Probabilities, log_crossing
from fragdash.estimators.probits import Probits
from fragdash.estimators.runs import Runs
from fragdash.estimators.threshold_fit import ThresholdFit

ADDED_BETA = Number(
    "Added beta", "Modelling dispersion, as in FEMA P-58 or P-695. It widens every curve.",
    (0, 2), step=0.05, key="added-beta",
)  # fmt: skip

_NODES_ACROSS, _NODES_IN_TAIL = 500, 90
_MARGIN, _REACH = 1.0, 30.0  # in ln IM beyond the data: of the even nodes, and of the last


def widened(fit: ThresholdFit, beta: float) -> ThresholdFit:
    if not beta or fit.estimate is None:
        return fit
    estimate = _as_lognormal(fit, beta) or _convolved(fit, beta)
    estimate = replace(estimate, on_grid=estimate.at(fit.runs.grid))
    return replace(fit, estimate=estimate, as_fitted=fit)


def _as_lognormal(fit: ThresholdFit, added: float) -> Estimate | None:
    """None unless the fit is exactly the lognormal of its median and beta."""
    assert fit.estimate
    log_median, beta = fit.estimate.log_median, fit.estimate.beta
    if log_median is None or beta is None:
        return None
    exact = ndtr((np.log(fit.runs.grid)[:, None] - log_median) / beta)
    if not np.allclose(exact, fit.on_grid.plain, atol=1e-6, equal_nan=True):
        return None
    total = np.hypot(beta, added)
    return replace(
        fit.estimate,
        at=lambda im: Probabilities(ndtr((np.log(im)[:, None] - log_median) / total)),
        beta=total,
    )


def _convolved(fit: ThresholdFit, added: float) -> Estimate:
    assert fit.estimate
    u, weights = fit.runs.remember(("convolution", added), lambda: _weights(fit.runs, added))
    curves = filled(fit, u)[0].clip(0, 1)
    probability = curves[0] + weights @ np.diff(curves, axis=0)
    curve = Probits(u, ndtri(probability.clip(1e-300, 1 - 1e-16)))
    medians, own = log_crossing(np.exp(u), curve.z, level=0), fit.estimate.log_median
    return replace(
        fit.estimate,
        at=lambda im: Probabilities(ndtr(curve.at(np.log(im)))),
        # Where the data show no median, widening finds none.
        log_median=medians if own is None else np.where(np.isfinite(own), medians, own),
        beta=None if fit.estimate.beta is None else np.hypot(fit.estimate.beta, added),
    )


def _weights(runs: Runs, beta: float) -> tuple[Floats, Floats]:
    """Nodes of ln IM, and how much of the rise between each two has come at each, once widened.

    The rise is straight, so this is the mean of Φ over it, from ∫Φ = zΦ(z) + φ(z).
    """
    low, high = np.log(runs.grid[[0, -1]]) + np.array([-_MARGIN, _MARGIN])
    tail = np.geomspace(1, 1 + _REACH, _NODES_IN_TAIL)[1:] - 1
    u = np.concatenate([low - tail[::-1], np.linspace(low, high, _NODES_ACROSS), high + tail])
    z = (u[:, None] - u) / beta
    integral = z * ndtr(z) + np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    return u, (-np.diff(integral, axis=1) * beta / np.diff(u)).clip(0, 1)
