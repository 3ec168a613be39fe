"""The ASCII format of ESM and ITACA: lines of KEY: value, then one value a line."""

import re
from collections.abc import Sequence
from itertools import takewhile

from fragdash.readers.records.channel import Channel, Unusable, record_unit
from fragdash.readers.records.directions import Label
from fragdash.readers.records.numbers import NUMBER, as_announced, read_number, read_numbers
from fragdash.readers.records.prose import not_acceleration

_RECORDING = (
    "EVENT_ID",
    "EVENT_DATE_YYYYMMDD",
    "EVENT_TIME_HHMMSS",
    "NETWORK",
    "STATION_CODE",
    "LOCATION",
)


def read(lines: Sequence[str], name: str) -> list[Channel] | None:
    """The file's one channel, or None if it has another format."""
    if not any(line.lstrip().startswith("SAMPLING_INTERVAL_S:") for line in lines[:100]):
        return None
    header = list(takewhile(lambda line: ":" in line or not line.strip(), lines))
    fields = {key.strip(): value.strip() for key, _, value in (h.partition(":") for h in header)}
    quantity = fields.get("DATA_TYPE", "").lower() or "acceleration"
    if quantity != "acceleration":
        raise not_acceleration("a spectrum" if "spectr" in quantity else quantity[:30])
    unit = record_unit(fields.get("UNITS", ""))
    if fields.get("UNITS") and unit is None:
        raise Unusable(f'"{fields["UNITS"][:30]}" is no unit of acceleration. Use the ACC file.')
    count = int(read_number(fields.get("NDATA", ""), "NDATA"))
    values, remarks = as_announced(read_numbers(lines[len(header) :], len(header) + 1), count)
    step = fields.get("SAMPLING_INTERVAL_S")
    dt = read_number(step, "SAMPLING_INTERVAL_S") if step else None
    stream = fields.get("STREAM", "").upper()  # band, instrument and direction, such as HNZ
    label = Label(("ESM", *(fields.get(key, "") for key in _RECORDING), stream[:-1]), stream[-1:])
    peak = fields.get("PGA_CM/S^2", "")
    stated = abs(float(peak)) if unit == "cm/s2" and re.fullmatch(NUMBER, peak) else None
    return [Channel(values, dt, unit, label, stated, remarks)]
