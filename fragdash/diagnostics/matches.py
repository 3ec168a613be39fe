"""How well each lognormal matches the recommended curves, in shape and in annual rate."""

from typing import NamedTuple

import numpy as np

from fragdash.diagnostics.verdict import TOLERANCE
from fragdash.estimators import METHODS, Bootstrap, Curve, FragilityModel
from fragdash.estimators.completion import Lognormal
from fragdash.estimators.threshold_fit import ThresholdFit
from fragdash.risk.comparison import RateRatio, ReferenceRate, Shaking
from fragdash.thresholds import Threshold

LOGNORMALS = ("mle", "lr", "ordinal")  # those that are one lognormal at each threshold


class Departure(NamedTuple):
    """Where a lognormal lies farthest outside the recommended curve's band."""

    im: float
    lognormal: float  # the probabilities there
    recommended: float


class Match(NamedTuple):
    """A lognormal against the recommended curve, at one threshold."""

    threshold: Threshold
    lognormal: Lognormal
    distance: float  # the mean squared gap in probability, where the curve rises
    departure: Departure | None
    rate: RateRatio | None

    @property
    def will_do(self) -> bool:
        return self.departure is None and not (self.rate and self.rate.matters)


def lognormal_matches(
    model: FragilityModel,
    fitted: dict[Threshold, ThresholdFit],
    curves: dict[Threshold, Curve],
    shaking: Shaking,
) -> dict[str, list[Match]]:
    found, rates = {}, {t: shaking.reference_rate(fit) for t, fit in fitted.items()}
    for key in LOGNORMALS[: None if len(fitted) > 1 else -1]:  # for one, ordinal is MLE
        rivals = METHODS[key]().fit(model.dataset, model.thresholds, Bootstrap(0)).curves
        own = {t: rival for t, rival in zip(model.thresholds, rivals, strict=True) if t in fitted}
        shapes = {t: Lognormal(c.median, c.beta) for t, c in own.items() if c.median and c.beta}
        if len(shapes) == len(fitted):
            found[key] = [_match(t, shapes[t], curves[t], rates[t], shaking) for t in fitted]
    return found


def _match(
    threshold: Threshold,
    lognormal: Lognormal,
    curve: Curve,
    reference: ReferenceRate | None,
    shaking: Shaking,
) -> Match:
    own, theirs = curve.probability.filled(), lognormal.probability(np.log(curve.im))
    outside = (theirs < curve.lower.filled()) | (theirs > curve.upper.filled())
    worst = int(np.argmax(gap := np.abs(theirs - own) * outside))
    departure = None
    if gap[worst] > TOLERANCE:
        departure = Departure(curve.im[worst], theirs[worst], own[worst])
    distance = np.average((theirs - own) ** 2, weights=np.gradient(own + theirs) + 1e-12)
    rate = shaking.ratio(lognormal.probability(shaking.u), reference)
    return Match(threshold, lognormal, float(distance), departure, rate)


def mismatch(matches: list[Match]) -> tuple[int, float]:
    """To rank lognormals by: the thresholds at which one will not do, then its distance."""
    return sum(not match.will_do for match in matches), sum(match.distance for match in matches)
