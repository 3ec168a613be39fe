"""Fragility given two intensity measures: a three-dimensional KDE and a two-IM lognormal."""

import hashlib
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.ma import MaskedArray
from scipy.special import ndtr

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.estimators import Bootstrap, Curve, KernelDensity
from fragdash.estimators.band import FEW_FAILURES, band
from fragdash.estimators.binary import maximise, probit
from fragdash.estimators.bootstrap import Resamples, resamples_of
from fragdash.estimators.curve import masked
from fragdash.estimators.estimate import Probabilities, without_bias
from fragdash.estimators.kde import FEWEST_EFFECTIVE_RUNS
from fragdash.estimators.kernel import select_kernel
from fragdash.estimators.neighbourhood import ratio
from fragdash.estimators.runs import Runs, runs_of
from fragdash.notes import Code, Note
from fragdash.ranges import require_positive

NAMES = {"kde": "Kernel density", "mle": "Two-IM lognormal"}

_CELLS = 48
_SLICE_POINTS = 80
_FEWEST_RUNS = 30
_REACH = 5.0  # kernel widths


@dataclass(frozen=True, repr=False)
class Surface:
    """P(demand ≥ threshold) over two IMs, as (second, first); masked where there are no data."""

    threshold: float
    second_name: str
    im: Floats
    second: Floats
    kde: MaskedArray
    lognormal: MaskedArray
    coefficients: tuple[float, ...] | None  # P = Φ(c₀ + c₁ ln IM + c₂ ln second)
    slice_at: float
    slices: tuple[Curve, ...]  # the lognormal, if it fits, and the KDE, along the first IM
    notes: tuple[Note, ...]

    def probit_in_words(self, im_name: str) -> str:
        """What Φ is taken of in the lognormal, or nothing if none fits."""
        if not self.coefficients:
            return ""
        c0, c1, c2 = self.coefficients
        return f"{c0:.4g} {c1:+.4g} ln {im_name} {c2:+.4g} ln {self.second_name}"

    def __repr__(self) -> str:
        return f"<Surface over {self.second_name} at {self.threshold:g}>"


def require_runs(dataset: Dataset) -> None:
    dataset.require_real_runs("A surface")
    if dataset.kind == "capacities":
        raise InputError(
            "A surface needs runs that each have two intensity measures. Capacities lie along one, "
            "so they give none."
        )


def two_im_surface(
    dataset: Dataset,
    second_im: str,
    threshold: float,
    kernel_settings: KernelDensity,
    bootstrap: Bootstrap,
    slice_at: float | None,
) -> Surface:
    """The surface over the dataset's IM and one of its `other_intensities`."""
    require_positive("The threshold", threshold)
    require_runs(dataset)
    runs = runs_of(dataset)
    ims = _two_ims(dataset, runs, second_im)
    failed = runs.demand >= threshold
    failures = int(runs.count[failed].sum())
    kernel = _Kernel(runs, ims, kernel_settings, threshold)
    axes = [np.linspace(*_span(column), _CELLS) for column in ims.T]
    cells = np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 2)
    none = resamples_of(runs, Bootstrap(0))
    kde = runs.remember(("surface", kernel.key), lambda: kernel.tail(cells, none)[0][:, 0])

    resamples = resamples_of(runs, bootstrap)
    theta = _lognormal(runs, ims, failed, resamples)
    notes = {}
    if theta is None:
        notes[Code.NO_ESTIMATE] = (
            "No two-IM lognormal fits: failures and survivals do not overlap, or one is absent."
        )
    elif (theta[1:, 0] < 0).any():
        notes[Code.FALLING] = (
            "In the lognormal, failure falls as one IM rises while the other is held. That can "
            "be real, but holds only within the data."
        )
    if min(failures, runs.total - failures) < 2 * FEW_FAILURES:
        notes[Code.FEW_RUNS] = (
            f"{failures} of {runs.total:,} runs fail, which is too thin for a surface."
        )

    def lognormal(at: Floats, like: Floats) -> Floats:
        if theta is None:
            return np.full((len(at), 1), np.nan)
        return np.where(np.isnan(like)[:, None], np.nan, ndtr(theta[0] + at @ theta[1:]))

    # By default, through the runs that are nearest the threshold.
    close = np.argsort(np.abs(runs.demand - threshold), kind="stable")[: max(len(runs) // 200, 15)]
    typical = np.median(ims[close if runs.has_demands else slice(None), 1])
    slice_at = slice_at or float(f"{np.exp(typical):.2g}")
    u = np.linspace(axes[0][0], axes[0][-1], _SLICE_POINTS)
    line = np.column_stack([u, np.full_like(u, np.log(slice_at))])
    share, effective = kernel.tail(line, resamples)
    narrow = kernel.tail(line, resamples, scale=0.5, blank=False)[0]
    along = {
        "mle": Probabilities(lognormal(line, share[:, 0])),
        "kde": Probabilities(share, without_bias(share, narrow), effective),
    }
    slices = []
    for method, found in along.items():
        limits = np.full((3, len(u)), np.nan)
        if found.plain.shape[1] > 1:
            limits = band(found, bootstrap, runs.independent)
        lower, middle, upper = (masked(limit) for limit in limits)
        value = masked(found.plain[:, 0])
        slices.append(Curve(method, threshold, np.exp(u), value, lower, upper, middle, failures))
    return Surface(
        threshold=threshold,
        second_name=second_im,
        im=np.exp(axes[0]),
        second=np.exp(axes[1]),
        kde=masked(kde.reshape(_CELLS, _CELLS)),
        lognormal=masked(lognormal(cells, kde)[:, 0].reshape(_CELLS, _CELLS)),
        coefficients=None if theta is None else tuple(theta[:, 0].tolist()),
        slice_at=slice_at,
        slices=tuple(slices),
        notes=tuple(Note(text, code) for code, text in notes.items()),
    )


def _span(values: Floats) -> tuple[float, float]:
    """The few lowest runs would give nothing but blank cells."""
    lowest = np.partition(values, len(values) // 500)[len(values) // 500]
    return lowest if lowest < values.max() else values.min(), values.max()


def _two_ims(dataset: Dataset, runs: Runs, second_im: str) -> Floats:
    if second_im not in dataset.other_intensities:
        choices = ", ".join(f'"{name}"' for name in dataset.other_intensities)
        remedy = f"Choose one of {choices}." if choices else "Add a second IM column to the data."
        raise InputError(f'"{second_im}" is not a second IM of these data. {remedy}')
    if runs.total < _FEWEST_RUNS:
        raise InputError(f"A surface needs {_FEWEST_RUNS} runs, and there are {runs.total}.")
    second = np.log(dataset.other_intensities[second_im][runs.order])
    ims = np.column_stack([runs.log_intensity, second])
    if np.ptp(ims, axis=0).min() < 1e-9 or abs(np.corrcoef(ims.T)[0, 1]) > 0.9999:
        raise InputError(
            f'"{second_im}" says nothing that "{dataset.im_name}" does not. Choose another IM.'
        )
    return ims


class _Kernel:
    """The KDE's closed form, with the two IMs in the place of the one."""

    def __init__(self, runs: Runs, ims: Floats, kde: KernelDensity, threshold: float) -> None:
        selector = kde.bandwidth if isinstance(kde.bandwidth, str) else "scv"
        smooths = runs.has_demands and runs.count[runs.measured].sum() >= _FEWEST_RUNS / 2
        axes = [*ims.T, runs.log_demand] if smooths else [*ims.T]
        rows = runs.measured if smooths else slice(None)
        data_key = (hashlib.sha256(ims.tobytes()).digest(), selector)
        kernel = runs.remember(data_key, lambda: select_kernel(runs, axes, rows, selector))
        self.key = (data_key, kde.factor, threshold)
        self._matrix = kernel.matrix * kde.factor**2
        self._runs, self._ims, self._threshold = runs, ims, threshold

    def tail(
        self, at: Floats, resamples: Resamples, scale: float = 1.0, *, blank: bool = True
    ) -> tuple[Floats, Floats]:
        """P at pairs of ln IM, and the effective number of runs behind each."""
        runs, matrix = self._runs, self._matrix * scale
        sphere = np.linalg.inv(np.linalg.cholesky(matrix[:2, :2])).T
        points, data = at @ sphere, self._ims @ sphere
        if len(matrix) == 3:
            slope = np.linalg.solve(matrix[:2, :2], matrix[:2, 2])
            spread = np.sqrt(max(matrix[2, 2] - slope @ matrix[:2, 2], 1e-14))
            of_row = (runs.log_demand - self._ims @ slope) / spread
            of_point = (at @ slope - np.log(self._threshold)) / spread
        else:
            of_row = np.where(runs.demand >= self._threshold, np.inf, -np.inf)
            of_point = np.zeros(len(at))
        squares, nearest = np.zeros(len(at)), np.full(len(at), np.inf)

        def terms(rows: slice) -> tuple[Any, Any]:
            box = np.clip(points, data[rows].min(axis=0), data[rows].max(axis=0))
            near = np.flatnonzero(((points - box) ** 2).sum(axis=1) < _REACH**2)
            distance = sum((points[near, k, None] - data[rows, k]) ** 2 for k in (0, 1))
            within = np.less(distance, _REACH**2)
            weights, failing = np.zeros((2, *within.shape))
            weights[within] = np.exp(-0.5 * np.asarray(distance)[within])
            failing[within] = ndtr((of_row[rows] + of_point[near, None])[within])
            squares[near] += weights**2 @ (runs.mass[rows] * runs.weight[rows])
            nearest[near] = np.minimum(nearest[near], np.min(distance, axis=1))
            return np.append(near, near + len(at)), np.vstack([weights, weights * failing])

        total, failing = np.split(resamples.sums(terms, 2 * len(at)), 2)
        share = np.minimum(ratio(failing, total), 1)
        effective = np.nan_to_num(ratio(total[:, 0] ** 2, squares))
        if blank:  # far from every run, weights are all tiny yet can still be even
            share[(effective < FEWEST_EFFECTIVE_RUNS) | (nearest > 1)] = np.nan
        return share, effective


def _lognormal(runs: Runs, ims: Floats, failed: Any, resamples: Resamples) -> Floats | None:
    """Probit regression on both ln IMs. A replicate is one Newton step from the data's fit."""
    centre = ims.mean(axis=0)
    design = np.column_stack([np.ones(len(ims)), ims - centre])
    theta = maximise(design, failed, runs.mass[:, None], np.zeros(3), probit, 1e-7)[:, 0]
    sign = np.where(failed, 1.0, -1.0)
    margin = sign * (design @ theta)
    if np.isnan(theta).any() or margin.min() >= 0:
        return None
    _, slope, curvature = probit(margin)
    score = (design * (sign * slope)[:, None]).T
    information = (design.T * curvature * runs.mass) @ design
    totals = resamples.sums(lambda rows: (slice(None), score[:, rows]), 3, precise=True)
    thetas = theta[:, None] + np.linalg.pinv(information) @ (totals - totals[:, :1])
    thetas[0] -= centre @ thetas[1:]
    return thetas
