"""White noise through an oscillator whose frequency changes with time."""

import numpy as np

from fragdash.arrays import Floats

_BLOCK = 32
_NEGLIGIBLE = 30.0  # an impulse is followed until it has decayed by exp(−30)


def filtered_noise(noise: Floats, omega: Floats, damping: float, dt: float) -> Floats:
    """Σᵢ hᵢ(t) noiseᵢ / √(Σᵢ hᵢ(t)²), over all tᵢ ≤ t: a process of unit variance.

    hᵢ(t) = ωᵢ exp(−ζ ωᵢ (t − tᵢ)) sin(ωᵢ √(1 − ζ²) (t − tᵢ)), up to a factor that cancels.
    It is the imaginary part of a geometric series, and its square is the sum of two more.
    """
    damping = min(damping, 0.9999)  # at 1 the sine vanishes, though the ratio has a limit
    exponent = omega * dt * complex(-damping, np.sqrt(1 - damping**2))
    response = _superpose(omega * noise, exponent).imag
    squares = _superpose(omega**2, 2 * exponent.real) - _superpose(omega**2, 2 * exponent).real
    return np.concatenate([[0.0], response[1:] / np.sqrt(squares[1:] / 2)])


def _superpose(amplitude: Floats, exponent: np.ndarray) -> np.ndarray:
    """y[k] = Σ amplitude[i] exp(exponent[i] (k − i)) over i ≤ k.

    What one block of impulses adds to all later blocks is a single matrix product.
    """
    samples = len(amplitude)
    blocks = -(-samples // _BLOCK)
    spare = (0, blocks * _BLOCK - samples)
    amplitude = np.pad(amplitude, spare).reshape(blocks, _BLOCK)
    exponent = np.pad(exponent, spare, mode="edge").reshape(blocks, _BLOCK)
    ratio = np.exp(exponent)

    total = np.zeros((2 * blocks, _BLOCK), ratio.dtype)
    powers = np.empty((_BLOCK, blocks, _BLOCK), ratio.dtype)
    power = np.ones_like(ratio)
    for lag in range(_BLOCK):
        powers[lag] = power
        total[:blocks, lag:] += (amplitude * power)[:, : _BLOCK - lag]
        power = power * ratio

    leaving = amplitude * np.exp(exponent * np.arange(_BLOCK, 0, -1))
    reach = np.ceil(_NEGLIGIBLE / (-exponent.real.max(axis=1) * _BLOCK)).astype(int)
    for block in range(blocks - 1):
        later = min(reach[block], blocks - 1 - block)
        arriving = np.empty((later, _BLOCK), ratio.dtype)
        arriving[0], arriving[1:] = leaving[block], power[block]
        total[block + 1 : block + 1 + later] += arriving.cumprod(axis=0) @ powers[:, block].T
    return total.ravel()[:samples]
