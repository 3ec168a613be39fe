"""Annual rates of exceeding a threshold: λ = ∫ P(a) |dλ_IM(a)|."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray
from scipy.special import log_ndtr

from fragdash.dataset import Dataset, Floats
from fragdash.errors import InputError
from fragdash.estimators import Bootstrap, Estimator, MaximumLikelihood
from fragdash.estimators.bootstrap import quantiles
from fragdash.estimators.estimate import NoEstimate
from fragdash.estimators.fitting import FEW_FAILURES, estimate_of
from fragdash.estimators.runs import Runs, runs_of
from fragdash.quantities import conversion, parse_quantity
from fragdash.risk.hazard import Hazard, PowerLaw
from fragdash.studies.analysis import REFERENCE, complete
from fragdash.studies.settings import Settings

YEARS = 50
FILLING = (
    "Where a non-parametric curve has a gap, it is interpolated in ln IM. Beyond its ends it "
    "follows the shape of the MLE lognormal, scaled to meet it; without that fit it is 0 below "
    "and level above. Shaking above the hazard curve's last level counts as that level."
)

_STEPS = 1500
_POWER_LAW_REACH = 8.0  # in ln IM beyond the data, on each side


@dataclass(frozen=True)
class Risk:
    """What one curve means at a site. Where there is no rate, `note` says why."""

    method: str
    threshold: float
    annual_rate: float | None = None
    lower: float | None = None
    upper: float | None = None
    error: float | None = None  # against the kernel density's rate: 0.2 is 20% higher
    share_outside: float | None = None  # of the rate, from intensities beyond the data
    share_filled: float | None = None  # of the rate, from where this curve has no value
    im: Floats = field(default_factory=lambda: np.empty(0), repr=False)
    rate_density: Floats = field(default_factory=lambda: np.empty(0), repr=False)  # dλ/d ln IM
    note: str | None = None

    @property
    def return_period(self) -> float | None:
        """Years."""
        return 1 / self.annual_rate if self.annual_rate else None

    @property
    def probability_in_50_years(self) -> float | None:
        return None if self.annual_rate is None else probability_in_life(self.annual_rate)


def probability_in_life(annual_rate: float) -> float:
    return float(-np.expm1(-YEARS * annual_rate))


def assess_risk(dataset: Dataset, settings: Settings) -> list[Risk]:
    """The annual rate of each curve under `settings.hazard`, in the order of the curves.

    >>> from fragdash import known_truth
    >>> settings = Settings((0.7,), methods=("mle",), hazard=PowerLaw(k0=1e-4, k=2))
    >>> round(assess_risk(known_truth(5000), settings)[0].annual_rate, 4)
    0.0004
    """
    if settings.hazard is None:
        raise InputError("Annual rates need a hazard. Load a hazard curve or set a power law.")
    u, rate = fine_hazard(dataset, settings.hazard)
    settings, runs = complete(dataset, settings), runs_of(dataset)
    risks = []
    for threshold in settings.thresholds:
        row = {
            method: _risk(runs, settings.estimator(method), threshold.value, settings, u, rate)
            for method in settings.methods
        }
        reference = row[REFERENCE].annual_rate if REFERENCE in row else None
        for risk in row.values():
            comparable = reference and risk.annual_rate is not None and risk.method != REFERENCE
            risks.append(
                replace(risk, error=(risk.annual_rate or 0) / (reference or 1) - 1)
                if comparable
                else risk
            )
    return risks


def hazard_warnings(dataset: Dataset, hazard: Hazard, period: float | None = None) -> list[str]:
    """Where the hazard and the data may not speak of the same IM. `period` is the data's, in s."""
    if isinstance(hazard, PowerLaw):
        return []
    ours, theirs = dataset.im_quantity, parse_quantity(hazard.im)
    if ours.kind == "SA" and ours.period is None:
        ours = replace(ours, period=period)
    warnings = []
    periods = (ours.period, theirs.period)
    if not (ours.kind and theirs.kind) or (ours.kind == theirs.kind == "SA" and None in periods):
        warnings.append(
            f"Warning: nothing confirms that the hazard ({hazard.im or 'IM not stated'}) is for "
            f'the data\'s IM, "{dataset.im_name}". If it is not, the rates mean nothing.'
        )
    elif ours.kind != theirs.kind or abs((ours.period or 1) / (theirs.period or 1) - 1) > 0.05:
        warnings.append(
            f"Warning: the hazard is for {theirs.symbol} but the data are for {ours.symbol}, so these rates "
            "mean nothing. Choose the same IM for both."
        )
    factor = conversion(hazard.unit, dataset.im_unit)
    if factor is None:
        warnings.append(
            f"Warning: the hazard's unit ({hazard.unit or 'not stated'}) is taken to be the "
            f"data's ({dataset.im_unit or 'not stated'}). Check that it is."
        )
    elif factor != 1:
        warnings.append(
            f"Warning: the hazard is in {hazard.unit} and was converted to the data's unit, "
            f"{dataset.im_unit}."
        )
    return [*warnings, *hazard.notes]


def fine_hazard(dataset: Dataset, hazard: Hazard) -> tuple[Floats, Floats]:
    """ln IM in fine steps and the rate of exceeding each, interpolated in log-log."""
    if isinstance(hazard, PowerLaw):
        ends = np.log([dataset.intensity.min(), dataset.intensity.max()])
        u = np.linspace(ends[0] - _POWER_LAW_REACH, ends[1] + _POWER_LAW_REACH, 2 * _STEPS)
        return u, hazard.k0 * np.exp(np.minimum(-hazard.k * u, 400))
    levels = np.log(np.array(hazard.levels) * (conversion(hazard.unit, dataset.im_unit) or 1))
    u = np.linspace(levels[0], levels[-1], _STEPS)
    return u, np.exp(np.interp(u, levels, np.log(hazard.rates)))


def _risk(
    runs: Runs, estimator: Estimator, threshold: float, settings: Settings, u: Floats, rate: Floats
) -> Risk:
    bootstrap = settings.bootstrap
    at = np.append((u[1:] + u[:-1]) / 2, u[-1])
    occurs = np.append(-np.diff(rate), rate[-1])  # the rate of shaking within each step
    try:
        if estimator.parametric:
            curves = estimate_of(runs, estimator, threshold, np.exp(at), bootstrap).probability
            filled = np.zeros(len(at), bool)
        else:
            curves, filled = _filled(runs, estimator, threshold, at, bootstrap)
    except NoEstimate as reason:
        return Risk(estimator.key, threshold, note=str(reason))
    rates, parts = np.maximum(occurs @ curves, 0), occurs * curves[:, 0]
    failures = int(runs.count[runs.demand >= threshold].sum())
    if not rates[0] > 1e-200 or not (failures or estimator.parametric):
        reason_for_none = "The curve is zero wherever the hazard curve has shaking."
        if not failures:
            reason_for_none = "No run reaches the threshold, so the data cannot give a rate."
        return Risk(estimator.key, threshold, note=reason_for_none)

    notes = []
    if failures < FEW_FAILURES:
        notes.append(f"It rests on {failures} runs that reach the threshold.")
    outside = float(parts[~runs.covers(np.exp(at))].sum() / rates[0])
    if outside > 0.2:
        notes.append(f"{outside:.0%} of it comes from intensities outside the data.")
    if parts[0] > 0.05 * parts[:-1].max():
        notes.append(
            "Shaking weaker than the hazard's lowest level would add to it, so it is a lower bound."
        )
    if (unseen := rate[-1] * (1 - curves[-1, 0]) / rates[0]) > 0.05:
        notes.append(
            "The hazard curve ends before this curve has risen, so the rate is a lower bound: "
            f"stronger shaking could add up to {unseen:,.0%}."
        )
    limits: list[float | None] = [None, None]
    if len(rates) > 1:
        tail = (1 - bootstrap.level) / 2
        low, high = quantiles(rates[1:], [tail, 1 - tail])
        if not np.isnan(low):
            limits = [float(min(low, rates[0])), float(max(high, rates[0]))]
    return Risk(
        estimator.key,
        threshold,
        annual_rate=float(rates[0]),
        lower=limits[0],
        upper=limits[1],
        share_outside=outside,
        share_filled=float(parts[filled].sum() / rates[0]),
        im=np.exp(at[:-1]),
        rate_density=parts[:-1] / np.diff(u),
        note=" ".join(notes) or None,
    )


def _filled(
    runs: Runs, estimator: Estimator, threshold: float, at: Floats, bootstrap: Bootstrap
) -> tuple[Floats, NDArray[np.bool_]]:
    """A non-parametric curve and its replicates at any ln IM, and where that took `FILLING`."""
    estimate = estimate_of(runs, estimator, threshold, runs.grid, bootstrap)
    curves = estimate.probability
    if bootstrap.band == "corrected" and estimate.corrected is not None:
        curves = np.column_stack([curves[:, 0], estimate.corrected[:, 1:]])
    known = ~np.isnan(curves[:, 0])
    grid, curves = np.log(runs.grid[known]), curves[known]
    curves = np.where(np.isnan(curves), curves[:, :1], curves)
    full = np.column_stack([np.interp(at, grid, column) for column in curves.T])
    below, above = at < grid[0], at > grid[-1]
    full[below] = 0
    with suppress(NoEstimate):
        shape = estimate_of(runs, MaximumLikelihood(), threshold, runs.grid[:1], Bootstrap(0))
        assert shape.log_median is not None
        assert shape.beta is not None
        z, ends = ((x - shape.log_median[0]) / shape.beta[0] for x in (at, grid[[0, -1]]))
        first, last = np.clip(curves[[0, -1]], 0, 1)
        full[below] = np.outer(np.exp(log_ndtr(z[below]) - log_ndtr(ends[0])), first)
        full[above] = 1 - np.outer(np.exp(log_ndtr(-z[above]) - log_ndtr(-ends[1])), 1 - last)
    return full, np.interp(at, np.log(runs.grid), 1.0 * known, left=0, right=0) < 0.5
