"""CSMIP Volume 2: for each channel a header, then acceleration, velocity and displacement."""

import re
from collections.abc import Sequence
from itertools import pairwise, takewhile

from fragdash.readers.records.channel import Channel, Unusable
from fragdash.readers.records.directions import Label
from fragdash.readers.records.numbers import NUMBER, as_announced, in_fields, read_numbers
from fragdash.readers.records.prose import not_acceleration, stated_unit

_START = re.compile(r"\s*CORRECTED\s+ACCELEROGRAM", re.I)
_VALUES = re.compile(
    rf"\s*(\d{{1,9}})\s+POINTS OF ACCEL DATA EQUALLY SPACED AT\s+({NUMBER})\s*SEC", re.I
)
_NEXT_BLOCK = re.compile(r"POINTS OF|/&", re.I)
_DIRECTION = re.compile(r"CHAN\s*\d+\s*:\s*(\d+|[A-Z]+(?:\d+[EW]?)?)", re.I)
_PEAK = re.compile(rf"PEAK\s+ACCELERATION\s*=\s*({NUMBER})\s*CM", re.I)
_STATION = re.compile(r"STATION NO\.\s*(\w+)", re.I)
_WIDTH = re.compile(r"\(\d+[FE]([1-9]\d?)\.\d+\)", re.I)


def read(lines: Sequence[str], name: str) -> list[Channel] | None:
    """The file's channels, or None if it has another format."""
    head = lines[:60]
    if not (any(map(_START.match, head)) and any(map(_DIRECTION.search, head))):
        return None
    if re.search(r"(?i)\bspectra\b", lines[0]):  # Volume 3 repeats the header of Volume 2
        raise not_acceleration("a spectrum")
    starts = [index for index, line in enumerate(lines) if _START.match(line)]
    if len(starts) > 3:
        raise Unusable(
            f"the file has {len(starts)} channels, as from an instrumented structure. "
            "Keep the three of one ground sensor."
        )
    return [_channel(lines[a:b], a + 1) for a, b in pairwise([*starts, len(lines)])]


def _channel(lines: Sequence[str], first_line: int) -> Channel:
    start, sizes = next(
        ((index, found) for index, line in enumerate(lines) if (found := _VALUES.match(line))),
        (0, None),
    )
    header = "\n".join(lines[:start])
    direction, station, peak = (form.search(header) for form in (_DIRECTION, _STATION, _PEAK))
    # A file cut after one channel's acceleration would otherwise lose the next ones unnoticed.
    if not (sizes and direction and any(line.lstrip().startswith("/&") for line in lines[start:])):
        raise Unusable("the file is truncated: a channel has no end. Get a whole copy.")
    block = list(takewhile(lambda line: not _NEXT_BLOCK.search(line), lines[start + 1 :]))
    width = int(form[1]) if (form := _WIDTH.search(lines[start])) else 10
    values = read_numbers(in_fields(block, width), first_line + start + 1)
    values, remarks = as_announced(values, int(sizes[1]))
    record_id = lines[0].split()[2:3]
    label = Label(("CSMIP", station[1] if station else "", *record_id), direction[1].upper())
    unit = stated_unit([lines[start]])
    stated = abs(float(peak[1])) if peak and unit == "cm/s2" else None
    return Channel(values, float(sizes[2]), unit, label, stated, remarks)
