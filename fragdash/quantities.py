"""What a heading says of its values: their kind, unit, period and damping. And the units' sizes."""

import re
from dataclasses import dataclass
from typing import Literal, TypeAlias, TypeVar

GRAVITY = 9.80665  # m/s²
_LENGTHS = {"m": 1.0, "cm": 0.01, "mm": 0.001, "in": 0.0254, "ft": 0.3048}
ACCELERATIONS = {"g": 1.0, "%g": 0.01, "mg": 0.001} | {  # g
    f"{name}/s2": metres / GRAVITY for name, metres in _LENGTHS.items()
}
VELOCITIES = {f"{name}/s": metres for name, metres in _LENGTHS.items()}  # m/s

# How those are spelled, as patterns for lower-case text.
_PER_SECOND = r"\s*/\s*s(?:ec)?"
LENGTH_SPELLING = f"(?:{'|'.join(_LENGTHS)})"
VELOCITY_SPELLING = rf"{LENGTH_SPELLING}(?:{_PER_SECOND}|ps)"
ACCELERATION_SPELLING = (
    rf"(?:g(?:'?s)?|mg|gals?|{LENGTH_SPELLING}"
    rf"(?:{_PER_SECOND}(?:{_PER_SECOND}|(?:\^|\*\*)?[2²])|[ .·*]?s\^?-2|_s_?2|ps2))"
)

IntensityKind: TypeAlias = Literal["PGA", "PGV", "SA", "AVGSA", ""]
_Found = TypeVar("_Found")

_KINDS: dict[IntensityKind, str] = {
    "PGA": r"(?<![a-z])pga|peak ground acc",
    "PGV": r"(?<![a-z])pgv|peak ground vel",
    "AVGSA": r"sa[\s_,(]*av|av(era)?ge?[\s_]*(sa|spec)",
    "SA": r"(?<![a-z])p?sa(?![a-z])|(?<![a-z])sat\d|spectral acc",
}
# A logarithm of a measure, or a ratio of two, is not that measure.
_DERIVED = re.compile(r"^\W*(ln|log|log10)[\W_]*(p?sa|pg[av]|av)|/\s*(p?sa|pg[av])(?![a-z])")
_LONGEST_HEADING = 200  # characters that are searched
_UNIT = re.compile(r"[(\[]\s*([^()\[\]\d\s.][^()\[\],=]*?)\s*[)\]]\s*$")
_PERIOD_LABEL = re.compile(r"T[\d_\s]*\w?")
_QUALIFIER = re.compile(r"^T|\d\s*%|\d\.\d|(?i:rot[di]|av(era)?g|mean|damp)")  # and so no unit
_UNIT_ELSEWHERE = re.compile(  # as in "Sa (g, 5%)", "Sa [g] at 1 s" or "PGV_cm/s"
    r"(?:[(\[;]|(?<!\d),|, )\s*([^()\[\],;]+)(?=[)\],;])"
    r"|(?:pg[av]|sa|avg|[)\]])[\s_,]+(?:in )?([^()\[\],;]+)$"
)

_NUMBER = r"(?<![\d.])(?!0\d)(?:\d*\.\d+|\d+)(?!\.?\d)"
_SYMBOL = r"(?:sa|avg|ave|average|acceleration|rotd\d+)"
_DAMPING = re.compile(
    rf"(?:ξ|ζ|(?<![a-z])(?:xi|ksi|zeta|damp[a-z]*(?: ratio)?|[dhz](?=\s*=)))[\s_=:]*"
    rf"(?P<labelled>{_NUMBER})\s*(?P<percent>%)?"
    rf"|(?P<argument>[,;]\s*)?(?P<bare>{_NUMBER})\s*%(?P<damped>[\s_-]*damp)?"
    r"(?![\s_]*(?:g\b|in[\s_]*\d|/|poe|prob|fractile|of g))"  # a level, or a hazard's probability
)
_TWO_ARGUMENTS = re.compile(rf"([(\[][^()\[\],;]+?)\s*[,;]\s*({_NUMBER})\s*(?=[)\]])")
_NO_SINGLE_PERIOD = re.compile(
    r"(?<![a-z\d])[\d.]+\s*(?:s|sec|hz)?\s*(?:[-–—~:_/]|\.\.+|to|and|[,;])\s*\.?\d"  # a range
    r"|(?<![a-z\d])[\d.]+\s*[*x×·]?\s*t(?![a-z]{2}|\s*=)|(?<![a-z])t_?\w?\s*[*/×]\s*\d"  # 2T1, T1/2
    r"|\de[-+]\d"  # an exponent, which is not read
)
_PERIOD_FORMS = (  # each gives a number and its unit, if any
    # 1.2 s, 5 Hz
    rf"(?:(?<![a-z])|(?<=sa)|(?<=t)|(?<=avg))({_NUMBER})[\s-]*(ms|s|secs?|seconds?|hz)(?![a-z])",
    # Sa(1.2), Sa (g) (1.2)
    rf"{_SYMBOL}(?:\s*[(\[][a-z]+[)\]](?=\s*[(\[]\d*\.))?[\s_]*[(\[][\s,;]*({_NUMBER})\s*[)\],;]()",
    # T1 = 1.2
    rf"(?:(?<![a-z])t_?\w?|period)\s*=\s*({_NUMBER})(?!\s*(?:ms|hz))()",
    # Sa_0.5, but not the level in Sa_0.5g
    rf"(?:{_SYMBOL}|(?:\b|_|sa)a?t|@|[)\]])[\s_-]*(\d+\.\d+)"
    rf"(?![\d.]|\s*(?:%|(?:hz|ms|{ACCELERATION_SPELLING})(?![a-z])))()",
)


@dataclass(frozen=True)
class Quantity:
    """An IM or a demand. What its heading does not say is empty, or None."""

    name: str
    kind: IntensityKind = ""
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
    """Read a heading such as ``PGA (g)``, ``Sa(T=1.2 s, 5%) [g]`` or ``AvgSA(2.0)``.

    >>> parse_quantity("Sa(1.2, 0.05) (g)")
    Quantity(name='Sa(1.2, 0.05) (g)', kind='SA', unit='g', period=1.2, damping=0.05)
    >>> [parse_quantity(n).symbol for n in ("PGA", "Sa(1,2 s)", "Sa(2T1)", "Sa avg (0.2-3 s)")]
    ['PGA', 'SA(1.2)', 'SA', 'AVGSA']
    """
    unit, text = unit_of(name), name[:_LONGEST_HEADING].lower()
    if not _QUALIFIER.search(unit):
        text = text.removesuffix(f"({unit.lower()})")
    kind: IntensityKind = next((kind for kind, form in _KINDS.items() if re.search(form, text)), "")
    kind = "" if _DERIVED.search(text) else kind
    if kind and (not unit or _QUALIFIER.search(unit)):
        named = {unit_named(one or other) for one, other in _UNIT_ELSEWHERE.findall(text)}
        unit = (
            _only({u for u in (VELOCITIES if kind == "PGV" else ACCELERATIONS) if u in named}) or ""
        )
    if kind not in ("SA", "AVGSA"):
        return Quantity(name, kind, unit)
    damping, rest = _split_damping(_with_decimal_points(text))
    return Quantity(name, kind, unit, _period(rest), damping)


def _with_decimal_points(text: str) -> str:
    """Rewrite 1,2 and the USGS's 1P2. What reads both ways, as in Sa(1,5%), becomes "?"."""
    text = re.sub(r"(?<=\d)p(?=\d)|(?<=(?<![\d.])0)_(?=\d+s)", ".", text)
    text = re.sub(r"(?<![a-z])(t_?\d),", r"\1;", text)
    text = re.sub(r"(?<![\d.])\d+(?:,\d+){2,}(?![\d.])|(?:(?<=\()|(?<=\(t=))\d+,\d+\s*%", "?", text)
    return re.sub(r"(?<![\d.])(\d+),(\d+)(?![\d.])", r"\1.\2", text)


def _split_damping(text: str) -> tuple[float | None, str]:
    """The damping ratio, and the text without it."""
    ratios = set()
    for match in _DAMPING.finditer(text):
        value = float(match["labelled"] or match["bare"])
        # On its own, as in "Sa 16%", a large percentage is more likely a fractile.
        if match["labelled"] or match["damped"] or value <= (30 if match["argument"] else 10):
            ratios.add(value / 100 if match["percent"] or match["bare"] else value)
    text = _DAMPING.sub("", text)
    if not ratios and (pair := _TWO_ARGUMENTS.search(text)):
        first, second = pair[1][1:].strip(), float(pair[2])
        rising = re.fullmatch(_NUMBER, first) and float(first) < second  # as two periods would be
        if second <= (0.05 if rising else 0.3):
            return second, text.replace(pair[0], pair[1])
    return _only({ratio for ratio in ratios if ratio < 1}), text


def _period(text: str) -> float | None:
    text = re.sub(r"-\d+-\d+\b(?!\.)", "", text)  # SimCenter's floor and direction: 1-SA_0.8-0-1
    if _NO_SINGLE_PERIOD.search(text):
        return None
    periods = set()
    for number, unit in (found for form in _PERIOD_FORMS for found in re.findall(form, text)):
        value = float(number)
        periods.add(1 / value if unit == "hz" and value else value / (1000 if unit == "ms" else 1))
    return _only(periods)


def _only(found: set[_Found]) -> _Found | None:
    return next(iter(found)) if len(found) == 1 else None


def unit_of(name: str) -> str:
    """The unit in brackets at the end of a column's name, or an empty string.

    >>> [unit_of(name) for name in ("Sa(1.21 s) (g)", "PGV [cm/s]", "Sa(1.21 s)", "Sa(T1)")]
    ['g', 'cm/s', '', '']
    """
    match = _UNIT.search(name)
    return match[1] if match and not _PERIOD_LABEL.fullmatch(match[1]) else ""


def unit_named(spelling: str) -> str | None:
    """The key in `ACCELERATIONS` or `VELOCITIES` of a unit, however it is spelled.

    >>> [unit_named(text) for text in ("CM/SEC/SEC", "m/s²", "Gal", "% g", "in/sec", "kg")]
    ['cm/s2', 'm/s2', 'cm/s2', '%g', 'in/s', None]
    """
    text = spelling.strip().lower()
    if text == "mg":
        return text
    length = text[:2] if text[:2] in _LENGTHS else "m"
    if re.fullmatch(ACCELERATION_SPELLING, text):
        return "cm/s2" if text.startswith("gal") else "g" if text[0] == "g" else f"{length}/s2"
    if re.fullmatch(VELOCITY_SPELLING, text):
        return f"{length}/s"
    return "%g" if re.fullmatch(r"% ?g", text) else None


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
    """Units of unknown size are still the same if they differ only in case or spacing."""
    squeezed = re.sub(r"[\s^*]", "", unit.lower().replace("²", "2").replace("sec", "s"))
    return unit_named(squeezed) or squeezed
