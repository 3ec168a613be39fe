"""One method's curves as a fragility function: a lognormal for each limit state, or a table."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from fragdash.dataset import Dataset, Floats
from fragdash.estimators import Bootstrap, Curve, Estimator, MaximumLikelihood, fit_curve
from fragdash.estimators.estimate import NoEstimate
from fragdash.exports.model_options import ModelIntensity
from fragdash.exports.tabulation import (
    TAIL,
    Filled,
    Lognormal,
    make_rising,
    needed_levels,
    uncross,
)

MOST_OVERLAP = 0.001  # lognormals that cross by more than this probability are tabulated
LARGE_CHANGE = 0.05  # in probability; past these two, a note is a warning
LARGE_EXTENSION = 0.2
LARGEST_BETA = 5.0  # past this, P stays between 16% and 84% over four decades of IM

_STRAY_COLLAPSES = 0.001  # of the runs; more give the regression a shape of its own
_POINTS = 1900
_NEAR_AN_END = 0.001  # how near to 0 and to 1 a table must come
_NEARBY = 0.25  # in ln IM
_SIDES = np.array([-5e-5, 5e-5])  # of a jump, in ln IM
_NO_BANDS = Bootstrap(0)


class Table(NamedTuple):
    levels: Floats  # rising
    probability: Floats  # (limit state, level)


@dataclass(frozen=True, eq=False)
class Function:
    """Intensities are in the model's unit, and limit states rise."""

    method: str
    form: tuple[Lognormal, ...] | Table
    notes: tuple[str, ...]


def is_lognormal(curve: Curve) -> bool:
    return (
        curve.method in ("mle", "lr")
        and curve.median is not None
        and 0 < (curve.beta or 0) <= LARGEST_BETA
        and _stray(curve) <= LARGE_CHANGE
    )


def _stray(curve: Curve) -> float:
    """How far a curve is from the lognormal of its median and beta, which collapses can make it."""
    assert curve.median is not None
    assert curve.beta is not None
    return float(
        np.abs(curve.probability - ndtr(np.log(curve.im / curve.median) / curve.beta)).max()
    )


def function_of(
    dataset: Dataset,
    estimator: Estimator,
    curves: Sequence[Curve],
    im: ModelIntensity,
    tabulated: bool,
) -> Function:
    """`curves` all exist, and are in the order of their thresholds. May raise `NoEstimate`."""
    notes = []
    mixed = estimator.key == "lr" and dataset.collapses > _STRAY_COLLAPSES * dataset.runs
    if not mixed and all(map(is_lognormal, curves)):
        states = tuple(_lognormal(curve, im.factor) for curve in curves)
        overlap, where = _overlap(states, im.unit)
        if overlap > MOST_OVERLAP:
            notes.append(f"Warning: it is tabulated, since as lognormals {where}.")
        elif not tabulated:
            if "collapse_intercept" in curves[0].parameters:
                notes.append(
                    "Written as lognormals, its curves with their collapses change by up to "
                    f"{max(map(_stray, curves)):.2g}. A table would keep them (--tabulated)."
                )
            if overlap > TAIL:
                notes.append(f"Its betas differ, so {where}. That is left as fitted.")
            return Function(estimator.key, states, tuple(notes))
    elif estimator.key == "lr" and "collapse_intercept" in curves[0].parameters:
        notes.append("It is tabulated, since with collapses it is not exactly lognormal.")

    if estimator.parametric:
        log_im, fitted = _sampled(dataset, estimator, curves)
        rising = np.array([make_rising(row, np.gradient(log_im)) for row in fitted])
    else:
        log_im, fitted, rising = _filled(dataset, curves)
        notes += _filling_notes(dataset, curves, im)
    if fitted[:, 0].max() > _NEAR_AN_END or fitted[:, -1].min() < 1 - _NEAR_AN_END:
        raise NoEstimate(
            "It does not run from 0 at no shaking to 1 at the strongest, as happens when "
            "collapses or failures hardly depend on the IM."
        )
    # A curve with few failures, or few survivals, gives way to one that has many of both.
    final = uncross(rising, [1 + c.failures * (1 - c.failures / dataset.runs) for c in curves])
    levels = np.exp(log_im) * im.factor
    notes.append(_change_note(np.abs(final - fitted), levels, im.unit))
    kept = _kept(levels, final)
    return Function(estimator.key, Table(levels[kept], final[:, kept]), tuple(notes))


def _lognormal(curve: Curve, factor: float = 1.0) -> Lognormal:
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


def _sampled(
    dataset: Dataset, estimator: Estimator, curves: Sequence[Curve]
) -> tuple[Floats, Floats]:
    """Fitted formulas, finely where they rise and on both sides of a jump."""

    def at(log_im: Floats) -> Floats:
        fits = (
            fit_curve(dataset, estimator, c.threshold, at=np.exp(log_im), bootstrap=_NO_BANDS)
            for c in curves
        )
        return np.array([fit.probability.filled() for fit in fits])

    ends = np.log([dataset.intensity.min() / 1e6, dataset.intensity.max() * 1e6])
    log_im = np.linspace(ends[0], ends[1], _POINTS)
    # Spread the points evenly along the curves' length in (ln IM, probit).
    probits = ndtri(at(log_im).clip(TAIL / 2, 1 - TAIL / 2))
    length = np.append(0, np.cumsum(np.abs(np.diff(probits)).max(axis=0) + np.diff(log_im) / 20))
    log_im = np.interp(np.linspace(0, length[-1], _POINTS), length, log_im)
    if jump := curves[0].parameters.get("break_im"):
        log_im = np.append(log_im[np.abs(log_im - np.log(jump)) > 1e-4], np.log(jump) + _SIDES)
        log_im.sort()
    return log_im, at(log_im)


def _shape(dataset: Dataset, curve: Curve) -> Lognormal | None:
    fit = fit_curve(dataset, MaximumLikelihood(), curve.threshold, bootstrap=_NO_BANDS)
    return _lognormal(fit) if is_lognormal(fit) else None


def _filled(dataset: Dataset, curves: Sequence[Curve]) -> tuple[Floats, Floats, Floats]:
    """Common levels of ln IM, and there each curve filled in: as fitted, and made to rise."""
    order = np.argsort(dataset.intensity)
    of_runs, running = np.log(dataset.intensity[order]), np.append(0, dataset.count[order].cumsum())
    fitted, rising = [], []
    for curve in curves:
        known, shape = curve.probability.compressed(), _shape(dataset, curve)
        log_im = np.log(curve.im[~np.ma.getmaskarray(curve.probability)])
        first, last = (np.searchsorted(of_runs, log_im + side) for side in (-_NEARBY, _NEARBY))
        fitted.append(Filled(log_im, known, shape))
        rising.append(Filled(log_im, make_rising(known, 1 + running[last] - running[first]), shape))
    reach = np.array([curve.reach() for curve in rising])
    points = np.unique(np.concatenate([curve.log_im for curve in rising]))
    between = np.linspace(reach.min() - 0.01, reach.max() + 0.01, _POINTS)
    apart = np.abs(between[:, None] - points).min(axis=1) > 1e-5
    log_im = np.union1d(points, between[apart])
    return (
        log_im,
        np.array([curve.probability(log_im) for curve in fitted]),
        np.array([curve.probability(log_im) for curve in rising]),
    )


def _filling_notes(dataset: Dataset, curves: Sequence[Curve], im: ModelIntensity) -> list[str]:
    known = np.all([~np.ma.getmaskarray(curve.probability) for curve in curves], axis=0)
    places = np.flatnonzero(known)
    low, high = curves[0].im[places[[0, -1]]] * im.factor
    first = max(float(curve.probability[places[0]]) for curve in curves)
    last = max(1 - float(curve.probability[places[-1]]) for curve in curves)
    notes = [
        f"{'Warning: the' if max(first, last) > LARGE_EXTENSION else 'The'} data give it from "
        f"{low:.3g} to {high:.3g} {im.unit}. Beyond, it is extended in the shape of the MLE "
        f"lognormal, which supplies up to {first:.0%} of the rise below and {last:.0%} above."
    ]
    if bare := [str(n) for n, c in enumerate(curves, 1) if _shape(dataset, c) is None]:
        notes.append(
            f"No MLE lognormal fits at limit state {', '.join(bare)}, so there it runs straight "
            "in ln IM to 0 at half of its first IM and to 1 at twice its last."
        )
    if gaps := int((np.diff(places) > 1).sum()):
        widest = int(np.argmax(np.diff(np.log(curves[0].im[places]))))
        start, end = curves[0].im[places[widest : widest + 2]] * im.factor
        notes.append(
            f"{'A gap is' if gaps == 1 else f'{gaps} gaps are'} filled by interpolation in ln IM"
            f"{',' if gaps == 1 else ', the widest'} from {start:.3g} to {end:.3g} {im.unit}."
        )
    return notes


def _change_note(change: Floats, levels: Floats, unit: str) -> str:
    state, level = np.unravel_index(change.argmax(), change.shape)
    if change.max() < TAIL:
        return "Its curves already rise and do not cross, so the largest change is 0."
    return (
        f"{'Warning: to' if change.max() > LARGE_CHANGE else 'To'} make its curves rise and not "
        f"cross, the largest change in probability is {change.max():.2g}, at limit state "
        f"{state + 1} and {levels[level]:.3g} {unit}."
    )


def _kept(levels: Floats, table: Floats) -> list[int]:
    """The levels from where the first curve leaves 0 to where the last reaches 1."""
    first = max(int(np.searchsorted(table[0], TAIL)) - 1, 0)
    last = min(int(np.searchsorted(table[-1], 1 - TAIL)), len(levels) - 1)
    span = slice(min(first, len(levels) - 2), max(last, first + 1) + 1)
    return [span.start + index for index in needed_levels(levels[span], table[:, span])]
