"""Synthetic accelerograms after Rezaeian and Der Kiureghian: modulated, filtered white noise."""

import math

import numpy as np
from scipy import optimize, signal, special

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.motions.accelerogram import Accelerogram
from fragdash.motions.filtering import filtered_noise
from fragdash.motions.parameters import Parameters, Scenario

TIME_STEP = 0.01  # s
_FILTER_RANGE = (0.3, 40.0)  # Hz; the top keeps the filter below the sampling's 50 Hz
_HIGH_PASS = 0.1  # Hz
_ENERGY_KEPT = 0.999


def synthetic_motion(
    seed: int, number: int, scenario: Scenario | None = None
) -> tuple[Parameters, Accelerogram]:
    """Motion ``number`` of the series that ``seed`` starts. It depends on no other motion."""
    random = _generator(seed, number)
    parameters = (scenario or Scenario()).draw(random)
    return parameters, _realise(parameters, random)


def synthesize(parameters: Parameters, seed: int = 0) -> Accelerogram:
    """One accelerogram with these parameters."""
    return _realise(parameters, _generator(seed))


def envelope(parameters: Parameters) -> Accelerogram:
    """The standard deviation q(t) of the acceleration, in g, at the motion's own samples.

    q² is a gamma density scaled so that (π/2) ∫q² dt = Ia. It ends at 99.9% of that energy.
    """
    shape = _gamma_shape(parameters.duration / parameters.mid_time)
    scale = parameters.mid_time / special.gammaincinv(shape, 0.45)
    end = scale * special.gammaincinv(shape, _ENERGY_KEPT)
    x = np.arange(math.ceil(end / TIME_STEP) + 1) * TIME_STEP / scale
    density = np.exp(special.xlogy(shape - 1, x) - x - special.gammaln(shape)) / scale
    return Accelerogram(np.sqrt(2 / np.pi * parameters.arias * density), TIME_STEP)


def _generator(seed: int, *key: int) -> np.random.Generator:
    if min(seed, *key, 0) < 0:
        raise InputError("A seed and a motion's number must be whole numbers, zero or more.")
    return np.random.default_rng(np.random.SeedSequence(seed, spawn_key=key))


def _realise(parameters: Parameters, random: np.random.Generator) -> Accelerogram:
    deviation = envelope(parameters)
    since_mid = deviation.time - parameters.mid_time
    frequency = parameters.frequency + parameters.frequency_slope * since_mid
    omega = 2 * np.pi * np.clip(frequency, *_FILTER_RANGE)
    noise = random.standard_normal(len(deviation))
    process = filtered_noise(noise, omega, parameters.bandwidth, TIME_STEP)
    return Accelerogram(_high_pass(deviation.acceleration * process), TIME_STEP)


def _gamma_shape(ratio: float) -> float:
    """The shape whose D5-95/tmid is ``ratio``, held at 1 or more so that q(0) is finite."""

    def excess(log_shape: float) -> float:
        early, middle, late = special.gammaincinv(math.exp(log_shape), [0.05, 0.45, 0.95])
        return (late - early) / middle - ratio

    return 1.0 if excess(0) <= 0 else math.exp(optimize.brentq(excess, 0, 20))


def _high_pass(acceleration: Floats) -> Floats:
    """s²/(s + ω)², critically damped, by the bilinear transform."""
    half_step = np.pi * _HIGH_PASS * TIME_STEP
    pole = (1 - half_step) / (1 + half_step)
    numerator = np.array([1, -2, 1]) / (1 + half_step) ** 2
    return signal.lfilter(numerator, [1, -2 * pole, pole**2], acceleration)
