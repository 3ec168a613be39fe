"""The hazard of a study: a curve from a file, or a power law."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, TypeAlias

from fragdash.errors import InputError
from fragdash.estimators.ranges import require_number, require_positive
from fragdash.quantities import Quantity, parse_quantity


@dataclass(frozen=True)
class HazardCurve:
    """The annual rate at which each level of one IM is exceeded at one site."""

    site: str
    im: str  # such as "PGA" or "SA(0.2)"; empty if the file does not say
    unit: str  # of the levels; empty if the file does not say
    levels: tuple[float, ...]
    rates: tuple[float, ...]  # per year
    notes: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        try:
            for field in ("levels", "rates"):
                object.__setattr__(self, field, tuple(map(float, getattr(self, field))))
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


@dataclass(frozen=True)
class PowerLaw:
    """The annual rate of exceeding an IM is k0 · IM^(−k), with the IM in the data's own unit."""

    k0: float = 1e-4
    k: float = 2.5

    def __post_init__(self) -> None:
        require_positive("The power law's k0", self.k0)
        require_number("The power law's k", self.k, 0.1, 10)


Hazard: TypeAlias = HazardCurve | PowerLaw


def hazard_from_dict(values: dict[str, Any] | None) -> Hazard | None:
    if values is None:
        return None
    if "k0" in values:
        return PowerLaw(**values)
    lists: dict[str, Any] = {key: tuple(values[key]) for key in ("levels", "rates", "notes")}
    return HazardCurve(**values | lists)


def choose_hazard(
    curves: Sequence[HazardCurve], ours: Quantity, site: str | None = None, im: str | None = None
) -> HazardCurve:
    """One of a file's curves: by default the first site's, for the IM nearest to ours.

    A choice that was left open is named in the curve's notes.
    """
    notes = []
    sites = list(dict.fromkeys(curve.site for curve in curves))
    place = _named(sites, site, "site") if site else sites[0]
    if not site and len(sites) > 1:
        notes.append(
            f"Warning: the hazard file has {len(sites):,} sites, and the first, {place}, is used. "
            "Choose with --site."
        )
    here = {curve.im: curve for curve in curves if curve.site == place}
    chosen = _named(list(here), im, "IM") if im else min(here, key=lambda m: _distance(ours, m))
    if not im and len(here) > 1:
        notes.append(f"Of the hazard file's {len(here)} IMs, {chosen} is used (--hazard-im).")
    return replace(here[chosen], notes=(*here[chosen].notes, *notes))


def _named(names: list[str], wanted: str, what: str) -> str:
    text = wanted.casefold()
    found = [name for name in names if name.casefold() == text]
    if not found and text.isdecimal() and 0 < int(text) <= len(names):
        return names[int(text) - 1]
    found = found or [name for name in names if text in name.casefold()]
    if len(found) != 1:
        listed = "; ".join(names[:12]) + ("; …" if len(names) > 12 else "")
        raise InputError(
            f'"{wanted}" names no single {what} of the hazard file. It has: {listed or "no name"}.'
        )
    return found[0]


def _distance(ours: Quantity, name: str) -> tuple[bool, float]:
    theirs = parse_quantity(name)
    return theirs.kind != ours.kind, abs((theirs.period or 0) - (ours.period or 0))
