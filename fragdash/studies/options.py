"""Settings as named pieces of text: the flags of ``fragdash fit``, and the page's address."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from functools import reduce
from typing import Any

from fragdash.errors import InputError
from fragdash.risk.hazard import PowerLaw
from fragdash.studies.settings import Settings, Threshold


@dataclass(frozen=True)
class Option:
    name: str
    field: str  # of `Settings`; a dot steps into one of its parts
    metavar: str  # empty for a switch
    parse: Callable[[str], Any]
    help: str
    repeats: bool = False
    unset: str = "auto"  # the word for None

    def value_in(self, settings: Settings) -> Any:
        return reduce(getattr, self.field.split("."), settings)


def _number_or_word(text: str) -> float | str:
    return text if text.isalpha() else float(text)


def _threshold(text: str) -> Threshold:
    name, _, value = text.rpartition("=")
    return Threshold(float(value), name)


def _bandwidth(text: str) -> str | tuple[float, ...]:
    return text if text.isalpha() else tuple(float(part) for part in text.split(","))


def _power_law(text: str) -> PowerLaw:
    k0, k = text.split(",")
    return PowerLaw(float(k0), float(k))


def _switch(text: str) -> bool:
    return bool(["0", "1"].index(text))


# fmt: off
OPTIONS = (
    Option("threshold", "thresholds", "[NAME=]X", _threshold,
           "in the demand column's unit; repeatable. Default: suited to the data", repeats=True),
    Option("method", "methods", "M", str,
           "mle, lr, bilinear, bmcs or kde; repeatable. Default: all that apply", repeats=True),
    Option("bootstrap", "bootstrap.replicates", "M", int,
           "replicates; default 100, and 0 turns bands off"),
    Option("seed", "bootstrap.seed", "S", int, "of the bootstrap; default 0"),
    Option("level", "bootstrap.level", "P", float, "of the bands; default 0.95"),
    Option("band", "bootstrap.band", "KIND", str, "corrected (default) or percentile"),
    Option("bandwidth", "kde.bandwidth", "B", _bandwidth,
           "scv (default), plugin, lscv, normal, or Huu,Huv,Hvv"),
    Option("bandwidth-factor", "kde.factor", "F", float, "multiplies the kernel's widths"),
    Option("bandwidth-class", "kde.matrix_class", "C", str,
           "full (default), diagonal or spherical"),
    Option("kde-scale", "kde.scale", "SCALE", str, "log (default) or original"),
    Option("marginal-bandwidth", "kde.marginal", "H", _number_or_word,
           "joint (default), a selector or a width, for the density of the IM", unset="joint"),
    Option("bin-width", "bmcs.half_width", "W", float,
           "bMCS half-width over the IM; default 0.25"),
    Option("min-runs", "bmcs.min_runs", "N", int,
           "a bMCS bin with fewer runs gives a gap; default 10"),
    Option("power-law", "hazard", "K0,K", _power_law,
           "add annual rates under the hazard K0 * IM^-K", unset="none"),
    Option("log-axis", "display.log_axis", "", _switch, "in figures, a logarithmic IM axis"),
    Option("panels", "display.panels", "", _switch, "in figures, one panel per threshold"),
    Option("shade", "display.shade", "M", str,
           "in figures, whose band to shade: a method (default kde), all or none"),
    Option("bootstrap-median", "display.bootstrap_median", "", _switch,
           "in figures, draw the median of the replicates' curves"),
    Option("inspect", "inspect", "IM", float,
           "add the assumptions at this IM to a report"),
    Option("second-im", "second_im", "COL", str,
           "add the fragility surface over this IM to the JSON and to a report"),
    Option("slice", "slice_at", "X", float, "the second IM's value along the surface's slice"),
    Option("focus", "focus", "N", int,
           "which threshold the assumptions and the surface use, from 1"),
)
# fmt: on
_MAY_BE_UNSET = ("kde.marginal", "hazard", "inspect", "second_im", "slice_at")


def apply_options(settings: Settings, given: Mapping[str, Sequence[str]]) -> Settings:
    """Change the settings that are named in `given`. Other names are not looked at."""
    for option in OPTIONS:
        if not (texts := given.get(option.name)):
            continue
        values = tuple(_parse(option, text) for text in texts if text or not option.repeats)
        value: Any = values if option.repeats else values[-1]
        part, _, field = option.field.partition(".")
        if field:
            value = replace(getattr(settings, part), **{field: value})
        settings = replace(settings, **{part: value})
    return settings


def to_options(settings: Settings, base: Settings) -> list[tuple[Option, str]]:
    """What turns `base` into `settings`, but for a hazard curve. Thresholds are always given."""
    pairs = []
    for option in OPTIONS:
        value = option.value_in(settings)
        if option.field == "hazard" and not isinstance(value, PowerLaw | None):
            continue
        if value != option.value_in(base) or (option.field == "thresholds" and value):
            items = (value or ("",)) if option.repeats else (value,)
            pairs += [(option, option.unset if item is None else _text(item)) for item in items]
    return pairs


def _parse(option: Option, text: str) -> Any:
    if text == option.unset and option.field in _MAY_BE_UNSET:
        return None
    try:
        return option.parse(text)
    except InputError:
        raise
    except ValueError:
        raise InputError(
            f'--{option.name} cannot be "{text[:40]}". '
            f"Give {option.metavar or '0 or 1'}: {option.help}."
        ) from None


def _text(value: Any) -> str:
    if isinstance(value, Threshold):
        return f"{value.name}={_text(value.value)}" if value.name else _text(value.value)
    if isinstance(value, PowerLaw):
        value = astuple(value)
    if isinstance(value, tuple):
        return ",".join(_text(part) for part in value)
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return str(int(value)) if isinstance(value, bool) else str(value)
