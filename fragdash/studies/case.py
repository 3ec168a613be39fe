"""One structure's runs, with the table and the choice of columns that they came from."""

from dataclasses import InitVar, dataclass, field, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from fragdash.dataset import Dataset
from fragdash.declared import Text
from fragdash.errors import InputError
from fragdash.limits import MAX_ROWS
from fragdash.readers.tables import Reading, Roles, Table, Unfinished, read_case
from fragdash.readers.tables.campaign import collapse_drift
from fragdash.readers.tables.table import STATED_KIND, distinct_names
from fragdash.thresholds import COLLAPSE, Threshold

LONGEST_NAME = 200
_NAME = Text("A case's name", "What tells it from the study's other cases.", LONGEST_NAME)


@dataclass(frozen=True, eq=False)
class Case:
    """Making one guesses the roles that are open and reads the dataset, or raises `InputError`."""

    table: Table
    roles: Roles
    # What names it after ``fragdash fit``: an example, or files. Empty if it was never a file.
    words: tuple[str, ...] = ()
    example: str | None = None
    name: str = ""  # by default, its file's
    group: str | None = None  # its value in the column `roles.by`
    strict: InitVar[bool] = True  # whether to ask, and not to take the likeliest column
    already_read: InitVar[Reading | None] = None
    dataset: Dataset = field(init=False, repr=False)
    unfinished: Unfinished = field(init=False, repr=False)

    def __post_init__(self, strict: bool, already_read: Reading | None) -> None:
        name = _NAME.checked(self.name) or PurePath(self.table.name).stem[:LONGEST_NAME]
        reading = already_read or read_case(self.table, self.roles, self.group, strict=strict)
        for key, value in (("name", name), *reading._asdict().items()):
            object.__setattr__(self, key, value)

    @classmethod
    def of_dataset(cls, dataset: Dataset, name: str = "Data") -> "Case":
        """With a table that holds the same runs, so that it can be stored and shown."""
        columns, roles = _as_columns(dataset)
        im = dataset.im_quantity
        stated = {"sa_period": im.period, "sa_damping": im.damping}
        comments = {key: repr(value) for key, value in stated.items() if value is not None}
        comments |= {STATED_KIND: dataset.kind} if dataset.has_demands else {}
        table = Table.from_columns(name, columns)
        table = replace(table, notes=dataset.notes, comments=comments)
        return cls(table, roles, name=name, already_read=Reading(roles, dataset, Unfinished()))

    @property
    def guides(self) -> tuple[Threshold, ...]:
        """The thresholds that an adaptive campaign's runs were chosen for."""
        return tuple(map(Threshold, self.dataset.pool.guides if self.dataset.pool else ()))

    def with_roles(self, roles: Roles, *, strict: bool = True) -> "Case":
        return self if roles == self.roles else replace(self, roles=roles, strict=strict)

    def named(self, name: str) -> "Case":
        return replace(
            self, name=name, already_read=Reading(self.roles, self.dataset, self.unfinished)
        )

    @property
    def can_rerun(self) -> bool:
        """Whether the table says enough to run any of its rows again."""
        return self.table.comments.get("motions") == "synthetic"

    @property
    def collapse_threshold(self) -> Threshold | None:
        """Of a scaled campaign in which something collapsed."""
        drift = collapse_drift(self.table, self.dataset.demand_name)
        return Threshold(drift, COLLAPSE) if drift and self.dataset.collapses else None

    @property
    def has_truth(self) -> bool:
        """Whether `true_probability` is the exact curve of these runs."""
        return (
            self.example == "known-truth"
            and (self.dataset.im_name, self.dataset.demand_name) == self.table.columns
            and not self.dataset.collapses
        )


def _as_columns(dataset: Dataset) -> tuple[dict[str, Any], Roles]:
    is_counts = dataset.kind == "counts"
    if not is_counts and dataset.runs > MAX_ROWS:
        raise InputError(f'Over {MAX_ROWS:,} runs fit in a study only with kind="counts".')
    rows = np.repeat(np.arange(len(dataset)), 1 if is_counts else dataset.count)
    result = "edp" if dataset.has_demands else "failures" if is_counts else "outcome"
    im = "im" if dataset.bounds is None else "capacity"
    results = dataset.demand * dataset.count if is_counts else dataset.demand
    named: dict[str, Any] = {
        im: (
            dataset.im_name,
            dataset.intensity if dataset.bounds is None else dataset.bounds[:, 1],
        ),
        result: (dataset.demand_name, results),
    }
    if dataset.bounds is not None:
        named["survived"] = f"Passed ({dataset.im_unit})".removesuffix(" ()"), dataset.bounds[:, 0]
    if is_counts:
        named["trials"] = "Runs", 1.0 * dataset.count
    elif dataset.record is not None:
        named["record"] = (
            "Record",
            1.0 * dataset.record if dataset.record_names is None else dataset.record_names,
        )
    if np.ptp(dataset.weight):
        named["weight"] = "Weight", dataset.weight
    names, values = zip(*named.values(), *dataset.other_intensities.items(), strict=True)
    columns = {name: x[rows] for name, x in zip(distinct_names(names), values, strict=True)}
    roles: dict[str, Any] = dict.fromkeys(("record", "collapse", "status", "weight"), "")
    roles.update(zip(named, columns, strict=False))
    return columns, Roles(**roles)
