"""One case against another: the ratios of medians, annual rates and losses, and a test.

A ratio's interval is recovered from those of its two parts and their correlation (Zou and Donner
2008, Statistics in Medicine 27), so it keeps their skew and agrees with the bands that are drawn.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.diagnostics import scores
from fragdash.diagnostics.pairing import Pairing, pair
from fragdash.diagnostics.verdict import SIGNIFICANCE
from fragdash.diagnostics.wording import listed, rounded
from fragdash.errors import InputError
from fragdash.estimators import Curve, FragilityModel
from fragdash.quantities import conversion
from fragdash.ranges import require_type
from fragdash.risk.comparison import USUAL_SLOPE
from fragdash.risk.hazard import Hazard
from fragdash.risk.loss import Loss, assess_loss
from fragdash.risk.matching import is_same_intensity
from fragdash.risk.rates import Risk, annual_rates
from fragdash.thresholds import Threshold

ONLY_RISKS = (
    "Only their risks can be compared, each under its own hazard: assess them one at a time."
)

_FROM_OUTCOMES = ("mle", "ordinal")  # the methods that use no more of a demand than its state
_OTHER_UNIT = 20
_Interval = tuple[float | None, float | None, float | None]  # a value and its limits


class Ratio(NamedTuple):
    """The case's value over the other's. What the data cannot give is None."""

    value: float | None = None
    lower: float | None = None
    upper: float | None = None

    def in_words(self) -> str:
        """Such as ``27% higher (12% to 44% higher)``."""
        assert self.value
        if not (self.lower and self.upper) or _change(self.lower) == _change(self.upper):
            return _change(self.value)
        return f"{_change(self.value)} ({_change(self.lower)} to {_change(self.upper)})"


class Saving(NamedTuple):
    """The other case's annual loss less this one's, as a share of the replacement value."""

    value: float | None = None
    lower: float | None = None
    upper: float | None = None


class Difference(NamedTuple):
    """At one threshold."""

    threshold: float
    median_ratio: Ratio
    rate_ratio: Ratio
    p_value: float | None  # of the hypothesis that the curves are the same
    text: str


@dataclass(frozen=True)
class Comparison:
    """One case against another. `compare` makes it.

    Args:
        method: Whose curves.
        differences: For each ``threshold``: the ``median_ratio`` and the ``rate_ratio``, each a
            ``value`` with its ``lower`` and ``upper``; the test's ``p_value``; and a ``text``.
        loss_ratio: Of the annual losses, in the same form.
        saving: The other case's annual loss less this one's, in the same form.
        paired: How many records the cases share.
        text: One sentence on whether the data can tell the cases apart.

    >>> import fragdash
    >>> first, second = (fragdash.fit(fragdash.known_truth(200, seed), 1) for seed in (0, 1))
    >>> fragdash.compare(second, first).text[:35]
    'The data cannot tell the two cases '
    """

    method: str
    differences: tuple[Difference, ...] = field(repr=False)
    loss_ratio: Ratio = field(repr=False)
    saving: Saving = field(repr=False)
    paired: int
    text: str

    @property
    def differs(self) -> bool:
        """Whether the data tell the cases apart at some threshold."""
        return bool(_told_apart(self.differences))


class Assessed(NamedTuple):
    """A case's model with its rates and its loss, where those are known."""

    model: FragilityModel
    risks: list[Risk]
    loss: Loss | None

    @classmethod
    def of(
        cls, model: FragilityModel, hazard: Hazard | None, ratios: ArrayLike | str | None
    ) -> "Assessed":
        require_type("What is compared", model, FragilityModel, "Make one with fragdash.fit.")
        risks = annual_rates([model], hazard, model) if hazard else []
        return cls(
            model,
            risks,
            assess_loss(model, ratios, hazard) if hazard and ratios is not None else None,
        )


def compare(
    case: FragilityModel,
    against: FragilityModel,
    hazard: Hazard | None = None,
    loss_ratios: ArrayLike | str | None = None,
) -> Comparison:
    """Whether two cases differ, and by how much. Records that they share are paired.

    Args:
        case, against: Models by one method at the same thresholds, against the same IM. Ratios
            are ``case`` over ``against``.
        hazard: Adds the ratio of annual rates.
        loss_ratios: With a hazard, adds that of annual losses.

    >>> import fragdash
    >>> built = fragdash.known_truth(300)
    >>> retrofit = fragdash.Dataset(built.intensity, 0.7 * built.demand)
    >>> change = fragdash.compare(fragdash.fit(retrofit, 0.7), fragdash.fit(built, 0.7))
    >>> change.paired, change.differences[0].median_ratio.lower > 1
    (300, True)
    """
    return compare_assessed(*(Assessed.of(model, hazard, loss_ratios) for model in (case, against)))


def reason_not_to_compare(case: Dataset, against: Dataset) -> str | None:
    if not is_same_intensity(case.im_quantity, against.im_quantity):
        names = [_with_period(data) for data in (against, case)]
        return (
            f"Their IMs differ, {names[0]} and {names[1]}, so their curves are not compared. "
            f"{ONLY_RISKS}"
        )
    if not _have_like_demands(case, against):
        names = [
            data.demand_name if data.has_demands else "damage states" for data in (against, case)
        ]
        return (
            f'Their demands, "{names[0]}" and "{names[1]}", are not on one scale, so a threshold '
            "does not mean the same in both and they are not compared. Give both in one unit."
        )
    return None


def _have_like_demands(case: Dataset, against: Dataset) -> bool:
    """Where only one states its unit, a factor of `_OTHER_UNIT` in size is taken to be a unit."""
    if not (case.has_demands and against.has_demands):
        return case.has_demands == against.has_demands
    units = case.demand_unit, against.demand_unit
    if all(units) or not any(units):
        return units[0] == units[1] or conversion(*units) == 1
    sizes = [np.median(data.demand / data.intensity) for data in (case, against)]
    return bool(max(sizes) <= _OTHER_UNIT * min(sizes))


def compare_assessed(case: Assessed, against: Assessed) -> Comparison:
    models = case.model, against.model
    datasets, key = (case.model.dataset, against.model.dataset), case.model.estimator.key
    if reason := reason_not_to_compare(*datasets):
        raise InputError(reason)
    if len({(m.estimator.key, m.added_beta, *(t.value for t in m.thresholds)) for m in models}) > 1:
        raise InputError(
            "The models differ in method, thresholds or added beta. Fit both in the same way."
        )
    pairing, differences, on_rates = pair(*datasets), [], []
    for index in range(len(case.model.thresholds)):
        difference, on_rate = _at_threshold(case, against, index, pairing)
        differences.append(difference)
        on_rates.append(on_rate)
    loss, saving = _change_in_loss(case, against, on_rates)
    return Comparison(
        key,
        tuple(differences),
        loss,
        saving,
        pairing.shared,
        _summary(models, differences, loss, pairing),
    )


def _at_threshold(
    case: Assessed, against: Assessed, index: int, pairing: Pairing
) -> tuple[Difference, Floats]:
    """The difference, and each record's influence on the two ln rates, as (case, record)."""
    key, threshold = case.model.estimator.key, case.model.thresholds[index]
    datasets = case.model.dataset, against.model.dataset
    curves = [each.model.fits[index].curve() for each in (case, against)]
    medians = [(curve.median, curve.median_lower, curve.median_upper) for curve in curves]
    p_value, on_median, on_rate = None, np.zeros((2, pairing.size)), np.zeros((2, pairing.size))
    if _can_be_tested(datasets, curves):
        with_demands = key not in _FROM_OUTCOMES
        samples = scores.samples_at(datasets, pairing, threshold.value, with_demands=with_demands)
        fits = list(map(scores.fit_line, samples))
        p_value = scores.same_curve(samples, fits, pairing)
        for side, (sample, fit) in enumerate(zip(samples, fits, strict=True)):
            if not curves[side].exists:
                continue
            if fit.b > 0:
                on_median[side] = fit.influence(fit.median_gradient, sample, pairing.size)
                on_rate[side] = fit.influence(fit.rate_gradient(USUAL_SLOPE), sample, pairing.size)
            is_independent = scores.is_plain(sample) and not pairing.shared
            if key == "mle" and sample.bounds is None and is_independent:
                medians[side] = _by_delta_method(medians[side][0], fit, case.model.bootstrap.tail)
    median = _ratio(medians[0], medians[1], on_median)
    rate = _ratio(_rate(case.risks, index), _rate(against.risks, index), on_rate)
    text = _about_threshold(threshold, datasets[0], median, rate, p_value)
    return Difference(threshold.value, median, rate, p_value, text), on_rate


def _can_be_tested(datasets: tuple[Dataset, Dataset], curves: list[Curve]) -> bool:
    """Runs that all stand are evidence too, so one curve is enough unless they are capacities."""
    if any(data.pool for data in datasets):  # predicted outcomes cannot be tested
        return False
    are_runs = [data.bounds is None for data in datasets]
    exist = [curve.exists for curve in curves]
    return any(exist) if all(are_runs) else all(exist) and not any(are_runs)


def _rate(risks: list[Risk], index: int) -> _Interval:
    return (
        (risks[index].annual_rate, risks[index].lower, risks[index].upper) if risks else (None,) * 3
    )


def _by_delta_method(median: float | None, fit: scores.Fit, tail: float) -> _Interval:
    """For independent outcomes the likelihood gives the standard error, with no resampling."""
    gradient = fit.median_gradient
    error = np.sqrt(gradient @ np.linalg.pinv(fit.information.sum(axis=0)) @ gradient)
    factor = float(np.exp(min(-ndtri(tail) * error, 100)))
    return (median, median / factor, median * factor) if median else (None,) * 3


def _ratio(case: _Interval, against: _Interval, influences: Floats) -> Ratio:
    """`influences` are each record's on the two values, as (case, record)."""
    if not (case[0] and against[0]):
        return Ratio()
    value = case[0] / against[0]
    if not all(case) or not all(against):
        return Ratio(value)
    down, up = _margins(np.log(np.array([case, against], float)), influences)
    return Ratio(value, float(value * np.exp(-down)), float(value * np.exp(up)))


def _margins(intervals: Floats, influences: Floats) -> Floats:
    """Below and above the first interval's value less the second's."""
    sizes = np.linalg.norm(influences, axis=1)
    correlation = influences[0] @ influences[1] / sizes.prod() if sizes.all() else 0.0
    ours, theirs = np.abs(intervals[:, 1:] - intervals[:, :1])
    theirs = theirs[::-1]  # the difference is lowest where the other is highest
    if correlation > 0:  # estimates that move together are low together, and high together
        theirs = theirs + correlation * (theirs[::-1] - theirs)
    return np.sqrt(np.maximum(ours**2 + theirs**2 - 2 * correlation * ours * theirs, 0))


def _change_in_loss(
    case: Assessed, against: Assessed, on_rates: list[Floats]
) -> tuple[Ratio, Saving]:
    if not (case.loss and case.loss.states and against.loss and against.loss.states):
        return Ratio(), Saving()
    order = np.argsort([each.value for each in case.model.thresholds], kind="stable")
    parts = [
        np.diff([state.loss_ratio for state in loss.states], prepend=0)
        * [state.annual_rate for state in loss.states]
        for loss in (case.loss, against.loss)
    ]
    influences = np.einsum("ct,tcr->cr", parts, np.array(on_rates)[order])
    ours, theirs = (
        (loss.annual_loss, loss.lower, loss.upper) for loss in (case.loss, against.loss)
    )
    both = np.array([theirs, ours], float)
    saved, (down, up) = both[0, 0] - both[1, 0], _margins(both, influences)
    limits = [] if np.isnan(down + up) else [saved - down, saved + up]
    return _ratio(ours, theirs, influences), Saving(*map(float, [saved, *limits]))


def _about_threshold(
    threshold: Threshold, dataset: Dataset, median: Ratio, rate: Ratio, p_value: float | None
) -> str:
    changes = [
        f"the {name} is {ratio.in_words()}"
        for name, ratio in (("median", median), ("annual rate", rate))
        if ratio.value
    ]
    found = f": {', and '.join(changes)}." if changes else "."
    if p_value is None:
        return f"At {threshold.label(dataset)} the data allow no test of a difference{found}"
    outcome = (
        "the curves differ" if p_value <= SIGNIFICANCE else "the data cannot tell the curves apart"
    )
    return f"At {threshold.label(dataset)} {outcome} ({p_in_words(p_value)}){found}"


def _told_apart(differences: Sequence[Difference]) -> list[int]:
    """With Holm's correction, so that many thresholds raise no more false alarms than one."""
    tested = sorted((d.p_value, at) for at, d in enumerate(differences) if d.p_value is not None)
    passes = [p * (len(tested) - rank) <= SIGNIFICANCE for rank, (p, _) in enumerate(tested)]
    return sorted(index for _, index in tested[: int(np.cumprod(passes).sum())])


def _summary(
    models: Sequence[FragilityModel], differences: list[Difference], loss: Ratio, pairing: Pairing
) -> str:
    model = models[0]
    tested = [d.p_value for d in differences if d.p_value is not None]
    apart = _told_apart(differences)
    pairs = f", with {pairing.shared:,} records paired" if pairing.shared else ""
    if any(each.dataset.pool for each in models):
        text = "Predicted outcomes cannot test whether the cases differ, so compare their bands"
    elif not tested:
        text = "The data are too few to test whether the cases differ"
    elif not apart:
        hint = ", though there is a hint of a difference" if min(tested) <= SIGNIFICANCE else ""
        text = f"The data cannot tell the two cases apart{pairs}{hint}"
    else:
        where = " at every threshold" if len(differences) > 1 else ""
        if len(apart) < len(differences):
            where = f" at {listed([model.thresholds[i].label(model.dataset) for i in apart])}"
        text = f"The data tell the two cases apart{where}{pairs}"
    return text + (f"; the annual loss is {loss.in_words()}." if loss.value else ".")


def p_in_words(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.2g}"


def _change(ratio: float) -> str:
    if ratio >= 3:
        return f"{rounded(ratio)} times as high"
    return f"{abs(ratio - 1):.0%} {'higher' if ratio >= 1 else 'lower'}"


def _with_period(dataset: Dataset) -> str:
    period = dataset.im_quantity.period
    return f'"{dataset.im_name}"' + (
        f" at {period:g} s" if period and f"{period:g}" not in dataset.im_name else ""
    )
