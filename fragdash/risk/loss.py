"""Loss. With Fₖ = P(state ≥ k), annual rates λₖ and loss ratios Lₖ (L₀ = 0):

    mean loss = Σ (Lₖ − Lₖ₋₁) Fₖ        annual loss = Σ (Lₖ − Lₖ₋₁) λₖ

Each draw is the same one at every threshold, which gives both their intervals.
"""

from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fragdash.arrays import Floats
from fragdash.estimators import FragilityModel
from fragdash.estimators.threshold_fit import checked_intensities
from fragdash.notes import Code, Note
from fragdash.ranges import require_type
from fragdash.risk.comparison import COMMONEST, Shaking
from fragdash.risk.damage import OrderedCurves, state_chances
from fragdash.risk.hazard import Hazard, HazardCurve, PowerLaw
from fragdash.risk.loss_ratios import REPLACEMENT_VALUE, rising_ratios
from fragdash.risk.matching import hazard_warnings
from fragdash.risk.rates import annual_rates

_NOTICED, _LARGE = 0.005, 0.1  # changes in the annual loss that get a note, and a warning
_MATERIAL = 0.1  # the share of the loss from a threshold whose rate's cautions then carry over


class Vulnerability(NamedTuple):
    """The loss ratio against the IM."""

    im: Floats
    mean: Floats
    lower: Floats  # of the mean; NaN without draws
    upper: Floats
    cov: Floats  # of the loss itself, from the chance of each state alone


class StateLoss(NamedTuple):
    """One damage state's part in the annual loss."""

    threshold: float
    loss_ratio: float
    share: float
    annual_rate: float  # of a loss of at least this ratio
    lower: float | None
    upper: float | None


@dataclass(frozen=True, eq=False)
class Loss:
    """What a model's damage costs, as a share of the replacement value. `assess_loss` makes it.

    Args:
        method: Whose curves.
        vulnerability: ``im``, ``mean``, its ``lower`` and ``upper``, and the loss's ``cov``.
        annual_loss, lower, upper: None without a hazard, or where ``notes`` give the reason.
        states: For each, its ``threshold``, ``loss_ratio``, ``share`` of the annual loss, and the
            ``annual_rate`` of at least that loss with its ``lower`` and ``upper``.
        replacement_value: If it was given, ``annual_cost`` is the annual loss in money.
        notes: Its cautions.

    >>> import fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), [0.7, 1.5])
    >>> fragdash.assess_loss(model, [0.1, 1], at=1.5).vulnerability.mean.round(1).tolist()
    [0.5]
    """

    method: str
    vulnerability: Vulnerability = field(repr=False)
    annual_loss: float | None = None
    lower: float | None = None
    upper: float | None = None
    states: tuple[StateLoss, ...] = field(default=(), repr=False)
    replacement_value: float | None = None
    notes: tuple[Note, ...] = ()

    @property
    def annual_cost(self) -> float | None:
        return self.in_money(self.annual_loss)

    def in_money(self, ratio: float | None) -> float | None:
        return (
            None if ratio is None or not self.replacement_value else ratio * self.replacement_value
        )


def assess_loss(
    model: FragilityModel,
    ratios: ArrayLike | str,
    hazard: Hazard | None = None,
    *,
    replacement_value: float | None = None,
    at: ArrayLike | None = None,
) -> Loss:
    """The vulnerability curve, and under a hazard the annual loss.

    Args:
        model: From `fit`, by any method.
        ratios: The loss at each of its thresholds, from 0 to 1; or, for four, ``hazus-house``,
            ``hazus-flats``, ``hazus-offices``, ``hazus-school`` or ``hazus-industry``.
        hazard: A `HazardCurve` or a `PowerLaw`. The notes warn if it may not suit the data.
        replacement_value: In any currency.
        at: The intensities of the vulnerability curve. By default, a grid across the data.

    >>> import fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), [0.7, 1.5])
    >>> loss = fragdash.assess_loss(model, [0.1, 1], fragdash.PowerLaw(), replacement_value=2e6)
    >>> round(loss.annual_cost, -2)
    300.0
    """
    curves = OrderedCurves(model)
    rising = rising_ratios(ratios, model.thresholds)
    value = None if replacement_value is None else REPLACEMENT_VALUE.checked(replacement_value)
    im = model.fits[0].runs.grid if at is None else checked_intensities(at)
    loss = Loss(model.estimator.key, vulnerability(curves, rising, im), replacement_value=value)
    if hazard is None:
        return replace(loss, notes=tuple(curves.notes_at(im)))
    if not isinstance(hazard, PowerLaw):
        require_type(
            "The hazard", hazard, HazardCurve, "Give one of a file's curves, or a PowerLaw."
        )
    loss = _with_annual_loss(loss, curves, rising, hazard)
    doubts = (note for note in hazard_warnings(model.dataset, hazard) if note.is_warning)
    return replace(loss, notes=(*doubts, *loss.notes))


def vulnerability(curves: OrderedCurves, ratios: Floats, im: Floats) -> Vulnerability:
    chances, losses = state_chances(curves.at(np.log(im))), np.append(0, ratios)
    means = np.tensordot(losses, chances, 1)
    deviation = np.sqrt(((losses[:, None] - means[:, 0]) ** 2 * chances[..., 0]).sum(axis=0))
    cov = np.divide(deviation, means[:, 0], out=np.zeros(len(im)), where=means[:, 0] > 1e-100)
    return Vulnerability(im, means[:, 0], *curves.interval(means), cov)


def _with_annual_loss(loss: Loss, curves: OrderedCurves, ratios: Floats, hazard: Hazard) -> Loss:
    model, steps = curves.model, np.diff(ratios, prepend=0)
    risks = sorted(annual_rates([model], hazard, model), key=lambda risk: risk.threshold)
    shaking = Shaking.of(model.dataset, hazard)
    rates = np.tensordot(curves.at(shaking.u), shaking.occurs, (1, 0))  # (threshold, column)
    annual = steps @ rates
    parts = steps * rates[:, 0] / max(annual[0], 1e-300)
    notes, open_ended = [], False
    for risk, step, part in zip(risks, steps, parts, strict=True):
        about = f"At the threshold {risk.threshold:g}"
        is_open = step > 0 and any(note.code == Code.REPLICATES for note in risk.notes)
        open_ended |= is_open
        if risk.annual_rate is None and (part > _NOTICED or risk is risks[0]):
            text = f"There is no annual loss. {about}: {risk.note}"
            return replace(loss, notes=(Note(text, Code.NO_ESTIMATE),))
        if part > _MATERIAL or is_open:
            rate = f"The loss rests on the rate at {risk.threshold:g}"
            notes += [note.reworded(f"{rate}: {note.text}") for note in risk.notes]
    as_fitted = steps @ [risk.annual_rate or 0 for risk in risks]
    if as_fitted and abs(change := annual[0] / as_fitted - 1) > _NOTICED:
        text = f"Making the curves rise and not cross changed the annual loss by {change:+.1%}."
        notes.append(Note(text, Code.ORDERED, warning=abs(change) > _LARGE))
    low, high = curves.interval(rates)
    open_ended |= high[steps > 0].max() > COMMONEST
    shares = ratios * -np.diff(rates[:, 0], append=0) / annual[0]
    first_of_ratio = np.searchsorted(ratios, ratios)  # equal losses are exceeded equally often
    states = (
        StateLoss(
            risk.threshold,
            float(ratio),
            float(share),
            float(rates[at, 0]),
            *_limits((low[at], high[at]), open_ended),
        )
        for risk, ratio, share, at in zip(risks, ratios, shares, first_of_ratio, strict=True)
    )
    lower, upper = _limits(curves.interval(annual), open_ended)
    return replace(
        loss,
        annual_loss=float(annual[0]),
        lower=lower,
        upper=upper,
        states=tuple(states),
        notes=tuple(notes),
    )


def _limits(limits: tuple[Any, Any], open_ended: Any) -> tuple[float | None, float | None]:
    return (
        (None, None) if open_ended or np.isnan(limits[0]) else (float(limits[0]), float(limits[1]))
    )
