"""A curve's annual rate against the recommended curve's."""

from typing import NamedTuple, Self

import numpy as np

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.estimators.bootstrap import quantiles
from fragdash.estimators.completion import filled
from fragdash.estimators.threshold_fit import ThresholdFit
from fragdash.risk.hazard import Hazard, fine_hazard, shaking_in_steps

RATE_TOLERANCE = 0.2  # a rate that is off by less is of no practical weight
RAREST, COMMONEST = 1e-9, 10.0  # a year: beyond these a rate says nothing about a structure
USUAL_SLOPE = 2.5  # of a hazard curve in logarithms

_STEPS = 400


class RateRatio(NamedTuple):
    """A rate over the recommended one. Its interval comes from that one's, with the curve fixed."""

    value: float
    lower: float | None = None
    upper: float | None = None

    @classmethod
    def of(cls, rate: float, reference: float, low: float | None, high: float | None) -> Self:
        return cls(rate / reference, rate / high if high else None, rate / low if low else None)

    @property
    def is_beyond_chance(self) -> bool:
        return (self.lower or 0) > 1 or (self.upper or np.inf) < 1

    @property
    def matters(self) -> bool:
        return self.is_beyond_chance and abs(self.value - 1) > RATE_TOLERANCE


class ReferenceRate(NamedTuple):
    """The recommended curve's rate, with its interval."""

    value: float
    lower: float | None
    upper: float | None


class Shaking(NamedTuple):
    """How often a year the shaking lies in each of some steps of ln IM."""

    u: Floats
    occurs: Floats
    is_of_a_site: bool

    @classmethod
    def of(cls, dataset: Dataset, hazard: Hazard | None) -> Self:
        """Without a hazard, one of the usual slope over the data's range, and of any scale."""
        if hazard is None:
            u = np.log(np.geomspace(dataset.intensity.min(), dataset.intensity.max(), _STEPS))
            rate = np.exp(-USUAL_SLOPE * (u - u[0]))
        else:
            u, rate = fine_hazard(dataset, hazard)
        return cls(*shaking_in_steps(u, rate), hazard is not None)

    def reference_rate(self, fit: ThresholdFit) -> ReferenceRate | None:
        """None if the recommended `fit` has no rate that makes sense."""
        if fit.estimate is None:
            return None
        own, *draws = self.occurs @ filled(fit, self.u)[0]
        if not own or (self.is_of_a_site and not RAREST <= own <= COMMONEST):
            return None
        tail = fit.bootstrap.tail
        low, high = quantiles(np.array(draws), [tail, 1 - tail]).tolist() if draws else (None, None)
        return ReferenceRate(float(own), low, high)

    def ratio(self, probability: Floats, reference: ReferenceRate | None) -> RateRatio | None:
        """Of a curve with this `probability` at each step."""
        return RateRatio.of(float(self.occurs @ probability), *reference) if reference else None
