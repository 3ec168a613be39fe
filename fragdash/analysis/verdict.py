"""Is the lognormal good enough here? One sentence, from a calibrated test and the gap's size."""

from dataclasses import asdict, dataclass, replace
from typing import Any, Literal

import numpy as np

from fragdash.analysis.curves import complete
from fragdash.analysis.misfit import Misfit, measure_misfit
from fragdash.cache import cached
from fragdash.dataset import Dataset
from fragdash.estimators import METHODS, Estimator
from fragdash.estimators.estimate import NoEstimate
from fragdash.estimators.fitting import FEW_FAILURES
from fragdash.estimators.runs import Runs, runs_of
from fragdash.studies.settings import Settings

SIGNIFICANCE = 0.05
TOLERANCE = 0.05  # a gap in probability below this is of no practical weight
RESOLUTION = 0.10  # "adequate" needs runs enough to have shown a gap of this size

_Z = 1.96
_FEWEST_NEARBY = 10
_TOO_LITTLE = "Too little data to tell"


@dataclass(frozen=True)
class Verdict:
    """The judgement of one lognormal fit at one threshold.

    `gap` is the fit's probability less the share of runs that fail, at `im`. A positive gap errs
    on the safe side. `im_range` is where it departs, or where it was found adequate.
    """

    threshold: float
    method: str
    outcome: Literal["adequate", "departs", "undecided"]
    text: str
    p_value: float | None = None
    gap: float | None = None
    im: float | None = None
    im_range: tuple[float, float] | None = None
    direction: Literal["safe", "unsafe"] | None = None


def judge(dataset: Dataset, settings: Settings | None = None) -> list[Verdict]:
    """A verdict for each threshold and lognormal fit. It ignores the bootstrap's settings.

    >>> from fragdash import known_truth
    >>> [v.outcome for v in judge(known_truth(), Settings((1.5,), methods=("lr",)))]
    ['departs']
    """
    settings = complete(dataset, settings or Settings())
    return [
        judge_one(dataset, METHODS[method](), threshold.value)
        for threshold in settings.thresholds
        for method in settings.methods
        if METHODS[method].parametric
    ]


def judge_one(dataset: Dataset, estimator: Estimator, threshold: float) -> Verdict:
    unit = f" {dataset.im_unit}" if dataset.im_unit else ""
    values = cached(
        ("verdict", dataset.fingerprint, estimator, threshold, unit),
        lambda: asdict(_judge(runs_of(dataset), estimator, threshold, unit)),
    )
    return replace(Verdict(**values), im_range=values["im_range"] and tuple(values["im_range"]))


def _judge(runs: Runs, estimator: Estimator, threshold: float, unit: str) -> Verdict:
    def undecided(reason: str, **known: Any) -> Verdict:
        return Verdict(threshold, estimator.key, "undecided", f"{_TOO_LITTLE}: {reason}", **known)

    try:
        misfit = measure_misfit(runs, estimator, threshold)
    except NoEstimate as reason:
        return undecided(f"there is no fit. {reason}")
    p_value = misfit.p_value
    if p_value is None:
        return undecided("there are too few distinct runs to test the fit.")

    failures = int(runs.count[runs.demand >= threshold].sum())
    rarer = min(failures, runs.total - failures)
    expected = min(misfit.expected_failures, runs.total - misfit.expected_failures)
    gap = misfit.fitted - misfit.observed
    middle = (misfit.fitted + misfit.observed) / 2
    margin = _Z * np.sqrt(np.maximum(middle * (1 - middle), 1 / misfit.runs) / misfit.runs)
    seen = misfit.runs >= _FEWEST_NEARBY
    large = seen & (np.abs(gap) >= TOLERANCE)
    test = f"p = {p_value:.2g}" if p_value > 0.0051 else "p ≤ 0.005"

    if p_value <= SIGNIFICANCE and max(rarer, expected) >= FEW_FAILURES and large.any():
        evidence = np.where(large, np.abs(gap) - margin, -np.inf)
        worst = int(evidence.argmax())
        if (
            evidence[worst] > 0
            or not (seen & (margin < TOLERANCE) & (abs(middle - 0.5) < 0.2)).any()
        ):
            span = _span(misfit, large & (np.sign(gap) == np.sign(gap[worst])), worst)
            text = f"Departs {_between(span, unit)}: {_miss(misfit, worst, unit)}"
            other = np.where(np.sign(gap) != np.sign(gap[worst]), evidence, -np.inf)
            if other.max() > 0:
                text += f", but {_miss(misfit, int(other.argmax()), unit)}"
            return Verdict(
                threshold, estimator.key, "departs", f"{text} ({test}).", p_value,
                float(gap[worst]), float(misfit.im[worst]), span,
                "safe" if gap[worst] > 0 else "unsafe",
            )  # fmt: skip

    if rarer < FEW_FAILURES:
        side = "reach" if rarer == failures else "stay below"
        return undecided(
            f"only {rarer} of {runs.total:,} runs {side} the threshold.", p_value=p_value
        )
    # The runs must resolve the curve from its foot up to about its median.
    centre = int(np.abs(misfit.fitted - 0.5).argmin())
    rising = (middle > 0.01) & (middle < 0.99)
    resolved = seen & rising & (margin <= RESOLUTION) & (np.abs(gap) <= RESOLUTION)
    found = "the test finds a departure" if p_value <= SIGNIFICANCE else "no departure shows"
    if abs(misfit.fitted[centre] - 0.5) > 0.25:
        return undecided(f"{found} ({test}), but no runs lie near the median.", p_value=p_value)
    if not resolved[centre]:
        hidden = min(abs(gap[centre]) + margin[centre], 0.5)
        return undecided(
            f"{found} ({test}), but near the median an error of {hidden:.2f} in probability "
            "could go unseen.",
            p_value=p_value,
        )
    span = _span(misfit, resolved, centre)
    within = resolved & (misfit.im >= span[0]) & (misfit.im <= span[1])
    worst = int(np.where(within, np.abs(gap), -1).argmax())
    side = "safe" if gap[worst] > 0 else "unsafe"
    remark = "; the test detects a departure, but a small one" if p_value <= SIGNIFICANCE else ""
    return Verdict(
        threshold, estimator.key, "adequate",
        f"Adequate {_between(span, unit)}: the largest gap to the runs is {abs(gap[worst]):.2f} "
        f"in probability, on the {side} side{remark} ({test}).",
        p_value, float(gap[worst]), float(misfit.im[worst]), span,
        "safe" if gap[worst] > 0 else "unsafe",
    )  # fmt: skip


def _span(misfit: Misfit, holds: Any, around: int) -> tuple[float, float]:
    """The unbroken stretch of IM around a point over which a condition holds."""
    stretch = np.cumsum(~holds)
    im = misfit.im[holds & (stretch == stretch[around])]
    return float(im.min()), float(im.max())


def _between(span: tuple[float, float], unit: str) -> str:
    low, high = (_number(value) for value in span)
    return f"near {low}{unit}" if low == high else f"from {low} to {high}{unit}"


def _miss(misfit: Misfit, point: int, unit: str) -> str:
    fitted, observed = misfit.fitted[point], misfit.observed[point]
    side = "safe" if fitted > observed else "unsafe"
    return (
        f"near {_number(misfit.im[point])}{unit} it gives {fitted:.0%} where {observed:.0%} of "
        f"the runs fail, an error on the {side} side"
    )


def _number(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"
