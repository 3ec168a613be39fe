"""One safe step of Newton's method."""

from collections.abc import Callable

import numpy as np

from fragdash.arrays import Floats

_HALVINGS = 12


def climb(
    objective: Callable[[Floats], float], theta: Floats, step: Floats, height: float
) -> tuple[Floats, float]:
    """Halve `step` until the objective does not fall below `height`. Gives θ and the gain."""
    for halvings in range(_HALVINGS):
        trial = theta + step / 2**halvings
        with np.errstate(all="ignore"):
            gain = objective(trial) - height
        if gain >= -1e-9 * (1 + abs(height)) and np.isfinite(gain):
            return trial, gain
    return theta, 0.0
