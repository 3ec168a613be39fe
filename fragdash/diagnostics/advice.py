"""Which curves to use, whether a lognormal will do in their place, and what limits the answer."""

from dataclasses import dataclass

import numpy as np

from fragdash.diagnostics.matches import Match, lognormal_matches, mismatch
from fragdash.diagnostics.wording import rounded
from fragdash.estimators import METHODS, Curve, FragilityModel
from fragdash.estimators.band import FEW_FAILURES
from fragdash.notes import Code
from fragdash.risk.comparison import RATE_TOLERANCE, USUAL_SLOPE, Shaking
from fragdash.risk.hazard import Hazard
from fragdash.thresholds import Threshold

SETTLED = 0.1  # the half-width of a band that leaves little in doubt
_FEWEST_DRAWS = 50
_TOO_FEW_RECORDS = (
    "These records are too few for a band, so no curve can be relied on. The spline is the best "
    "guess. Add records."
)
_INDEPENDENT = (
    "The bands take every outcome as independent and its IM as exact. In a field survey they are "
    "not, and the bands are then too narrow."
)


@dataclass(frozen=True)
class Advice:
    text: str
    lognormal: str | None  # the lognormal method that is nearest to the recommended curves
    lognormal_will_do: bool


def to_be_judged(model: FragilityModel) -> FragilityModel:
    """Without added dispersion; and with the usual number of draws, if it has too few."""
    if model.bootstrap.replicates < _FEWEST_DRAWS:
        return METHODS[model.estimator.key]().fit(model.dataset, model.thresholds)
    return model.with_added_beta(0)


def advise(model: FragilityModel, hazard: Hazard | None) -> Advice:
    """`model` is the recommended one."""
    dataset, unit = model.dataset, f" {model.dataset.im_unit}".rstrip()
    added, model = model.added_beta, to_be_judged(model)
    fitted = {t: fit for t, fit in zip(model.thresholds, model.fits, strict=True) if fit.estimate}
    without_curve = [
        f"The data give no curve at {threshold.label(dataset)}. {fit.refusal}"
        for threshold, fit in zip(model.thresholds, model.fits, strict=True)
        if not fit.estimate
    ]
    if not fitted:
        return Advice(" ".join(dict.fromkeys(without_curve)), None, False)

    curves = {threshold: fit.curve() for threshold, fit in fitted.items()}
    has_bands = all(curve.lower.count() for curve in curves.values())
    if missed := [n for curve in curves.values() for n in curve.notes if n.code is Code.DEPARTS]:
        text = f"Use the steps (bmcs), and neither the spline nor a lognormal. {missed[0]}"
        return Advice(" ".join([text, *without_curve]), None, False)
    sentences = ["Use the spline." if has_bands else _TOO_FEW_RECORDS, *without_curve]
    candidates = lognormal_matches(model, fitted, curves, Shaking.of(dataset, hazard))
    nearest = min(candidates, key=lambda key: mismatch(candidates[key]), default=None)
    will_do = bool(nearest and has_bands and all(match.will_do for match in candidates[nearest]))
    if will_do and dataset.pool is not None:
        will_do = False
        sentences.append(
            "Most outcomes are predicted, so they cannot show that a lognormal will do."
        )
    elif nearest is None:
        sentences.append("No lognormal fits at all of these thresholds.")
    elif has_bands:
        sentences.append(_about_lognormal(model, nearest, candidates[nearest], hazard, unit))
    if has_bands:
        sentences.append(_limits(model, curves, unit))
    if dataset.kind in ("counts", "outcomes", "states") and dataset.record is None:
        sentences.append(_INDEPENDENT)
    if added:
        sentences.append(f"All this is before the added dispersion of {added:g}.")
    return Advice(" ".join(sentences), nearest, will_do)


def _about_lognormal(
    model: FragilityModel, key: str, matches: list[Match], hazard: Hazard | None, unit: str
) -> str:
    name, dataset = f'"{METHODS[key].label}"', model.dataset
    under = "" if hazard else f" (under a hazard of slope {USUAL_SLOPE:g})"
    if all(match.will_do for match in matches):
        numbers = "; ".join(
            f"at {match.threshold.label(dataset)}, median {match.lognormal.median:.3g}{unit} and "
            f"beta {match.lognormal.beta:.2f}"
            for match in matches
        )
        ratios = [match.rate.value for match in matches if match.rate]
        ratio = max(ratios, key=lambda value: max(value, 1 / (value + 1e-12)), default=1)
        doubt = f" Its rate is still {ratio:.2g} times the spline's at one threshold."
        doubt *= abs(ratio - 1) > RATE_TOLERANCE
        rate = f" or in annual rate{under}" if ratios else ""
        return (
            f"A lognormal will do, in that these {dataset.noun}s cannot tell {name} from the "
            f"spline, in shape{rate}.{doubt} It has, {numbers}."
        )
    faults = []
    for match in (match for match in matches if not match.will_do):
        said = []
        if match.departure:
            im, theirs, own = match.departure
            said.append(
                f"gives {theirs:.0%} near {rounded(im)}{unit}, where the spline gives {own:.0%}"
            )
        if match.rate and match.rate.matters:
            said.append(f"gives {match.rate.value:.2g} times the spline's annual rate{under}")
            under = ""
        faults.append(f"at {match.threshold.label(dataset)} it {', and '.join(said)}")
    return f"A lognormal will not do. The nearest is {name}, but {'; '.join(faults)}."


def _limits(model: FragilityModel, curves: dict[Threshold, Curve], unit: str) -> str:
    """What the least certain curve lacks, and the runs that would mend it."""

    def half_widths(curve: Curve) -> np.ndarray:
        return (curve.upper - curve.lower).filled() / 2

    threshold, curve = max(curves.items(), key=lambda item: half_widths(item[1]).max())
    dataset, name, half = model.dataset, threshold.label(model.dataset), half_widths(curve)
    if dataset.kind == "capacities":
        return _limits_of_capacities(model, curves, threshold, half, unit)
    unseen = [t for t, c in curves.items() if not c.probability[0] < 0.5 < c.probability[-1]]
    if unseen:
        curve, name = curves[unseen[0]], unseen[0].label(dataset)
        side, im = ("below", curve.im[0]) if curve.probability[0] > 0.5 else ("above", curve.im[-1])
        return (
            f"The median at {name} lies outside the data, so it is an extrapolation: add runs "
            f"{side} {rounded(im)}{unit}."
        )
    if half.max() <= SETTLED:
        return f"The runs settle every curve to within ±{max(half.max(), 0.01):.2f} in probability."
    low, high = curve.im[half >= max(SETTLED, 0.7 * half.max())][[0, -1]]
    widest = rounded(curve.im[half.argmax()])
    few = (
        f", which only {curve.failures} of the runs reached"
        if curve.failures < FEW_FAILURES
        else ""
    )
    more = (
        f"runs from {rounded(low)} to {rounded(high)}{unit}"
        if dataset.record is None
        else "records"
    )
    return (
        f"The least certain curve is at {name}{few}: ±{half.max():.2f} in probability near "
        f"{widest}{unit}. About four times the {more} would halve that."
    )


def _limits_of_capacities(
    model: FragilityModel,
    curves: dict[Threshold, Curve],
    least_certain: Threshold,
    half: np.ndarray,
    unit: str,
) -> str:
    """`half` is the half-width of the band at the threshold that is `least_certain`."""
    dataset, runs = model.dataset, model.fits[0].runs
    for threshold, curve in curves.items():
        low, high = runs.span(threshold.value)
        if curve.median and not low <= curve.median <= high:
            remedy = f"carry the tests beyond {rounded(high)}"
            remedy = f"start the tests below {rounded(low)}" if curve.median < low else remedy
            return (
                f"The median at {threshold.label(dataset)} lies outside the data, so it is an "
                f"extrapolation: {remedy}{unit}."
            )
    if half.max() <= SETTLED:
        within = f"±{max(half.max(), 0.01):.2f} in probability"
        return f"The specimens settle every curve to within {within}."
    curve, name = curves[least_certain], least_certain.label(dataset)
    widest = curve.im[half.argmax()]
    few = f", which only {curve.failures} reached" if curve.failures < FEW_FAILURES else ""
    remedy = "About four times the specimens would halve that."
    if widest > runs.span(least_certain.value)[1]:
        remedy = "That is beyond the data: carry the tests further."
    return (
        f"The least certain curve is at {name}{few}: ±{half.max():.2f} in probability near "
        f"{rounded(widest)}{unit}. {remedy}"
    )
