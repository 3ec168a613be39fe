"""A study: one or more named cases, and the settings that they share."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.estimators import FragilityModel
from fragdash.limits import MAX_CASES, MAX_THRESHOLDS
from fragdash.notes import Code, Note
from fragdash.ranges import require_choice, require_type
from fragdash.risk.matching import is_same_intensity
from fragdash.studies.case import Case
from fragdash.studies.settings import Settings
from fragdash.thresholds import Threshold, thresholds_for


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Everything that a view, an export or a saved file depends on.

    `open_study` and `Study.from_cases` make one. Views and exports are of the first case, but a
    study file or a link holds them all.

    Args:
        source: The first case, which has a ``name`` and a ``dataset``.
        settings: The thresholds, methods and hazard of every case.
        other_cases: The rest.

    >>> import fragdash
    >>> cases = {"As built": fragdash.known_truth(60), "Retrofit": fragdash.known_truth(80, 1)}
    >>> study = fragdash.Study.from_cases(cases, fragdash.Settings([0.7, 1.5]))
    >>> study
    <Study of As built (60 runs), Retrofit (80 runs)>
    >>> study.with_first("Retrofit").dataset.runs
    80
    """

    source: Case
    settings: Settings
    other_cases: tuple[Case, ...] = ()

    def __post_init__(self) -> None:
        for case in self.cases:
            require_type("A case", case, Case, "Use Study.from_cases or open_study.")
        require_type("settings", self.settings, Settings, "Write them as Settings(...).")
        names = [case.name for case in self.cases]
        if len(set(names)) < len(names) or len(names) > MAX_CASES:
            raise InputError(f"A study takes up to {MAX_CASES} cases, each with a name of its own.")

    @classmethod
    def from_cases(
        cls, cases: Mapping[str, "Dataset | Study"], settings: Settings = Settings()
    ) -> "Study":
        """From datasets by name. A study stands for its first case."""
        if not isinstance(cases, Mapping) or not cases:
            raise InputError('Give the cases by name, as in {"As built": dataset}.')
        made = []
        for name, data in cases.items():
            if isinstance(data, Study):
                made.append(data.source.named(name))
            else:
                require_type(f'The case "{name}"', data, Dataset, "Use Dataset.from_frame.")
                made.append(Case.of_dataset(data).named(name))
        return cls(made[0], settings, tuple(made[1:]))

    @classmethod
    def of_model(cls, model: FragilityModel) -> "Study":
        """The study whose one method gives this very model."""
        key = model.estimator.key
        settings = Settings(
            model.thresholds, (key,), bootstrap=model.bootstrap, added_beta=model.added_beta
        )
        return cls(Case.of_dataset(model.dataset), settings.with_group(key, model.estimator))

    def __repr__(self) -> str:
        cases = (f"{case.name} ({case.dataset.size})" for case in self.cases)
        return f"<Study of {', '.join(cases)}>"

    @property
    def cases(self) -> tuple[Case, ...]:
        return (self.source, *self.other_cases)

    @property
    def dataset(self) -> Dataset:
        """The first case's."""
        return self.source.dataset

    @property
    def notes(self) -> tuple[Note, ...]:
        text = f'Of the study\'s {len(self.cases)} cases, this is the first, "{self.source.name}".'
        return (Note(text, Code.OTHER_CASES),) if self.other_cases else ()

    @property
    def thresholds(self) -> tuple[Threshold, ...]:
        """Those of the settings; or else those that suit the first case, and every damage state."""
        given, graded = (
            self.settings.thresholds or self.source.guides[:MAX_THRESHOLDS],
            not self.dataset.has_demands,
        )
        cases = (
            [c for c in self.cases if not c.dataset.has_demands]
            if graded and not given
            else [self.source]
        )
        found = {t.value: t for case in cases for t in thresholds_for(case.dataset, given)}
        if collapse := self.source.collapse_threshold:
            found[collapse.value] = collapse
        return given or tuple(found[value] for value in sorted(found))[:MAX_THRESHOLDS]

    def alone(self, case: Case) -> "Study":
        """One case under the shared thresholds. The hazard is for the first case's IM alone."""
        settings = replace(self.settings, thresholds=self.thresholds)
        if not is_same_intensity(case.dataset.im_quantity, self.dataset.im_quantity):
            settings = replace(settings, hazard=None, hazard_file="")
        return Study(case, settings)

    def with_settings(self, settings: Settings) -> "Study":
        return replace(self, settings=settings)

    def with_first(self, name: str) -> "Study":
        """The same study, with the case of this name first."""
        require_choice("The case", name, [case.name for case in self.cases])
        first, *others = sorted(self.cases, key=lambda case: case.name != name)
        return Study(first, self.settings, tuple(others))
