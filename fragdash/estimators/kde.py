"""Fragility from a kernel density estimate of IM and demand."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from fragdash.arrays import Floats, Integers
from fragdash.declared import Choice, ChoiceOrTyped, Number, Setting, setting
from fragdash.errors import InputError
from fragdash.estimators.bootstrap import Resamples
from fragdash.estimators.estimate import (
    Estimate,
    NoEstimate,
    Probabilities,
    log_medians,
    without_bias,
)
from fragdash.estimators.estimator import Estimator
from fragdash.estimators.gaussian import REACH, gaussian_neighbourhood, normal_tail
from fragdash.estimators.kernel import Kernel, select_kernel
from fragdash.estimators.neighbourhood import ratio
from fragdash.estimators.runs import Runs
from fragdash.notes import Code, Note

FEWEST_EFFECTIVE_RUNS = 5

_SELECTORS = {
    "scv": "Smoothed cross-validation",
    "plugin": "Plug-in",
    "lscv": "Least-squares cross-validation",
    "normal": "Normal reference",
}


class _Covariance(Setting):
    def checked(self, value: Any) -> tuple[float, float, float]:
        try:
            uu, uv, vv = (float(part) for part in value)
        except (TypeError, ValueError):
            raise InputError("A typed bandwidth is three numbers: Huu, Huv, Hvv.") from None
        if not (1e-100 < uu < 1e100 and 1e-100 < vv < 1e100 and abs(uv) < (uu * vv) ** 0.5):
            raise InputError(
                f"The bandwidth {uu:g}, {uv:g}, {vv:g} is not a covariance matrix. "
                "Huu and Hvv must be above zero, and Huv² below Huu·Hvv."
            )
        return uu, uv, vv


@dataclass(frozen=True)
class KernelDensity(Estimator):
    """The conditional tail of a Gaussian kernel density, in closed form.

    With u = ln IM, v = ln demand and the bandwidth matrix H,

        P(a) = Σ wᵢ Φ((vᵢ + (H_uv/H_uu)(ln a − uᵢ) − ln δ)/s) / Σ wᵢ
        wᵢ = exp(−(ln a − uᵢ)²/(2 H_uu)),   s² = H_vv − H_uv²/H_uu

    Outcomes without demands give the kernel-weighted share of failures. Source: Mai, Konakli and
    Sudret (arXiv 1704.03876).

    Args:
        bandwidth: ``scv``, ``plugin``, ``lscv``, ``normal``, or (H_uu, H_uv, H_vv).
        matrix_class: ``full``, ``diagonal`` or ``spherical``; it constrains a selected matrix.
        scale: ``log``, or ``original`` for the IM and demand as they are.
        marginal: A selector or a width h, to divide by a density of the IM with a bandwidth of
            its own, as Mai, Konakli and Sudret do. The ratio can then pass 1, and is clipped.
        factor: Multiplies the kernel's widths: below 1 smooths less, above 1 more.

    >>> import fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), 1.5, fragdash.KernelDensity(factor=0.8))
    >>> model.predict([1.5]).round(1).tolist()
    [[0.5]]
    """

    bandwidth: str | tuple[float, float, float] = setting("scv", ChoiceOrTyped(
        "Bandwidth", "How the kernel's size and shape are chosen from the runs.", _SELECTORS,
        _Covariance(
            "Huu, Huv, Hvv", "The kernel's covariance matrix; u is the IM and v the demand.",
            form="Huu,Huv,Hvv", from_text=lambda text: tuple(map(float, text.split(","))),
        ),
        example=(0.04, 0.03, 0.04), key="bandwidth",
    ))  # fmt: skip
    matrix_class: Literal["full", "diagonal", "spherical"] = setting("full", Choice(
        "Kernel shape", "A full matrix lets the kernel lean along the cloud, a diagonal one keeps "
        "it upright, and a spherical one keeps it round.",
        {"full": "Full", "diagonal": "Diagonal", "spherical": "Spherical"}, key="bandwidth-class",
    ))  # fmt: skip
    scale: Literal["log", "original"] = setting("log", Choice(
        "Kernel scale", "Smooth the logarithms, or the values as they are, which unsettles the "
        "upper tail.",
        {"log": "Logarithmic", "original": "Original"}, key="kde-scale",
    ))  # fmt: skip
    marginal: str | float | None = setting(None, ChoiceOrTyped(
        "Marginal bandwidth", "Give the IM's density a bandwidth of its own, as Mai, Konakli and "
        "Sudret do; the curve can then pass 1, and is clipped.", _SELECTORS,
        Number("Width h", "The standard deviation of the kernel along the IM."),
        example=0.15, unset="joint", key="marginal-bandwidth",
    ))  # fmt: skip
    factor: float = setting(1.0, Number(
        "Kernel smoothing", "Scales the selected bandwidth: below 1 the curve follows noise, and "
        "above 1 it flattens.",
        (0.01, 100), slider=(0.1, 10), unit="×", key="bandwidth-factor",
    ))  # fmt: skip

    key, label, short_label = "kde", "Kernel density", "KDE"
    summary = "The failing tail of a smoothed density of the runs; it assumes no shape."

    def axes(self, runs: Runs) -> tuple[Floats, Floats]:
        """IM and demand on the kernel's scale."""
        if self.scale == "log":
            return runs.log_intensity, runs.log_demand
        return runs.intensity, runs.demand

    def kernel(self, runs: Runs) -> Kernel:
        """The matrix in use: 2×2, or 1×1 where there are no demands to smooth."""
        x, y = self.axes(runs)
        rows = np.isfinite(y)
        smooths = runs.has_demands and runs.count[rows].sum() >= 5 and np.ptp(x[rows]) > 0
        if not isinstance(self.bandwidth, str):
            uu, uv, vv = self.bandwidth
            kernel = Kernel(np.array([[uu, uv], [uv, vv]] if runs.has_demands else [[uu]]))
        elif smooths:
            selector = self.bandwidth
            kernel = runs.remember(
                ("kernel", selector, self.matrix_class, self.scale),
                lambda: select_kernel(runs, [x, y], rows, selector, self.matrix_class),
            )
        else:
            kernel = self._im_kernel(runs, self.bandwidth)
        return kernel._replace(matrix=kernel.matrix * self.factor**2)

    def fit_threshold(self, runs: Runs, threshold: float, resamples: Resamples) -> Estimate:
        matrix, remarks = self.kernel(runs)
        parameters: dict[str, Any] = {"bandwidth": matrix.tolist(), "scale": self.scale}
        marginal = None
        if isinstance(self.marginal, str):
            marginal = self._im_kernel(runs, self.marginal).matrix[0, 0] * self.factor**2
        elif self.marginal is not None:
            marginal = (self.marginal * self.factor) ** 2
        if marginal is not None:
            parameters["marginal_bandwidth"] = float(np.sqrt(marginal))

        def unclipped(im: Floats, resamples: Resamples = resamples) -> Probabilities:
            share, effective = self._tail(runs, threshold, im, resamples, matrix, marginal)
            share[(effective < FEWEST_EFFECTIVE_RUNS - 1e-9) | ~runs.covers(im)] = np.nan
            if not resamples.replicates:
                return Probabilities(share, None, effective)
            # The bias is proportional to H.
            half = None if marginal is None else marginal / 2
            narrow, _ = self._tail(runs, threshold, im, resamples, matrix / 2, half)
            return Probabilities(share, without_bias(share, narrow), effective)

        def clipped(found: Probabilities) -> Probabilities:
            return found._replace(plain=np.minimum(found.plain, 1))

        on_grid = unclipped(runs.grid)
        if np.isnan(on_grid.plain[:, 0]).all():
            raise NoEstimate(
                f"Nowhere does the kernel reach {FEWEST_EFFECTIVE_RUNS} runs. "
                "Widen the bandwidth, or add runs."
            )
        if (highest := np.nanmax(on_grid.plain[:, 0])) > 1 + 1e-9:
            remarks += (f"With the separate marginal bandwidth P reached {highest:.4g}; "
                        "it is clipped to 1.",)  # fmt: skip
        return Estimate(
            lambda im: clipped(unclipped(im)),
            clipped(on_grid),
            log_medians(runs, on_grid, unclipped),
            parameters=parameters,
            notes=tuple(Note(text, Code.KERNEL) for text in remarks),
        )

    def _im_kernel(self, runs: Runs, selector: str) -> Kernel:
        return runs.remember(
            ("IM kernel", selector, self.scale),
            lambda: select_kernel(runs, [self.axes(runs)[0]], slice(None), selector),
        )

    def _tail(
        self,
        runs: Runs,
        threshold: float,
        im: Floats,
        resamples: Resamples,
        matrix: Floats,
        marginal: float | None,
    ) -> tuple[Floats, Floats]:
        x, y = self.axes(runs)
        at, limit = (np.log(im), np.log(threshold)) if self.scale == "log" else (im, threshold)
        near, log_peak = gaussian_neighbourhood(x, at, matrix[0, 0], self.scale)
        total, effective = near.totals(runs, resamples)
        if marginal is not None:
            own, own_peak = gaussian_neighbourhood(x, at, marginal, self.scale)
            rescale = np.exp(np.clip(own_peak - log_peak, -300, 300))
            total = own.totals(runs, resamples)[0] * rescale[:, None]

        if len(matrix) == 1:
            failed = runs.demand >= threshold
            failing = near.failing(
                resamples,
                lambda points, rows: np.full(len(points), failed[rows].any()),
                lambda _, rows: failed[rows],
            )
            return ratio(failing, total), effective

        slope = matrix[0, 1] / matrix[0, 0]
        spread = np.sqrt(max(matrix[1, 1] - slope * matrix[0, 1], 1e-14 * matrix[1, 1]))
        of_row, of_point = (y - slope * x) / spread, (slope * at - limit) / spread

        def failure(points: Integers, rows: slice) -> Floats:
            # An upright kernel's tail is the same at every point.
            return normal_tail(of_row[rows] + of_point[points if slope else points[:1], None])

        failing = near.failing(
            resamples, lambda points, rows: of_row[rows].max() + of_point[points] > -REACH, failure
        )
        return ratio(failing, total), effective
