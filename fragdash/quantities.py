"""What a heading says of its values: their kind, unit, period and damping. And the units' sizes."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias

GRAVITY = 9.80665  # m/s²
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
ACCELERATIONS = {"g": 1.0, "%g": 0.01} | {f"{n}/s2": m / GRAVITY for n, m in _LENGTHS.items()}  # g
VELOCITIES = {f"{name}/s": metres for name, metres in _LENGTHS.items()}  # m/s

Kind: TypeAlias = Literal["PGA", "PGV", "SA", "AVGSA", ""]

_KINDS: dict[Kind, str] = {
    "PGA": r"(?<![a-z])pga|peak ground acc",
    "PGV": r"(?<![a-z])pgv|peak ground vel",
    "AVGSA": r"sa[\s_,(]*av|av(era)?ge?[\s_]*(sa|spec)",
    "SA": r"(?<![a-z])p?sa(?![a-z])|(?<![a-z])sat\d|spectral acc",
}
_UNIT = re.compile(r"[(\[]\s*([^()\[\]\d\s.][^()\[\],=]*?)\s*[)\]]\s*$")
_PERIOD_LABEL = re.compile(r"T[\d_\s]*\w?")


@dataclass(frozen=True)
class Quantity:
    """An IM or a demand. What its heading does not say is empty, or None."""

    name: str
    kind: Kind = ""
    unit: str = ""
    period: float | None = None  # s
    damping: float | None = None  # a ratio

    @property
    def symbol(self) -> str:
        """Such as ``PGA`` or ``SA(0.2)``."""
        return self.kind if self.period is None else f"{self.kind}({self.period:g})"

    @property
    def is_spectral(self) -> bool:
        return self.kind in ("SA", "AVGSA")


def parse_quantity(name: str) -> Quantity:
    """Read a heading such as ``PGA (g)``, ``Sa(1.21 s) (g)`` or ``SA(0.2)``.

    >>> [parse_quantity(n).symbol for n in ("PGA (g)", "Sa(1.21 s) (g)", "Sa(T1, 5%)", "IM")]
    ['PGA', 'SA(1.21)', 'SA', '']
    """
    unit = unit_of(name)
    text = name.lower().removesuffix(f"({unit.lower()})")
    kind: Kind = next((kind for kind, form in _KINDS.items() if re.search(form, text)), "")
    period = re.search(r"(?<![\w.])(?<!\d,)(\d+(?:\.\d+)?)\s*(?:s\b|sec|\)|$)|_(\d+\.\d+)", text)
    return Quantity(
        name, kind, unit, float(period[1] or period[2]) if period and kind == "SA" else None
    )


def unit_of(name: str) -> str:
    """The unit in brackets at the end of a column's name, or an empty string.

    >>> [unit_of(name) for name in ("Sa(1.21 s) (g)", "PGV [cm/s]", "Sa(1.21 s)", "Sa(T1)")]
    ['g', 'cm/s', '', '']
    """
    match = _UNIT.search(name)
    return match[1] if match and not _PERIOD_LABEL.fullmatch(match[1]) else ""


def conversion(unit: str, target: str) -> float | None:
    """What multiplies a value in `unit` to give it in `target`; None if that is not known.

    >>> conversion("cm/s", "m/s"), conversion("cm/s", "g")
    (0.01, None)
    """
    unit, target = _plain(unit), _plain(target)
    for sizes in (ACCELERATIONS, VELOCITIES):
        if unit in sizes and target in sizes:
            return sizes[unit] / sizes[target]
    return 1.0 if unit and unit == target else None


def _plain(unit: str) -> str:
    unit = re.sub(r"[\s^*]", "", unit.lower().replace("²", "2").replace("sec", "s"))
    return re.sub(r"(?<=[mnt])ps", "/s", unit.replace("/s/s", "/s2").replace("gal", "cm/s2"))
