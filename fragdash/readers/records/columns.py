"""Plain text under any header: columns with or without time, or several values a line."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fragdash.arrays import Floats
from fragdash.notes import Code, Note
from fragdash.readers.records.channel import Channel, Unusable
from fragdash.readers.records.directions import Label, is_vertical, label_from_name
from fragdash.readers.records.histories import Histories, histories_of, uneven_times
from fragdash.readers.records.numbers import as_announced, split_numbers, without_closing
from fragdash.readers.records.prose import (
    header_of,
    is_uncorrected,
    not_acceleration,
    refuse_unread_formats,
    require_acceleration,
    scaling_remarks,
    stated_step,
    stated_unit,
    step_of_stated_rate,
)
from fragdash.readers.records.times import even_step

_ROW = re.compile(r"""(?=.*(?:\d|nan|inf))(?:[-+\d.,;\s"]|(?<=[\d.])[ed]|nan|inf)++""", re.I)
_CELL_ERROR = r"#(?:N/A|[A-Z/0]+[!?])"  # what a spreadsheet writes in place of a number
_COMMENT = re.compile(rf"\s*(?!{_CELL_ERROR})#")
_DATE = re.compile(r"\s*\d+([-.])\d+\1\d+\s*")
_COUNT = re.compile(
    r"\b(?:npts|number of (?:points|samples|values|data))[\s:=,;]+(\d{1,9})\b", re.I
)
_MILLISECONDS = re.compile(r"\b(?:time|t)[\s_(\[]+(?:in )?(?:ms|msec|milliseconds)\b", re.I)
_VERTICAL = re.compile(
    r"\((UP|DWN)\)|\b(VERTICAL) (?:comp|acc)"
    r"|(?:component|direction)\W+(UP|DWN|VERTICAL|U-?D|V|Z)\b",
    re.IGNORECASE,
)
_LONGEST_HEADER = 500  # lines
_FEW_LINES = 30  # within which an agency's header shows, if it starts with a bare number


def read(lines: Sequence[str], name: str) -> list[Channel]:
    """The file's one channel, or one for each column that is headed with a direction."""
    start = _first_row(lines)
    header = header_of(lines[:start])
    text = "\n".join(header)
    count = int(stated[1]) if (stated := _COUNT.search(text)) else None
    body = _plain_rows(without_closing(lines[start:]))
    if len(split_numbers(body[0])) > 2 or not all(
        map(is_row, filter(str.strip, body[:_FEW_LINES]))
    ):
        refuse_unread_formats(header)
    require_acceleration(header, name)
    found = histories_of(body, start + 1, header, count)
    dt = _step(found.times, header)
    remarks = (*found.remarks, *_header_remarks(header))
    channels = []
    for values, label in zip(found.values, _labels(found, text, name), strict=True):
        _require_shaking(values, text + name)
        values, extra = (values, ()) if count is None else as_announced(values, count)
        channels.append(Channel(values, dt, stated_unit(header), label, remarks=remarks + extra))
    return channels


def _first_row(lines: Sequence[str]) -> int:
    """Where the numbers start. A stray number in a text of another kind is no such place."""
    start = next((n for n, line in enumerate(lines[:_LONGEST_HEADER]) if is_row(line)), len(lines))
    rest = without_closing(lines[start : start + _LONGEST_HEADER])
    rows = [is_row(line) for line in rest if line.strip() and not _COMMENT.match(line)]
    if 2 * sum(rows) <= len(rows):
        raise Unusable(
            "no accelerogram is recognised. Use PEER AT2, ESM, K-NET, CSMIP V2, USGS SMC, or text "
            "with lines that hold numbers alone."
        )
    return start


def is_row(line: str) -> bool:
    return bool(_ROW.fullmatch(re.sub(_CELL_ERROR, "nan", line))) and not _DATE.fullmatch(line)


def _is_spoilt_row(line: str) -> bool:
    few_letters = sum(map(str.isalpha, line)) <= 8
    is_statement = line.lstrip().startswith("#") or stated_step([line]) or stated_unit([line])
    return few_letters and not is_statement and bool(re.search(r"(?i)\d[.,]\d|\bn/?a\b", line))


def _header_remarks(header: Sequence[str]) -> Iterator[Note]:
    yield from scaling_remarks(header)
    if header and _is_spoilt_row(header[-1]):
        text = f'"{header[-1][:40]}" is taken for a header, but may be a spoilt sample.'
        yield Note(text, Code.RECORD_VALUES)
    if is_uncorrected(header):
        text = "the header says uncorrected, and no correction is made. Check the baseline."
        yield Note(text, Code.RECORD_VALUES)


def _plain_rows(lines: Sequence[str]) -> list[str]:
    """The lines with decimal points, and spaces between their numbers."""
    text = "\n".join("" if _COMMENT.match(line) else line for line in lines)
    if _has_decimal_commas(text):
        text = text.replace('","', ";").replace(',"', ';"').replace('",', '";').replace(",", ".")
    return re.sub('[,;"]', " ", text).split("\n")


def _has_decimal_commas(text: str) -> bool:
    """Commas separate the columns unless that leaves nothing to be the decimal mark."""
    if "." in text or not re.search(r"\d,\d", text):
        return False
    if re.search(r'[\d"][;\t ]+[-+\d"]|"[-+]?\d+,\d', text):
        return True
    before = re.findall(r"^[ \t]*([-+]?\d{1,15}),", text, re.MULTILINE)
    return not (len(before) > 1 and (np.diff(np.array(before, dtype=float)) > 0).all())


def _labels(found: Histories, header_text: str, name: str) -> list[Label]:
    label = label_from_name(name)
    if found.directions and len(found.directions) > 1:
        return [Label(("columns", name), way, label.rsn) for way in found.directions]
    if vertical := _VERTICAL.search(header_text):
        return [replace(label, direction=vertical[vertical.lastindex or 0].upper())]
    if found.directions and is_vertical(found.directions[0]):
        return [replace(label, direction=found.directions[0])]
    return [label]


def _require_shaking(values: Floats, description: str) -> None:
    """Without a header, only the values can tell a record from other lists of numbers."""
    if values.min() >= 0 and "spectr" in description.lower():
        raise not_acceleration("a spectrum")
    if len(values) > 20 and values[0] in (len(values) - 1, len(values) - 2):
        raise Unusable(
            f"the first number, {values[0]:g}, looks like a count of the others. "
            "Start each header line with #."
        )
    if values.any() and (values.min() > 0 or values.max() < 0 or (np.diff(values) > 0).all()):
        raise Unusable(
            "the values never change sign, so this is no ground acceleration. "
            "Use the corrected acceleration file."
        )


def _step(times: Floats | None, header: Sequence[str]) -> float | None:
    """The step of the time column. Without one, or if it only counts samples, the header's."""
    stated = stated_step(header)
    if times is not None:
        step = even_step(times / (1000 if any(map(_MILLISECONDS.search, header)) else 1))
        if step is None:
            raise uneven_times(times)
        if step != 1:
            if stated and not np.isclose(step, stated, rtol=0.01):
                raise Unusable(
                    f"the header gives a time step of {stated:g} s, and the first column "
                    f"{step:g} s. Correct one of them."
                )
            return step
    return step_of_stated_rate(header) if stated is None else stated
