"""A fragility curve with its band: the one result that every method gives."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

import numpy as np
from numpy.ma import MaskedArray

from fragdash.arrays import Floats
from fragdash.notes import Note

_ARRAYS = ("probability", "lower", "upper", "bootstrap_median")


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """P(demand ≥ threshold) at the intensities `im`.

    What the data cannot give is None, or masked in an array, and `note` says why.

    Args:
        method, threshold: Which curve it is.
        im, probability, lower, upper: Its points, and its band.
        bootstrap_median: The median of the replicates' curves.
        failures: How many runs reach the threshold.
        median, median_lower, median_upper: The IM at which it first reaches 0.5, and its interval.
        beta: A lognormal's dispersion.
        median_log_std: The standard error of ln median, which is not the dispersion.
        failed_replicates: How many had no fit.
        parameters: The method's own fitted values.
        note, notes: Its cautions, as one text and one by one.
        fitted_median, fitted_beta: Before a dispersion was added; None if none was.

    >>> import fragdash
    >>> fragdash.fit(fragdash.known_truth(), 0.7, "mle").curves[0]
    <Curve: mle at 0.7, median 0.493, beta 0.242>
    """

    method: str
    threshold: float
    im: Floats
    probability: MaskedArray
    lower: MaskedArray
    upper: MaskedArray
    bootstrap_median: MaskedArray
    failures: int
    median: float | None = None
    beta: float | None = None
    median_log_std: float | None = None
    median_lower: float | None = None
    median_upper: float | None = None
    failed_replicates: int = 0
    parameters: dict[str, Any] = field(default_factory=dict)
    note: str | None = None
    notes: tuple[Note, ...] = ()
    fitted_median: float | None = None
    fitted_beta: float | None = None

    @classmethod
    def with_notes(cls, notes: Sequence[Note], **values: Any) -> Self:
        return cls(**values, note=" ".join(notes) or None, notes=tuple(notes))

    def __repr__(self) -> str:
        known = (f", {n} {x:.3g}" for n in ("median", "beta") if (x := getattr(self, n)))
        return f"<Curve: {self.method} at {self.threshold:g}{''.join(known)}>"

    @property
    def exists(self) -> bool:
        return bool(self.probability.count())

    def __copy__(self) -> Self:
        """With arrays of its own."""
        return replace(self, **{name: getattr(self, name).copy() for name in _ARRAYS})

    def to_dict(self) -> dict[str, Any]:
        """Plain values, as in the JSON of ``fragdash fit``."""
        values = {item.name: getattr(self, item.name) for item in fields(self)}
        del values["notes"]
        return values | {name: values[name].tolist() for name in ("im", *_ARRAYS)}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        arrays: dict[str, Any] = {name: masked(np.array(values[name], float)) for name in _ARRAYS}
        return replace(cls(**values), im=np.array(values["im"], float), **arrays)


def masked(values: Floats) -> MaskedArray:
    missing = np.isnan(values)
    return MaskedArray(np.where(missing, 0.0, values), mask=missing, fill_value=np.nan)
