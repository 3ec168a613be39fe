"""From files to motions. A file that cannot be used is named, and the rest are read."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from fragdash.errors import InputError
from fragdash.limits import MAX_ROWS
from fragdash.motions import GroundMotion
from fragdash.readers.records import columns, csmip, esm, knet, peer
from fragdash.readers.records.channel import LONGEST_STEP, SHORTEST_STEP, Channel, Unusable
from fragdash.readers.records.fema import FEMA_P695, fema_components
from fragdash.readers.records.files import File, files_at, unpacked
from fragdash.readers.records.grouping import Component, group
from fragdash.readers.records.notes import Notes
from fragdash.readers.records.numbers import check_last_number
from fragdash.readers.records.units import UNITS, unit_named
from fragdash.readers.text import decode

_FORMATS = (peer.read, esm.read, knet.read, csmip.read)
_MOST_WORDS = 4 * MAX_ROWS
_MOST_REASONS = 5  # in the error that says why nothing could be read


@dataclass(frozen=True)
class RecordSet:
    """Motions in the order of their names, and notes on what was left out or changed."""

    motions: tuple[GroundMotion, ...]
    notes: tuple[str, ...]


def read_records(
    source: str | Path, *, dt: float | None = None, unit: str | None = None
) -> RecordSet:
    """Read a file, a folder, a zip or tar archive, or the set named ``"fema-p695"``.

    Args:
        source: A path on this machine. Never pass a visitor's text.
        dt: The time step in seconds, for the files that state none.
        unit: One of ``UNITS``, for the files that state none.

    Raises:
        InputError: If no motion can be read, or an archive is damaged or too large.
    """
    if source == FEMA_P695:
        notes = Notes()
        notes.remark(FEMA_P695, "the records are as recorded, without P695's normalisation.")
        return RecordSet(group(fema_components(), notes), notes.sentences())
    if source == "":
        raise InputError("No records are named. Name a record file, a folder or an archive.")
    return _read(files_at(Path(source).expanduser()), dt, unit)


def read_record_files(
    files: Iterable[tuple[str, bytes]], *, dt: float | None = None, unit: str | None = None
) -> RecordSet:
    r"""Read uploads, each a name and its content, as ``read_records`` does. No path is opened.

    >>> upload = ("site.txt", b"Time (s), Acceleration (g)\n0.00, 0.1\n0.01, -0.2\n0.02, 0.1")
    >>> read_record_files([upload]).motions[0].first.dt
    0.01
    """
    return _read(files, dt, unit)


def _read(files: Iterable[File], dt: float | None, unit: str | None) -> RecordSet:
    if dt is not None and not SHORTEST_STEP <= dt <= LONGEST_STEP:
        raise InputError(
            f"The time step is {dt:g} s. Give from {SHORTEST_STEP:g} to {LONGEST_STEP:g} s."
        )
    if unit is not None and unit_named(unit) is None:
        raise InputError(f'"{unit}" is no unit of acceleration. Use one of {", ".join(UNITS)}.')
    notes = Notes()
    motions = group(_components(files, dt, unit and unit_named(unit), notes), notes)
    if not motions:
        reasons = notes.reasons(most_names=3) or ["There are no files. Give at least one record."]
        if len(reasons) > _MOST_REASONS:
            reasons[_MOST_REASONS:] = ["The other files cannot be used either."]
        raise InputError(" ".join(["No motion could be read.", *reasons]))
    return RecordSet(motions, notes.sentences())


def _components(
    files: Iterable[File], dt: float | None, unit: str | None, notes: Notes
) -> Iterator[Component]:
    for name, content in unpacked(files):
        try:
            channels = _channels(name, content)
        except Unusable as reason:
            notes.leave_out(name, str(reason))
            continue
        for number, channel in enumerate(channels, 1):
            title = name if len(channels) == 1 else f"{name} (channel {number})"
            try:
                yield Component(name, channel.label, channel.accelerogram(dt, unit))
            except Unusable as reason:
                notes.leave_out(title, str(reason))
                continue
            for doubt in channel.doubts(dt, unit):
                notes.remark(title, doubt)


def _channels(name: str, content: bytes | Unusable) -> list[Channel]:
    if isinstance(content, Unusable):
        raise content
    if not content.strip():
        raise Unusable("the file is empty. Get a whole copy.")
    try:
        # A guessed code page can change only the prose of a header, so it needs no note.
        text, _ = decode(content, name)
    except InputError:
        raise Unusable("this is not a text file. Export the record as ASCII text.") from None
    if _too_long(text):
        raise Unusable(f"the file has far more than {MAX_ROWS:,} samples. Shorten it.")
    lines = unicodedata.normalize("NFKC", text).replace("−", "-").split("\n")
    found = (channels for read in _FORMATS if (channels := read(lines, name)))
    channels = next(found, None) or columns.read(lines, name)
    check_last_number(lines)
    return channels


def _too_long(text: str) -> bool:
    """Whether splitting the text into its numbers would take undue memory."""
    return len(text) > _MOST_WORDS and (
        max(map(text.count, "\n,;-")) > _MOST_WORDS
        or len(text.split(maxsplit=_MOST_WORDS)) > _MOST_WORDS
    )
