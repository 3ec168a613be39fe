"""The ASCII format of K-NET and KiK-net: a header that ends in "Memo.", then raw counts."""

import re
from collections.abc import Sequence

from fragdash.notes import Code, Note
from fragdash.readers.records.channel import Channel, Unusable
from fragdash.readers.records.directions import Label
from fragdash.readers.records.numbers import as_announced, read_numbers

_DECIMAL = r"(\d{1,12}(?:\.\d+)?)"
_KIK_NET = {"1": "N-S", "2": "E-W", "3": "U-D", "4": "N-S", "5": "E-W", "6": "U-D"}
_BOREHOLE = ("1", "2", "3")


def read(lines: Sequence[str], name: str) -> list[Channel] | None:
    """The file's one channel, or None if it has another format."""
    starts = [line.lstrip()[:12] for line in lines[:40]]
    if "Scale Factor" not in starts or "Station Code" not in starts:
        return None
    end = next((n for n, start in enumerate(starts, 1) if start.startswith("Memo")), 0)
    if not end:
        raise Unusable("the file is truncated within its header. Get a whole copy.")

    def field(title: str, form: str = r"(\S.*)") -> re.Match[str]:
        for line in lines[:end]:
            if match := re.fullmatch(rf"{re.escape(title)}\s*{form}", line.strip()):
                return match
        raise Unusable(f'the K-NET header has no readable "{title}". Get a fresh copy.')

    rate = float(field("Sampling Freq(Hz)", rf"{_DECIMAL}\s*(?:Hz)?")[1])
    duration = float(field("Duration Time(s)", _DECIMAL)[1])
    gal, full_scale = map(float, field("Scale Factor", rf"{_DECIMAL}\(gal\)/{_DECIMAL}").groups())
    if not (rate * duration >= 1 and full_scale):
        raise Unusable("the K-NET header has a zero rate, duration or scale. Get a fresh copy.")
    counts, remarks = as_announced(read_numbers(lines[end:], end + 1), round(rate * duration))
    direction = field("Dir.")[1].upper()
    sensor = "borehole" if direction in _BOREHOLE else "surface"
    if direction in _BOREHOLE:
        remarks += (
            Note("this is a borehole sensor, which runs as a motion of its own.", Code.SENSOR),
        )
    recording = ("K-NET", field("Station Code")[1], field("Record Time")[1], sensor)
    label = Label(recording, _KIK_NET.get(direction, direction))
    peak = float(field("Max. Acc. (gal)", _DECIMAL)[1])
    values = (counts - counts.mean()) * gal / full_scale
    return [Channel(values, 1 / rate, "cm/s2", label, peak, remarks)]
