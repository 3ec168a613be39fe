"""Bandwidth matrices for Gaussian kernels, in one to three dimensions.

The data are sphered and binned, and one periodogram |φ(t)|² serves every data-driven selector.
With q = tᵀHt/2, each minimises the variance term plus (2π)⁻ᵈ ∫ |φ|² exp(−g²|t|²/2) b(q) dt,
where g is a pilot bandwidth and b depends on the selector.
"""

from collections.abc import Callable
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import fft
from scipy.optimize import minimize
from scipy.special import gamma

from fragdash.arrays import Floats

# Points on one line drive cross-validation to zero, so no width may fall below this share of
# the normal reference's.
NARROWEST = 0.25

_WIDEST = 3.0
_CELLS = {1: 1024, 2: 256, 3: 64}
_FARTHEST = 7.0  # standard deviations; binning wilder points would coarsen the whole grid


class Bandwidth(NamedTuple):
    matrix: Floats
    held: bool = False  # whether the selector wanted a narrower kernel than is allowed


def select_bandwidth(
    points: Floats, mass: Floats, runs: float, selector: str, matrix_class: str = "full"
) -> Bandwidth:
    """Choose H for `points` (row, axis), which weigh `mass` and amount to `runs` observations."""
    share = mass / mass.sum()
    centred = points - share @ points
    root = covariance_root(centred, share, runs)
    unroot, d = np.asarray(np.linalg.inv(root), float), points.shape[1]

    def variance(sphered: Floats) -> float:
        return (4 * np.pi) ** (-d / 2) / (runs * np.sqrt(np.linalg.det(sphered)))

    def normal_error(sphered: Floats) -> float:
        bias = 2 * np.trace(sphered @ sphered) + np.trace(sphered) ** 2
        return variance(sphered) + (4 * np.pi) ** (-d / 2) * bias / 16

    width = (4 / ((d + 2) * runs)) ** (1 / (d + 4))
    reference = width * root
    if matrix_class != "full" and d > 1:
        given_the_rest = 1 / np.sqrt((unroot**2).sum(axis=0))
        widths = given_the_rest if matrix_class == "diagonal" else [given_the_rest.min()] * d
        reference, _ = _minimise(normal_error, width * np.diag(widths), unroot, matrix_class)
    if selector == "normal":
        return Bandwidth(reference @ reference.T)
    bias = _bias_term(centred @ unroot.T, share, runs, selector)
    factor, held = _minimise(lambda h: variance(h) + bias(h), reference, unroot, matrix_class)
    return Bandwidth(factor @ factor.T, held)


def covariance_root(centred: Floats, share: Floats, runs: float) -> Floats:
    """The covariance's Cholesky factor, kept invertible where an axis has no scatter of its own."""
    covariance = (centred.T * share) @ centred * runs / max(runs - 1, 1)
    diagonal = np.diag(covariance)
    return np.linalg.cholesky(
        covariance + np.diag(np.where(diagonal > 1e-24, 1e-9 * diagonal, 1e-12))
    )


def _minimise(
    error: Callable[[Floats], float], start: Floats, unroot: Floats, matrix_class: str
) -> tuple[Floats, bool]:
    """The Cholesky factor of the best H of a class. The class constrains H in the data's axes."""
    d = len(start)
    widths = 1 if matrix_class == "spherical" else d
    shears = d * (d - 1) // 2 if matrix_class == "full" else 0
    below = np.tril_indices(d, -1)

    def factor(theta: Floats) -> Floats:
        relative = np.eye(d) * np.exp(theta[:widths])
        if shears:
            relative[below] = theta[widths:]
        return start @ relative

    def objective(theta: Floats) -> float:
        sphered = unroot @ factor(theta)
        return error(sphered @ sphered.T)

    origin = np.zeros(widths + shears)
    # Least-squares CV holds a large constant, so scale by the criterion's change, not its size.
    at_start = objective(origin)
    scale = abs(objective(origin + 0.3) - at_start) + abs(objective(origin - 0.3) - at_start)
    best = minimize(
        lambda theta: (objective(theta) - at_start) / scale,
        origin,
        method="L-BFGS-B",
        jac="3-point",
        bounds=[(np.log(NARROWEST), np.log(_WIDEST))] * widths + [(-_WIDEST, _WIDEST)] * shears,
        options={"ftol": 1e-11, "gtol": 1e-6},
    )
    return factor(best.x), bool(best.x[:widths].min() < np.log(NARROWEST) + 1e-6)


def _bias_term(
    sphered: Floats, share: Floats, runs: float, selector: str
) -> Callable[[Floats], float]:
    t, power, own_power = _periodogram(sphered, share)
    d, radius2 = t.shape[1], (t**2).sum(axis=1)
    if selector == "lscv":
        power = power - own_power / runs  # leave each point out of its own density
    else:
        power = power * np.exp(-(_pilot(radius2, power, runs, d) ** 2) * radius2 / 2)
        matters = power * radius2**2 > 1e-10 * (power * radius2**2).max()
        t, power = t[matters], power[matters]
    squares = (t[:, :, None] * t[:, None, :]).reshape(len(t), -1) / 2

    def bias(bandwidth: Floats) -> float:
        q = squares @ bandwidth.ravel()
        if selector == "plugin":
            return float(power @ q**2)
        kernel = np.exp(-np.minimum(q, 50))
        if selector == "scv":
            return float(power @ (1 - kernel) ** 2)
        return float(power @ (kernel * (kernel - 2 * runs / max(runs - 1, 1))))

    return bias


def _pilot(radius2: Floats, power: Floats, runs: float, d: int) -> float:
    """The two-stage pilot g₄, from the normal value of Q₈, where Q_r = (2π)⁻ᵈ ∫ |t|ʳ |φ|² dt."""

    def kernel_moment(r: int) -> float:
        return (2 * np.pi) ** (-d / 2) * 2 ** (r / 2) * gamma((r + d) / 2) / gamma(d / 2)

    def pilot(r: int, next_roughness: float) -> float:
        return (2 * kernel_moment(r) / (runs * next_roughness)) ** (1 / (r + d + 2))

    g6 = pilot(6, kernel_moment(8) / 2 ** ((8 + d) / 2))
    return pilot(4, float(power @ (radius2**3 * np.exp(-(g6**2) * radius2 / 2))))


def _periodogram(sphered: Floats, share: Floats) -> tuple[Floats, Floats, Floats]:
    """Frequencies, |φ|² dt/(2π)ᵈ, and the same for one point on its own."""
    near = (np.abs(sphered) < _FARTHEST).all(axis=1)
    sphered, share = sphered[near], share[near]
    d = sphered.shape[1]
    cells = _CELLS[d]
    step = (np.ptp(sphered, axis=0) + 4) / cells  # padded, so that kernels do not wrap around
    position = (sphered - sphered.min(axis=0)) / step
    corner, fraction = position.astype(int), position % 1
    binned = np.zeros(cells**d)
    for offset in product((0, 1), repeat=d):
        part = share * np.where(offset, fraction, 1 - fraction).prod(axis=1)
        cell = np.ravel_multi_index(tuple((corner + offset).T), (cells,) * d, mode="wrap")
        binned += np.bincount(cell, part, cells**d)
    power = np.abs(fft.rfftn(binned.reshape((cells,) * d))).ravel() ** 2
    axes = [fft.fftfreq(cells)] * (d - 1) + [fft.rfftfreq(cells)]
    cycles = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, d)
    mirrored = np.where((cycles[:, -1] > 0) & (cycles[:, -1] < 0.5), 2, 1)
    # Linear binning damps the power by sinc⁴; undo that.
    measure = mirrored / (np.prod(step * cells) * (np.sinc(cycles) ** 4).prod(axis=1))
    own = ((2 + np.cos(2 * np.pi * cycles)) / 3).prod(axis=1)
    return 2 * np.pi * cycles / step, power * measure, own * measure
