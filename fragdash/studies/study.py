"""A study: where the runs came from, and every setting of their analysis."""

from contextlib import suppress
from dataclasses import dataclass, field, replace

from fragdash.dataset import Dataset
from fragdash.measures import Measure, measure_of
from fragdash.readers.tables import Roles, Table, Unfinished, to_dataset, unfinished_counts
from fragdash.studies.settings import Settings


@dataclass(frozen=True, eq=False)
class Source:
    """A table and the role of each column. Making one reads the dataset, or raises `InputError`."""

    table: Table
    roles: Roles
    # What names it after ``fragdash fit``: an example, or files. Empty if it was never a file.
    words: tuple[str, ...] = ()
    example: str | None = None
    dataset: Dataset = field(init=False, repr=False)
    unfinished: Unfinished = field(init=False, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "dataset", to_dataset(self.table, self.roles))
        object.__setattr__(self, "unfinished", unfinished_counts(self.table, self.roles))

    def with_roles(self, roles: Roles) -> "Source":
        return self if roles == self.roles else replace(self, roles=roles)

    @property
    def period(self) -> float | None:
        """The period of a campaign's spectral accelerations, in seconds."""
        return self._stated("sa_period")

    @property
    def damping_notes(self) -> tuple[str, ...]:
        """Hazard curves and risk software take a spectral acceleration to be at 5% damping."""
        damping = self._stated("sa_damping")
        if self.measure.kind not in ("SA", "AVGSA") or damping in (None, 0.05):
            return ()
        return (
            f"Warning: these spectral accelerations are at {damping:.0%} damping, and hazard "
            "curves are usually at 5%. Unless yours matches, the risk will be wrong.",
        )

    def _stated(self, key: str) -> float | None:
        with suppress(KeyError, ValueError):
            return float(self.table.comments[key])
        return None

    @property
    def measure(self) -> Measure:
        """Which IM the data are in, as far as its name and the table say."""
        measure = measure_of(self.dataset.im_name)
        if measure.kind == "SA" and measure.period is None:
            return measure._replace(period=self.period)
        return measure

    @property
    def can_rerun(self) -> bool:
        """Whether the table says enough to run any of its rows again."""
        return self.table.comments.get("motions") == "synthetic"

    @property
    def has_truth(self) -> bool:
        """Whether `true_probability` is the exact curve of these runs."""
        return (
            self.example == "known-truth"
            and (self.dataset.im_name, self.dataset.demand_name) == self.table.columns
            and not self.dataset.collapses
        )


@dataclass(frozen=True, eq=False)
class Study:
    """Everything that a view, an export or a saved file depends on."""

    source: Source
    settings: Settings

    @property
    def dataset(self) -> Dataset:
        return self.source.dataset

    def with_settings(self, settings: Settings) -> "Study":
        return Study(self.source, settings)
