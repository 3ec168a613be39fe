"""Agencies' files that are recognised only to say why they are not read."""

import re
from collections.abc import Sequence

from fragdash.readers.records.channel import Unusable

_UNCORRECTED = re.compile(r"\bun-?corrected\b|\bVOL1DS\b|\braw acceleration counts", re.I)
_CORRECTED = re.compile(r"\s*corrected accel", re.I)  # its second line names its uncorrected source
_FORMATS = {
    "COSMOS": r"\(Format v\d",
    "GeoNet": r"accelerogram .* GNS Science",
    "USC or Caltech": r"accelerogram .* FILE +\d+ +CORRESPONDING",
}


def is_uncorrected(header: Sequence[str]) -> bool:
    return any(map(_UNCORRECTED.search, header)) and not _CORRECTED.match(header[0])


def uncorrected() -> Unusable:
    return Unusable(
        "this record is uncorrected (Volume 1), so its baseline and instrument response are "
        "still in it. Use the corrected file (V2)."
    )


def refuse_unread_formats(header: Sequence[str]) -> None:
    """Their headers go on in rows of numbers, which must not pass for samples."""
    if is_uncorrected(header):
        raise uncorrected()
    for agency, title in _FORMATS.items():
        if header and re.search(title, header[0], re.IGNORECASE):
            raise Unusable(
                f"this is the {agency} format, which is not read. Save each component as text, "
                "with time and acceleration."
            )
