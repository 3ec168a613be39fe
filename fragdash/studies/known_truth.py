"""A synthetic cloud whose fragility is known exactly.

ln IM is normal. The demand is proportional to the IM up to a yield knee; past it, it rises more
slowly and scatters more. The scatter is skewed (a gamma of shape 8), so the truth is not lognormal.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaincc

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.limits import MAX_ROWS
from fragdash.ranges import require_number

_KNEE = 0.45  # g
_SHAPE = 8


def known_truth(runs: int = 2000, seed: int = 0) -> Dataset:
    """Synthetic runs whose exact fragility is `true_probability`, and is not lognormal.

    Args:
        runs: How many to draw. A larger sample extends a smaller one.
        seed: Which sample.

    >>> known_truth(60)
    <Dataset: Drift (%) against Sa (g), 60 runs, cloud>
    """
    require_number("The number of runs", runs, 1, MAX_ROWS, whole=True)
    require_number("The seed", seed, 0, 2**53, whole=True)
    # One stream each, so that a larger sample extends a smaller one.
    u = np.random.default_rng([seed, 0]).normal(-0.7, 0.9, runs)
    noise = (np.random.default_rng([seed, 1]).gamma(_SHAPE, size=runs) - _SHAPE) / np.sqrt(_SHAPE)
    centre, spread = _log_demand(u)
    return Dataset(
        np.exp(u), np.exp(centre + spread * noise), im_name="Sa (g)", demand_name="Drift (%)"
    )


def true_probability(im: ArrayLike, threshold: float) -> Floats:
    """The exact P(drift ≥ threshold) of `known_truth`.

    Args:
        im, threshold: Values of Sa in g, and a drift in percent.

    >>> true_probability([0.5, 1.0], 0.7).round(2).tolist()
    [0.63, 0.99]
    """
    centre, spread = _log_demand(np.log(np.asarray(im, dtype=float)))
    limit = _SHAPE + np.sqrt(_SHAPE) * (np.log(threshold) - centre) / spread
    return gammaincc(_SHAPE, np.maximum(limit, 0))


def _log_demand(u: Floats) -> tuple[Floats, Floats]:
    past_knee = np.maximum(u - np.log(_KNEE), 0)
    return np.log(1.55) + u - 0.35 * past_knee, 0.12 + 0.21 * np.tanh(1.5 * past_knee)
