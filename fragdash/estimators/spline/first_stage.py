"""The spline's first stage: a curve from models that are fitted once for all thresholds."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri, stdtrit

from fragdash.arrays import Floats
from fragdash.estimators.bootstrap import quantiles
from fragdash.estimators.probits import Probits, either
from fragdash.estimators.spline.correction import progress
from fragdash.estimators.spline.demand import DemandModel
from fragdash.estimators.spline.rising_probit import Doubts, RisingProbit, RisingSpline
from fragdash.estimators.spline.sample import Sample

_NODES = 160
_MARGINS = (1.0, 0.5)  # in ln IM, of the nodes beyond the weakest and the strongest run
# A few collapses need the firmer prior; outcomes on their own must speak for themselves.
_OF_COLLAPSES, _OF_OUTCOMES = Doubts(0.5, 0.4), Doubts(1.0, 1.0)


class FirstStage(NamedTuple):
    """P = P(fails outright) + P(does not) · P(has a demand) · P(that demand exceeds)."""

    sample: Sample
    outright: RisingSpline | None
    has_demand: RisingProbit | None = None  # where some demands are zero
    demand: DemandModel | None = None

    @classmethod
    def of_demands(cls, sample: Sample) -> "FirstStage":
        def chance(rows: np.ndarray, happens: np.ndarray) -> RisingProbit | None:
            outcomes = sample.where(rows, happens).with_outcomes_pooled()
            return RisingProbit(outcomes, _OF_COLLAPSES) if np.ptp(outcomes.y) else None

        collapsed, measured = np.isposinf(sample.y), np.isfinite(sample.y)
        return cls(
            sample,
            chance(np.ones_like(collapsed), collapsed),
            chance(~collapsed, measured),
            DemandModel(sample.where(measured, sample.y).with_demands_pooled()),
        )

    @classmethod
    def of_outcomes(cls, outcomes: Sample) -> "FirstStage":
        return cls(outcomes, RisingProbit(outcomes.with_outcomes_pooled(), _OF_OUTCOMES))

    def curve(self, threshold: float, draws: int, seed: int) -> Probits:
        """On nodes that lie closest where it is steepest. All thresholds share their draws."""
        u = self.sample.u
        even = np.linspace(u[0] - _MARGINS[0], u[-1] + _MARGINS[1], 2 * _NODES)
        along = progress(self._curve_at(even, threshold, 0, seed))
        nodes = np.interp(np.linspace(along[0], along[-1], _NODES), along, even)
        return self._curve_at(nodes, threshold, draws, seed)

    def _curve_at(self, u: Floats, threshold: float, draws: int, seed: int) -> Probits:
        random = np.random.default_rng([seed, 0])
        records = 0 if self.sample.of_records is None else self.sample.of_records.shape[0]
        of_records = random.normal(size=(records, -(-draws // 2)))
        freedom = records - 1 if records else self.sample.mass.sum() - 3
        widening = stdtrit(max(freedom, 3), 0.975) / ndtri(0.975)  # Student's, for few runs

        def drawn(part: RisingSpline | DemandModel, z: Floats, gradient: Floats) -> Floats:
            if not draws:
                return _to_first_order(z, gradient[:, :0])
            effects = widening * gradient @ part.posterior.root()
            own = random.normal(size=(gradient.shape[1], of_records.shape[1]))
            change = effects @ np.vstack([of_records, own])
            change = np.hstack([change, -change])
            # Each has its opposite, and all are scaled to span the exact 95% range, so few suffice.
            exact = ndtri(0.975) * np.linalg.norm(effects, axis=1)
            change *= (exact / quantiles(change, [0.975])[0])[:, None]
            return _to_first_order(z, change[:, :draws])

        z = None
        if self.demand:
            z = drawn(self.demand, *self.demand.exceeds(u, np.log(threshold)))
            if self.has_demand:
                z = -either(-z, -drawn(self.has_demand, *self.has_demand.happens(u)))
        if self.outright:
            outright = drawn(self.outright, *self.outright.happens(u))
            z = outright if z is None else either(outright, z)
        assert z is not None
        return Probits(u, z).rising(self.sample.mean(self.sample.u))


def _to_first_order(z: Floats, change: Floats) -> Floats:
    """The estimate and its draws, which are symmetric in asinh(z/2).

    That is z near the median, and a change of scale in the tails. Draws that went through the
    whole model instead would not centre on the estimate, and would cover far less often.
    """
    bent = np.arcsinh(z / 2)[:, None] + np.insert(change, 0, 0, axis=1) / np.hypot(z, 2)[:, None]
    return 2 * np.sinh(bent.clip(-8, 8))
