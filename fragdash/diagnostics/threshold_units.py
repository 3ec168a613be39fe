"""Thresholds that seem to be in another unit than the demands."""

from collections.abc import Sequence

import numpy as np

from fragdash.dataset import Dataset
from fragdash.notes import Code, Note

_LARGEST_RATIO = 0.2  # a drift ratio past this is a collapse; a drift in percent is ordinary
_RATIO_UNITS = ("", "-", "ratio", "rad", "m/m", "mm/mm", "in/in")


def threshold_notes(dataset: Dataset, thresholds: Sequence[float]) -> list[Note]:
    """A note for each threshold that looks like percent against ratios, or the reverse."""
    demands = dataset.demand[np.isfinite(dataset.demand) & (dataset.demand > 0)]
    unit = dataset.demand_unit.lower()
    percent = unit in ("%", "percent", "pct")
    if not dataset.has_demands or not len(demands) or not (percent or unit in _RATIO_UNITS):
        return []
    low, middle, high = np.quantile(demands, [0.05, 0.5, 0.9])
    column = f'"{dataset.demand_name}" has a median of {middle:.3g}'
    notes = []
    for threshold in thresholds:
        if high < _LARGEST_RATIO and max(0.1, (30 if percent else 3) * high) <= threshold <= 100:
            notes.append(
                f"The threshold {threshold:g} looks like a percentage, but {column}, like a "
                f"ratio. If {threshold:g}% is meant, use {threshold / 100:g}."
            )
        elif (percent and threshold <= 0.05 and threshold < middle) or (
            high > _LARGEST_RATIO and threshold <= 0.1 and threshold < min(low, middle / 5)
        ):
            notes.append(
                f"The threshold {threshold:g} looks like a ratio, but {column}, like a "
                f"percentage. If {threshold * 100:g}% is meant, use {threshold * 100:g}."
            )
    return [Note(text, Code.THRESHOLD_UNIT, columns=[dataset.demand_name]) for text in notes]
