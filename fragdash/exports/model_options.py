"""What a model file needs to know beyond the study."""

from dataclasses import dataclass
from pathlib import PurePath
from typing import NamedTuple

from fragdash.errors import InputError
from fragdash.estimators.ranges import require_choice, require_number
from fragdash.quantities import conversion
from fragdash.studies.study import Case

IM_TYPES = ("PGA", "PGV", "SA", "AVGSA")
_ACCELERATIONS = ("g", "%g", "m/s2", "cm/s2", "mm/s2", "in/s2", "ft/s2")
_VELOCITIES = ("m/s", "cm/s", "mm/s", "in/s", "ft/s")
IM_UNITS = (*_ACCELERATIONS, *_VELOCITIES)
LONGEST_NAME = 60


@dataclass(frozen=True)
class ModelOptions:
    """For OpenQuake and pelicun. None takes what the data say; if they do not, export asks.

    Args:
        im_type: One of `IM_TYPES`, in any letter case.
        period: Of a spectral acceleration, in seconds.
        im_unit: The unit that the data's IM is in, and not the one to write.
        name: What the functions are called. By default, after the data's file.
        tabulated: Write the lognormal fits as tables too.
    """

    im_type: str | None = None
    period: float | None = None
    im_unit: str | None = None
    name: str | None = None
    tabulated: bool = False

    def __post_init__(self) -> None:
        if isinstance(self.im_type, str):
            object.__setattr__(self, "im_type", self.im_type.upper())
        if self.im_type is not None:
            require_choice("The IM type", self.im_type, IM_TYPES)
        if self.period is not None:
            require_number("The period in seconds", self.period, 0.001, 100)
        if self.im_unit is not None and not _is_unit(self.im_unit):
            require_choice("The IM's unit", self.im_unit, IM_UNITS)
        if self.name is not None and (
            not isinstance(self.name, str) or len(self.name) > LONGEST_NAME
        ):
            raise InputError(f"The model's name is text of at most {LONGEST_NAME} characters.")
        if not isinstance(self.tabulated, bool):
            raise InputError("tabulated is true or false.")

    def name_for(self, source: Case) -> str:
        return self.name or PurePath(source.words[0] if source.words else "").stem[:LONGEST_NAME]


class ModelIntensity(NamedTuple):
    """The IM as a model file gives it: accelerations in g, velocities in cm/s."""

    kind: str
    period: float | None
    unit: str
    factor: float  # multiplies the data's values
    notes: tuple[str, ...]


def model_intensity(source: Case, options: ModelOptions) -> ModelIntensity:
    """Join the options to what the data say, or raise `InputError` for all that is missing."""
    column, stated, stated_unit = (
        source.dataset.im_name,
        source.dataset.im_quantity,
        source.dataset.im_unit,
    )
    kind = options.im_type or stated.kind
    period = (options.period or stated.period) if kind == "SA" else None
    unit = options.im_unit or stated_unit
    missing = []
    if not kind:
        missing.append(f"the IM type (--im-type: {', '.join(IM_TYPES)})")
    if kind == "SA" and not (period and 0.001 <= period <= 100):
        missing.append("the period in seconds (--period)")
    if not _is_unit(unit):
        missing.append("the IM's unit (--im-unit, such as g, m/s2 or cm/s)")
    if missing:
        raise InputError(
            f'A model file needs more than the column "{column}" says. '
            f"Give {' and '.join(missing)}."
        )
    target, fitting = ("cm/s", _VELOCITIES) if kind == "PGV" else ("g", _ACCELERATIONS)
    factor = conversion(unit, target)
    if factor is None:
        raise InputError(
            f"{kind} cannot be in {unit}. Change the IM type (--im-type), or the IM's unit "
            f"(--im-unit) to one of: {', '.join(fitting)}."
        )

    named = f"{kind}({period:g})" if period else kind
    converted = "" if factor == 1 else f", converted from {unit} (× {factor:.6g})"
    notes = [f'The intensity measure is {named} in {target}, from "{column}"{converted}.']
    if stated.kind and (stated.kind != kind or stated.period not in (None, period)):
        notes.append(
            f"Warning: the data say {stated.symbol}, but {named} was asked for and is written."
        )
    if stated_unit and unit != stated_unit and conversion(stated_unit, unit) != 1:
        notes.append(f"Warning: the data say {stated_unit}, but are taken as {unit}, as asked.")
    if options.period and not period:
        notes.append(f"The period is not used: {kind} is written without one.")
    return ModelIntensity(kind, period, target, factor, (*notes, *source.damping_notes))


def _is_unit(unit: object) -> bool:
    return isinstance(unit, str) and any(conversion(unit, known) for known in ("g", "m/s"))
