"""The columns of a campaign's table that describe a motion, and how each is computed."""

import re
from collections.abc import Callable

from fragdash.errors import InputError
from fragdash.motions import Accelerogram, arias_intensity, average_sa, pga, pgv, pseudo_sa, sa
from fragdash.readers.campaign_table import DRIFT, MOTION, RSN, SOLVER, STATUS, WEIGHT

# Each takes the motion, and the structure's period and damping.
INTENSITIES: dict[str, Callable[[Accelerogram, float, float], float]] = {
    "PGA (g)": lambda motion, *_: pga(motion),
    "PGV (cm/s)": lambda motion, *_: pgv(motion),
    "Sa (g)": sa,
    "PSa (g)": pseudo_sa,
    "Sa avg (g)": average_sa,
    "Arias (m/s)": lambda motion, *_: arias_intensity(motion),
}
PARAMETERS = {
    "arias": "Target Ia (s*g)",
    "duration": "Target D5-95 (s)",
    "mid_time": "Target tmid (s)",
    "frequency": "Filter frequency (Hz)",
    "frequency_slope": "Filter slope (Hz/s)",
    "bandwidth": "Filter damping",
}
# These keep their places. Any others follow them.
FIRST_COLUMNS = (MOTION, RSN, *INTENSITIES, DRIFT, STATUS, SOLVER, *PARAMETERS.values(), WEIGHT)


def in_order(row: dict[str, str]) -> dict[str, str]:
    return {column: row[column] for column in FIRST_COLUMNS if column in row} | row


def find_intensity(name: str) -> str:
    """The column that ``name`` means, in any letter case, with or without its unit."""
    short = {column: column.partition(" (")[0] for column in INTENSITIES}
    for column in INTENSITIES:
        if name.strip().lower() in (column.lower(), short[column].lower()):
            return column
    raise InputError(f'"{name}" is no intensity measure. Use one of {", ".join(short.values())}.')


def cell(value: float) -> str:
    return f"{value:.6g}"


def plain_text(name: str) -> str:
    """A name that no spreadsheet takes for a formula, and no reader for a separator or comment.

    >>> plain_text("=SUM(A1,B1)")
    '_SUM(A1_B1)'
    """
    printable = "".join(letter if letter.isprintable() else "_" for letter in name).strip()
    return re.sub(r'^[=+\-@]|[,;"#]', "_", printable[:200].strip()) or "unnamed"
