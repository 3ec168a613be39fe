"""One component as its file states it, and the checks that make it an accelerogram."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.limits import MAX_ROWS
from fragdash.motions import Accelerogram
from fragdash.notes import Code, Note
from fragdash.quantities import ACCELERATIONS, unit_named
from fragdash.readers.records.directions import Label, points_down

UNITS = {name: in_g for name, in_g in ACCELERATIONS.items() if name != "%g"}
SHORTEST_STEP, LONGEST_STEP = 1e-4, 0.1  # s
_LARGEST_PGA = 10.0  # g
_LARGEST_OFFSET = 0.1  # mean over peak
_PEAK_TOLERANCE = 0.01
_MISSING = {
    "dt": ("time step", "the time step in seconds"),
    "unit": ("unit", f"the unit: {', '.join(UNITS)}"),
}


class Unusable(InputError):
    """Why one file is left out. The message does not name it, so that like files share a note."""


@dataclass(frozen=True, eq=False)
class Channel:
    """The numbers of one component. ``dt`` and ``unit`` are None where the file gives none."""

    values: Floats
    dt: float | None
    unit: str | None
    label: Label
    stated_peak: float | None = None  # in the unit of the values
    remarks: tuple[Note, ...] = ()

    def accelerogram(self, dt: float | None, unit: str | None) -> Accelerogram:
        """In g, with up positive. The arguments stand in for what the file does not give."""
        dt, unit = (dt if self.dt is None else self.dt), self.unit or unit
        if dt is None or unit is None:
            keys = [key for key, value in (("dt", dt), ("unit", unit)) if value is None]
            what, how = zip(*map(_MISSING.__getitem__, keys), strict=True)
            text = f"no {' or '.join(what)} is stated. Give {' and '.join(how)}."
            raise Unusable(text, settings=keys)
        if not SHORTEST_STEP <= dt <= LONGEST_STEP:
            raise Unusable(
                f"the time step is {dt:g} s, outside {SHORTEST_STEP:g} to {LONGEST_STEP:g} s. "
                "Write times in seconds."
            )
        if not 2 <= len(self.values) <= MAX_ROWS:
            raise Unusable(f"a record needs from 2 to {MAX_ROWS:,} values. Check the file.")
        acceleration = self.values * UNITS[unit]
        peak = np.abs(acceleration).max()
        if peak > _LARGEST_PGA:
            raise Unusable(
                f"read in {unit}, the PGA is {peak:.4g} g, above {_LARGEST_PGA:g} g. "
                "Check the unit."
            )
        if peak == 0:
            raise Unusable("every value is zero. Check the file.")
        return Accelerogram(-acceleration if points_down(self.label) else acceleration, dt)

    def all_remarks(self, dt: float | None, unit: str | None) -> Iterator[Note]:
        """What the user should know about a channel that is used all the same."""
        yield from self.remarks
        peak = np.abs(self.values).max()
        if dt and self.dt and not np.isclose(dt, self.dt):
            text = f"the file's own time step, {self.dt:g} s, is used instead of {dt:g} s."
            yield Note(text, Code.TIME_STEP)
        if unit and self.unit and unit != self.unit:
            text = f"the file's own unit, {self.unit}, is used instead of {unit}."
            yield Note(text, Code.RECORD_UNIT)
        if self.stated_peak and not np.isclose(peak, self.stated_peak, _PEAK_TOLERANCE, 1e-3):
            yield Note(
                f"the header gives a peak of {self.stated_peak:g} {self.unit}, but the values, "
                f"which are used, reach {peak:g}. Check that the file is as it was published.",
                Code.RECORD_VALUES,
            )
        if abs(self.values.mean()) > _LARGEST_OFFSET * peak:
            text = "the mean is far from zero, and is not removed. Check the baseline."
            yield Note(text, Code.RECORD_VALUES)


def record_unit(spelling: str) -> str | None:
    """The key of ``UNITS`` for a spelling such as ``CM/SEC/SEC``, ``m/s²`` or ``gal``."""
    return name if (name := unit_named(spelling)) in UNITS else None
