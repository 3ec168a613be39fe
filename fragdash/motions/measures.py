"""Intensity measures that need no oscillator."""

import numpy as np
from scipy.integrate import cumulative_trapezoid

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.motions.accelerogram import GRAVITY, Accelerogram


def pga(motion: Accelerogram) -> float:
    """Peak ground acceleration, in g."""
    return float(np.abs(motion.acceleration).max())


def pgv(motion: Accelerogram) -> float:
    """Peak ground velocity from rest, in cm/s. No baseline is removed."""
    velocity = cumulative_trapezoid(motion.acceleration, dx=motion.dt)
    return float(np.abs(velocity).max() * GRAVITY * 100)


def arias_build_up(motion: Accelerogram) -> Floats:
    """π/(2g) ∫a² dt up to each sample, in m/s."""
    energy = cumulative_trapezoid(motion.acceleration**2, dx=motion.dt, initial=0)
    return energy * np.pi / 2 * GRAVITY


def arias_intensity(motion: Accelerogram) -> float:
    """Arias intensity, in m/s. Divide by ``GRAVITY`` for the generator's unit, s·g."""
    return float(arias_build_up(motion)[-1])


def significant_duration(motion: Accelerogram) -> float:
    """D5-95: seconds between 5% and 95% of the Arias intensity."""
    return _time_at(motion, 0.95) - _time_at(motion, 0.05)


def mid_time(motion: Accelerogram) -> float:
    """tmid: the time at 45% of the Arias intensity, in seconds."""
    return _time_at(motion, 0.45)


def _time_at(motion: Accelerogram, share: float) -> float:
    build_up = arias_build_up(motion)
    if build_up[-1] == 0:
        raise InputError("The accelerogram is zero throughout, so it has no duration.")
    return float(np.interp(share * build_up[-1], build_up, motion.time))
