"""A table with a column of levels, and a column of values for each curve."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.quantities import parse_quantity
from fragdash.readers.hazard.headings import (
    YEARS_SETTING,
    Heading,
    annual_rates_of,
    parse_heading,
    with_years,
)
from fragdash.readers.hazard.points import NoHazard, curve_of
from fragdash.readers.tables import Table, meanings, vocabulary
from fragdash.readers.tables.wide import is_counter
from fragdash.readers.tables.wording import quoted
from fragdash.risk.hazard import HazardCurve
from fragdash.risk.matching import im_label

_PREFERRED = ("rate", "period", "probability")
_NEARLY_CERTAIN = 0.95  # probabilities level off towards 1, where rates have no reason to stop


def from_columns(table: Table, years: float | None) -> Iterator[HazardCurve | NoHazard]:
    level_name, headings = _roles(table)
    levels, im = meanings.sizes(table, level_name), parse_quantity(level_name)
    if vocabulary.is_logarithm(level_name) or parse_heading(level_name).scale not in (1, 0.01):
        raise InputError(f"{table.name}: the levels are scaled or logarithms. Give plain levels.")
    for stated in headings:
        name, doubts = stated.name, []
        infinite = np.isinf(table[name].values)
        values = table[name].values if infinite.any() else meanings.sizes(table, name)
        if vocabulary.is_unnamed(name) and years is None:
            heading, doubt = _judged_by_values(stated, levels, values, table.name)
            doubts.append(doubt)
        else:
            heading = with_years(stated, years, table.name)
        if heading.measure == "period":
            meanings.refuse(table, name, values < 1e-9, "is not a return period above zero")
        rates, notes = annual_rates_of(values, heading, table.name)
        site = name if len(headings) > 1 else ""
        yield curve_of(table.name, (site, im_label(im), im.unit), levels, rates, doubts + notes)


def _roles(table: Table) -> tuple[str, list[Heading]]:
    """The column of levels, and those of values."""
    names = [name for name in table.numeric_columns if not is_counter(table[name])]
    if len(names) == 1:
        raise InputError(
            f"{table.name} has numbers in only one column, {quoted(names[0])}. A hazard curve "
            "needs two: the level, then the annual rate or the return period."
        )
    headings = {name: parse_heading(name) for name in names}
    others = [name for name in names if not headings[name].measure]
    if len(names) == 2 and len(others) != 1:
        ims = list(filter(vocabulary.is_intensity, names))
        others = ims if len(ims) == 1 else names[:1]
    values = [headings[name] for name in names if name not in others]
    if len(others) != 1 or not values:
        raise InputError(
            f"{table.name} is not a hazard curve in a known form. Give OpenQuake's or the USGS's "
            "file, or two columns: the level, then the annual rate or the return period."
        )
    if len({heading.measure for heading in values}) > 1:  # one curve, stated in several ways
        values = [min(values, key=lambda h: (h.unread, _PREFERRED.index(h.measure)))]
    return others[0], values


def _judged_by_values(
    heading: Heading, levels: Floats, values: Floats, where: str
) -> tuple[Heading, Note]:
    """Without headings, rising values are return periods and falling ones are annual rates."""
    known = np.isfinite(levels) & np.isfinite(values) & (values > 0)
    ordered = values[known][np.argsort(levels[known])]
    rising, largest = len(ordered) > 1 and ordered[-1] > ordered[0], ordered.max(initial=0)
    if (rising and ordered[-1] < 20) or levels[known].max(initial=0) < 0.02 < largest:
        raise InputError(
            f"{where} does not look like levels followed by annual rates or return "
            'periods. Head the columns, for example "PGA (g)" and "Annual rate".'
        )
    if rising:
        text = f"{where} has no headings. Its values rise, so were read as return periods in years."
        return replace(heading, measure="period"), Note(text, Code.HAZARD_RATES)
    if heading.scale != 1 or any(_NEARLY_CERTAIN <= largest / top <= 1 for top in (1, 100)):
        raise InputError(
            f"{where} has no headings, and its values look like probabilities. Head the columns, "
            'for example "PGA (g)" and "Annual rate", or give the probabilities\' time in years.',
            settings=[YEARS_SETTING],
        )
    text = (
        f"{where} has no headings, and its values were read as annual rates. If they are "
        "probabilities, every rate here is wrong: give their time in years."
    )
    doubt = Note(text, Code.HAZARD_RATES, warning=True, settings=[YEARS_SETTING])
    return replace(heading, measure="rate"), doubt
