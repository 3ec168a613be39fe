"""The lognormal curve that makes the observed failures most likely."""

from dataclasses import dataclass

from fragdash.estimators.bootstrap import Resamples
from fragdash.estimators.capacities.estimates import lognormal_estimate
from fragdash.estimators.estimate import Estimate
from fragdash.estimators.estimator import Estimator
from fragdash.estimators.probit import fit_probit
from fragdash.estimators.runs import CapacityRuns, Runs


@dataclass(frozen=True)
class MaximumLikelihood(Estimator):
    """P = Φ(ln(IM / median) / beta), by probit regression of each run's outcome on ln IM.

    Capacities get their censored likelihood.
    It has no settings. Source: Mai, Konakli and Sudret (arXiv 1704.03876).

    >>> import fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), 1.5, fragdash.MaximumLikelihood())
    >>> round(model.curves[0].median, 1)
    1.5
    """

    key, label, short_label = "mle", "Lognormal, MLE", "MLE"
    summary = "The lognormal curve that makes the runs' failures and survivals most likely."
    parametric = extrapolates = True

    def fit_threshold(self, runs: Runs, threshold: float, resamples: Resamples) -> Estimate:
        return fit_probit(runs, threshold, resamples)

    def fit_capacities(
        self,
        runs: CapacityRuns,
        threshold: float,
        thresholds: tuple[float, ...],
        resamples: Resamples,
    ) -> Estimate:
        return lognormal_estimate(runs, threshold, (), resamples)
