"""White noise through an oscillator whose frequency changes with time."""

import numpy as np

from fragdash.arrays import Floats

_BLOCK, _BATCH = 32, 32  # samples in a block, and blocks that are worked on at once
_LAGS = np.arange(_BLOCK)
_BEGUN = np.tri(_BLOCK)  # whether, by sample k of a block, its impulse i has come
_BEGUN_IN_PAIRS = np.repeat(_BEGUN, 2, axis=1)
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
        rates, powers = exponents[own], _powers(np.exp(exponents[own]))
        _superpose(response[first:], impulses[own], rates, powers)
        _superpose(squares[first:], -energies[own], 2 * rates, powers * powers)
        sizes = _powers(np.exp(2 * rates.real))
        _superpose(squares[first:], energies[own].real, 2 * rates.real, sizes)
    later = slice(1, len(noise))
    return np.concatenate([[0.0], response.ravel()[later] / np.sqrt(squares.ravel()[later] / 2)])


def _powers(ratio: np.ndarray) -> np.ndarray:
    """ratio[block, i] to each power k within a block, as (k, block, i), by doubling."""
    powers = np.empty((_BLOCK, *ratio.shape), ratio.dtype)
    powers[0], known = 1, 1
    while known < _BLOCK:
        np.multiply(powers[:known], ratio, out=powers[known : 2 * known])
        ratio, known = ratio * ratio, 2 * known
    return powers


def _superpose(
    total: Floats, amplitude: np.ndarray, exponent: np.ndarray, powers: np.ndarray
) -> None:
    """Add the real part of Σ amplitude[i] exp(exponent[i] (k − i)), over i ≤ k, to total[k].

    Samples are in rows of a block each, and the impulses are those of the first rows. What one
    block of them adds to all later blocks is a single matrix product.
    """
    reach = int(min(np.ceil(_NEGLIGIBLE / (-exponent.real.max() * _BLOCK)), len(total) - 1))
    # Re(a·p) is the dot product of conj(a) and p, each seen as a pair of real numbers.
    arriving = np.empty((1 + reach, *amplitude.shape), powers.dtype)
    arriving[0] = np.conj(amplitude / powers[_LAGS, :, _LAGS].T)  # as at the block's start
    across_block, known = np.conj(powers[-1] * powers[1]), 1
    while known <= reach:
        more = min(known, 1 + reach - known)
        np.multiply(arriving[:more], across_block, out=arriving[known : known + more])
        across_block, known = across_block * across_block, 2 * known
    pairs, factors = arriving.view(float).transpose(1, 0, 2), powers.view(float).transpose(1, 2, 0)
    begun = _BEGUN if powers.dtype == float else _BEGUN_IN_PAIRS
    total[: len(amplitude)] += np.einsum("bi,kbi,ki->bk", pairs[:, 0], powers.view(float), begun)
    for block, added in enumerate(pairs[:, 1:] @ factors, 1):
        rows = total[block : block + reach]
        rows += added[: len(rows)]
