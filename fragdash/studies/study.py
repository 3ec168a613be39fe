"""A study: where the runs came from, and every setting of their analysis."""

from dataclasses import dataclass, field, replace

from fragdash.dataset import Dataset
from fragdash.readers.tables import Roles, Table, Unfinished, to_dataset, unfinished_counts
from fragdash.studies.settings import Settings


@dataclass(frozen=True, eq=False)
class Case:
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

    def with_roles(self, roles: Roles) -> "Case":
        return self if roles == self.roles else replace(self, roles=roles)

    @property
    def damping_notes(self) -> tuple[str, ...]:
        """Hazard curves and risk software take a spectral acceleration to be at 5% damping."""
        damping = self.dataset.im_quantity.damping
        if damping in (None, 0.05):
            return ()
        return (
            f"Warning: these spectral accelerations are at {damping:.0%} damping, and hazard "
            "curves are usually at 5%. Unless yours matches, the risk will be wrong.",
        )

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

    source: Case
    settings: Settings

    @property
    def dataset(self) -> Dataset:
        return self.source.dataset

    def with_settings(self, settings: Settings) -> "Study":
        return Study(self.source, settings)
