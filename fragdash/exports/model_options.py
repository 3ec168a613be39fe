"""What a model file needs to know beyond the study."""

from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from fragdash.dataset import Dataset
from fragdash.declared import Choice, Declared, Number, Switch, Text, setting
from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.quantities import ACCELERATIONS, VELOCITIES, Quantity, conversion
from fragdash.risk.matching import damping_warnings
from fragdash.studies.case import Case

_IM_TYPES = ("PGA", "PGV", "SA", "AVGSA")
STOREY_DRIFT = "PID"  # peak interstorey drift, against which pelicun's components are fragile
_DRIFT_FACTORS = {"%": 0.01, "percent": 0.01} | dict.fromkeys(("", "-", "ratio", "rad"), 1.0)
_LARGEST_DRIFT_RATIO = 0.2  # a median past this is in percent
_PERIODS = (0.001, 100)  # s
_LONGEST_NAME = 60


class _ImType(Choice):
    def checked(self, value: Any) -> Any:
        return super().checked(value.upper() if isinstance(value, str) else value)


class _Unit(Choice):
    def checked(self, value: Any) -> Any:
        """Other spellings of the options will do."""
        return value if _is_unit(value) else super().checked(value)


@dataclass(frozen=True)
class ModelOptions(Declared):
    """For OpenQuake and pelicun. None takes what the data say; if they do not, export asks.

    Args:
        im_type: ``PGA``, ``PGV``, ``SA`` or ``AVGSA``, in any letter case. For pelicun, also
            ``PID``: a storey drift, as a ratio or with ``%`` in its name.
        period: Of a spectral acceleration, in seconds.
        im_unit: The unit that the data's IM is in, and not the one to write.
        name: What the functions are called. By default, after the data's file.
        tabulated: Write the lognormal fits as tables too.

    >>> ModelOptions("sa", period=0.6).im_type
    'SA'
    """

    im_type: str | None = setting(None, _ImType(
        "IM type", "Which measure the IM column holds, for OpenQuake and pelicun.",
        {kind: kind for kind in (*_IM_TYPES, STOREY_DRIFT)}, key="im-type", unset="as named",
    ))  # fmt: skip
    period: float | None = setting(None, Number(
        "Period (s)", "Of the spectral acceleration.", _PERIODS,
        step=0.01, key="period", unset="as named",
    ))  # fmt: skip
    im_unit: str | None = setting(None, _Unit(
        "Unit of the IM column", "That of your data, for a model file or a hazard curve.",
        {unit: unit for unit in (*ACCELERATIONS, *VELOCITIES)}, key="im-unit", unset="as named",
    ))  # fmt: skip
    name: str | None = setting(None, Text(
        "The model's name", "What its functions are called; by default, after the data's file.",
        _LONGEST_NAME, key="model-name", unset="", form="NAME",
    ))  # fmt: skip
    tabulated: bool = setting(False, Switch(
        "Tabulate every curve", "Write the lognormal fits as tables too.", key="tabulated"
    ))  # fmt: skip

    def applied_to(self, stated: Quantity) -> Quantity:
        """The IM of a heading, with what these options say instead."""
        kind: Any = self.im_type or stated.kind
        im = replace(stated, kind=kind, unit=self.im_unit or stated.unit)
        own_period = stated.period if im.kind == stated.kind else None
        return replace(im, period=(self.period or own_period) if im.is_spectral else None)

    def name_for(self, source: Case) -> str:
        return self.name or PurePath(source.words[0] if source.words else "").stem[:_LONGEST_NAME]


class ModelIntensity(NamedTuple):
    """The IM as a model file gives it: accelerations in g, velocities in cm/s."""

    kind: str
    period: float | None
    unit: str
    factor: float  # multiplies the data's values
    notes: tuple[Note, ...]


def model_intensity(dataset: Dataset, options: ModelOptions) -> ModelIntensity:
    """Join the options to what the data say, or raise `InputError` for all that is missing."""
    stated = dataset.im_quantity
    im = options.applied_to(stated)
    if options.im_type == STOREY_DRIFT:
        return _storey_drift(dataset)
    missing = {}
    if not im.kind:
        kinds = f"{', '.join(_IM_TYPES)}; {STOREY_DRIFT} for a storey drift"
        missing["im-type"] = f"the IM type ({kinds})"
    if im.kind == "SA" and not (im.period and _PERIODS[0] <= im.period <= _PERIODS[1]):
        missing["period"] = "the period in seconds"
    if not _is_unit(im.unit):
        missing["im-unit"] = "the IM's unit, such as g, m/s2 or cm/s"
    if missing:
        raise InputError(
            f'A model file needs more than the column "{im.name}" says. '
            f"Give {' and '.join(missing.values())}.",
            settings=list(missing),
        )
    target, fitting = ("cm/s", VELOCITIES) if im.kind == "PGV" else ("g", ACCELERATIONS)
    if (factor := conversion(im.unit, target)) is None:
        raise InputError(
            f"{im.kind} cannot be in {im.unit}. Change the IM type, or the IM's unit to one of: "
            f"{', '.join(fitting)}.",
            settings=["im-type", "im-unit"],
        )

    converted = "" if factor == 1 else f", converted from {im.unit} (× {factor:.6g})"
    remarks = [f'The intensity measure is {im.symbol} in {target}, from "{im.name}"{converted}.']
    if options.period and not im.period:
        remarks.append(f"The period is not used: {im.kind} is written without one.")
    doubts = []
    if stated.kind and (stated.kind != im.kind or stated.period not in (None, im.period)):
        doubts.append(
            f"the data say {stated.symbol}, but {im.symbol} was asked for and is written."
        )
    if stated.unit and conversion(stated.unit, im.unit) != 1:
        doubts.append(f"the data say {stated.unit}, but are taken as {im.unit}, as asked.")
    notes = [Note(text, Code.EXPORT_IM, warning=text in doubts) for text in remarks + doubts]
    return ModelIntensity(im.kind, im.period, target, factor, (*notes, *damping_warnings(stated)))


def _storey_drift(dataset: Dataset) -> ModelIntensity:
    stated = dataset.im_quantity
    factor = None if stated.kind else _DRIFT_FACTORS.get(stated.unit.lower())
    if factor is None:
        raise InputError(
            f'"{dataset.im_name}" is not a drift ratio, nor one in percent. Change the IM type.',
            settings=["im-type"],
        )
    if (median := np.median(dataset.intensity) * factor) > _LARGEST_DRIFT_RATIO:
        raise InputError(
            f'"{dataset.im_name}" would be a drift ratio of about {median:.2g}, which is not '
            'credible. If it is in percent, end its heading with "(%)".'
        )
    converted = "" if factor == 1 else ", converted from percent"
    text = f'The demand is the peak storey drift as a ratio, from "{stated.name}"{converted}.'
    return ModelIntensity(STOREY_DRIFT, None, "rad", factor, (Note(text, Code.EXPORT_IM),))


def _is_unit(unit: object) -> bool:
    return isinstance(unit, str) and any(conversion(unit, known) for known in ("g", "m/s"))
