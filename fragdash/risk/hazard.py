"""The hazard of a study: a curve from a file, or a power law."""

import math
from dataclasses import asdict, dataclass, field
from itertools import pairwise
from typing import Any, TypeAlias

import numpy as np

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.declared import Declared, Number, setting
from fragdash.errors import InputError
from fragdash.notes import Note
from fragdash.quantities import Quantity, conversion
from fragdash.ranges import require_number, require_type

_RETURN_PERIODS = (475, 2475)  # years: 10% and 2% in 50
_STEPS = 1500
_POWER_LAW_REACH = 8.0  # in ln IM beyond the data, on each side


@dataclass(frozen=True)
class HazardCurve:
    """The annual rate at which each level of one IM is exceeded at one site.

    Args:
        site, im, unit: Such as "Oakland", "SA(0.2)" and "g". Each may be empty.
        levels, rates: The rising levels of the IM, and how often a year each is exceeded.
        notes: On how it was read.
        years: The time of the file's probabilities, if the user gave it. The rates are annual.
        data_im: What the user said that a column of the data is, over and above its heading.

    >>> HazardCurve("Site", "PGA", "g", levels=[0.1, 0.4], rates=[1e-2, 4e-4])
    HazardCurve(site='Site', im='PGA', unit='g')
    """

    site: str
    im: str
    unit: str
    levels: tuple[float, ...] = field(repr=False)
    rates: tuple[float, ...] = field(repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    years: float | None = field(default=None, repr=False, kw_only=True)
    data_im: Quantity | None = field(default=None, repr=False, kw_only=True)

    def __post_init__(self) -> None:
        try:
            for name in ("levels", "rates"):
                object.__setattr__(self, name, tuple(map(float, getattr(self, name))))
            object.__setattr__(self, "notes", tuple(self.notes))
        except (TypeError, ValueError, OverflowError):
            raise InputError("A hazard curve needs lists of numbers as levels and rates.") from None
        if not all(isinstance(text, str) for text in (self.site, self.im, self.unit, *self.notes)):
            raise InputError("A hazard curve needs text as its site, IM, unit and notes.")
        if not len(self.levels) == len(self.rates) >= 2:
            raise InputError("A hazard curve needs at least two levels, and a rate for each.")
        if not all(0 < value < math.inf for value in self.levels + self.rates):
            raise InputError("A hazard curve needs finite levels and rates above zero.")
        if any(a >= b for a, b in pairwise(self.levels)):
            raise InputError("A hazard curve needs levels that rise strictly.")
        if any(a < b for a, b in pairwise(self.rates)):
            raise InputError("A hazard curve needs rates that never rise with the level.")
        if self.years is not None:
            require_number("A hazard curve's years", self.years, 0, math.inf)
        if self.data_im is not None:
            require_type("data_im", self.data_im, Quantity, "Leave it out.")

    def im_of(self, dataset: Dataset) -> Quantity:
        """The data's IM, to whose unit the levels are converted."""
        if self.data_im is not None and self.data_im.name == dataset.im_name:
            return self.data_im
        return dataset.im_quantity


@dataclass(frozen=True)
class PowerLaw(Declared):
    """The hazard of Cornell and others (2002): an IM is exceeded k0 · IM^(−k) times a year.

    Args:
        k0: The annual rate of exceeding an IM of 1, in the data's own unit.
        k: The slope in logarithms.

    >>> PowerLaw(2e-4, 3)
    PowerLaw(k0=0.0002, k=3.0)
    """

    k0: float = setting(1e-4, Number("k0", "The annual rate of exceeding an IM of 1."))
    k: float = setting(2.5, Number(
        "k", "The slope of the hazard curve in logarithms; typically 2 to 4.", (0.1, 10), step=0.1
    ))  # fmt: skip


Hazard: TypeAlias = HazardCurve | PowerLaw


def hazard_to_dict(hazard: Hazard | None) -> dict[str, Any] | None:
    if not isinstance(hazard, HazardCurve):
        return None if hazard is None else asdict(hazard)
    values = vars(hazard) | {
        "notes": [Note.of(note).to_dict() for note in hazard.notes],
        "data_im": hazard.data_im and asdict(hazard.data_im),
    }
    return {key: value for key, value in values.items() if value is not None}


def hazard_from_dict(values: Any) -> Hazard | None:
    if values is None or "k0" in values:
        return PowerLaw(**values) if values else None
    notes = [note if isinstance(note, str) else Note(**note) for note in values["notes"]]
    data_im = Quantity(**values["data_im"]) if values.get("data_im") else None
    return HazardCurve(**values | {"notes": notes, "data_im": data_im})


def fine_hazard(dataset: Dataset, hazard: Hazard) -> tuple[Floats, Floats]:
    """ln IM in fine steps and the rate of exceeding each, interpolated in log-log."""
    if isinstance(hazard, PowerLaw):
        ends = np.log([dataset.intensity.min(), dataset.intensity.max()])
        u = np.linspace(ends[0] - _POWER_LAW_REACH, ends[1] + _POWER_LAW_REACH, 2 * _STEPS)
        return u, hazard.k0 * np.exp(np.minimum(-hazard.k * u, 400))
    factor = conversion(hazard.unit, hazard.im_of(dataset).unit) or 1
    levels = np.log(np.array(hazard.levels) * factor)
    u = np.linspace(levels[0], levels[-1], _STEPS)
    return u, np.exp(np.interp(u, levels, np.log(hazard.rates)))


def shaking_in_steps(u: Floats, rate: Floats) -> tuple[Floats, Floats]:
    """Each step's middle, and the rate of shaking within it. The last level takes all above it."""
    return np.append((u[1:] + u[:-1]) / 2, u[-1]), -np.diff(rate, append=0)


def design_levels(dataset: Dataset, hazard: Hazard) -> dict[int, float]:
    """The IM at each of the usual return periods, in years, that the hazard reaches."""
    u, rate = fine_hazard(dataset, hazard)
    return {
        years: float(f"{np.exp(np.interp(np.log(years), -np.log(rate), u)):.3g}")
        for years in _RETURN_PERIODS
        if rate[-1] <= 1 / years <= rate[0]
    }
