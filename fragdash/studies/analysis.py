"""A dataset under a study's settings: its models, and their curves, verdicts and rates.

Curves and verdicts are also cached on disk, each on its own, for other processes and later runs.
"""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace

from numpy.typing import ArrayLike

from fragdash.dataset import Dataset
from fragdash.diagnostics.plausibility import far_medians
from fragdash.diagnostics.pool_doubts import step_notes, unguided_notes
from fragdash.diagnostics.threshold_units import threshold_notes
from fragdash.diagnostics.verdict import Verdict, judge_fit
from fragdash.errors import InputError
from fragdash.estimators import METHODS, Curve, Estimator, FragilityModel
from fragdash.estimators.completion import filled
from fragdash.estimators.dispersion import widened
from fragdash.estimators.registry import RECOMMENDED, USUAL_METHODS
from fragdash.estimators.threshold_fit import ThresholdFit, checked_intensities
from fragdash.notes import Note
from fragdash.ranges import require_type
from fragdash.risk.comparison import Shaking
from fragdash.risk.rates import REFERENCE, Risk, annual_rates
from fragdash.studies.cache import cached
from fragdash.studies.settings import Settings
from fragdash.thresholds import Threshold, thresholds_for


@dataclass(frozen=True, repr=False)
class Analysis:
    """A dataset's curves, ordered by threshold and then by method."""

    dataset: Dataset
    settings: Settings  # with the thresholds and methods that were used
    curves: tuple[Curve, ...]

    def __repr__(self) -> str:
        return f"<Analysis: {len(self.curves)} curves of {self.dataset!r}>"

    @property
    def notes(self) -> tuple[Note, ...]:
        values = [threshold.value for threshold in self.settings.thresholds]
        doubts = threshold_notes(self.dataset, values) or far_medians(self.dataset, self.curves)
        return (
            *self.dataset.notes,
            *doubts,
            *unguided_notes(self.dataset, values),
            *step_notes(self.dataset, self.curves),
        )

    def by_threshold(self) -> list[tuple[Threshold, Sequence[Curve]]]:
        each = len(self.curves) // len(self.settings.thresholds)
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
    """Every chosen method's curve at every threshold.

    Args:
        dataset, settings: The runs, and the thresholds and methods with their settings.
        at: The intensities at which to give the curves. By default, a grid across the data.

    Returns:
        ``curves``, ``notes``, ``curve(method, threshold)`` and ``gap(curve)``.

    >>> from fragdash import known_truth
    >>> analysis = analyse(known_truth(), Settings(thresholds=(0.7, 1.5)))
    >>> len(analysis.curves), round(analysis.curve("kde", 0.7).median, 1)
    (10, 0.5)
    """
    settings = resolved(dataset, settings or Settings())
    points, bootstrap = None if at is None else checked_intensities(at).tolist(), settings.bootstrap

    added = settings.added_beta

    def curve(estimator: Estimator, threshold: float) -> Curve:
        def compute() -> tuple[dict, list]:
            fitted = widened(_fit_at(dataset, settings, estimator, threshold), added).curve(at)
            return fitted.to_dict(), [note.to_dict() for note in fitted.notes]

        peers = estimator.peers(settings.thresholds)
        key = "curve", dataset.fingerprint, estimator, threshold, peers, points, bootstrap, added
        values, notes = cached(key, compute)
        return replace(Curve.from_dict(values), notes=tuple(Note(**note) for note in notes))

    estimators = [settings.estimator(method) for method in settings.methods]
    curves = [curve(e, threshold.value) for threshold in settings.thresholds for e in estimators]
    return Analysis(dataset, settings, tuple(curves))


def analyse_focus(dataset: Dataset, settings: Settings) -> Analysis:
    """At the threshold in focus alone. A method that needs the other thresholds still has them."""
    settings = resolved(dataset, settings)
    alone = replace(settings, thresholds=(settings.focused,))
    curves = (
        analyse(dataset, replace(settings if METHODS[key].joint else alone, methods=(key,))).curve(
            key, settings.focused.value
        )
        for key in settings.methods
    )
    return Analysis(dataset, alone, tuple(filter(None, curves)))


def judge(dataset: Dataset, settings: Settings | None = None) -> list[Verdict]:
    """Whether each lognormal fit is adequate, by the outcomes' residuals and by its annual rate.

    Args:
        dataset, settings: As for `analyse`. The bootstrap's settings do not change a verdict, and
            it judges the fit before any dispersion is added.

    Returns:
        A verdict for each threshold and lognormal fit, with the fields of the JSON.

    >>> from fragdash import known_truth
    >>> [v.outcome for v in judge(known_truth(), Settings((1.5,), methods=("lr",)))]
    ['departs']
    """
    settings = resolved(dataset, settings or Settings())
    return verdicts_at(dataset, settings, [threshold.value for threshold in settings.thresholds])


def verdicts_at(dataset: Dataset, settings: Settings, thresholds: Sequence[float]) -> list[Verdict]:
    settings = resolved(dataset, settings)
    return [
        verdict_on(dataset, settings, method, threshold)
        for threshold in thresholds
        for method in settings.methods
        if METHODS[method].parametric
    ]


def verdict_on(dataset: Dataset, settings: Settings, method: str, threshold: float) -> Verdict:
    estimator, hazard = settings.estimator(method), settings.hazard

    def compute() -> dict:
        fit, rate = _fit_at(dataset, settings, estimator, threshold), None
        if fit.estimate:
            shaking = Shaking.of(dataset, hazard)
            (reference,) = METHODS[RECOMMENDED]().fit(dataset, threshold).fits
            rate = shaking.ratio(filled(fit, shaking.u)[0][:, 0], shaking.reference_rate(reference))
        return asdict(judge_fit(fit, dataset.im_unit, rate))

    peers = estimator.peers(settings.thresholds)
    key = "verdict", dataset.fingerprint, estimator, threshold, peers, dataset.im_unit, hazard
    values = cached(key, compute)
    return replace(Verdict(**values), im_range=values["im_range"] and tuple(values["im_range"]))


def assess_risk(dataset: Dataset, settings: Settings) -> list[Risk]:
    """Each curve's annual rate, λ = ∫ P(a) |dλ_IM(a)|, in the order of the curves.

    Args:
        dataset, settings: As for `analyse`. The settings must have a ``hazard``.

    >>> from fragdash import PowerLaw, known_truth
    >>> settings = Settings((0.7,), methods=("mle",), hazard=PowerLaw(k0=1e-4, k=2))
    >>> round(assess_risk(known_truth(5000), settings)[0].annual_rate, 4)
    0.0004
    """
    if (hazard := resolved(dataset, settings).hazard) is None:
        raise InputError("Annual rates need a hazard. Load a hazard curve or set a power law.")
    (reference,) = fit_models(dataset, recommended(settings))
    return annual_rates(fit_models(dataset, settings), hazard, reference)


def recommended(settings: Settings) -> Settings:
    return replace(settings, methods=(RECOMMENDED,))


def fit_models(dataset: Dataset, settings: Settings) -> list[FragilityModel]:
    """One for each method. What `analyse` has just fitted is not fitted again."""
    settings = resolved(dataset, settings)
    estimators = map(settings.estimator, settings.methods)
    models = (e.fit(dataset, settings.thresholds, settings.bootstrap) for e in estimators)
    return [model.with_added_beta(settings.added_beta) for model in models]


def _fit_at(
    dataset: Dataset, settings: Settings, estimator: Estimator, threshold: float
) -> ThresholdFit:
    """With no added dispersion; and without the other thresholds, unless the method needs them."""
    thresholds = estimator.peers(settings.thresholds) or (threshold,)
    return estimator.fit(dataset, thresholds, settings.bootstrap).fits[thresholds.index(threshold)]


def resolved(dataset: Dataset, settings: Settings) -> Settings:
    """With thresholds if it had none, and without the usual methods that do not apply."""
    require_type("The data", dataset, Dataset, "Give the dataset of a study or of a model.")
    require_type("settings", settings, Settings, "Write them as Settings(...).")
    methods = settings.methods
    if methods == USUAL_METHODS:
        methods = tuple(key for key in methods if not METHODS[key].reason_not_to_apply(dataset))
    thresholds = thresholds_for(dataset, settings.thresholds)
    return replace(settings, thresholds=thresholds, methods=methods)
