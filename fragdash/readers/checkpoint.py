"""A campaign's checkpoint: one JSON object a line.

The first holds the table's header. Rows, and batches of the pool's intensities, follow it.
"""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from fragdash.errors import InputError
from fragdash.readers.campaign_table import MOTION, CampaignTable, Row

_FORMAT_KEY, _FORMAT = "fragdash checkpoint", 1


@dataclass
class SavedWork:
    header: dict[str, str] = field(default_factory=dict)
    rows: dict[str, Row] = field(default_factory=dict)  # by motion
    pool: dict[int, list[float]] = field(default_factory=dict)  # by each batch's first motion

    def table(self) -> CampaignTable:
        """Synthetic motions come in the order of their numbers."""
        rows = list(self.rows.values())
        with suppress(ValueError):
            rows = sorted(rows, key=lambda row: int(row[MOTION]))
        return CampaignTable(self.header, tuple(rows))

    def to_bytes(self) -> bytes:
        batches = (pool_line(*batch) for batch in self.pool.items())
        header = _line({_FORMAT_KEY: _FORMAT, "header": self.header})
        return b"".join([header, *batches, *map(row_line, self.rows.values())])


def row_line(row: Row) -> bytes:
    return _line({"row": row})


def pool_line(first: int, intensities: list[float]) -> bytes:
    return _line({"pool": first, "intensities": intensities})


def is_checkpoint(content: bytes) -> bool:
    return content.startswith(f'{{"{_FORMAT_KEY}"'.encode())


def read_checkpoint(content: bytes, name: str) -> SavedWork:
    """A line that is damaged or cut short is passed over, so its work is done again."""
    work = SavedWork()
    for number, line in enumerate(content.split(b"\n")[:-1], 1):
        try:
            entry = json.loads(line)
        except (ValueError, RecursionError):
            entry = None
        match entry:
            case {"header": dict(header)} if number == 1 and entry.get(_FORMAT_KEY) == _FORMAT:
                work.header = header
            case _ if number == 1:
                raise InputError(
                    f"{name} is not a checkpoint of format {_FORMAT}. "
                    "Use the version of fragdash that wrote it, or delete it."
                )
            case {"row": dict(row)} if MOTION in row and all(type(x) is str for x in row.values()):
                work.rows[row[MOTION]] = row
            case {"pool": int(first), "intensities": list(intensities)}:
                work.pool[first] = intensities
    return work


def _line(entry: dict[str, Any]) -> bytes:
    return json.dumps(entry).encode() + b"\n"
