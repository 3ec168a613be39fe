"""USGS SMC: 11 lines of text, 48 integers, 50 reals, comments, then one component in cm/s2."""

import re
from collections.abc import Sequence

from fragdash.arrays import Floats
from fragdash.notes import Code, Note
from fragdash.readers.records.channel import Channel, Unusable
from fragdash.readers.records.directions import Label
from fragdash.readers.records.numbers import as_announced, in_fields, read_numbers
from fragdash.readers.records.prose import not_acceleration, uncorrected

_KIND = re.compile(
    r"\s*\d (UNKNOWN|(?:UN)?CORRECTED ACCELEROGRAM|VELOCITY|DISPLACEMENT|\w[\w ]* SPECTR\w+)", re.I
)
_INTEGER_LINE, _REAL_LINE, _COMMENT_LINE = 11, 17, 27  # where each part starts, from 0
_NO_INTEGER, _NO_REAL = -32768, 1e38  # what stands in an empty field, and the least that does

# Positions among the integers, then among the reals.
_TILT, _AZIMUTH, _COUNT, _PROBLEM, _STRUCTURE = 12, 13, 16, 17, 18
_RATE, _LARGEST, _SMALLEST = 1, 29, 31


def read(lines: Sequence[str], name: str) -> list[Channel] | None:
    """The file's one channel, or None if it has another format."""
    kind = _KIND.match(lines[0])
    if not (kind and any(str(_NO_INTEGER) in line for line in lines[:_REAL_LINE])):
        return None
    _require_corrected_acceleration(kind[1].lower())
    integers = read_numbers(lines[_INTEGER_LINE:_REAL_LINE], _INTEGER_LINE + 1)
    reals = read_numbers(lines[_REAL_LINE:_COMMENT_LINE], _REAL_LINE + 1)
    if (len(integers), len(reals)) != (48, 50):
        raise Unusable("the SMC header is truncated or has lost a line. Get a fresh copy.")
    for value, what in ((reals[_RATE], "sampling rate"), (integers[_COUNT], "number of values")):
        if not 0 < value < _NO_REAL:
            raise Unusable(
                f"the SMC header states no {what}. Get a corrected, evenly sampled copy."
            )
    start = _COMMENT_LINE
    while start < len(lines) and lines[start].startswith("|"):
        start += 1
    values = read_numbers(in_fields(lines[start:], 10), start + 1)
    values, remarks = as_announced(values, int(integers[_COUNT]))
    if integers[_PROBLEM] == 1:
        text = "the SMC header flags a problem with this record. Read its comments."
        remarks += (Note(text, Code.RECORD_VALUES),)
    if integers[_STRUCTURE] in (1, 2, 3):
        text = "the sensor is on a building, bridge or dam. Check that it is at the ground."
        remarks += (Note(text, Code.SENSOR),)
    event, station = lines[3], lines[5].lower().partition("component")[0]
    label = Label(("SMC", *event.split(), *station.split()), _direction(integers))
    peak = float(max(abs(reals[_LARGEST]), abs(reals[_SMALLEST])))
    stated = peak if peak < _NO_REAL else None
    return [Channel(values, 1 / float(reals[_RATE]), "cm/s2", label, stated, remarks)]


def _require_corrected_acceleration(kind: str) -> None:
    if kind == "unknown":
        raise Unusable("the SMC header does not say what was measured. Use the corrected file.")
    if kind.startswith("uncorrected"):
        raise uncorrected()
    if not kind.startswith("corrected"):
        raise not_acceleration("a spectrum" if "spectr" in kind else kind)


def _direction(integers: Floats) -> str:
    """The tilt is the angle from straight up, in degrees."""
    tilt, azimuth = integers[_TILT], integers[_AZIMUTH]
    if tilt in (0, 180):
        return "DOWN" if tilt else "UP"
    if tilt != 90:
        raise Unusable(
            "the SMC header does not say that the sensor is horizontal or vertical. "
            "Save the values as text, named for their direction."
        )
    return "" if azimuth == _NO_INTEGER else f"{azimuth:.0f}"
