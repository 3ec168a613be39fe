"""The Gaussian kernel's weights and tails, on which the kernel density spends its time."""

from functools import cache

import numpy as np
from scipy.special import ndtr

from fragdash.arrays import Floats, Integers
from fragdash.estimators.neighbourhood import Neighbourhood

REACH = 6.0  # standard deviations; past this a kernel or a normal tail counts as nothing

_TABLE_STEPS = 2**16


def gaussian_neighbourhood(
    x: Floats, at: Floats, variance: float, scale: str
) -> tuple[Neighbourhood, Floats]:
    """Weights relative to the nearest run's, so that they never underflow, and ln of that."""
    after = np.clip(np.searchsorted(x, at), 1, len(x) - 1)
    nearest = np.minimum((x[after] - at) ** 2, (x[after - 1] - at) ** 2)
    reach = np.sqrt(nearest + REACH**2 * variance) * (1 + 1e-9)

    def weights(points: Integers, rows: slice) -> Floats:
        exponent = x[rows] - at[points, None]
        exponent *= exponent
        exponent -= nearest[points, None]
        exponent *= -0.5 / variance
        within = exponent > -(REACH**2) / 2
        np.exp(np.maximum(exponent, -(REACH**2), out=exponent), out=exponent)
        exponent *= within
        return exponent

    first, last = np.searchsorted(x, at - reach), np.searchsorted(x, at + reach, side="right")
    key = ("gaussian", scale, float(variance), at.tobytes())
    return Neighbourhood(key, first, last, weights), -(nearest / variance + np.log(variance)) / 2


def normal_tail(z: Floats) -> Floats:
    """Φ(z) to 1e-9, by linear interpolation in a table, which is five times as fast as `ndtr`."""
    values, rises = _normal_table()
    position = np.clip(z, -REACH, REACH)
    position += REACH
    position *= _TABLE_STEPS / (2 * REACH)
    step = position.astype(np.intp)
    position -= step
    position *= rises.take(step)
    position += values.take(step)
    return position


@cache
def _normal_table() -> tuple[Floats, Floats]:
    values = ndtr(np.linspace(-REACH, REACH, _TABLE_STEPS + 1))
    values[[0, -1]] = 0, 1
    return values, np.diff(values, append=1)
