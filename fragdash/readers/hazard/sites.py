"""OpenQuake's and the USGS's CSV: a row for each site, with the levels across."""

import re
from collections.abc import Iterator

import numpy as np

from fragdash.errors import InputError
from fragdash.quantities import parse_quantity, unit_named
from fragdash.readers.hazard.headings import (
    YEARS_SETTING,
    Heading,
    annual_rates_of,
    parse_heading,
    with_years,
)
from fragdash.readers.hazard.points import NoHazard, curve_of, usual_unit
from fragdash.readers.tables import numbers
from fragdash.readers.tables.grid import Grid
from fragdash.readers.tables.wording import quoted
from fragdash.risk.hazard import HazardCurve


def site_header(grid: Grid) -> int | None:
    """The row that heads one site per row, with the levels across."""
    for row in range(min(len(grid.values), 100)):
        cells = [cell.lower() for cell in grid.row(row) if cell]
        levels = sum(cell.startswith("poe-") or numbers.is_number(cell) for cell in cells)
        if levels >= 2 and any(cell.startswith(("lon", "lat", "poe-")) for cell in cells):
            return row
    return None


def from_sites(
    grid: Grid, header: int, name: str, years: float | None
) -> Iterator[HazardCurve | NoHazard]:
    header_cells = grid.row(header)
    headings = [cell.lower() for cell in header_cells]
    parsed = [_level(heading) for heading in headings]
    columns = [at for at, number in enumerate(parsed) if number]
    for at, heading in enumerate(headings):
        if not parsed[at] and heading.startswith("poe"):
            raise InputError(f"{name}, row {header + 1}: {quoted(heading)} names no level. Fix it.")
        if heading and not parsed[at] and columns[:1] < [at] < columns[-1:]:
            raise InputError(f"{name}, row {header + 1}: {quoted(heading)} is no level. Fix it.")
    levels = np.array([number.value for number in parsed if number])
    above = " ".join(" ".join(grid.row(row)) for row in range(header)).lower()
    stated = re.search(r"""imt\s*=\s*['"]*([^'"\s,]+)""", above)
    im = parse_quantity(stated[1] if stated else above).symbol
    im = im or (stated[1].upper() if stated else "")
    unit = _unit(above, {number.unit for number in parsed if number}, name) or usual_unit(im)
    meaning = _meaning(above, any(h.startswith("poe-") for h in headings), name, years)
    label = [at for at, heading in enumerate(headings) if re.search("name|site", heading)][:1]
    place = [at for at, heading in enumerate(headings) if heading.startswith(("lon", "lat"))]
    for row in range(header + 1, len(grid.values)):
        values, where = grid.values[row, columns], f"{name}, row {row + 1}"
        cells = grid.row(row)
        if np.isnan(values).all() or cells == header_cells:
            continue
        if any(cells[at] and not headings[at] for at in range(columns[-1], len(cells))):
            raise InputError(f"{where} has more values than there are levels. Fix the row.")
        for at in columns:
            if np.isnan(grid.values[row, at]) and cells[at]:
                raise InputError(
                    f"{where}, column {at + 1}: {quoted(cells[at])} is not a number. Fix the cell."
                )
        site = "".join(cells[at] for at in label) or ", ".join(cells[at] for at in place)
        rates, notes = annual_rates_of(values, meaning, where)
        yield curve_of(where, (site, im, unit), levels, rates, notes)


def _level(heading: str) -> numbers.Number | None:
    """OpenQuake groups no thousands, so a comma in one of its levels is a decimal mark."""
    is_poe = heading.startswith("poe-")
    return numbers.parse(heading.removeprefix("poe-").replace(",", ".") if is_poe else heading, ".")


def _unit(title: str, beside_levels: set[str], name: str) -> str:
    """That of the levels, if they or the title state one."""
    spellings = {*beside_levels, parse_quantity(" ".join(title.split())).unit}
    units = sorted({unit for text in spellings if (unit := unit_named(text))})
    if len(units) > 1:
        raise InputError(f"{name} gives its levels in {' and '.join(units)}. Write them in one.")
    return units[0] if units else ""


def _meaning(title: str, has_poes: bool, name: str, years: float | None) -> Heading:
    """The USGS's layout holds annual rates, unless its title or the user says otherwise."""
    if time := re.search(r"investigation.time\s*=\s*(\d+(?:\.\d+)?(?:e\+?\d+)?)", title):
        return with_years(Heading(time[0], "probability", float(time[1])), years, name)
    if has_poes and years is None:
        raise InputError(
            f"{name} holds probabilities but not the time they refer to. Restore OpenQuake's "
            'first line, add one such as "# investigation_time=50", or give the time in years.',
            settings=[YEARS_SETTING],
        )
    stated = parse_heading(title.strip())
    if stated.measure == "rate" or (stated.measure == "probability" and stated.years):
        return with_years(stated, years, name)
    if years is None and not re.search(r"prob|\bpoe", title):
        return Heading("Annual rate", "rate")
    return with_years(Heading(title.strip() or "Probability", "probability"), years, name)
