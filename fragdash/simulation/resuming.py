"""Whether the rows that an earlier attempt saved may be carried on from."""

import math
from collections.abc import Callable, Iterable, Mapping

from fragdash.errors import InputError
from fragdash.readers.campaign_table import (
    DRIFT,
    MOTION,
    NOTE,
    STATUS,
    Row,
    from_first_solver,
    remarks,
)
from fragdash.simulation.checkpoint import Checkpoint
from fragdash.simulation.columns import INTENSITIES
from fragdash.simulation.header import EARLIER_VERSIONS, IMPORTS, SPECTRAL, VERSIONS

_TOLERANCE = 1e-3


def resume(
    saved: Checkpoint,
    header: dict[str, str],
    whole: bool,
    run_again: Callable[[list[str]], Iterable[Row]],
) -> bool:
    """Begin ``saved`` under ``header``, with the rows that can be kept. False if it is cancelled.

    Rows from other versions are kept if a few of them, run again by name, come out the same, or
    if they are ``whole``, so that none will be added.
    """
    if saved.rows and from_first_solver(saved.header):
        header[f"{NOTE}.{len(remarks(header, NOTE)) + 1}"] = (
            "The runs that fragdash 0.1 made of this model may be wrong, so all are run again. "
            f"The old ones are in {saved.set_aside()}."
        )
    changed = [key for key in VERSIONS if saved.header.get(key) != header[key]]
    if not saved.rows:
        if changed or any(saved.header.get(key) != header[key] for key in SPECTRAL):
            saved.pool.clear()  # no row can show that it still holds
        saved.begin(header)
        return True
    saved.require({key: header.get(key, "") for key in (IMPORTS, *SPECTRAL * (not changed))})
    if whole:
        saved.begin(saved.header)
        return True
    if changed:
        names = _sample(saved.rows)
        if len(again := list(run_again(names))) < len(names):
            return False
        for row in again:
            _require_reproduced(saved, row, changed, header)
    earlier = saved.header.get(EARLIER_VERSIONS), _listed(changed, saved.header)
    if any(earlier):
        header[EARLIER_VERSIONS] = " / ".join(filter(None, earlier))
    saved.begin(header)
    return True


def _sample(rows: Mapping[str, Row]) -> list[str]:
    """The finished runs of the least, the middle and the largest drift."""
    finished = [name for name, row in rows.items() if row.get(STATUS) == "finished"]
    names = sorted(finished or rows, key=lambda name: _number(rows[name].get(DRIFT, "")))
    return list(dict.fromkeys([names[0], names[len(names) // 2], names[-1]]))


def _require_reproduced(
    saved: Checkpoint, row: Row, changed: list[str], header: Mapping[str, str]
) -> None:
    old = saved.rows[row[MOTION]]
    for column in (*INTENSITIES, *[STATUS, DRIFT] * (old.get(STATUS) == "finished")):
        was, now = old.get(column, ""), row[column]
        if was != now and not math.isclose(_number(was), _number(now), rel_tol=_TOLERANCE):
            raise InputError(
                f"{saved.out.name} was started with {_listed(changed, saved.header)}. "
                f"With {_listed(changed, header)}, motion "
                f"{row[MOTION]} has {column} {now} where it had {was}, so the two cannot be mixed. "
                f"The {len(saved.rows):,} finished runs are kept, and can be fitted as they are "
                f"from {saved.file_name}. To finish the campaign, install the earlier versions. "
                "To start it anew, name another file."
            )


def _listed(keys: list[str], header: Mapping[str, str]) -> str:
    """The first solver wrote no version of its own."""
    return " and ".join(f"{key} {header.get(key, 1)}" for key in keys)


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
