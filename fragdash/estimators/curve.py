"""A fragility curve with its band: the one result that every method gives."""

from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
from numpy.ma import MaskedArray

from fragdash.dataset import Floats

_ARRAYS = ("probability", "lower", "upper", "bootstrap_median")


@dataclass(frozen=True, eq=False)
class Curve:
    """P(demand ≥ threshold) at the intensities `im`.

    What the data cannot give is None, or masked in an array, and `note` says why.
    """

    method: str
    threshold: float
    im: Floats
    probability: MaskedArray
    lower: MaskedArray
    upper: MaskedArray
    bootstrap_median: MaskedArray  # the median of the replicates' curves
    failures: int
    median: float | None = None
    beta: float | None = None
    median_log_std: float | None = None
    median_lower: float | None = None
    median_upper: float | None = None
    failed_replicates: int = 0
    parameters: dict[str, Any] = field(default_factory=dict)
    note: str | None = None

    @property
    def exists(self) -> bool:
        return bool(self.probability.count())

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the JSON of ``fragdash fit``."""
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        return values | {name: values[name].tolist() for name in ("im", *_ARRAYS)}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        arrays: dict[str, Any] = {name: masked(np.array(values[name], float)) for name in _ARRAYS}
        return replace(cls(**values), im=np.array(values["im"], float), **arrays)


def masked(values: Floats) -> MaskedArray:
    missing = np.isnan(values)
    return MaskedArray(np.where(missing, 0.0, values), mask=missing, fill_value=np.nan)
