"""Whether a sheet has one run per row, as is usual, or one per column."""

import numpy as np

from fragdash.limits import MAX_COLUMNS
from fragdash.readers.tables import vocabulary
from fragdash.readers.tables.choices import Ambiguous
from fragdash.readers.tables.finding.regions import Cells
from fragdash.readers.tables.grid import Grid


def runs_across(cells: Cells, name: str) -> bool:
    per_row = cells.number.sum(axis=1)
    if np.count_nonzero(cells.filled.any(axis=1)) == 1 and not cells.word.any():
        return bool(per_row.max() > 1)  # a list of values
    if (width := int(per_row.max(initial=0))) < 3:
        return False
    rows = np.flatnonzero(per_row >= max(2, width / 4))
    if len(rows) > MAX_COLUMNS:
        return False
    grid = cells.grid
    first = int(cells.filled[rows].any(axis=0).argmax())
    labels = [grid.text(row, first) for row in rows.tolist() if cells.word[row, first]]
    above = np.flatnonzero(2 * cells.unrecognised[: rows[0]].sum(axis=1) >= width)[-3:]
    headings = [text for row in above for text in grid.row(row)[first + 1 : first + 200]]
    if any(vocabulary.is_intensity(text) or vocabulary.is_result(text) for text in headings):
        return False
    if len(labels) >= len(rows) - 1 and len(set(labels)) == len(labels) > len(rows) / 2:
        if any(map(vocabulary.is_intensity, labels)):
            return True
        if width > 2 * len(rows) and (any(map(vocabulary.is_result, labels)) or not headings):
            return True
    if len(labels) >= len(rows) - 1 > 0 and not headings and _heads_levels(grid, rows[0], first):
        return True
    if headings or labels or width < 6 or width <= 2 * len(rows):
        return False
    if len(rows) <= 2 or width > MAX_COLUMNS:
        return True
    if len(rows) > 4 and (np.diff(grid.values[rows, first]) > 0).all():
        return False  # levels down the first column, and a record in each of the others
    raise Ambiguous(
        f"{name} has {len(rows)} rows of {width:,} numbers and no names.",
        "Say whether each run is a column or a row.",
        "transpose",
        (True, False),
        ("transpose", "no-transpose"),
    )


def _heads_levels(grid: Grid, row: int, first: int) -> bool:
    """Such as ``Record, 0.1, 0.2, 0.4`` over one row per record. ``1, 2, 3`` would be storeys."""
    corner, values = grid.text(row, first), grid.values[row, first + 1 :]
    levels = values[np.isfinite(values)]
    plain = not corner or (vocabulary.is_record(corner) and not vocabulary.names_a_record(corner))
    return plain and bool((levels[1:] > levels[:-1]).all() and (levels % 1).any())
