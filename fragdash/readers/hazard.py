"""Hazard curves: OpenQuake CSV, USGS CSV, USGS service JSON, or a table of two columns."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.quantities import parse_quantity, unit_of
from fragdash.readers.tables import (
    Ambiguous,
    Layout,
    Table,
    meanings,
    numbers,
    read_table,
    vocabulary,
    workbook,
)
from fragdash.readers.tables.delimited import read_text
from fragdash.readers.tables.grid import Grid
from fragdash.readers.tables.wide import is_counter
from fragdash.readers.tables.wording import counted, quoted
from fragdash.readers.text import check_size, decode
from fragdash.risk.hazard import HazardCurve

MAX_CURVES = 10_000

_LARGEST_RISE = 1.25  # curves pieced together from fits have small steps; more is a mistake
_ABOUT_RUNS = (Code.TRANSPOSED, Code.HEADER_ROW)
_PERIOD = re.compile(r"return|\b(?:rp|tr|mri)\b|recurrence|retorno|ritorno|retour")
_RATE = re.compile(r"rate|freq|lambda|λ|\b(?:ma[fr]e?|afe|afoe)\b")
_PROBABILITY = re.compile(r"prob|\b(?:poe|pe|aep|apoe)\b")


class _NoHazard(InputError):
    """Fewer than two levels are ever exceeded."""


def read_hazard(content: bytes, name: str) -> tuple[HazardCurve, ...]:
    """One curve for each site and IM in the file.

    Args:
        content: OpenQuake's CSV, USGS's CSV or JSON, or a table of levels and their rates.
        name: The file's, for messages.

    >>> (curve,) = read_hazard(b"PGA (g),Return period\\n0.1,100\\n0.4,2500\\n", "site.csv")
    >>> curve.im, curve.unit, curve.rates
    ('PGA', 'g', (0.01, 0.0004))
    """
    if not isinstance(content, bytes | bytearray):
        raise InputError("read_hazard takes a file's content. Give Path(name).read_bytes().")
    check_size(len(content), name)
    try:
        found, notes = _read(content, name)
    except Ambiguous as error:
        raise InputError(
            f"{error.cause} Save the hazard curve alone, as a CSV file with decimal points: "
            "the level, then the annual rate."
        ) from None
    except InputError as error:
        error.settings = ()  # the table reader's settings act on the results, not on the hazard
        raise
    kept = [Note(n.text, n.code, columns=n.columns) for n in notes if n.code not in _ABOUT_RUNS]
    return _collected(found, name, kept)


def _read(content: bytes, name: str) -> tuple[Iterator[HazardCurve | _NoHazard], Sequence[Note]]:
    notes: tuple[Note, ...] = ()
    if content.startswith(workbook.SIGNATURES):
        book = workbook.Workbook(content, name)
        grids = [book.grid(sheet, None) for sheet in book.candidates[:1]]
    else:
        text, notes = decode(content, name)
        if text.lstrip().startswith("{"):
            return _from_service(text, name), ()
        grids = [read_text(text, name, Layout())[0]]
    for grid in grids:
        if (header := _site_header(grid)) is not None:
            return _from_sites(grid, header, name), notes + grid.notes
    table = read_table(content, name)
    return _from_columns(table), table.notes


def _collected(
    found: Iterator[HazardCurve | _NoHazard], name: str, notes: list[Note]
) -> tuple[HazardCurve, ...]:
    items = list(islice(found, MAX_CURVES + 1))
    if len(items) > MAX_CURVES:
        raise InputError(f"{name} has more than {MAX_CURVES:,} curves. Keep the sites needed.")
    curves = [item for item in items if isinstance(item, HazardCurve)]
    empty = [item for item in items if isinstance(item, _NoHazard)]
    if not curves:
        raise empty[0] if empty else InputError(f"{name} holds no hazard curve. Check the file.")
    if empty:
        text = f"{counted(len(empty), 'curve')} left out. {empty[0]}"
        notes.append(Note(text, Code.HAZARD_LEFT_OUT))
    return tuple(replace(c, notes=(*notes, *c.notes)) for c in curves) if notes else tuple(curves)


def _curve(
    where: str, label: tuple[str, str, str], levels: Floats, rates: Floats, notes: Sequence[Note]
) -> HazardCurve | _NoHazard:
    """Sort the points, and drop those that a log-log curve cannot hold."""
    notes = list(notes)
    if (rates < 0).any() or (levels < 0).any() or np.isinf(levels).any():
        raise InputError(f"{where} has a negative or infinite value. Give levels and annual rates.")
    usable = np.ones(len(levels), bool)
    for wrong, reason in (
        (np.isnan(levels) | np.isnan(rates), "an empty cell"),
        (levels == 0, "an IM of zero"),
        (np.isinf(rates), "a probability of 1, which gives no finite rate"),
        (rates == 0, "a rate of zero"),
    ):
        if dropped := int((wrong & usable).sum()):
            text = f"Left out: {counted(dropped, 'level')} with {reason}."
            notes.append(Note(text, Code.HAZARD_LEFT_OUT))
        usable &= ~wrong
    order = np.lexsort((-rates[usable], levels[usable]))
    levels, rates = levels[usable][order], rates[usable][order]
    levels, first = np.unique(levels, return_index=True)
    if len(levels) < len(rates):
        text = f"Left out: {counted(len(rates) - len(levels), 'repeated level')}."
        notes.append(Note(text, Code.HAZARD_LEFT_OUT))
        if 4 * len(levels) < 3 * len(rates):
            raise InputError(
                f"{where} lists its levels more than once. Keep one curve in the file."
            )
    rates = rates[first]
    if len(levels) < 2:
        return _NoHazard(f"{where} has fewer than two levels with a rate above zero.")
    falling = np.minimum.accumulate(rates)
    if (rises := rates / _LARGEST_RISE > falling).any():
        raise InputError(
            f"{where}: the rate rises at the level {levels[rises.argmax()]:g}. A rate of "
            "exceedance can only fall: fix the value, or check that this is a hazard curve."
        )
    if (rates > falling).any():
        text = (
            f"The rate rises, by up to {(rates / falling).max() - 1:.1%}, first at the level "
            f"{levels[(rates > falling).argmax()]:g}. It was held level there, as it cannot rise."
        )
        notes.append(Note(text, Code.HAZARD_RISES))
    return HazardCurve(*label, tuple(levels.tolist()), tuple(falling.tolist()), tuple(notes))


def _rates(probabilities: Floats, years: float, where: str) -> Floats:
    """Poisson arrivals: rate = −ln(1 − p) / years."""
    if (probabilities > 1).any() or not 1e-6 < years < 1e9:
        raise InputError(f"{where}: probabilities must be from 0 to 1, in a time above zero.")
    with np.errstate(divide="ignore"):
        return -np.log1p(-probabilities) / years


def _converted(years: float, *columns: str) -> Note:
    text = f"Probabilities in {years:g} years were converted to annual rates."
    return Note(text, Code.HAZARD_RATES, columns=columns)


def _usual_unit(im: str) -> str:
    return "cm/s" if im == "PGV" else "g" if im.startswith(("PGA", "SA", "AVGSA")) else ""


def _from_service(text: str, name: str) -> Iterator[HazardCurve | _NoHazard]:
    try:
        for entry in json.loads(text)["response"]:
            about, parts = entry["metadata"], entry["data"]
            total = next((part for part in parts if part.get("component") == "Total"), parts[0])
            levels, rates = np.array(about["xvalues"], float), np.array(total["yvalues"], float)
            if levels.ndim != 1 or levels.shape != rates.shape:
                raise ValueError
            imt = about.get("imt", "")
            im = parse_quantity(imt["value"] if isinstance(imt, dict) else imt).symbol
            place = [f"{float(about[k]):g}" for k in ("longitude", "latitude") if k in about]
            unit = unit_of(about.get("xlabel") or "") or _usual_unit(im)
            yield _curve(f"{name}, {im}", (", ".join(place), im, unit), levels, rates, ())
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            f"{name} is not a complete answer of the USGS hazard service: each entry of "
            '"response" needs "xvalues" and as many "yvalues". Download it again.'
        ) from None


def _site_header(grid: Grid) -> int | None:
    """The row that heads one site per row, with the levels across."""
    for row in range(min(len(grid.values), 100)):
        cells = [cell.lower() for cell in grid.row(row) if cell]
        levels = sum(cell.startswith("poe-") or numbers.is_number(cell) for cell in cells)
        if levels >= 2 and any(cell.startswith(("lon", "lat", "poe-")) for cell in cells):
            return row
    return None


def _from_sites(grid: Grid, header: int, name: str) -> Iterator[HazardCurve | _NoHazard]:
    headings = [cell.lower() for cell in grid.row(header)]
    parsed = [numbers.parse(heading.removeprefix("poe-"), ".") for heading in headings]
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
    years, notes = None, []
    if any(heading.startswith("poe-") for heading in headings):
        time = re.search(r"investigation.time\s*=\s*(\d+(?:\.\d+)?(?:[eE]\+?\d+)?)", above)
        if not time:
            raise InputError(
                f"{name} holds probabilities but not the time they refer to. Restore OpenQuake's "
                'first line, or add one such as "# investigation_time=50".'
            )
        years = float(time[1])
        notes.append(_converted(years))
    label = [at for at, heading in enumerate(headings) if re.search("name|site", heading)][:1]
    place = [at for at, heading in enumerate(headings) if heading.startswith(("lon", "lat"))]
    for row in range(header + 1, len(grid.values)):
        values, where = grid.values[row, columns], f"{name}, row {row + 1}"
        cells = grid.row(row)
        if np.isnan(values).all() or cells == grid.row(header):
            continue
        if any(cells[at] and not headings[at] for at in range(columns[-1], len(cells))):
            raise InputError(f"{where} has more values than there are levels. Fix the row.")
        for at in columns:
            if np.isnan(grid.values[row, at]) and cells[at]:
                raise InputError(
                    f"{where}, column {at + 1}: {quoted(cells[at])} is not a number. Fix the cell."
                )
        site = "".join(cells[at] for at in label) or ", ".join(cells[at] for at in place)
        rates = values if years is None else _rates(values, years, where)
        yield _curve(where, (site, im, _usual_unit(im)), levels, rates, notes)


def _from_columns(table: Table) -> Iterator[HazardCurve | _NoHazard]:
    names = [name for name in table.numeric_columns if not is_counter(table[name])]
    measures = [name for name in names if _measure(name)]
    others = [name for name in names if name not in measures]
    if len(names) == 2 and len(measures) != 1:
        ims = list(filter(vocabulary.is_intensity, names))
        others = ims if len(ims) == 1 else names[:1]
        measures = [name for name in names if name not in others]
    if len(others) != 1 or not measures:
        raise InputError(
            f"{table.name} is not a hazard curve in a known form. Give OpenQuake's or the USGS's "
            "file, or two columns: the level, then the annual rate or the return period."
        )
    if len({_measure(name) for name in measures}) > 1:  # one curve, stated in several ways
        measures = [min(measures, key=lambda n: ("rate", "period", "chance").index(_measure(n)))]
    levels, im = meanings.sizes(table, others[0]), parse_quantity(others[0])
    for name in measures:
        rates, notes = _column_rates(table, name, levels)
        site = name if len(measures) > 1 else ""
        yield _curve(table.name, (site, im.symbol, im.unit), levels, rates, notes)


def _measure(name: str) -> str:
    words = f"{vocabulary.words_of(name)} {name.lower()}"
    if _PROBABILITY.search(words):
        return "chance"
    if _RATE.search(words) or re.search(r"1/y|per year", words):
        return "rate"
    return "period" if _PERIOD.search(words) or re.search(r"\b(?:years?|yrs?)\W*$", words) else ""


def _column_rates(table: Table, name: str, levels: Floats) -> tuple[Floats, list[Note]]:
    measure, notes = _measure(name), []
    infinite = np.isinf(table[name].values)
    values = table[name].values if infinite.any() else meanings.sizes(table, name)
    if unit_of(name) == "%":
        values = values / 100
    if measure == "chance":
        time = re.search(r"(\d+(?:\.\d+)?)[\s_-]*(?:y|a\b)", name.lower())
        if not time and not re.search(r"(?i)annual|year|\ba(?:ep|poe)\b", name):
            raise InputError(
                f"{table.name}: {quoted(name)} does not say in what time. Head it, for example, "
                '"Probability in 50 years" or "Annual probability".'
            )
        years = float(time[1]) if time else 1.0
        return _rates(values, years, table.name), [_converted(years, name)]
    if not measure:
        known = np.isfinite(levels) & np.isfinite(values) & (values > 0)
        ordered = values[known][np.argsort(levels[known])]
        measure = "period" if len(ordered) > 1 and ordered[-1] > ordered[0] else "rate"
        if (measure == "period" and ordered[-1] < 20) or (
            known.any() and levels[known].max() < 0.02 < ordered.max()
        ):
            raise InputError(
                f"{table.name} does not look like levels followed by annual rates or return "
                'periods. Head the columns, for example "PGA (g)" and "Annual rate".'
            )
        meaning = "return periods in years" if measure == "period" else "annual rates"
        text = f"{quoted(name)} was read as {meaning}."
        notes.append(Note(text, Code.HAZARD_RATES, columns=[name]))
    if measure == "rate":
        return values, notes
    meanings.refuse(table, name, values < 1e-9, "is not a return period above zero")
    return 1 / values, notes
