"""Annual rates of exceeding a threshold: λ = ∫ P(a) |dλ_IM(a)|."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from fragdash.arrays import Floats
from fragdash.estimators import FragilityModel
from fragdash.estimators.band import FEW_FAILURES
from fragdash.estimators.bootstrap import quantiles
from fragdash.estimators.completion import filled
from fragdash.estimators.threshold_fit import ThresholdFit
from fragdash.notes import Code, Note
from fragdash.risk.comparison import RateRatio
from fragdash.risk.hazard import Hazard, fine_hazard

YEARS = 50
REFERENCE = "kde"  # the method that the others are measured against
FILLING = Note(
    "Where a non-parametric curve has a gap, it is interpolated in ln IM. Beyond its ends it "
    "follows the shape of the MLE lognormal, scaled to meet it; without that fit it is 0 below "
    "and level above. Shaking above the hazard curve's last level counts as that level.",
    Code.COMPLETION,
)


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
    note: str | None = None  # the notes, joined
    notes: tuple[Note, ...] = field(default=(), repr=False)
    ratio: RateRatio | None = None  # to the recommended curve's rate

    @property
    def return_period(self) -> float | None:
        """Years."""
        return 1 / self.annual_rate if self.annual_rate else None

    @property
    def probability_in_50_years(self) -> float | None:
        return None if self.annual_rate is None else probability_in_life(self.annual_rate)


def probability_in_life(annual_rate: float) -> float:
    return float(-np.expm1(-YEARS * annual_rate))


def annual_rates(
    models: Sequence[FragilityModel], hazard: Hazard, recommended: FragilityModel
) -> list[Risk]:
    """For models of one dataset at the same thresholds, by threshold and then by model."""
    risks, steps = [], fine_hazard(recommended.dataset, hazard)
    for best_fit, *fits in zip(*(model.fits for model in (recommended, *models)), strict=True):
        best = _risk(best_fit, *steps)
        row = [best if fit is best_fit else _risk(fit, *steps) for fit in fits]
        kernel = next((risk.annual_rate for risk in row if risk.method == REFERENCE), None)
        for risk in row:
            if kernel and (rate := risk.annual_rate) is not None and risk.method != REFERENCE:
                risk = replace(risk, error=rate / kernel - 1)
            if best.annual_rate and (rate := risk.annual_rate) and risk.method != best.method:
                ratio = RateRatio.of(rate, best.annual_rate, best.lower, best.upper)
                risk = replace(risk, ratio=ratio)
            risks.append(risk)
    return risks


def _risk(fit: ThresholdFit, u: Floats, rate: Floats) -> Risk:
    def without_rate(reason: str) -> Risk:
        return Risk(
            fit.method.key, fit.threshold, note=reason, notes=(Note(reason, Code.NO_ESTIMATE),)
        )

    if fit.estimate is None:
        return without_rate(fit.refusal)
    at = np.append((u[1:] + u[:-1]) / 2, u[-1])
    occurs = np.append(-np.diff(rate), rate[-1])  # the rate of shaking within each step
    curves, was_filled = filled(fit, at)
    rates, parts = np.maximum(occurs @ curves, 0), occurs * curves[:, 0]
    failures, is_zero = fit.runs.failures(fit.threshold), not rates[0] > 1e-200
    if not failures and (is_zero or not fit.method.parametric):
        return without_rate("No run reaches the threshold, so the data cannot give a rate.")
    if is_zero:
        return without_rate("The curve is zero wherever the hazard curve has shaking.")

    notes = []
    if failures < FEW_FAILURES:
        notes.append(Note(f"It rests on {failures} runs that reach the threshold.", Code.FEW_RUNS))
    outside = float(parts[~fit.runs.covers(np.exp(at))].sum() / rates[0])
    if outside > 0.2:
        text = f"{outside:.0%} of it comes from intensities outside the data."
        notes.append(Note(text, Code.OUTSIDE_DATA))
    if parts[0] > 0.05 * parts[:-1].max():
        text = (
            "Shaking weaker than the hazard's lowest level would add to it, so it is a lower bound."
        )
        notes.append(Note(text, Code.LOWER_BOUND))
    if (unseen := rate[-1] * (1 - curves[-1, 0]) / rates[0]) > 0.05:
        text = (
            "The hazard curve ends before this curve has risen, so the rate is a lower bound: "
            f"stronger shaking could add up to {unseen:,.0%}."
        )
        notes.append(Note(text, Code.LOWER_BOUND))
    lower = upper = None
    if len(rates) > 1:
        low, high = quantiles(rates[1:], [fit.bootstrap.tail, 1 - fit.bootstrap.tail])
        if not np.isnan(low):
            lower, upper = float(min(low, rates[0])), float(max(high, rates[0]))
    return Risk(
        fit.method.key,
        fit.threshold,
        annual_rate=float(rates[0]),
        lower=lower,
        upper=upper,
        share_outside=outside,
        share_filled=float(parts[was_filled].sum() / rates[0]),
        im=np.exp(at[:-1]),
        rate_density=parts[:-1] / np.diff(u),
        note=" ".join(notes) or None,
        notes=tuple(notes),
    )
