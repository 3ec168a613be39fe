"""Peak responses of a linear oscillator, exact for acceleration that is linear between samples."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy.signal import lfilter

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.motions.accelerogram import Accelerogram

_SAMPLES_PER_CYCLE = 50  # a peak between two samples is then missed by 0.2% at most
_MOST_PARTS = 25  # an oscillator stiffer than the sampling only follows the ground


def sa(motion: Accelerogram, period: float, damping: float = 0.05) -> float:
    """Spectral acceleration: the peak absolute acceleration of the mass, in g."""
    return _peak(motion, period, damping, absolute=True)


def pseudo_sa(motion: Accelerogram, period: float, damping: float = 0.05) -> float:
    """Pseudo-spectral acceleration: ω² times the peak displacement, in g."""
    return _peak(motion, period, damping, absolute=False)


def response_spectrum(motion: Accelerogram, periods: ArrayLike, damping: float = 0.05) -> Floats:
    """Pseudo-spectral acceleration at each period, in g."""
    return np.array([pseudo_sa(motion, period, damping) for period in np.ravel(periods)])


def average_sa(motion: Accelerogram, period: float, damping: float = 0.05) -> float:
    """Geometric mean of pseudo-Sa at ten periods evenly spaced from 0.2 to 3 times ``period``."""
    spectrum = response_spectrum(motion, np.linspace(0.2, 3, 10) * period, damping)
    return float(np.prod(spectrum**0.1))


def _peak(motion: Accelerogram, period: float, damping: float, *, absolute: bool) -> float:
    """Of Im(c z) / Im p, where z' = p z + a from rest, and p is the oscillator's pole.

    With c = p² that is the absolute acceleration, and with c = |p|² the pseudo-acceleration.
    """
    if not (0 < period <= 1000 and 0 <= damping < 1):
        raise InputError(
            f"No spectrum at {period:g} s and damping {damping:g}. Give a period above 0 and up "
            "to 1000 s, and damping as a ratio below 1, such as 0.05."
        )
    # The peak may come in the free vibration that follows the motion.
    motion = motion.padded(len(motion) + math.ceil(period / motion.dt))
    motion = motion.refined(max(period / _SAMPLES_PER_CYCLE, motion.dt / _MOST_PARTS))
    pole = 2 * math.pi / period * complex(-damping, math.sqrt(1 - damping**2))
    growth = np.expm1(pole * motion.dt)
    new = (growth / (pole * motion.dt) - 1) / pole
    old = growth / pole - new
    # The step z ← (1 + growth) z + new·aₖ + old·aₖ₋₁, times its conjugate, is a real filter.
    scale, mirror = (pole**2 if absolute else abs(pole) ** 2) / pole.imag, np.conj(1 + growth)
    numerator = scale * np.array([new, old - new * mirror, -old * mirror])
    denominator = [1, -2 * mirror.real, abs(mirror) ** 2]
    at_rest = scale * new * motion.acceleration[0] * np.array([-1, mirror])
    response, _ = lfilter(numerator.imag, denominator, motion.acceleration, zi=at_rest.imag)
    return float(np.abs(response).max())
