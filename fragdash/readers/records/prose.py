"""What a header in free text says about the numbers below it."""

import re
from collections.abc import Sequence
from pathlib import PurePosixPath

from fragdash.notes import Code, Note
from fragdash.quantities import ACCELERATION_SPELLING, VELOCITY_SPELLING
from fragdash.readers.records.channel import Unusable, record_unit

_UNIT = re.compile(
    rf"[(\[]\s*({ACCELERATION_SPELLING})\s*[)\]]"
    r"|(?:\bunits?(?:\s+(?:of|are|is|in))*\s*[:=]?\s*|\bin\s+|\bacc[a-z]*[\s_,;]+)"
    rf"({ACCELERATION_SPELLING})(?=\s*(?:$|[,;\"')]|\.(?!\d))|\s+(?!x\b|times\b)[a-z])",
    re.IGNORECASE,
)
_MULTIPLIER = re.compile(r"(?:[x×*]\s*10|10\s*(?:\^|\*\*)|scal(?:e|ing) factor|multipl)", re.I)
_ABOUT_A_PEAK = re.compile(r"\b(?:pg[avd]|peak|max|maximum|rms|vs_?30|shear|sa)(?![a-z])", re.I)
_STEP = re.compile(
    r"\b(?:dt|delta[ _]?t|time[ _]?(?:step|interval|increment)|sampling[ _](?:interval|period))"
    r"\s*(?:[(\[](?P<before>\w+)[)\]])?[\s:=,;]*(?P<step>\d*[.,]?\d+(?:e[-+]?\d+)?)(?![\d/])"
    r"\s*(?P<after>ms|milli)?",
    re.IGNORECASE,
)
_OTHER_QUANTITIES = {
    "velocity": rf"vel(?:oc\w*)?|vt2|(?:units of|[(\[])\s*{VELOCITY_SPELLING}(?=[.)\]]|\s*$)",
    "displacement": r"dis|disp|displ\w*|dt2|(?:units of|[(\[])\s*cm(?=[.)\]]|\s*$)",
    "a spectrum": r"spectr\w*|psa|period",
}
# Phrases about a record, as opposed to the heading of a spectrum.
_ABOUT_A_RECORD = re.compile(
    r"(?:sampl|instr|sensor|natural|return|dominant|corner)\w*\W+period"
    r"|period\s*(?:\([^)]*\))?\s*(?:[=:]|of|is)?\s*\.?\d"
    r"|spectr\w*[\W_]+(?:match|compatib|consistent)|(?:match|compatib|scaled to).{0,60}?spectr",
    re.IGNORECASE,
)
_RATE = re.compile(
    r"sampl\w*[ _]?(?:rate|freq\w*)\s*(?P<before>\(Hz\))?[\s:=,;]*(?P<rate>[1-9]\d*(?:\.\d+)?)"
    r"(?(before)(?![\d,])|\s*(?:Hz|sps))",
    re.IGNORECASE,
)
_UNCORRECTED = re.compile(r"\bun-?corrected\b|\bVOL1DS\b|\braw acceleration counts", re.I)
_CORRECTED = re.compile(r"\s*corrected accel", re.I)  # its second line names its uncorrected source
_UNREAD_FORMATS = {  # recognised only to say why they are not read
    "COSMOS": r"\(Format v\d",
    "GeoNet": r"accelerogram .* GNS Science",
    "USC or Caltech": r"accelerogram .* FILE +\d+ +CORRESPONDING",
}


def header_of(lines: Sequence[str]) -> list[str]:
    """The lines that say something, cut to a length that is quick to search."""
    return [" ".join(line[:1000].split()) for line in lines if line.strip()]


def stated_unit(header: Sequence[str]) -> str | None:
    """The unit of the values, if the header states just one. That of a quoted peak is not it."""
    units = units_in(header)
    return units.pop() if len(units) == 1 else None


def units_in(header: Sequence[str]) -> set[str | None]:
    return {
        record_unit(match[1] or match[2])
        for line in header
        if not _ABOUT_A_PEAK.search(line)
        for match in _UNIT.finditer(line)
    }


def stated_step(header: Sequence[str]) -> float | None:
    """The time step in seconds, if the header states just one."""
    steps = {
        float(match["step"].replace(",", "."))
        / (1000 if match["after"] or (match["before"] or "").lower().startswith("m") else 1)
        for line in header
        for match in _STEP.finditer(line)
    }
    return steps.pop() if len(steps) == 1 else None


def step_of_stated_rate(header: Sequence[str]) -> float | None:
    """The time step in seconds, if the header states just one sampling rate."""
    rates = {float(match["rate"]) for line in header for match in _RATE.finditer(line)}
    return 1 / rates.pop() if len(rates) == 1 else None


def scaling_remarks(header: Sequence[str]) -> tuple[Note, ...]:
    text = "the header mentions a factor, which is not applied. Check the PGA."
    return (Note(text, Code.NOT_SCALED),) if any(map(_MULTIPLIER.search, header)) else ()


def require_acceleration(header: Sequence[str], name: str) -> None:
    """Refuse another quantity. The line nearest to the values decides, and the name comes last."""
    lines = [line for line in reversed(header) if not _ABOUT_A_PEAK.search(line)]
    path = PurePosixPath(name)
    for line in [*lines, path.suffix, path.stem]:
        rest = _ABOUT_A_RECORD.sub(" ", line)
        found = [
            quantity
            for quantity, words in _OTHER_QUANTITIES.items()
            if re.search(rf"(?<![a-z])(?:{words})(?![a-z])", rest, re.IGNORECASE)
        ]
        is_acceleration = re.search(r"(?<![a-z])(?:acc|at2)", line, re.I) or _UNIT.search(line)
        if "a spectrum" in found or (found and not is_acceleration):
            raise not_acceleration(found[-1])
        if is_acceleration:
            return


def not_acceleration(quantity: str) -> Unusable:
    return Unusable(f"this is {quantity}, not an acceleration history. Use the acceleration file.")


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
    for agency, title in _UNREAD_FORMATS.items():
        if header and re.search(title, header[0], re.IGNORECASE):
            raise Unusable(
                f"this is the {agency} format, which is not read. Save each component as text, "
                "with time and acceleration."
            )
