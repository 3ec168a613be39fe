"""What an intensity column's name says: which measure, at which period, in which unit."""

import re
from typing import Literal, NamedTuple

from fragdash.dataset import unit_of

_G = 9.80665  # m/s²
_UNITS = {  # the size of each in g, or in m/s
    "acceleration": {"g": 1, "%g": 0.01, "m/s2": 1 / _G, "cm/s2": 0.01 / _G, "gal": 0.01 / _G,
                     "mm/s2": 0.001 / _G, "in/s2": 0.0254 / _G, "ft/s2": 0.3048 / _G},
    "velocity": {"m/s": 1, "cm/s": 0.01, "mm/s": 0.001, "in/s": 0.0254, "ft/s": 0.3048},
}  # fmt: skip


class Measure(NamedTuple):
    kind: Literal["PGA", "PGV", "SA", "AVGSA", ""]  # empty where the name does not say
    period: float | None = None  # s

    def __str__(self) -> str:
        return self.kind if self.period is None else f"{self.kind}({self.period:g})"


def measure_of(name: str) -> Measure:
    """Read a name such as ``PGA (g)``, ``Sa(1.21 s) (g)`` or ``SA(0.2)``.

    >>> [str(measure_of(name)) for name in ("PGA (g)", "Sa(1.21 s) (g)", "Sa(T1, 5%)", "IM")]
    ['PGA', 'SA(1.21)', 'SA', '']
    """
    text = name.lower().removesuffix(f"({unit_of(name).lower()})")
    if re.search(r"(?<![a-z])pga|peak ground acc", text):
        return Measure("PGA")
    if re.search(r"(?<![a-z])pgv|peak ground vel", text):
        return Measure("PGV")
    if re.search(r"sa[\s_,(]*av|av(era)?ge?[\s_]*(sa|spec)", text):
        return Measure("AVGSA")
    if re.search(r"(?<![a-z])p?sa(?![a-z])|(?<![a-z])sat\d|spectral acc", text):
        period = re.search(
            r"(?<![\w.])(?<!\d,)(\d+(?:\.\d+)?)\s*(?:s\b|sec|\)|$)|_(\d+\.\d+)", text
        )
        return Measure("SA", float(period[1] or period[2]) if period else None)
    return Measure("")


def conversion(unit: str, target: str) -> float | None:
    """What multiplies a value in `unit` to give it in `target`; None if that is not known.

    >>> conversion("cm/s", "m/s"), conversion("cm/s", "g")
    (0.01, None)
    """
    unit, target = _plain(unit), _plain(target)
    for sizes in _UNITS.values():
        if unit in sizes and target in sizes:
            return sizes[unit] / sizes[target]
    return 1.0 if unit and unit == target else None


def _plain(unit: str) -> str:
    unit = re.sub(r"[\s^*]", "", unit.lower().replace("²", "2").replace("sec", "s"))
    return re.sub(r"(?<=[mnt])ps", "/s", unit.replace("/s/s", "/s2"))
