"""Every choice that shapes a view of a dataset, as plain values."""

from dataclasses import asdict, dataclass
from typing import Any, Self

import numpy as np

from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.estimators import METHODS, BinnedMonteCarlo, Bootstrap, Estimator, KernelDensity
from fragdash.estimators.ranges import require_choice, require_number, require_positive
from fragdash.limits import MAX_THRESHOLDS
from fragdash.risk.hazard import Hazard, hazard_from_dict

SHADES = (*METHODS, "all", "none")
LONGEST_NAME = 80
_PLAIN = ("hazard_file", "inspect", "second_im", "slice_at", "focus")


@dataclass(frozen=True)
class Threshold:
    """A demand at which a run counts as failed, in the demand column's own unit."""

    value: float
    name: str = ""

    def __post_init__(self) -> None:
        require_positive("A threshold", self.value)
        object.__setattr__(self, "value", float(self.value))
        if not isinstance(self.name, str) or len(self.name) > LONGEST_NAME:
            raise InputError(f"A threshold's name is text of at most {LONGEST_NAME} characters.")

    def amount(self, dataset: Dataset) -> str:
        """The threshold in words, such as ``0.7%`` or ``state 2``."""
        if not dataset.has_demands:
            return f"state {self.value:g}" if dataset.kind == "states" else "failure"
        unit = dataset.demand_unit
        return f"{self.value:g}{unit if unit in ('', '%') else ' ' + unit}"

    def label(self, dataset: Dataset) -> str:
        return f"{self.name} ({self.amount(dataset)})" if self.name else self.amount(dataset)


@dataclass(frozen=True)
class Display:
    """How the curves are drawn. None of it changes a number."""

    log_axis: bool = False
    panels: bool = False  # one panel per threshold
    shade: str = "kde"  # whose band is shaded: a method, "all" or "none"
    bootstrap_median: bool = False  # also draw the median of the replicates' curves

    def __post_init__(self) -> None:
        require_choice("The method to shade", self.shade, SHADES)
        if {type(self.log_axis), type(self.panels), type(self.bootstrap_median)} != {bool}:
            raise InputError("log_axis, panels and bootstrap_median are true or false.")

    def shaded(self, methods: tuple[str, ...]) -> tuple[str, ...]:
        """The methods that get a band. If the chosen one is off, the last that is on stands in."""
        if self.shade in ("all", "none"):
            return methods if self.shade == "all" else ()
        return (self.shade,) if self.shade in methods else methods[-1:]


@dataclass(frozen=True)
class Settings:
    """Thresholds, methods and their settings. With no thresholds, the data suggest some."""

    thresholds: tuple[Threshold, ...] = ()
    methods: tuple[str, ...] = tuple(METHODS)
    bmcs: BinnedMonteCarlo = BinnedMonteCarlo()  # noqa: RUF009 - frozen
    kde: KernelDensity = KernelDensity()  # noqa: RUF009
    bootstrap: Bootstrap = Bootstrap()  # noqa: RUF009
    display: Display = Display()
    hazard: Hazard | None = None  # for annual rates
    hazard_file: str = ""  # the name of the file that a hazard curve came from
    inspect: float | None = None  # the IM at which the assumptions are examined
    second_im: str | None = None  # for a fragility surface
    slice_at: float | None = None  # the second IM's value along the surface's slice
    focus: int = 1  # the threshold of the assumptions and the surface, from 1

    def __post_init__(self) -> None:
        if len(self.thresholds) > MAX_THRESHOLDS:
            raise InputError(
                f"There are {len(self.thresholds)} thresholds. Give at most {MAX_THRESHOLDS}."
            )
        for method in self.methods:
            require_choice("A method", method, METHODS)
        for name, value in (("The IM to inspect", self.inspect), ("The slice", self.slice_at)):
            if value is not None:
                require_positive(name, value)
        if not isinstance(self.second_im, str | None) or not isinstance(self.hazard_file, str):
            raise InputError("The second IM and the hazard's file are given by name.")
        require_number("The threshold in focus", self.focus, 1, MAX_THRESHOLDS, whole=True)
        thresholds = (t if isinstance(t, Threshold) else Threshold(t) for t in self.thresholds)
        object.__setattr__(self, "thresholds", tuple(thresholds))
        object.__setattr__(self, "methods", tuple(key for key in METHODS if key in self.methods))

    @property
    def focused(self) -> Threshold:
        return self.thresholds[min(self.focus, len(self.thresholds)) - 1]

    def estimator(self, method: str) -> Estimator:
        """A method with its settings."""
        return getattr(self, method, None) or METHODS[method]()

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_dict(cls, values: Any) -> Self:
        """The inverse of `to_dict`. A setting that is missing takes its default."""
        try:
            return cls(
                thresholds=tuple(Threshold(**item) for item in values.get("thresholds", ())),
                methods=tuple(values.get("methods", METHODS)),
                bmcs=BinnedMonteCarlo(**values.get("bmcs", {})),
                kde=KernelDensity(**values.get("kde", {})),
                bootstrap=Bootstrap(**values.get("bootstrap", {})),
                display=Display(**values.get("display", {})),
                hazard=hazard_from_dict(values.get("hazard")),
                **{key: values[key] for key in _PLAIN if key in values},
            )
        except (TypeError, AttributeError, KeyError, OverflowError) as error:
            raise InputError(f"The stored settings are damaged ({error}).") from None


def suggest_thresholds(dataset: Dataset) -> tuple[Threshold, ...]:
    """Round thresholds that about a half, a quarter and a tenth of the runs exceed."""
    demands = dataset.demand[np.isfinite(dataset.demand) & (dataset.demand > 0)]
    if dataset.kind in ("counts", "outcomes") or not len(demands):
        return (Threshold(1),)
    if dataset.kind == "states":
        return tuple(Threshold(state) for state in np.unique(demands)[:MAX_THRESHOLDS])
    values = np.quantile(demands, [0.5, 0.75, 0.9])
    return tuple(Threshold(value) for value in sorted({float(f"{v:.2g}") for v in values}))
