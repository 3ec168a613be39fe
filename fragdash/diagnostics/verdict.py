"""Is the lognormal good enough here? One sentence, from a calibrated test and the gap's size."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple

import numpy as np

from fragdash.arrays import Floats
from fragdash.diagnostics.misfit import Misfit, measure_misfit
from fragdash.diagnostics.wording import rounded
from fragdash.estimators.band import FEW_FAILURES
from fragdash.estimators.estimate import NoEstimate
from fragdash.estimators.threshold_fit import ThresholdFit
from fragdash.risk.comparison import RateRatio

SIGNIFICANCE = 0.05
TOLERANCE = 0.05  # a gap in probability below this is of no practical weight
RESOLUTION = 0.10  # "adequate" needs runs enough to have shown a gap of this size

_Z = 1.96
_FEWEST_NEARBY = 10
_TOO_LITTLE = "Too little data to tell"


@dataclass(frozen=True)
class Verdict:
    """The judgement of one lognormal fit at one threshold.

    `gap` is the fit's probability less the share of runs that fail, at `im`. A positive gap errs
    on the safe side. `im_range` is where it departs, or where it was found adequate. `direction`
    is "unsafe" if it is materially so at any IM, or in its annual rate.
    """

    threshold: float
    method: str
    outcome: Literal["adequate", "departs", "undecided"]
    text: str
    p_value: float | None = None
    gap: float | None = None
    im: float | None = None
    im_range: tuple[float, float] | None = None
    direction: Literal["safe", "unsafe"] | None = None


class _Gaps(NamedTuple):
    """Along the IM axis: the fit less the share of runs that fail, and how sure that is."""

    gap: Floats
    margin: Floats  # of chance, at 95%
    middle: Floats  # the probability between fit and runs
    seen: Any  # where there are runs enough to speak of a gap


def judge_fit(fit: ThresholdFit, im_unit: str, rate: RateRatio | None) -> Verdict:
    """`rate` is the fit's annual rate over the recommended curve's.

    Risk comes from the lower tail, where a gap too small to see in probability can double a rate.
    """
    verdict = _judge_shape(fit, im_unit)
    if not (rate and rate.matters):
        return verdict
    side = _side(rate.value - 1)
    about_rate = f"annual rate is {rate.value:.2g} times the spline's, an error on the {side} side."
    if verdict.outcome == "adequate":
        close = f"within {abs(verdict.gap or 0):.2f} of the {fit.runs.noun}s in probability"
        text = f"Departs in its lower tail: it is {close}, but its "
        return replace(verdict, outcome="departs", text=text + about_rate, direction=side)
    direction = verdict.direction and ("unsafe" if side == "unsafe" else verdict.direction)
    return replace(verdict, text=f"{verdict.text} Its {about_rate}", direction=direction)


def _judge_shape(fit: ThresholdFit, im_unit: str) -> Verdict:
    runs, estimator, threshold, unit = fit.runs, fit.method, fit.threshold, f" {im_unit}".rstrip()
    plural = f"{runs.noun}s"

    def undecided(reason: str, p_value: float | None = None) -> Verdict:
        return Verdict(threshold, estimator.key, "undecided", f"{_TOO_LITTLE}: {reason}", p_value)

    def decided(outcome: Any, text: str, worst: int, span: tuple[float, float]) -> Verdict:
        gap, im = float(gaps.gap[worst]), float(misfit.im[worst])
        text = f"{outcome.title()} {_between(span, unit)}: {text} ({test})."
        return Verdict(threshold, estimator.key, outcome, text, p_value, gap, im, span, _side(gap))

    if runs.completions:
        return undecided("most outcomes are predicted, so they cannot test a fit. See the advice.")
    try:
        misfit = measure_misfit(fit)
    except NoEstimate as reason:
        return undecided(f"there is no fit. {reason}")
    if (p_value := misfit.p_value) is None:
        return undecided(f"there are too few distinct {plural} to test the fit.")
    gaps, detected = _gaps(misfit), p_value <= SIGNIFICANCE
    test = f"p = {p_value:.2g}" if p_value > 0.0051 else "p ≤ 0.005"
    failures, total = runs.failures(threshold), runs.tested(threshold)
    rarer = min(failures, runs.survivals(threshold))
    expected = min(misfit.expected_failures, total - misfit.expected_failures)

    if detected and max(rarer, expected) >= FEW_FAILURES and (points := _departures(gaps)):
        alike = gaps.seen & (np.sign(gaps.gap[points[0]]) * gaps.gap >= TOLERANCE)
        text = ", but ".join(_miss(misfit, point, unit, plural) for point in points)
        return decided("departs", text, points[0], _span(misfit, alike, points[0]))
    if rarer < FEW_FAILURES:
        side = "reach" if rarer == failures else "stay below"
        return undecided(f"only {rarer} of {total:,} {plural} {side} the threshold.", p_value)

    # The runs must resolve the curve at least around its median.
    centre = int(np.abs(misfit.fitted - 0.5).argmin())
    resolved = gaps.seen & (np.abs(gaps.middle - 0.5) < 0.49)
    resolved &= np.maximum(gaps.margin, np.abs(gaps.gap)) <= RESOLUTION
    found = f"{'the test finds a departure' if detected else 'no departure shows'} ({test}), but"
    if abs(misfit.fitted[centre] - 0.5) > 0.25:
        return undecided(f"{found} no {plural} lie near the median.", p_value)
    if not resolved[centre]:
        hidden = min(abs(gaps.gap[centre]) + gaps.margin[centre], 0.5)
        unseen = f"near the median an error of {hidden:.2f} in probability could go unseen."
        return undecided(f"{found} {unseen}", p_value)
    span = _span(misfit, resolved, centre)
    within = resolved & (misfit.im >= span[0]) & (misfit.im <= span[1])
    worst = int(np.where(within, np.abs(gaps.gap), -1).argmax())
    gap = gaps.gap[worst]
    text = f"the largest gap to the {plural} is {abs(gap):.2f} in probability"
    text += f", on the {_side(gap)} side"
    remark = "; the test detects a departure, but a small one" if detected else ""
    verdict = decided("adequate", text + remark, worst, span)
    if unsafe := [point for point in _departures(gaps) if -gaps.gap[point] > gaps.margin[point]]:
        text = f"{verdict.text} But {_miss(misfit, unsafe[0], unit, plural)}."
        return replace(verdict, text=text, direction="unsafe")
    return verdict


def _gaps(misfit: Misfit) -> _Gaps:
    middle = (misfit.fitted + misfit.observed) / 2
    margin = _Z * np.sqrt(np.maximum(middle * (1 - middle), 1 / misfit.runs) / misfit.runs)
    return _Gaps(misfit.fitted - misfit.observed, margin, middle, misfit.runs >= _FEWEST_NEARBY)


def _departures(gaps: _Gaps) -> list[int]:
    """Where the gap matters most on each side on which it does. The unsafe side comes first."""
    size = np.abs(gaps.gap)
    large = gaps.seen & (size >= TOLERANCE)
    beyond_chance = np.where(large, size - gaps.margin, -np.inf)
    if beyond_chance.max() > 0:
        worst = int(beyond_chance.argmax())
        other = np.where(gaps.gap * gaps.gap[worst] < 0, beyond_chance, -np.inf)
        points = [worst, int(other.argmax())] if other.max() > 0 else [worst]
        return sorted(points, key=lambda point: gaps.gap[point])
    # With many runs, a large gap within chance is noise in a thin tail. With few, the test has
    # summed up what no one point can show.
    many = (gaps.seen & (gaps.margin < TOLERANCE) & (np.abs(gaps.middle - 0.5) < 0.2)).any()
    return [] if many or not large.any() else [int(np.where(large, size / gaps.margin, 0).argmax())]


def _side(gap: float) -> Literal["safe", "unsafe"]:
    return "safe" if gap > 0 else "unsafe"


def _span(misfit: Misfit, holds: Any, around: int) -> tuple[float, float]:
    """The unbroken stretch of IM around a point over which a condition holds."""
    stretch = np.cumsum(~holds)
    im = misfit.im[holds & (stretch == stretch[around])]
    return float(im.min()), float(im.max())


def _between(span: tuple[float, float], unit: str) -> str:
    low, high = (rounded(value) for value in span)
    return f"near {low}{unit}" if low == high else f"from {low} to {high}{unit}"


def _miss(misfit: Misfit, point: int, unit: str, plural: str) -> str:
    fitted, observed = misfit.fitted[point], misfit.observed[point]
    return (
        f"near {rounded(misfit.im[point])}{unit} it gives {fitted:.0%} where {observed:.0%} of "
        f"the {plural} fail, an error on the {_side(fitted - observed)} side"
    )
