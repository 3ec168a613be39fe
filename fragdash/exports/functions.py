"""One method's curves as a fragility function: a lognormal for each limit state, or a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from fragdash.arrays import Floats
from fragdash.diagnostics.matches import LOGNORMALS
from fragdash.estimators import Curve, FragilityModel
from fragdash.estimators.collapses import collapses_without_shaking
from fragdash.estimators.completion import LARGEST_BETA, TAIL, Lognormal, complete, tail_shape
from fragdash.estimators.estimate import NoEstimate
from fragdash.exports.levels import needed_levels
from fragdash.exports.model_options import ModelIntensity
from fragdash.notes import Code, Note

MOST_OVERLAP = 0.001  # lognormals that cross by more than this probability are tabulated
LARGE_CHANGE = 0.05  # in probability; past these two, a note is a warning
LARGE_EXTENSION = 0.2

_STRAY_COLLAPSES = 0.001  # of the runs; more give the regression a shape of its own
_NEAR_AN_END = 0.001  # how near to 0 and to 1 a table must come


class Tabulated(NamedTuple):
    levels: Floats  # rising
    probability: Floats  # (limit state, level)


@dataclass(frozen=True, eq=False)
class Function:
    """Intensities are in the model's unit, and limit states rise."""

    model: FragilityModel
    form: tuple[Lognormal, ...] | Tabulated
    notes: tuple[Note, ...]  # each to follow the method's name

    @property
    def method(self) -> str:
        return self.model.estimator.key


def _is_lognormal(curve: Curve) -> bool:
    return (
        curve.method in LOGNORMALS
        and curve.median is not None
        and 0 < (curve.beta or 0) <= LARGEST_BETA
        and _distance_from_lognormal(curve) <= LARGE_CHANGE
    )


def _distance_from_lognormal(curve: Curve) -> float:
    """How far a curve is from the lognormal of its median and beta, which collapses can make it."""
    assert curve.median is not None
    assert curve.beta is not None
    return float(
        np.abs(curve.probability - ndtr(np.log(curve.im / curve.median) / curve.beta)).max()
    )


def function_of(model: FragilityModel, im: ModelIntensity, tabulated: bool) -> Function:
    """The model's curves all exist, and its thresholds rise. May raise `NoEstimate`."""
    key, curves, notes = model.estimator.key, model.curves, []
    has_collapses = key == "lr" and "collapse_intercept" in curves[0].parameters
    mixed = has_collapses and model.dataset.collapses > _STRAY_COLLAPSES * model.dataset.runs
    if not mixed and all(map(_is_lognormal, curves)):
        states = tuple(_lognormal(curve, im.factor) for curve in curves)
        overlap, where = _overlap(states, im.unit)
        if overlap > MOST_OVERLAP:
            text = f"it is tabulated, since as lognormals {where}."
            notes.append(Note(text, Code.EXPORT_FORM, warning=True))
        elif not tabulated:
            if has_collapses:
                text = (
                    "written as lognormals, its curves with their collapses change by up to "
                    f"{max(map(_distance_from_lognormal, curves)):.2g}. A table would keep them."
                )
                notes.append(Note(text, Code.EXPORT_FORM, settings=["tabulated"]))
            if overlap > TAIL:
                text = f"its betas differ, so {where}. That is left as fitted."
                notes.append(Note(text, Code.EXPORT_FORM))
            return Function(model, states, tuple(notes))
    elif has_collapses:
        text = "it is tabulated, since with collapses it is not exactly lognormal."
        notes.append(Note(text, Code.EXPORT_FORM))

    log_im, fitted, final = complete(model.fits)
    first = model.fits[0]
    level = first.estimate and collapses_without_shaking(first.estimate, first.runs, _NEAR_AN_END)
    if level or fitted[:, 0].max() > _NEAR_AN_END or fitted[:, -1].min() < 1 - _NEAR_AN_END:
        raise NoEstimate(
            "It does not run from 0 at no shaking to 1 at the strongest, as happens when "
            "collapses or failures hardly depend on the IM."
        )
    if not model.estimator.extrapolates:
        notes += _filling_notes(model.with_added_beta(0), im)
    levels = np.exp(log_im) * im.factor
    notes.append(_change_note(np.abs(final - fitted), levels, im.unit))
    kept = _kept(levels, final)
    return Function(model, Tabulated(levels[kept], final[:, kept]), tuple(notes))


def _lognormal(curve: Curve, factor: float) -> Lognormal:
    assert curve.median is not None
    assert curve.beta is not None
    return Lognormal(curve.median * factor, curve.beta)


def _overlap(states: Sequence[Lognormal], unit: str) -> tuple[float, str]:
    """The most by which a limit state is more likely than a lower one, and that in words."""
    worst = (0.0, "")
    for (low, lower), (high, higher) in combinations(enumerate(states, 1), 2):
        log_im = np.log(higher.median) + higher.beta * np.linspace(-6, 6, 1201)
        excess = higher.probability(log_im) - lower.probability(log_im)
        if excess.max() > worst[0]:
            worst = (
                float(excess.max()),
                f"limit state {high} is more likely than {low}, by up to {excess.max():.2g} "
                f"near {np.exp(log_im[excess.argmax()]):.3g} {unit}",
            )
    return worst


def _filling_notes(model: FragilityModel, im: ModelIntensity) -> list[Note]:
    grid, curves = model.fits[0].runs.grid, np.array([f.on_grid.plain[:, 0] for f in model.fits])
    places = np.flatnonzero(~np.isnan(curves).any(axis=0))
    low, high = grid[places[[0, -1]]] * im.factor
    first, last = curves[:, places[0]].max(), 1 - curves[:, places[-1]].min()
    extension = (
        f"the data give it from {low:.3g} to {high:.3g} {im.unit}. Beyond, it is extended in the "
        f"shape of the MLE lognormal, which supplies up to {first:.0%} of the rise below and "
        f"{last:.0%} above."
    )
    others, shapes = [], (tail_shape(fit, LARGEST_BETA) for fit in model.fits)
    if bare := [str(number) for number, shape in enumerate(shapes, 1) if shape is None]:
        others.append(
            f"no MLE lognormal fits at limit state {', '.join(bare)}, so there it runs straight "
            "in ln IM to 0 at half of its first IM and to 1 at twice its last."
        )
    if gaps := int((np.diff(places) > 1).sum()):
        widest = int(np.argmax(np.diff(np.log(grid[places]))))
        start, end = grid[places[widest : widest + 2]] * im.factor
        others.append(
            f"{'a gap is' if gaps == 1 else f'{gaps} gaps are'} filled by interpolation in ln IM"
            f"{',' if gaps == 1 else ', the widest'} from {start:.3g} to {end:.3g} {im.unit}."
        )
    large = bool(max(first, last) > LARGE_EXTENSION)
    return [Note(extension, Code.COMPLETION, warning=large)] + [
        Note(text, Code.COMPLETION) for text in others
    ]


def _change_note(change: Floats, levels: Floats, unit: str) -> Note:
    state, level = np.unravel_index(change.argmax(), change.shape)
    text = (
        "its curves already rise and do not cross, so the largest change is 0."
        if change.max() < TAIL
        else "to make its curves rise and not cross, the largest change in probability is "
        f"{change.max():.2g}, at limit state {state + 1} and {levels[level]:.3g} {unit}."
    )
    return Note(text, Code.COMPLETION, warning=bool(change.max() > LARGE_CHANGE))


def _kept(levels: Floats, table: Floats) -> list[int]:
    """The levels from where the first curve leaves 0 to where the last reaches 1."""
    first = max(int(np.searchsorted(table[0], TAIL)) - 1, 0)
    last = min(int(np.searchsorted(table[-1], 1 - TAIL)), len(levels) - 1)
    span = slice(min(first, len(levels) - 2), max(last, first + 1) + 1)
    return [span.start + index for index in needed_levels(levels[span], table[:, span])]
