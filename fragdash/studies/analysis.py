"""Curves for many methods and thresholds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from numpy.typing import ArrayLike

from fragdash.dataset import Dataset
from fragdash.diagnostics.threshold_units import threshold_notes
from fragdash.errors import InputError
from fragdash.estimators import METHODS, Curve, fit_curve, why_not
from fragdash.estimators.fitting import checked_intensities
from fragdash.studies.cache import cached
from fragdash.studies.settings import Settings, Threshold, suggest_thresholds

REFERENCE = "kde"  # the curve that the others are measured against


@dataclass(frozen=True)
class Analysis:
    """A dataset's curves, ordered by threshold and then by method."""

    dataset: Dataset
    settings: Settings  # with the thresholds and methods that were used
    curves: tuple[Curve, ...]

    @property
    def notes(self) -> tuple[str, ...]:
        values = [threshold.value for threshold in self.settings.thresholds]
        return (*self.dataset.notes, *threshold_notes(self.dataset, values))

    def by_threshold(self) -> list[tuple[Threshold, Sequence[Curve]]]:
        each = len(self.settings.methods)
        return [
            (threshold, self.curves[index * each : (index + 1) * each])
            for index, threshold in enumerate(self.settings.thresholds)
        ]

    def curve(self, method: str, threshold: float) -> Curve | None:
        return next(
            (c for c in self.curves if (c.method, c.threshold) == (method, threshold)), None
        )

    def gap(self, curve: Curve) -> float | None:
        """A curve's median relative to the kernel density's: −0.1 is 10% lower."""
        reference = self.curve(REFERENCE, curve.threshold)
        if reference is None or reference.median is None or curve.median is None:
            return None
        return curve.median / reference.median - 1


def analyse(
    dataset: Dataset, settings: Settings | None = None, *, at: ArrayLike | None = None
) -> Analysis:
    """Fit every chosen method at every threshold. Each curve is cached on its own.

    >>> from fragdash import known_truth
    >>> analysis = analyse(known_truth(), Settings(thresholds=(0.7, 1.5)))
    >>> len(analysis.curves), round(analysis.curve("kde", 0.7).median, 1)
    (10, 0.5)
    """
    settings = complete(dataset, settings or Settings())
    points = None if at is None else checked_intensities(at).tolist()

    def curve(method: str, threshold: float) -> Curve:
        estimator, bootstrap = settings.estimator(method), settings.bootstrap
        values = cached(
            ("curve", dataset.fingerprint, estimator, threshold, points, bootstrap),
            lambda: fit_curve(dataset, estimator, threshold, at=at, bootstrap=bootstrap).to_dict(),
        )
        return Curve.from_dict(values)

    curves = [curve(m, t.value) for t in settings.thresholds for m in settings.methods]
    return Analysis(dataset, settings, tuple(curves))


def complete(dataset: Dataset, settings: Settings) -> Settings:
    """Fill in thresholds, and read "all methods" as all that apply."""
    thresholds = settings.thresholds or suggest_thresholds(dataset)
    if dataset.kind in ("counts", "outcomes") and any(t.value > 1 for t in thresholds):
        raise InputError("These data hold only failures and survivals, so give no threshold.")
    methods = settings.methods
    if methods == tuple(METHODS):
        methods = tuple(key for key in methods if not why_not(dataset, METHODS[key]))
    return replace(settings, thresholds=thresholds, methods=methods)
