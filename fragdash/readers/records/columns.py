"""Plain text: one column of acceleration, or time and acceleration, under any header."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fragdash.dataset import Floats
from fragdash.readers.records.channel import Channel, Unusable
from fragdash.readers.records.directions import label_from_name
from fragdash.readers.records.numbers import counted, read_numbers, without_closing
from fragdash.readers.records.prose import (
    header_of,
    require_acceleration,
    scaling_remarks,
    stated_step,
    stated_unit,
)

_ROW = re.compile(r"""(?=.*(?:\d|nan|inf))(?:[-+\d.,;\s"]|(?<=[\d.])[ed]|nan|inf)++""", re.I)
_CELL_ERROR = r"#(?:N/A|[A-Z/0]+[!?])"  # what a spreadsheet writes in place of a number
_COMMENT = re.compile(rf"\s*(?!{_CELL_ERROR})#")
_DATE = re.compile(r"\s*\d+([-.])\d+\1\d+\s*")
_COUNT = re.compile(r"\b(?:npts|number of (?:points|samples|values))[\s:=,;]+(\d{1,9})\b", re.I)
_MILLISECONDS = re.compile(r"\b(?:time|t)[\s_(\[]+(?:in )?(?:ms|msec|milliseconds)\b", re.I)
_VERTICAL = re.compile(
    r"\((UP|DWN)\)|\b(VERTICAL) (?:comp|acc)"
    r"|(?:component|direction)\W+(UP|DWN|VERTICAL|U-?D|V|Z)\b",
    re.IGNORECASE,
)
_LONGEST_HEADER = 500  # lines
_ROUNDING = 0.3  # of a step: printed times may be rounded, but one lost row shifts them by 0.5


def read(lines: Sequence[str], name: str) -> list[Channel]:
    """The file's one channel."""
    rows = (n for n, line in enumerate(lines[:_LONGEST_HEADER]) if _is_row(line))
    start = next(rows, None)
    if start is None:
        raise Unusable(
            "no accelerogram is recognised. Use PEER AT2, ESM, K-NET, CSMIP V2, or text with "
            "one or two columns that hold numbers alone."
        )
    header = header_of(lines[:start])
    require_acceleration(header, name)
    table = _table(without_closing(lines[start:]), start + 1)
    values, remarks, text = table[:, -1], scaling_remarks(header), "\n".join(header)
    dt = stated_step(header)
    if table.shape[1] == 2:
        dt = _step(table[:, 0] / (1000 if _MILLISECONDS.search(text) else 1), dt)
    _require_shaking(values)
    if header and _is_spoilt_row(header[-1]):
        remarks += (f'"{header[-1][:40]}" is taken for a header, but may be a spoilt sample.',)
    if count := _COUNT.search(text):
        values, extra = counted(values, int(count[1]))
        remarks += extra
    label = label_from_name(name)
    if vertical := _VERTICAL.search(text):
        label = replace(label, direction=vertical[vertical.lastindex or 0].upper())
    return [Channel(values, dt, stated_unit(header), label, remarks=remarks)]


def _is_row(line: str) -> bool:
    return bool(_ROW.fullmatch(re.sub(_CELL_ERROR, "nan", line))) and not _DATE.fullmatch(line)


def _is_spoilt_row(line: str) -> bool:
    few_letters = sum(map(str.isalpha, line)) <= 8
    is_statement = line.lstrip().startswith("#") or stated_step([line]) or stated_unit([line])
    return few_letters and not is_statement and bool(re.search(r"(?i)\d[.,]\d|\bn/?a\b", line))


def _table(lines: Sequence[str], first_line: int) -> Floats:
    text = "\n".join("" if _COMMENT.match(line) else line for line in lines)
    if _has_decimal_commas(text):
        text = text.replace('","', ";").replace(',"', ';"').replace('",', '";').replace(",", ".")
    rows = re.sub('[,;"]', " ", text).split("\n")
    widths = [len(row.split()) for row in rows]
    values = read_numbers(rows, first_line)
    if widths[0] > 2:
        raise Unusable(
            f"line {first_line} has {widths[0]} numbers, and no header says what they are. Save "
            "one component a file, as one column or as time and acceleration."
        )
    for number, width in enumerate(widths, first_line):
        if width not in (0, widths[0]):
            raise Unusable(
                f"line {number} has {width} number(s), but line {first_line} has {widths[0]}. "
                "Get a whole copy if the file is truncated, or start a header line with #."
            )
    if len(values) != sum(widths) or len(values) < 2 * widths[0]:
        raise Unusable("these are no columns of numbers. Write one sample a line.")
    if widths[0] == 1 and 0 in widths:
        raise Unusable(
            f"line {first_line + widths.index(0)} has no value, so a sample may be missing. "
            "Fill it in or delete the line."
        )
    return values.reshape(-1, widths[0])


def _has_decimal_commas(text: str) -> bool:
    """Commas separate the columns unless that leaves nothing to be the decimal mark."""
    if "." in text or not re.search(r"\d,\d", text):
        return False
    if re.search(r'[\d"][;\t ]+[-+\d"]|"[-+]?\d+,\d', text):
        return True
    before = re.findall(r"^[ \t]*([-+]?\d{1,15}),", text, re.MULTILINE)
    return not (len(before) > 1 and (np.diff(np.array(before, dtype=float)) > 0).all())


def _require_shaking(values: Floats) -> None:
    """Without a header, only the values can tell a record from other lists of numbers."""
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


def _step(times: Floats, stated: float | None) -> float | None:
    """The step of a time column. One that only counts the samples gives none."""
    if np.abs(times).max() > 1e12:
        raise Unusable("the first column is no time in seconds. Write time, then acceleration.")
    step = float(times[-1] - times[0]) / (len(times) - 1)
    error = np.abs(times - times[0] - step * np.arange(len(times)))
    if step <= 0 or error.max() > _ROUNDING * step:
        steps = np.diff(times)
        worst = int(np.abs(steps - np.median(steps)).argmax())
        raise Unusable(
            f"the first column is not evenly spaced time: {times[worst]:g} is followed by "
            f"{times[worst + 1]:g}. Write time at a constant step, then acceleration."
        )
    if step == 1:
        return stated
    if stated and not np.isclose(step, stated, rtol=0.01):
        raise Unusable(
            f"the header gives a time step of {stated:g} s, and the first column {step:g} s. "
            "Correct one of them."
        )
    return float(f"{step:.10g}")
