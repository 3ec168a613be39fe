"""Damage states: P(state = k) = Fₖ − Fₖ₊₁, from curves that are complete and do not cross."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.estimators import FragilityModel
from fragdash.estimators.bootstrap import quantiles
from fragdash.estimators.completion import complete_columns
from fragdash.estimators.probits import Probits
from fragdash.estimators.threshold_fit import checked_intensities
from fragdash.notes import Code, Note
from fragdash.ranges import require_type

if TYPE_CHECKING:
    import pandas as pd

_NOTICED, _LARGE = 1e-4, 0.05  # changes in probability that get a note, and a warning


class OrderedCurves:
    """A model's curves and their draws, by rising threshold, as (threshold, IM, column)."""

    def __init__(self, model: FragilityModel, *, draws: bool = True) -> None:
        require_type("The model", model, FragilityModel, "Make one with fragdash.fit.")
        if missing := next((fit for fit in model.fits if fit.estimate is None), None):
            raise InputError(
                f"Damage and loss need a curve at every threshold, and there is none at "
                f"{missing.threshold:g}. {missing.refusal}",
                settings=["threshold"],
            )
        self.model = model
        self.order = np.argsort([fit.threshold for fit in model.fits], kind="stable")
        self.log_im, self.fitted, self.final = complete_columns(
            [model.fits[at] for at in self.order], draws=draws
        )

    def at(self, log_im: Floats) -> Floats:
        """Straight in probits between the levels, and zero below the first."""
        curves = (
            Probits(self.log_im, ndtri(curve.clip(1e-300, 1 - 1e-16))) for curve in self.final
        )
        found = np.array([ndtr(curve.at(log_im)) for curve in curves])
        return np.minimum.accumulate(found * (log_im >= self.log_im[0])[:, None])

    def damage_at(self, im: Floats) -> "Damage":
        model, chances = self.model, np.moveaxis(state_chances(self.at(np.log(im))), 0, 1)
        thresholds = [model.thresholds[index] for index in self.order]
        names = ("None", *(each.name or each.amount(model.dataset) for each in thresholds))
        limits, notes = self.interval(chances), tuple(self.notes_at(im))
        return Damage(model.estimator.key, im, names, chances[..., 0], *limits, notes)

    def interval(self, values: Floats) -> tuple[Any, Any]:
        """Of each value in column 0, from its draws in the other columns. NaN without them."""
        own, tail = values[..., 0], self.model.bootstrap.tail
        if values.shape[-1] == 1:
            return own * np.nan, own * np.nan
        low, high = quantiles(values[..., 1:], [tail, 1 - tail])
        return np.minimum(low, own), np.maximum(high, own)

    def notes_at(self, im: Floats) -> list[Note]:
        """What completing and ordering the curves did at these intensities."""
        model, notes = self.model, []
        moves = np.abs(self.final[..., 0] - self.fitted).max(axis=0)
        change = np.interp(np.log(im), self.log_im, moves)
        if change.max() > _NOTICED:
            text = (
                "The curves crossed or fell. Putting them in order changed a probability by up to "
                f"{change.max():.2g}, at {im[change.argmax()]:.3g} {model.dataset.im_unit}"
            )
            notes.append(Note(f"{text.rstrip()}.", Code.ORDERED, warning=change.max() > _LARGE))
        if not model.fits[0].runs.covers(im).all():
            notes.append(
                Note("At an IM outside the data, damage is an extrapolation.", Code.OUTSIDE_DATA)
            )
        return notes


@dataclass(frozen=True, eq=False, repr=False)
class Damage:
    """The chance of each damage state at some intensities. `damage_states` makes it.

    Args:
        method, im: Whose curves, and where.
        states: Their names: the undamaged, and then those of the thresholds, rising.
        probabilities, lower, upper: As (IM, state). Without draws the limits are NaN.
        notes: Whether ordering the curves changed them.

    >>> import fragdash
    >>> fragdash.damage_states(fragdash.fit(fragdash.known_truth(), {"Slight": 0.7}), 1).states
    ('None', 'Slight')
    """

    method: str
    im: Floats
    states: tuple[str, ...]
    probabilities: Floats
    lower: Floats
    upper: Floats
    notes: tuple[Note, ...]

    def to_frame(self) -> "pd.DataFrame":
        """A row for each IM, and a column for each state."""
        import pandas as pd

        return pd.DataFrame(self.probabilities, pd.Index(self.im, name="im"), list(self.states))

    def __repr__(self) -> str:
        return "\n".join([self.to_frame().to_string(float_format="{:.4f}".format), *self.notes])


def damage_states(model: FragilityModel, im: ArrayLike) -> Damage:
    """The chance of each damage state. They are never negative, and sum to 1.

    Args:
        model: From `fit`, by any method. Each threshold starts a state.
        im: One or more intensities.

    >>> import fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), [0.7, 1.5])
    >>> fragdash.damage_states(model, 1.0).probabilities.round(1).tolist()
    [[0.0, 0.8, 0.2]]
    """
    at = checked_intensities(im)
    return OrderedCurves(model).damage_at(at)


def state_chances(exceedance: Floats) -> Floats:
    """From P(state ≥ k) along the first axis to P(state = k), with the undamaged first."""
    return np.abs(np.diff(exceedance, axis=0, prepend=1, append=0))
