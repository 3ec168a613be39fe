"""The step of a column of times."""

import numpy as np

from fragdash.arrays import Floats

_ROUNDING = 0.3  # of a step: printed times may be rounded, but one lost row shifts them by 0.5
_LATEST = 1e12


def even_step(times: Floats) -> float | None:
    """The constant step by which ``times`` rise, if there is one.

    >>> even_step(np.array([0.02, 0.04, 0.06])), even_step(np.array([0.0, 0.01, 0.05]))
    (0.02, None)
    """
    if len(times) < 2 or np.abs(times).max() > _LATEST:
        return None
    step = float(times[-1] - times[0]) / (len(times) - 1)
    error = np.abs(times - times[0] - step * np.arange(len(times)))
    return float(f"{step:.10g}") if step > 0 and error.max() <= _ROUNDING * step else None


def where_uneven(times: Floats) -> str:
    """The worst place in times that have no constant step."""
    steps = np.diff(times.clip(-_LATEST, _LATEST))
    worst = int(np.abs(steps - np.median(steps)).argmax())
    return f"{times[worst]:g} is followed by {times[worst + 1]:g}"
