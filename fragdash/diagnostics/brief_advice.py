"""The advice at a glance: a few words, one sentence on the lognormal, and one on the limits."""

from collections.abc import Callable
from typing import NamedTuple

from fragdash.dataset import Dataset
from fragdash.diagnostics.advice import SETTLED, to_be_judged
from fragdash.diagnostics.matches import Match, lognormal_matches, mismatch
from fragdash.diagnostics.verdict import Verdict
from fragdash.diagnostics.wording import rounded
from fragdash.estimators import METHODS, Curve, FragilityModel
from fragdash.notes import Code
from fragdash.risk.comparison import Shaking
from fragdash.risk.hazard import Hazard
from fragdash.thresholds import Threshold

_WIDE = 0.2  # the half-width of a band that could hide a wrong shape


class Brief(NamedTuple):
    headline: str
    text: str


def brief_advice(
    model: FragilityModel,
    hazard: Hazard | None,
    shown: str,
    verdicts_on: Callable[[str], list[Verdict]],
) -> Brief:
    """Of the recommended `model`. It speaks of the lognormal that is `shown`, where it can.

    It accepts a lognormal only if that one's verdicts do too.
    """
    model, data = to_be_judged(model), model.dataset
    fitted = {t: fit for t, fit in zip(model.thresholds, model.fits, strict=True) if fit.estimate}
    if not fitted:
        return Brief("The data give no curve.", model.fits[0].refusal)
    curves = {threshold: fit.curve() for threshold, fit in fitted.items()}
    if missed := [n for curve in curves.values() for n in curve.notes if n.code is Code.DEPARTS]:
        return Brief("Use the steps.", missed[0].text)
    if not all(curve.lower.count() for curve in curves.values()):
        return Brief("No curve can be relied on.", "These records are too few for a band.")
    limits = _limits(model, curves)
    found = lognormal_matches(model, fitted, curves, Shaking.of(data, hazard))
    if not found:
        return Brief("Use the spline.", f"No lognormal fits at all of these thresholds. {limits}")
    nearest = min(found, key=lambda key: mismatch(found[key]))
    key = shown if shown in found else nearest
    name = "the dashed lognormal" if key == shown else f'"{METHODS[key].label}"'
    if faults := [match for match in found[key] if not match.will_do]:
        rival = f' ("{METHODS[nearest].label}" would do)' * (not mismatch(found[nearest])[0])
        said = f"{name[0].upper()}{name[1:]} {_worst(faults, data)}{rival}."
        return Brief("Use the spline.", f"{said} {limits}".rstrip())
    outcomes = {t: v.outcome for t, v in zip(model.thresholds, verdicts_on(key), strict=True)}
    if departing := [_name(t, data) for t, outcome in outcomes.items() if outcome == "departs"]:
        said = (
            f"{name[0].upper()}{name[1:]} is near it, but departs from the {data.noun}s at "
            f"{departing[0]}."
        )
        return Brief("Use the spline.", f"{said} {limits}".rstrip())
    is_unsure = "undecided" in outcomes.values() or max(map(_half_width, curves.values())) > _WIDE
    return Brief(
        "Too few data to fault a lognormal." if is_unsure else "A lognormal will do.",
        f"These {data.noun}s cannot tell {name} from the spline. {limits}".rstrip(),
    )


def _worst(faults: list[Match], data: Dataset) -> str:
    """An understatement comes before an overstatement, and a larger one before a smaller."""
    if departures := [(match.threshold, *match.departure) for match in faults if match.departure]:
        threshold, im, theirs, own = max(departures, key=lambda s: (s[3] > s[2], abs(s[3] - s[2])))
        return (
            f"{'understates' if theirs < own else 'overstates'} the chance of reaching "
            f"{_name(threshold, data)} near "
            f"{_im(im, data)}: it gives {theirs:.0%} where the spline gives {own:.0%}"
        )
    ratio, threshold = min(
        ((match.rate.value, match.threshold) for match in faults if match.rate), key=lambda x: x[0]
    )
    return f"gives {ratio:.2g} times the spline's annual rate of {_name(threshold, data)}"


def _limits(model: FragilityModel, curves: dict[Threshold, Curve]) -> str:
    data = model.dataset
    if lacking := [_name(t, data) for t in model.thresholds if t not in curves]:
        return f"The data give no curve for {' or '.join(lacking)}."
    for threshold, curve in curves.items():
        low, high = model.fits[0].runs.span(threshold.value)
        if not (curve.median and low <= curve.median <= high):
            return f"The median for {_name(threshold, data)} lies outside the data."
    threshold, curve = max(curves.items(), key=lambda item: _half_width(item[1]))
    if _half_width(curve) <= SETTLED:
        return ""
    widest = curve.im[(curve.upper - curve.lower).argmax()]
    return (
        f"The curve for {_name(threshold, data)} is uncertain by ±{100 * _half_width(curve):.0f} "
        "points near "
        f"{_im(widest, data)}."
    )


def _half_width(curve: Curve) -> float:
    return float((curve.upper - curve.lower).max() / 2)


def _name(threshold: Threshold, data: Dataset) -> str:
    return threshold.name or threshold.amount(data)


def _im(value: float, data: Dataset) -> str:
    return f"{rounded(value)} {data.im_unit}".rstrip()
