"""From files to motions. A file that cannot be used is named, and the rest are read."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import TypeAlias

from fragdash.errors import InputError
from fragdash.motions import GroundMotion
from fragdash.notes import Code, Note
from fragdash.readers.records import columns, csmip, esm, knet, peer, smc
from fragdash.readers.records.channel import (
    LONGEST_STEP,
    SHORTEST_STEP,
    UNITS,
    Channel,
    Unusable,
    record_unit,
)
from fragdash.readers.records.fema import FEMA_SETS, fema_components
from fragdash.readers.records.files import File, files_at, unpacked
from fragdash.readers.records.grouping import Component, group
from fragdash.readers.records.lines import lines_of
from fragdash.readers.records.lists.companions import Companion, read_companion
from fragdash.readers.records.lists.neighbours import Neighbours, neighbours_of
from fragdash.readers.records.lists.suite import Suite
from fragdash.readers.records.notes import FileNotes
from fragdash.readers.records.numbers import check_last_number

_Record: TypeAlias = tuple[str, list[Channel]]  # a file, with its channels

_FORMATS = (peer.read, esm.read, knet.read, csmip.read, smc.read)
_MAY_HOLD_STEPS = Note(
    "if this gives the records' time steps, they are not used, and the runs may be at the wrong "
    "speed. Save them as CSV, with a column of file names and one headed dt.",
    Code.TIME_STEP,
)
_NOT_NORMALISED = Note(
    "the records are as recorded, without P695's normalisation.", Code.NOT_SCALED
)
_NAMED_STEP = Note("the time step is taken from the file's name.", Code.TIME_STEP)
_STEP_IN_NAME = re.compile(r"(?<![a-z])dt[-_= ]?(0?\.\d+)", re.IGNORECASE)
_MOST_REASONS = 5  # in the error that says why nothing could be read


@dataclass(frozen=True)
class RecordSet:
    """Motions in the order of their names, and notes on what was left out or changed."""

    motions: tuple[GroundMotion, ...]
    notes: tuple[Note, ...]


def read_records(
    source: str | Path, *, dt: float | None = None, unit: str | None = None
) -> RecordSet:
    """Read a file, a folder, a zip or tar archive, or a set of FEMA P695.

    Args:
        source: A path on this machine (never pass a visitor's text), or ``"fema-p695"``,
            ``"fema-p695-far-field"`` or ``"fema-p695-near-field"``.
        dt: The time step in seconds, for the files that state none and are in no list of steps.
        unit: One of ``UNITS``, for the files that state none.

    Raises:
        InputError: If no motion can be read, or an archive is damaged or too large.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = pathlib.Path(folder, "pulse.txt").write_text("0\\n0.2\\n0\\n-0.3\\n" * 100)
    ...     records = read_records(folder, dt=0.01, unit="g")
    >>> len(records.motions)
    1
    """
    if isinstance(source, str) and source in FEMA_SETS:
        notes = FileNotes()
        notes.remark(source, _NOT_NORMALISED)
        return RecordSet(group(fema_components(source), notes), notes.collected())
    if source == "":
        raise InputError("No records are named. Name a record file, a folder or an archive.")
    path = Path(source).expanduser()
    return _read(files_at(path), dt, unit, path)


def read_record_files(
    files: Iterable[tuple[str, bytes]], *, dt: float | None = None, unit: str | None = None
) -> RecordSet:
    r"""Read uploads, each a name and its content, as ``read_records`` does. No path is opened.

    >>> upload = ("site.txt", b"Time (s), Acceleration (g)\n0.00, 0.1\n0.01, -0.2\n0.02, 0.1")
    >>> read_record_files([upload]).motions[0].first.dt
    0.01
    """
    return _read(files, dt, unit)


def _read(
    files: Iterable[File], dt: float | None, unit: str | None, path: Path | None = None
) -> RecordSet:
    if dt is not None and not SHORTEST_STEP <= dt <= LONGEST_STEP:
        raise InputError(
            f"The time step is {dt:g} s. Give from {SHORTEST_STEP:g} to {LONGEST_STEP:g} s.",
            settings=["dt"],
        )
    if unit is not None and record_unit(unit) is None:
        raise InputError(
            f'"{unit}" is no unit of acceleration. Use one of {", ".join(UNITS)}.',
            settings=["unit"],
        )
    notes = FileNotes()
    records, others = _sort_files(files)
    lacks_step = any(channel.dt is None for _, channels in records for channel in channels)
    neighbours = neighbours_of(path) if path and lacks_step else Neighbours()
    suite = Suite({name for name, _ in records}, [other for other, _ in others], neighbours)
    motions = group(_components(records, suite, dt, unit and record_unit(unit), notes), notes)
    suite.account_for([(other.file, reason) for other, reason in others], notes)
    if motions and dt and suite.steps.given_step_was_used:
        for other, _ in others:
            if notes.is_left_out(other.file):
                notes.remark(other.file, _MAY_HOLD_STEPS)
    if not motions:
        raise _nothing_read(notes.reasons(most_names=3))
    return RecordSet(motions, notes.collected())


def _nothing_read(reasons: Sequence[Note]) -> InputError:
    shown = reasons[:_MOST_REASONS]
    text = " ".join(shown) or "There are no files. Give at least one record."
    rest = " The other files cannot be used either." if len(reasons) > len(shown) else ""
    settings = dict.fromkeys(key for reason in shown for key in reason.settings)
    return InputError(f"No motion could be read. {text}{rest}", settings=list(settings))


def _sort_files(files: Iterable[File]) -> tuple[list[_Record], list[tuple[Companion, str]]]:
    """The records, and the other files, each with the reason why it is none."""
    records, others = [], []
    for name, content in unpacked(files):
        lines: list[str] = []
        try:
            lines = lines_of(name, content)
            records.append((name, _channels(name, lines)))
        except Unusable as reason:
            others.append((read_companion(name, lines), str(reason)))
    return records, others


def _channels(name: str, lines: Sequence[str]) -> list[Channel]:
    found = (channels for read in _FORMATS if (channels := read(lines, name)))
    channels = next(found, None) or columns.read(lines, name)
    check_last_number(lines)
    if not (named := _STEP_IN_NAME.search(PurePosixPath(name).name)):
        return channels
    dt = float(named[1])
    return [
        replace(each, dt=dt, remarks=(*each.remarks, _NAMED_STEP)) if each.dt is None else each
        for each in channels
    ]


def _components(
    records: Iterable[_Record], suite: Suite, dt: float | None, unit: str | None, notes: FileNotes
) -> Iterator[Component]:
    for name, channels in records:
        remarks_by_title = {}
        for number, channel in enumerate(channels, 1):
            title = name if len(channels) == 1 else f"{name} (channel {number})"
            try:
                step, remarks = suite.steps.step_for(name, channel, dt)
                history = channel.accelerogram(step, unit)
            except Unusable as reason:
                notes.leave_out(title, str(reason), *reason.settings)
                continue
            yield Component(name, suite.label_for(name, channel.label), history)
            remarks_by_title[title] = [*remarks, *channel.all_remarks(dt, unit)]
        for title, remarks in remarks_by_title.items():
            for remark in remarks:
                sharing = sum(remark in each for each in remarks_by_title.values())
                notes.remark(name if sharing == len(channels) else title, remark)
