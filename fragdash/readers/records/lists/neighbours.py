"""The lists that lie beside a record, a folder or an archive that is named alone."""

import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from fragdash.readers.records.channel import Unusable
from fragdash.readers.records.files import MAX_FILES
from fragdash.readers.records.lines import lines_of
from fragdash.readers.records.lists.catalogue import OUTSIDE
from fragdash.readers.records.lists.companions import Companion, holds_samples, read_companion
from fragdash.readers.records.lists.vocabulary import subject, words

_FOLDER_WORDS = {"dt", "dts", "time", "times", "steps", "timesteps", "info"}
_HEAD = 2**13  # bytes that are enough to tell most records from lists
_LARGEST_LIST = 2**25  # bytes


@dataclass(frozen=True)
class Neighbours:
    """Other records count only by name: they show which files a list is about."""

    records: list[str] = field(default_factory=list)
    companions: list[Companion] = field(default_factory=list)


def neighbours_of(source: Path) -> Neighbours:
    """From the folder of ``source`` and the one above it, and their folders such as ``dts``."""
    neighbours = Neighbours()
    for name, path in _nearby_files(Path(os.path.abspath(source))):  # noqa: PTH100, keeps links
        try:
            lines = _lines_unless_a_record(name, path)
        except (OSError, Unusable):
            neighbours.companions.append(Companion(name))
            continue
        if lines is None:
            neighbours.records.append(name)
        else:
            neighbours.companions.append(read_companion(name, lines))
    return neighbours


def _nearby_files(source: Path) -> Iterator[tuple[str, Path]]:
    root = source if source.is_dir() else source.parent
    around = {OUTSIDE: root.parent} if root.parent != root else {}
    for prefix, folder in (around if root == source else {"": root, **around}).items():
        for path in _entries(folder):
            if path in (source, root):
                continue
            if os.path.isfile(path):  # noqa: PTH113, as Path.is_file raises without permission
                yield prefix + path.name, path
            elif not subject(path.name) and _FOLDER_WORDS & set(words(path.name)):
                inner = filter(os.path.isfile, _entries(path))
                yield from ((f"{prefix}{path.name}/{file.name}", file) for file in inner)


def _entries(folder: Path) -> list[Path]:
    with suppress(OSError):
        return sorted(path for path in folder.iterdir() if path.name[0] != ".")[:MAX_FILES]
    return []


def _lines_unless_a_record(name: str, path: Path) -> list[str] | None:
    with path.open("rb") as stream:
        head = stream.read(_HEAD)
        start = head.decode(errors="replace").lstrip("\ufeff \r\n")
        if not start.startswith(("{", "[")) and holds_samples(start.splitlines()):
            return None
        if path.stat().st_size > _LARGEST_LIST:
            return []
        lines = lines_of(name, head + stream.read())
    return None if not start.startswith(("{", "[")) and holds_samples(lines) else lines
