"""The library's ways to fit."""

from numpy.typing import ArrayLike

from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.estimators.bootstrap import Bootstrap
from fragdash.estimators.curve import Curve
from fragdash.estimators.estimator import Estimator
from fragdash.estimators.model import FragilityModel
from fragdash.estimators.registry import METHODS, RECOMMENDED
from fragdash.ranges import require_choice, require_type
from fragdash.thresholds import Threshold, Thresholds, as_thresholds, thresholds_for


def fit(
    dataset: Dataset,
    thresholds: Thresholds | None = None,
    estimator: Estimator | str = RECOMMENDED,
    *,
    bootstrap: Bootstrap = Bootstrap(),
) -> FragilityModel:
    """Fit fragility curves. A threshold at which the data give none gets a note, and no error.

    Args:
        dataset: The runs.
        thresholds: In the demand's unit: a number, a list, or numbers by name. By default, those
            that suit the data.
        estimator: A method with its settings, or its key, such as ``"mle"``. By default, the
            recommended one, which is the spline.
        bootstrap: How the draws and bands are made.

    >>> import fragdash
    >>> fragdash.fit(fragdash.known_truth(), {"Slight": 0.7, "Moderate": 1.5})
    Spline: Drift (%) against Sa (g), 2,000 runs
              threshold  median  median_lower  median_upper  beta  failures
    Slight          0.7  0.4...
    Moderate        1.5   1.5...
    """
    require_type("The data", dataset, Dataset, "Make one with fragdash.Dataset.from_frame.")
    require_type("bootstrap", bootstrap, Bootstrap, "Write it as Bootstrap(replicates=200).")
    if isinstance(estimator, str):
        require_choice("The method", estimator, METHODS)
        estimator = METHODS[estimator]()
    require_type("The method", estimator, Estimator, "Give one such as KernelDensity().")
    if reason := estimator.reason_not_to_apply(dataset):
        raise InputError(f"{reason} Choose another method.")
    given = () if thresholds is None else as_thresholds(thresholds)
    return estimator.fit(dataset, thresholds_for(dataset, given), bootstrap)


def fit_curve(
    dataset: Dataset,
    estimator: Estimator,
    threshold: float,
    *,
    at: ArrayLike | None = None,
    bootstrap: Bootstrap = Bootstrap(),
) -> Curve:
    """One curve of `fit`.

    Args:
        dataset, estimator, bootstrap: As for `fit`.
        threshold: In the demand's unit.
        at: The intensities at which to give it. By default, a grid across the data.

    >>> from fragdash import MaximumLikelihood, known_truth
    >>> curve = fit_curve(known_truth(5000), MaximumLikelihood(), 0.7)
    >>> round(curve.median, 1), curve.note
    (0.5, None)
    """
    return estimator.fit(dataset, Threshold(threshold), bootstrap).fits[0].curve(at)
