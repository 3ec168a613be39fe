"""PEER AT2: a few lines of text, a line with NPTS and DT, then the values."""

import re
from collections.abc import Sequence
from dataclasses import replace

from fragdash.readers.records.channel import Channel
from fragdash.readers.records.directions import Label, is_direction, is_vertical, label_from_name
from fragdash.readers.records.numbers import NUMBER, as_announced, read_numbers
from fragdash.readers.records.prose import (
    header_of,
    require_acceleration,
    scaling_remarks,
    stated_unit,
)

_LONGEST_HEADER = 60  # lines
_SIZES = (
    re.compile(rf"\s*NPTS\s*=\s*(\d{{1,9}})[\s,]+DT\s*=\s*({NUMBER})(?![\d.]|,\d|\s*ms)", re.I),
    re.compile(rf"\s*(\d{{1,9}})[\s,]+({NUMBER})[\s,]+NPTS[\s,]+DT", re.I),
)


def read(lines: Sequence[str], name: str) -> list[Channel] | None:
    """The file's one channel, or None if it has another format."""
    for index, line in enumerate(lines[:_LONGEST_HEADER]):
        if sizes := _SIZES[0].match(line) or _SIZES[1].match(line):
            header = header_of(lines[:index])
            require_acceleration(header, name)
            values, remarks = as_announced(
                read_numbers(lines[index + 1 :], index + 2), int(sizes[1])
            )
            remarks += scaling_remarks(header)
            label = _label(header, name)
            return [Channel(values, float(sizes[2]), stated_unit(header), label, remarks=remarks)]
    return None


def _label(header: Sequence[str], name: str) -> Label:
    """PEER's second line is "event, station, direction", at times with the owner in brackets."""
    named = label_from_name(name)
    title = header[-2].upper() if len(header) >= 2 else ""
    recording, _, direction = re.sub(r"\([^()]*\)\s*$", "", title).rpartition(",")
    direction = direction.strip()
    if not (recording and is_direction(direction)):
        return named
    if is_vertical(named.direction) and not is_vertical(direction):
        direction = named.direction
    if named.rsn is None:
        return Label(("PEER", *recording.split()), direction)
    # The title is cut at a fixed width, which can turn 90 into 9.
    return replace(
        named, direction=direction if is_vertical(direction) else named.direction or direction
    )
