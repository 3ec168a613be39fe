"""Hazard curves: OpenQuake's CSV, the USGS's CSV and JSON, or a table of columns."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.ranges import require_number
from fragdash.readers.hazard.columns import from_columns
from fragdash.readers.hazard.headings import YEARS_SETTING
from fragdash.readers.hazard.points import NoHazard
from fragdash.readers.hazard.sites import from_sites, site_header
from fragdash.readers.hazard.usgs import from_json
from fragdash.readers.tables import Ambiguous, Layout, read_table
from fragdash.readers.tables.formats import workbook
from fragdash.readers.tables.formats.delimited import read_text
from fragdash.readers.tables.wording import counted
from fragdash.readers.text import check_size, decode
from fragdash.risk.hazard import HazardCurve

__all__ = ["MAX_CURVES", "YEARS_SETTING", "read_hazard"]

MAX_CURVES = 10_000

_ABOUT_RUNS = (Code.TRANSPOSED, Code.HEADER_ROW)
_YEARS = (0.001, 1e6)


def read_hazard(
    content: bytes, name: str, *, years: float | None = None
) -> tuple[HazardCurve, ...]:
    """One curve for each site and IM in the file.

    Args:
        content: OpenQuake's CSV, USGS's CSV or JSON, or a table of levels and their rates.
        name: The file's, for messages.
        years: The values are probabilities of exceedance in this time. It is needed only where
            the file does not say so, and refused where the file says otherwise.

    >>> (curve,) = read_hazard(b"PGA (g),Return period\\n0.1,100\\n0.4,2500\\n", "site.csv")
    >>> curve.im, curve.unit, curve.rates
    ('PGA', 'g', (0.01, 0.0004))
    """
    if not isinstance(content, bytes | bytearray):
        raise InputError("read_hazard takes a file's content. Give Path(name).read_bytes().")
    check_size(len(content), name)
    if years is not None:
        try:
            require_number("The time in years", years, *_YEARS)
        except InputError as error:
            raise InputError(str(error), settings=[YEARS_SETTING]) from None
    try:
        found, notes = _read(content, name, years)
    except Ambiguous as error:
        raise InputError(
            f"{error.cause} Save the hazard curve alone, as a CSV file with decimal points: "
            "the level, then the annual rate."
        ) from None
    except InputError as error:
        # The table reader's settings act on the results, not on the hazard. Errors in the curves
        # keep theirs, as `found` is lazy.
        error.settings = ()
        raise
    kept = [Note(n.text, n.code, columns=n.columns) for n in notes if n.code not in _ABOUT_RUNS]
    curves = _collected(found, name, kept)
    return curves if years is None else tuple(replace(curve, years=years) for curve in curves)


def _read(
    content: bytes, name: str, years: float | None
) -> tuple[Iterator[HazardCurve | NoHazard], Sequence[Note]]:
    notes: tuple[Note, ...] = ()
    if content.startswith(workbook.SIGNATURES):
        book = workbook.Workbook(content, name)
        grids = [book.grid(sheet, None) for sheet in book.candidates[:1]]
    else:
        text, notes = decode(content, name)
        if text.lstrip().startswith("{"):
            return from_json(text, name, years), ()
        grids = [read_text(text, name, Layout())[0]]
    for grid in grids:
        if (header := site_header(grid)) is not None:
            return from_sites(grid, header, name, years), notes + grid.notes
    table = read_table(content, name)
    return from_columns(table, years), table.notes


def _collected(
    found: Iterator[HazardCurve | NoHazard], name: str, notes: list[Note]
) -> tuple[HazardCurve, ...]:
    items = list(islice(found, MAX_CURVES + 1))
    if len(items) > MAX_CURVES:
        raise InputError(f"{name} has more than {MAX_CURVES:,} curves. Keep the sites needed.")
    curves = [item for item in items if isinstance(item, HazardCurve)]
    empty = [item for item in items if isinstance(item, NoHazard)]
    if not curves:
        raise empty[0] if empty else InputError(f"{name} holds no hazard curve. Check the file.")
    if empty:
        text = f"{counted(len(empty), 'curve')} left out. {empty[0]}"
        notes.append(Note(text, Code.HAZARD_LEFT_OUT))
    return tuple(replace(c, notes=(*notes, *c.notes)) for c in curves) if notes else tuple(curves)
