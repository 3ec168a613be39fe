"""White noise through an oscillator whose frequency changes with time."""

from typing import Any

import numpy as np

from fragdash.arrays import Floats

_BLOCK, _BATCH = 32, 24  # samples in a block, and blocks that are worked on at once
_LAGS = np.arange(_BLOCK)
_BEGUN = np.tri(_BLOCK)[:, None]  # whether, by sample k of a block, its impulse i has come
_BEGUN_IN_PAIRS = np.repeat(_BEGUN, 2, axis=2)
_NEGLIGIBLE = 23.0  # an impulse is followed until it has decayed by exp(−23), or 1e-10


def filtered_noise(noise: Floats, omega: Floats, damping: float, dt: float) -> Floats:
    """Σᵢ hᵢ(t) noiseᵢ / √(Σᵢ hᵢ(t)²), over all tᵢ ≤ t: a process of unit variance.

    hᵢ(t) = ωᵢ exp(−ζ ωᵢ (t − tᵢ)) sin(ωᵢ √(1 − ζ²) (t − tᵢ)), up to a factor that cancels.
    It is the imaginary part of a geometric series, and its square is the sum of two more.
    """
    damping = min(damping, 0.9999)  # at 1 the sine vanishes, though the ratio has a limit
    exponent = omega * dt * complex(-damping, np.sqrt(1 - damping**2))
    blocks = -(-len(noise) // _BLOCK)
    series = np.zeros((3, blocks * _BLOCK), complex)
    series[:, : len(noise)] = exponent, -1j * omega * noise, omega**2
    series[0, len(noise) :] = exponent[-1]
    exponents, impulses, energies = series.reshape(3, blocks, _BLOCK)
    response, squares = np.zeros((2, blocks, _BLOCK))
    for first in range(0, blocks, _BATCH):
        own = slice(first, first + _BATCH)
        ratio, decay = np.exp(exponents[own]), -exponents[own].real.max()
        powers = _powers(ratio)
        _superpose(squares[first:], -energies[own], 2 * decay, powers * powers)
        _superpose(squares[first:], energies[own].real, 2 * decay, _powers(np.abs(ratio) ** 2))
        _superpose(response[first:], impulses[own], decay, powers)
    later = slice(1, len(noise))
    return np.concatenate([[0.0], response.ravel()[later] / np.sqrt(squares.ravel()[later] / 2)])


def _powers(ratio: np.ndarray, count: int = _BLOCK, first: Any = 1) -> np.ndarray:
    """first · ratio^k for each k below `count`, along a new first axis, by doubling."""
    powers = np.empty((count, *ratio.shape), ratio.dtype)
    powers[0], known = first, 1
    while known < count:
        more = min(known, count - known)
        np.multiply(powers[:more], ratio, out=powers[known : known + more])
        ratio, known = ratio * ratio, 2 * known
    return powers


def _superpose(total: Floats, amplitude: np.ndarray, decay: float, powers: np.ndarray) -> None:
    """Add the real part of Σ amplitude[i] ratio[i]^(k − i), over i ≤ k, to total[k].

    Samples are in rows of a block each, and the impulses are those of the first rows. `powers` are
    the ratios', as (k, block, i), and are spoilt. `decay` is the slowest ratio's, per sample.
    What one block of impulses adds to all later blocks is a single matrix product.
    """
    blocks, reach = len(amplitude), int(min(_NEGLIGIBLE / (decay * _BLOCK) + 1, len(total) - 1))
    # Re(a·p) is the dot product of conj(a) and p, each seen as a pair of real numbers.
    at_start, across = amplitude / powers[_LAGS, :, _LAGS].T, powers[-1] * powers[1]
    arriving = _powers(across.conj(), 1 + reach, at_start.conj()).view(float).transpose(1, 0, 2)
    pairs = powers.view(float)
    # Each block's rows are set one further on than the last's, and the blocks are then summed.
    width = reach + blocks
    skewed = np.zeros((blocks, width + 1, _BLOCK))
    np.matmul(arriving[:, 1:], pairs.transpose(1, 2, 0), out=skewed[:, 1 : 1 + reach])
    pairs *= _BEGUN if powers.dtype == float else _BEGUN_IN_PAIRS
    np.matmul(arriving[:, :1], pairs.transpose(1, 2, 0), out=skewed[:, :1])
    added = skewed.reshape(-1, _BLOCK)[: blocks * width].reshape(blocks, width, _BLOCK).sum(axis=0)
    total[:width] += added[: len(total)]
