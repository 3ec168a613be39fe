"""From a file's levels and rates to a curve that can be interpolated in log-log."""

from collections.abc import Sequence

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.readers.tables.wording import counted
from fragdash.risk.hazard import HazardCurve

_LARGEST_RISE = 1.25  # curves pieced together from fits have small steps; more is a mistake


class NoHazard(InputError):
    """Fewer than two levels are ever exceeded."""


def usual_unit(im: str) -> str:
    """That of OpenQuake and the USGS, whose files need not state one."""
    return "cm/s" if im == "PGV" else "g" if im.startswith(("PGA", "SA", "AVGSA")) else ""


def curve_of(
    where: str, label: tuple[str, str, str], levels: Floats, rates: Floats, notes: Sequence[Note]
) -> HazardCurve | NoHazard:
    """Sort the points, and drop those that a log-log curve cannot hold."""
    notes = list(notes)
    if (rates < 0).any() or (levels < 0).any() or np.isinf(levels).any():
        raise InputError(f"{where} has a negative or infinite value. Give levels and annual rates.")
    usable = np.ones(len(levels), bool)
    for wrong, reason in (
        (np.isnan(levels) | np.isnan(rates), "an empty cell"),
        (levels == 0, "an IM of zero"),
        (np.isinf(rates), "a probability of 1, which gives no finite rate"),
        (rates == 0, "a rate of zero"),
    ):
        if dropped := int((wrong & usable).sum()):
            text = f"Left out: {counted(dropped, 'level')} with {reason}."
            notes.append(Note(text, Code.HAZARD_LEFT_OUT))
        usable &= ~wrong
    order = np.lexsort((-rates[usable], levels[usable]))
    levels, rates = levels[usable][order], rates[usable][order]
    levels, first = np.unique(levels, return_index=True)
    if len(levels) < len(rates):
        text = f"Left out: {counted(len(rates) - len(levels), 'repeated level')}."
        notes.append(Note(text, Code.HAZARD_LEFT_OUT))
        if 4 * len(levels) < 3 * len(rates):
            raise InputError(
                f"{where} lists its levels more than once. Keep one curve in the file."
            )
    rates = rates[first]
    if len(levels) < 2:
        return NoHazard(f"{where} has fewer than two levels with a rate above zero.")
    falling = np.minimum.accumulate(rates)
    if (rises := rates / _LARGEST_RISE > falling).any():
        raise InputError(
            f"{where}: the rate rises at the level {levels[rises.argmax()]:g}. A rate of "
            "exceedance can only fall: fix the value, or check that this is a hazard curve."
        )
    if (rates > falling).any():
        text = (
            f"The rate rises, by up to {(rates / falling).max() - 1:.1%}, first at the level "
            f"{levels[(rates > falling).argmax()]:g}. It was held level there, as it cannot rise."
        )
        notes.append(Note(text, Code.HAZARD_RISES))
    return HazardCurve(*label, tuple(levels.tolist()), tuple(falling.tolist()), tuple(notes))
