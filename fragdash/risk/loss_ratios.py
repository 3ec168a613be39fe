"""The cost of each damage state, as a share of the replacement value."""

from collections.abc import Mapping, Sequence, Set
from typing import Any

import numpy as np

from fragdash.arrays import Floats
from fragdash.declared import Listed, Number
from fragdash.errors import InputError
from fragdash.thresholds import Threshold

# Hazus 6.1, for the whole building: slight, moderate, extensive and complete.
_EXTENSIVE = {"house": 0.447, "flats": 0.413, "offices": 0.404, "school": 0.435, "industry": 0.355}
PRESETS = {f"hazus-{use}": (0.02, 0.1, ratio, 1.0) for use, ratio in _EXTENSIVE.items()}


def _ratio_from_text(text: str) -> float:
    return round(float(text[:-1]) / 100, 12) if text.endswith("%") else float(text)


class _Ratio(Number):
    def __post_init__(self) -> None:
        object.__setattr__(self, "from_text", _ratio_from_text)

    def checked(self, value: Any) -> Any:
        if isinstance(value, int | float) and 1 < value <= 100:
            raise InputError(
                f"The loss ratio {value:g} is more than the replacement value. Give ratios from 0 "
                f"to 1; for {value:g}%, write {value / 100:g}."
            )
        return super().checked(value)


class _Ratios(Listed):
    def checked(self, value: Any) -> Any:
        if isinstance(value, Mapping | Set):
            raise InputError("Give the loss ratios as a list, in the order of the thresholds.")
        if isinstance(value, str) and value[:1].isalpha() and value.lower() not in PRESETS:
            raise InputError(
                f'"{value[:40]}" names no loss ratios. Give numbers, or one of '
                f"{', '.join(PRESETS)}."
            )
        return super().checked(
            PRESETS.get(value.lower(), value) if isinstance(value, str) else value
        )


LOSS_RATIOS = _Ratios(
    "Loss ratios",
    "The cost of reaching each threshold, as a share of the replacement value; or, for four "
    f"thresholds, one of {', '.join(PRESETS)}.",
    _Ratio("A loss ratio", "", (0, 1)),
    key="loss-ratios",
    form="A,B,...",
)
REPLACEMENT_VALUE = Number(
    "Replacement value", "With it, losses are also given as money, in its currency.",
    key="replacement-value", unset="none",
)  # fmt: skip


def rising_ratios(given: Any, thresholds: Sequence[Threshold]) -> Floats:
    """One for each threshold in the order given, put in the order of rising thresholds."""
    ratios = LOSS_RATIOS.checked(given)
    if len(ratios) != len(thresholds):
        preset = "Hazus's" if tuple(ratios) in PRESETS.values() else "The"
        raise InputError(
            f"{preset} loss ratios number {len(ratios)}, and the thresholds {len(thresholds)} "
            f"({', '.join(f'{each.value:g}' for each in thresholds)}). Give one ratio for each.",
            settings=["loss-ratios", "threshold"],
        )
    ordered = np.array(sorted(zip((each.value for each in thresholds), ratios, strict=True)))
    if (falls := np.diff(ordered[:, 1]) < 0).any():
        (low, more), (high, less) = ordered[falls.argmax() :][:2]
        raise InputError(
            f"The loss ratio falls from {more:g} at the threshold {low:g} to {less:g} at {high:g}. "
            "Worse damage cannot cost less: give the ratios in the thresholds' order.",
            settings=["loss-ratios"],
        )
    if not ordered[-1, 1]:
        raise InputError(
            "Every loss ratio is 0, so nothing is lost. Give one above 0.", settings=["loss-ratios"]
        )
    return ordered[:, 1]
