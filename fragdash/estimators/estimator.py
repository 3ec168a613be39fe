"""What all estimators share: from a dataset and its thresholds to a fitted model."""

from abc import ABC, abstractmethod
from dataclasses import replace
from functools import partial
from typing import ClassVar
from weakref import WeakKeyDictionary, WeakValueDictionary

import numpy as np

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.declared import Declared
from fragdash.estimators.bootstrap import Bootstrap, Resamples, resamples_of
from fragdash.estimators.estimate import Estimate, MethodNames, NoEstimate, Probabilities
from fragdash.estimators.memory import Memory
from fragdash.estimators.model import FragilityModel
from fragdash.estimators.pooling import pooled
from fragdash.estimators.runs import CapacityRuns, Runs, runs_of
from fragdash.estimators.threshold_fit import ThresholdFit
from fragdash.thresholds import Threshold, Thresholds, as_thresholds

FEWEST_RUNS = 5
_NOT_FOR_CAPACITIES = (
    "These data are capacities, which only the spline, the steps and the likelihood fits can use."
)

# A fit is found again while a model holds it, and for a while after that.
_held: WeakValueDictionary[tuple, ThresholdFit] = WeakValueDictionary()
_recent: WeakKeyDictionary[Dataset, Memory] = WeakKeyDictionary()


class Estimator(Declared, ABC):
    """A method with its settings, as a frozen dataclass. A subclass gives `fit_threshold`."""

    key: ClassVar[str]  # its name on the command line, in links and in files
    label: ClassVar[str]
    short_label: ClassVar[str]
    summary: ClassVar[str]  # one sentence, for its tooltip
    parametric: ClassVar[bool] = False  # a lognormal: it gives a beta, and gets a verdict
    extrapolates: ClassVar[bool] = False  # it has a value at every IM
    joint: ClassVar[bool] = False  # a threshold's curve depends on the others: see `fit_among`
    needs_demands: ClassVar[bool] = False

    @abstractmethod
    def fit_threshold(self, runs: Runs, threshold: float, resamples: Resamples) -> Estimate:
        """Fit the data and each replicate. May raise `NoEstimate`."""

    def fit_among(
        self, runs: Runs, threshold: float, thresholds: tuple[float, ...], resamples: Resamples
    ) -> Estimate:
        """One of `thresholds`, which rise. Only a `joint` method is told the others."""
        return self.fit_threshold(runs, threshold, resamples)

    def fit_capacities(
        self,
        runs: CapacityRuns,
        threshold: float,
        thresholds: tuple[float, ...],
        resamples: Resamples,
    ) -> Estimate:
        """In place of `fit_among`, for capacities. A method without it does not apply to them."""
        raise NoEstimate(_NOT_FOR_CAPACITIES)

    def fit(
        self, dataset: Dataset, thresholds: Thresholds, bootstrap: Bootstrap = Bootstrap()
    ) -> FragilityModel:
        """A threshold that has just been fitted to the same dataset is not fitted again."""
        runs, named = runs_of(dataset), as_thresholds(thresholds)
        recent = _recent.get(dataset) or _recent.setdefault(
            dataset, Memory(usual_values=120, most_bytes=2**27)
        )

        def fitted(key: tuple) -> ThresholdFit:
            return _held.get(key) or _held.setdefault(key, self._fit(runs, *key[2:]))

        keys = [(id(runs), self, bootstrap, t.value, self.peers(named)) for t in named]
        fits = tuple(recent.remember(key, partial(fitted, key)) for key in keys)
        return FragilityModel(dataset, self, bootstrap, named, fits)

    def peers(self, thresholds: tuple[Threshold, ...]) -> tuple[float, ...]:
        """Those that a curve depends on, besides its own."""
        return tuple(sorted({threshold.value for threshold in thresholds})) if self.joint else ()

    def estimate(
        self, runs: Runs, threshold: float, im: Floats, resamples: Resamples
    ) -> Probabilities:
        """`fit_threshold` and its prediction in one call."""
        return self.fit_threshold(runs, threshold, resamples).at(im)

    @classmethod
    def names_for(cls, data: Dataset) -> MethodNames:
        """What it is called when it is fitted to these data."""
        return MethodNames(cls.label, cls.short_label, cls.summary)

    @classmethod
    def reason_not_to_apply(cls, data: Dataset | Runs) -> str | None:
        if data.kind == "capacities":
            return _NOT_FOR_CAPACITIES if cls.fit_capacities is Estimator.fit_capacities else None
        if cls.needs_demands and not data.has_demands:
            held = "damage states" if data.kind == "states" else "failures and survivals"
            return f"Regression needs measured demands, and these data hold only {held}."
        return None

    def _fit(
        self, runs: Runs, bootstrap: Bootstrap, threshold: float, peers: tuple[float, ...]
    ) -> ThresholdFit:
        fit = partial(ThresholdFit, runs, self, bootstrap, threshold, peers)
        if runs.completions:
            share = -(-bootstrap.replicates // len(runs.completions))
            parts = [
                self._fit(
                    each,
                    replace(bootstrap, replicates=share, seed=(bootstrap.seed + number) % 2**53),
                    threshold,
                    peers,
                )
                for number, each in enumerate(runs.completions)
            ]
            refusals = [part.refusal for part in parts if part.estimate is None]
            if 2 * len(refusals) >= len(parts):
                return fit(None, refusals[0])
            return fit(pooled([part.estimate for part in parts], bootstrap.replicates))
        try:
            if reason := self.reason_not_to_apply(runs) or _reason_for_no_curve(runs, threshold):
                raise NoEstimate(reason)
            resamples = resamples_of(runs, bootstrap)
            if isinstance(runs, CapacityRuns):
                estimate = self.fit_capacities(runs, threshold, peers, resamples)
            else:
                estimate = self.fit_among(runs, threshold, peers, resamples)
        except NoEstimate as refusal:
            return fit(None, str(refusal))
        return fit(replace(estimate, on_grid=estimate.on_grid or estimate.at(runs.grid)))


def _reason_for_no_curve(runs: Runs, threshold: float) -> str | None:
    if isinstance(runs, CapacityRuns):  # each state is a sample of its own, which its fit checks
        return None
    if runs.total < FEWEST_RUNS:
        return f"A curve needs at least {FEWEST_RUNS} runs, and there are {runs.total}."
    if np.ptp(runs.log_intensity) < 1e-9:
        return (
            f"Every run has the same IM, {runs.levels[0]:.4g}, where {runs.failures(threshold):,} "
            f"of {runs.total:,} fail. A curve needs runs at other intensities."
        )
    return None
