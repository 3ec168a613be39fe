"""What a run measures besides its peak drift."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.readers.campaign_table import MESSAGE, RECORD, SCALE
from fragdash.simulation.columns import FIRST_COLUMNS, plain_text
from fragdash.simulation.model import Drift

PFA, RESIDUAL, CROSS_DRIFT = "PFA (g)", "Residual drift (%)", "Cross drift (%)"
# The residual drift is a mean over so many first-mode periods of free vibration. A Hann window
# leaves under 1% of that vibration in it, so the structure need not come to rest.
SETTLING_PERIODS = 4


@dataclass
class Peaks:
    """The largest sizes so far."""

    drifts: Floats  # percent, for each of the model's Drifts
    floor_acceleration: float = 0.0  # g, absolute
    cross_drift: float | None = None
    custom: dict[str, float] | None = None  # the Model's own demands

    def columns(
        self, storeys: Sequence[Sequence[int]], residual: float | None
    ) -> dict[str, float | None]:
        by_storey = {
            f"Drift {number} (%)": float(self.drifts[list(places)].max())
            for number, places in enumerate(storeys, 1)
        }
        across = {} if self.cross_drift is None else {CROSS_DRIFT: self.cross_drift}
        return {
            PFA: self.floor_acceleration,
            RESIDUAL: residual,
            **by_storey,
            **across,
            **(self.custom or {}),
        }


def residual_drift(last_drifts: Iterable[Floats]) -> float:
    """The largest offset about which the drifts vibrate, from their last `SETTLING_PERIODS`."""
    history = np.array(list(last_drifts))
    return float(np.abs(np.average(history, axis=0, weights=np.hanning(len(history)))).max())


def storeys_of(drifts: Sequence[Drift], position: Callable[[int], list[float]]) -> list[list[int]]:
    """The places of the drifts that span the same two levels. Nodes that coincide have no level."""
    storeys: dict[object, list[int]] = {}
    for place, drift in enumerate(drifts):
        lower, upper = np.array(position(drift.lower)), np.array(position(drift.upper))
        up = int(np.abs(upper - lower).argmax())
        levels = (up, f"{lower[up]:.4g}", f"{upper[up]:.4g}") if lower[up] != upper[up] else place
        storeys.setdefault(levels, []).append(place)
    return list(storeys.values())


def require_own_names(names: Iterable[str], structure: str) -> None:
    taken = {*FIRST_COLUMNS, MESSAGE, RECORD, SCALE, PFA, RESIDUAL, CROSS_DRIFT}
    for name in names:
        if name in taken or re.fullmatch(r"Drift \d+ \(%\)", name) or name != plain_text(name):
            raise InputError(
                f'{structure}: a demand cannot be called "{name[:60]}". Give it a name that no '
                "other column has, without commas, quotes or a leading sign."
            )
