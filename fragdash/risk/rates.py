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
from fragdash.risk.comparison import COMMONEST, RAREST, RateRatio
from fragdash.risk.hazard import Hazard, fine_hazard, shaking_in_steps

YEARS = 50
REFERENCE = "kde"  # the method that a gap and a rate's `error` are measured against
FILLING = Note(
    "Where a binned, stepped or kernel curve has a gap, it is interpolated in ln IM. Beyond its "
    "ends it follows the shape of the MLE lognormal, scaled to meet it; without that fit it is 0 "
    "below and level above. Shaking above the hazard curve's last level counts as that level.",
    Code.COMPLETION,
)

_PARTLY, _MOSTLY = 0.2, 0.5  # shares from outside the data that get a note, and a warning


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
    at, occurs = shaking_in_steps(u, rate)
    curves, was_filled = filled(fit, at)
    rates, parts = np.maximum(occurs @ curves, 0), occurs * curves[:, 0]
    failures, is_zero = fit.runs.failures(fit.threshold), not rates[0] > 1e-200
    if not failures and (is_zero or not fit.method.parametric):
        return without_rate("No run reaches the threshold, so the data cannot give a rate.")
    if is_zero:
        return without_rate("The curve is zero wherever the hazard curve has shaking.")
    weakest, plural = fit.runs.span(fit.threshold)[0], f"{fit.runs.noun}s"
    outside = float(parts[fit.runs.unseen(np.exp(at), fit.threshold)].sum() / rates[0])
    unseen = float(rate[-1] * (1 - curves[-1, 0]))  # the most that stronger shaking could add
    if not RAREST <= rates[0] <= COMMONEST:
        weaker = parts[at < np.log(weakest)].sum() / rates[0]
        return without_rate(_reason_for_extreme(rates[0], weaker, unseen))

    notes = []
    if failures < FEW_FAILURES:
        text = f"Only {failures} of the {plural} reached the threshold."
        notes.append(Note(text, Code.FEW_RUNS))
    if outside > _MOSTLY:
        more = "runs there" if plural == "runs" else plural
        text = (
            f"{outside:.0%} of it comes from intensities outside the data, where the curve is "
            f"extrapolated. Add {more} before relying on it."
        )
        notes.append(Note(text, Code.OUTSIDE_DATA, warning=True))
    elif outside > _PARTLY:
        text = f"{outside:.0%} of it comes from intensities outside the data."
        notes.append(Note(text, Code.OUTSIDE_DATA))
    if parts[0] > 0.05 * parts[:-1].max():
        text = (
            "Shaking weaker than the hazard's lowest level would add to it, so it is a lower bound."
        )
        notes.append(Note(text, Code.LOWER_BOUND))
    if (share := unseen / rates[0]) > 0.05:
        effect = f"add up to {share:.0%}" if share < 10 else "multiply it many times"
        text = (
            "The hazard curve ends before this curve has risen, so the rate is a lower bound: "
            f"stronger shaking could {effect}."
        )
        notes.append(Note(text, Code.LOWER_BOUND))
    lower = upper = None
    if len(rates) > 1:
        low, high = quantiles(rates[1:], [fit.bootstrap.tail, 1 - fit.bootstrap.tail])
        if high > COMMONEST:
            text = (
                "the data set no upper limit to it, so it has no interval: some resampled curves "
                "hardly fall at weak shaking."
            )
            notes.append(Note(text, Code.REPLICATES, warning=True))
        elif not np.isnan(low):
            lower = float(min(low, rates[0])) if low >= RAREST else 0.0
            upper = float(max(high, rates[0]))
    return Risk(
        fit.method.key,
        fit.threshold,
        annual_rate=float(rates[0]),
        lower=lower,
        upper=upper,
        share_outside=outside,
        share_filled=float(parts[was_filled].sum() / rates[0]),
        im=np.exp(at[:-1]),
        rate_density=_smooth_density(u, rate, curves[:-1, 0]),
        note=" ".join(notes) or None,
        notes=tuple(notes),
    )


def _reason_for_extreme(rate: float, share_weaker: float, unseen: float) -> str:
    """Why there is no rate, in place of one that means nothing."""
    if rate < RAREST:
        if unseen > RAREST:
            return (
                "The hazard curve ends before this curve has risen, so it cannot give a rate. "
                "Give one that reaches stronger shaking, and check its unit."
            )
        return (
            "The rate is under once in a billion years, which is too small to estimate. Check "
            "the threshold, and that the hazard is in the data's unit."
        )
    if share_weaker > _MOSTLY:
        return (
            "Shaking weaker than any run would set the rate, at many times a year, so the data "
            "cannot give one. Add weaker runs, or use a hazard curve that levels off."
        )
    return (
        f"The hazard has the threshold exceeded over {COMMONEST:g} times a year, which is not "
        "credible. Check that it holds annual rates, in the data's unit."
    )


def _smooth_density(u: Floats, rate: Floats, probability: Floats) -> Floats:
    """dλ/d ln IM in each step, for drawing. Its area is that of the steps themselves.

    The hazard's slope in log-log jumps at each of a file's points, which would draw a saw. Here
    it changes evenly from the middle of one straight stretch to the middle of the next.
    """
    steps, log_rate = np.diff(u), np.log(np.maximum(rate, 1e-300))
    slope = -np.diff(log_rate) / steps
    bends = np.flatnonzero(~np.isclose(slope[1:], slope[:-1], rtol=1e-6, atol=1e-9)) + 1
    starts, ends = np.append(0, bends), np.append(bends, len(slope))
    long = np.pad(ends - starts > 1, 1)
    kept = long[1:-1] | ~(long[:-2] | long[2:])  # not the one step that holds a point
    middles = (u[starts] + u[ends])[kept] / 2
    slope = np.interp(u[:-1] + steps / 2, middles, slope[starts[kept]])
    fall = slope * steps
    density = probability * slope * np.exp(log_rate[0] - np.cumsum(fall) + fall / 2)
    area = density @ steps
    return density * (probability @ -np.diff(rate) / area) if area > 0 else density
