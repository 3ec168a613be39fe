"""The demands at which a run counts as failed."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from fragdash.dataset import Dataset
from fragdash.declared import Declared, Number, Text, setting
from fragdash.errors import InputError
from fragdash.limits import MAX_THRESHOLDS

LONGEST_NAME = 80
COLLAPSE = "Collapse"


@dataclass(frozen=True)
class Threshold(Declared):
    """A demand at which a run counts as failed. Where one is wanted, a plain number will do.

    Args:
        value: In the demand's own unit; for damage states, the lowest state that counts.
        name: Such as "Life safety".

    >>> import fragdash
    >>> fragdash.Threshold(1.5, "Moderate").label(fragdash.known_truth(10))
    'Moderate (1.5%)'
    """

    value: float
    name: str = setting("", Text("A threshold's name", "What it is called.", LONGEST_NAME))

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "value", Number("A threshold", "").checked(self.value))

    def amount(self, dataset: Dataset) -> str:
        """The threshold in words, such as ``0.7%`` or ``state 2``."""
        if not dataset.has_demands:
            return "failure" if dataset.has_one_limit else f"state {self.value:g}"
        unit = dataset.demand_unit
        return f"{self.value:g}{unit if unit in ('', '%') else ' ' + unit}"

    def is_collapse_alone(self, dataset: Dataset) -> bool:
        """Whether collapses reach it, and no measured demand does."""
        reached = dataset.demand[dataset.demand >= self.value]
        return dataset.has_demands and bool(len(reached) and np.isinf(reached).all())

    def label(self, dataset: Dataset) -> str:
        if self.name == COLLAPSE and self.is_collapse_alone(dataset):
            return self.name  # its value is no criterion
        return f"{self.name} ({self.amount(dataset)})" if self.name else self.amount(dataset)


Thresholds: TypeAlias = Mapping[str, float] | Iterable[Threshold | float] | Threshold | float


def as_thresholds(given: Thresholds) -> tuple[Threshold, ...]:
    """From one, a list, or values by name."""
    if hasattr(given, "items"):  # a pandas Series too, whose index may be mere positions
        given = [Threshold(x, name if isinstance(name, str) else "") for name, x in given.items()]
    items = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    if len(items) > MAX_THRESHOLDS:
        raise InputError(f"There are {len(items)} thresholds. Give at most {MAX_THRESHOLDS}.")
    return tuple(item if isinstance(item, Threshold) else Threshold(item) for item in items)


def collapse_threshold(datasets: Iterable[Dataset]) -> Threshold:
    """So far above every measured demand that no method takes one to be near it."""
    largest = max(data.demand[np.isfinite(data.demand)].max(initial=0) for data in datasets)
    return Threshold(float(f"{3 * largest or 1:.1g}"), COLLAPSE)


def thresholds_for(dataset: Dataset, given: tuple[Threshold, ...]) -> tuple[Threshold, ...]:
    """Those given, or else round ones that about a half, a quarter and a tenth of the runs pass."""
    only_outcomes = dataset.has_one_limit
    if only_outcomes and any(threshold.value > 1 for threshold in given):
        raise InputError("These data hold only failures and survivals, so give no threshold.")
    if given:
        return given
    demands = dataset.demand[np.isfinite(dataset.demand) & (dataset.demand > 0)]
    if dataset.kind in ("counts", "outcomes") or not len(demands):
        return (Threshold(1),)
    if dataset.kind in ("states", "capacities"):
        names = {state: name[:LONGEST_NAME] for state, name in enumerate(dataset.state_names, 1)}
        return tuple(Threshold(x, names.get(x, "")) for x in np.unique(demands)[:MAX_THRESHOLDS])
    return as_thresholds(
        sorted({float(f"{x:.2g}") for x in np.quantile(demands, [0.5, 0.75, 0.9])})
    )
