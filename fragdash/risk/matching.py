"""Whether a hazard curve speaks of the same IM as the data, and which of a file's curves does."""

from collections.abc import Sequence
from dataclasses import replace

from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.quantities import Quantity, conversion, parse_quantity
from fragdash.risk.hazard import Hazard, HazardCurve, PowerLaw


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
    ours, theirs = dataset.im_quantity, parse_quantity(hazard.im)
    if ours.is_spectral and ours.period is None:
        ours = replace(ours, period=period)
    doubts, lacks_period = {}, ours.is_spectral and None in (ours.period, theirs.period)
    if not (ours.kind and theirs.kind) or (ours.kind == theirs.kind and lacks_period):
        doubts[Code.HAZARD_IM] = (
            f"nothing confirms that the hazard ({hazard.im or 'IM not stated'}) is for the "
            f'data\'s IM, "{dataset.im_name}". If it is not, the rates mean nothing.'
        )
    elif ours.kind != theirs.kind or (
        ours.period and theirs.period and abs(ours.period / theirs.period - 1) > 0.05
    ):
        doubts[Code.HAZARD_IM] = (
            f"the hazard is for {theirs.symbol} but the data are for {ours.symbol}, so these "
            "rates mean nothing. Choose the same IM for both."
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
    warnings = [
        Note(text, code, warning=True, columns=[ours.name]) for code, text in doubts.items()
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


def _distance(ours: Quantity, name: str) -> tuple[bool, float]:
    theirs = parse_quantity(name)
    return theirs.kind != ours.kind, abs((theirs.period or 0) - (ours.period or 0))
