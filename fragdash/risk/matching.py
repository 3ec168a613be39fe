"""Whether a hazard curve speaks of the same IM as the data, and which of a file's curves does."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.quantities import Quantity, conversion, parse_quantity
from fragdash.risk.hazard import Hazard, HazardCurve, PowerLaw

CONFIRM = "confirm-hazard"  # the setting that clears a doubt, though never a plain mismatch
_SAME_PERIOD = 0.05  # the share by which two periods may differ
_RANGE = re.compile(
    r"(?<![\d.])(\d*\.?\d+)\s*(?:s|sec|[*×]?\s*t_?1?)?\s*(?:[-–—~:]|\.\.+|to)\s*"
    r"(\d*\.?\d+)\s*([*×]?\s*t(?![a-z]|\s*=))?"
)


class _Range(NamedTuple):
    """The periods over which a spectral acceleration is averaged."""

    low: float
    high: float
    unit: str  # "s", or "T" for multiples of the structure's period


def im_label(im: Quantity) -> str:
    """Its symbol, with the range of an average.

    >>> [im_label(parse_quantity(name)) for name in ("Sa avg 0.2-3 s (g)", "AvgSA(1.0)")]
    ['AVGSA(0.2-3 s)', 'AVGSA(1)']
    """
    span = _range(im)
    return f"{im.kind}({span.low:g}-{span.high:g} {span.unit})" if span else im.symbol


def _range(im: Quantity) -> _Range | None:
    text = re.sub(r"(?<=\d),(?=\d)", ".", im.name[:200].lower())
    match = _RANGE.search(text) if im.kind == "AVGSA" else None
    if not match or not 0 < float(match[1]) < float(match[2]):
        return None
    low, high = float(match[1]), float(match[2])
    if match[3] and im.period:
        return _Range(low * im.period, high * im.period, "s")
    return _Range(low, high, "T" if match[3] else "s")


def same_measure(ours: Quantity, theirs: Quantity) -> bool | None:
    """None if their names do not tell."""
    if not (ours.kind and theirs.kind):
        return None
    if ours.kind != theirs.kind or not ours.is_spectral:
        return ours.kind == theirs.kind
    one, other = _range(ours), _range(theirs)
    if one and other and one.unit == other.unit == "s":
        return _close(one.low, other.low) and _close(one.high, other.high)
    if one or other:  # a single period does not say what range is averaged about it
        return None
    if not (ours.period and theirs.period):
        return None
    if not _close(ours.period, theirs.period):
        return False
    # A campaign gives its structure's period, and averages over a range of its own about that.
    return None if ours.kind == "AVGSA" and parse_quantity(ours.name).period is None else True


def is_same_intensity(ours: Quantity, theirs: Quantity) -> bool:
    """Whether nothing that is stated of two IMs sets them apart."""
    if same_measure(ours, theirs) is False:
        return False
    dampings = {ours.damping, theirs.damping} - {None}
    return len(dampings) < 2 and (
        not (ours.unit and theirs.unit) or conversion(ours.unit, theirs.unit) == 1
    )


def _close(period: float, other: float) -> bool:
    return abs(period / other - 1) <= _SAME_PERIOD


def hazard_warnings(dataset: Dataset, hazard: Hazard, period: float | None = None) -> list[Note]:
    """Where the hazard may not be for the data's IM or unit. `assess_risk` does not check this.

    Args:
        dataset, hazard: The two to compare. A power law states no IM, so it gets no warning.
        period: That of the data's Sa in seconds, if the dataset does not state it.

    >>> import fragdash
    >>> site = fragdash.HazardCurve("Site", "PGA", "g", (0.1, 1), (1e-2, 1e-4))
    >>> hazard_warnings(fragdash.known_truth(), site)[0][:60]
    'Warning: the hazard is for PGA but the data are for SA, so t'
    """
    if isinstance(hazard, PowerLaw):
        return []
    ours, theirs = hazard.im_of(dataset), parse_quantity(hazard.im)
    if ours.is_spectral and ours.period is None:
        ours = replace(ours, period=period)
    doubts, same = {}, same_measure(ours, theirs)
    if same is None and ours.kind == theirs.kind == "AVGSA":
        doubts[Code.HAZARD_IM] = (
            f"the hazard is for {im_label(theirs)} and the data are for {im_label(ours)}. Unless "
            "both are averaged over the same periods, the rates mean nothing."
        )
    elif same is None:
        doubts[Code.HAZARD_IM] = (
            f"nothing confirms that the hazard ({hazard.im or 'IM not stated'}) is for the "
            f'data\'s IM, "{dataset.im_name}". If it is not, the rates mean nothing.'
        )
    elif not same:
        doubts[Code.HAZARD_IM] = (
            f"the hazard is for {im_label(theirs)} but the data are for {im_label(ours)}, so "
            "these rates mean nothing. Choose the same IM for both."
        )
    factor = conversion(hazard.unit, ours.unit)
    if factor is None:
        doubts[Code.HAZARD_UNIT] = (
            f"the hazard's unit ({hazard.unit or 'not stated'}) is taken to be the data's "
            f"({ours.unit or 'not stated'}). Check that it is."
        )
    elif factor != 1:
        doubts[Code.HAZARD_UNIT] = (
            f"the hazard is in {hazard.unit} and was converted to the data's unit, {ours.unit}."
        )
    remedies = {
        Code.HAZARD_IM: [CONFIRM] * (same is None),
        Code.HAZARD_UNIT: ["im-unit"] * bool(hazard.unit and not ours.unit)
        + [CONFIRM] * (factor is None),
    }
    warnings = [
        Note(text, code, warning=True, columns=[ours.name], settings=remedies[code])
        for code, text in doubts.items()
    ]
    return [*warnings, *map(Note.of, hazard.notes)]


def damping_warnings(im: Quantity) -> list[Note]:
    """Hazard curves and risk software take a spectral acceleration to be at 5% damping."""
    if im.damping in (None, 0.05):
        return []
    text = (
        f"these spectral accelerations are at {im.damping:.0%} damping, and hazard curves are "
        "usually at 5%. Unless yours matches, the risk will be wrong."
    )
    return [Note(text, Code.DAMPING, warning=True, columns=[im.name])]


def choose_hazard(
    curves: Sequence[HazardCurve], ours: Quantity, site: str | None = None, im: str | None = None
) -> HazardCurve:
    """One of a file's curves: by default the first site's, for the IM nearest to ours.

    A choice that was left open is named in the curve's notes.
    """
    notes = []
    sites = list(dict.fromkeys(curve.site for curve in curves))
    place = _named(sites, site, "site") if site else sites[0]
    if not site and len(sites) > 1:
        text = f"the hazard file has {len(sites):,} sites, and the first, {place}, is used."
        notes.append(Note(text, Code.HAZARD_CHOICE, warning=True, settings=["site"]))
    here = {curve.im: curve for curve in curves if curve.site == place}
    chosen = _named(list(here), im, "IM") if im else min(here, key=lambda m: _distance(ours, m))
    if not im and len(here) > 1:
        text = f"Of the hazard file's {len(here)} IMs, {chosen} is used."
        notes.append(Note(text, Code.HAZARD_CHOICE, settings=["hazard-im"]))
    return replace(here[chosen], notes=(*here[chosen].notes, *notes))


def _named(names: list[str], wanted: str, what: str) -> str:
    text = wanted.casefold()
    found = [name for name in names if name.casefold() == text]
    if not found and text.isdecimal() and 0 < int(text) <= len(names):
        return names[int(text) - 1]
    found = found or [name for name in names if text in name.casefold()]
    if len(found) != 1:
        listed = "; ".join(names[:12]) + ("; …" if len(names) > 12 else "")
        raise InputError(
            f'"{wanted}" names no single {what} of the hazard file. It has: {listed or "no name"}.'
        )
    return found[0]


def _distance(ours: Quantity, name: str) -> tuple[bool, bool, float]:
    theirs = parse_quantity(name)
    apart = abs((theirs.period or 0) - (ours.period or 0))
    return theirs.kind != ours.kind, not same_measure(ours, theirs), apart
