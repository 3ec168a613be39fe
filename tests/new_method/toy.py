"""The whole of a new method: the share that fails among the nearest runs."""

from dataclasses import dataclass

import numpy as np

from fragdash.declared import Number, setting
from fragdash.estimators.estimate import Estimate, Probabilities
from fragdash.estimators.estimator import Estimator


@dataclass(frozen=True)
class NearestRuns(Estimator):
    slices: int = setting(
        8, Number("Slices", "How many parts the runs are cut into.", (2, 50), whole=True)
    )

    key, label, short_label = "toy", "Nearest runs", "Toy"
    summary = "The share that fails in each slice of the runs."

    def fit_threshold(self, runs, threshold, resamples):
        part = np.arange(len(runs)) * self.slices // len(runs)
        columns = [np.ones(len(runs)), 1.0 * (runs.demand >= threshold)]
        total, failed = resamples.group_sums(part, self.slices, columns)

        def at(im):
            row = np.searchsorted(runs.intensity, im).clip(max=len(runs) - 1)
            share = (failed / np.maximum(total, 1e-12))[part[row]]
            return Probabilities(np.where(runs.covers(im)[:, None], share, np.nan))

        return Estimate(at, parameters={"slices": self.slices})
