"""Finds the record files that a list means."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from pathlib import PurePosixPath
from typing import TypeAlias

from fragdash.readers.records.directions import is_direction, label_from_name
from fragdash.readers.records.grouping import grouped
from fragdash.readers.records.lists.vocabulary import stem, subject, words

Folder: TypeAlias = tuple[str, ...]

OUTSIDE = "../"  # starts the name of a file in the folder above the one that is read


def folder_of(file: str) -> Folder:
    """Counted from the folder above the one that is read, so that neighbours have a place too."""
    parts = PurePosixPath(file).parent.parts
    return parts[1:] if file.startswith(OUTSIDE) else ("", *parts)


def is_within(file: str, folder: Folder) -> bool:
    return folder_of(file)[: len(folder)] == folder


class Catalogue:
    """The names of the record files, under each of the keys by which a list may call them."""

    def __init__(self, records: Iterable[str]) -> None:
        self.records = files = list(dict.fromkeys(records))
        self._folders = {f[:n] for f in map(folder_of, self.records) for n in range(len(f) + 1)}
        self._by_folder = grouped(files, folder_of)
        self._by_name = _by_path(files, lambda file: PurePosixPath(file).name.casefold())
        self._by_stem = _by_path(files, lambda file: stem(file).casefold())
        self._by_recording = _by_path(files, lambda file: _without_direction(file).casefold())
        self._by_rsn = grouped(files, lambda file: str(label_from_name(file).rsn))
        self._by_subject = grouped(files, lambda file: subject(stem(file)))
        self._by_recordings_subject = grouped(files, lambda file: subject(_without_direction(file)))
        self._series = grouped(numbered_series(files), lambda s: frozenset(map(_numbers, s)))

    def home_of(self, file: str) -> Folder:
        """The nearest folder around a list that holds records."""
        folder = folder_of(file)
        while folder and folder not in self._folders:
            folder = folder[:-1]
        return folder

    def named(self, entry: str, home: Folder, *, as_rsn: bool = False) -> list[str]:
        """The files within ``home`` that an entry of a list names, with or without extension."""
        path = PurePosixPath(entry.strip().replace("\\", "/").casefold())
        keys = [
            (self._by_name, path.name),
            (self._by_stem, path.name),
            (self._by_stem, stem(path.name)),
            (self._by_recording, path.name),
        ]
        folders = path.parent.parts
        # The files that share the most of the entry's folders, from the last, come first.
        groups = (
            files.get((*folders[start:], key), [])
            for files, key in keys
            for start in range(len(folders) + 1)
        )
        for group in [self._by_rsn.get(entry, [])] if as_rsn else groups:
            if found := [file for file in group if is_within(file, home)]:
                return _nearest(found)
        return []

    def namesakes(self, file: str) -> list[str]:
        """The records named like a file of their own, as ``acc_3`` is like ``dts_3``."""
        home, key = self.home_of(file), subject(stem(file))
        for files in (self._by_subject, self._by_recordings_subject):
            if found := [record for record in files.get(key, []) if is_within(record, home)]:
                return _nearest(found)
        return []

    def meant_by(self, file: str) -> list[str]:
        """Its namesakes or, for a name such as ``dt.txt`` that singles out none, all near it."""
        if subject(stem(file)) or file.startswith(OUTSIDE):
            return self.namesakes(file)
        home = self.home_of(file)
        return self._by_folder.get(home) or [r for r in self.records if is_within(r, home)]

    def numbered_like(self, series: Sequence[str]) -> dict[str, str]:
        """For each file of a series, its record in the one series with just the same numbers."""
        home = self.home_of(series[0])
        alike = self._series.get(frozenset(map(_numbers, series)), [])
        alike = [records for records in alike if is_within(records[0], home)]
        if len(alike) != 1:
            return {}
        records = {_numbers(record): record for record in alike[0]}
        return {file: records[_numbers(file)] for file in series}


def numbered_series(files: Iterable[str]) -> list[list[str]]:
    """The sets of files in a folder whose names differ only in their numbers."""
    series = grouped(files, lambda f: (folder_of(f), re.sub(r"\d+", "#", PurePosixPath(f).name)))
    return [files for files in series.values() if len(set(map(_numbers, files))) == len(files) > 1]


def _numbers(file: str) -> tuple[str, ...]:
    return tuple(word for word in words(stem(file)) if word.isdigit())


def _without_direction(file: str) -> str:
    ending = re.fullmatch(r"(.+)[-_. ](\d{3}|[A-Za-z]+\d?)", stem(file))
    return ending[1] if ending and is_direction(ending[2].upper()) else stem(file)


def _by_path(files: Iterable[str], key: Callable[[str], str]) -> dict[tuple[str, ...], list[str]]:
    """Each file under its key alone, and behind its last folder, its last two, and so on."""
    found = defaultdict(list)
    for file in files:
        path = (*folder_of(file.casefold()), key(file))
        for start in range(len(path)):
            found[path[start:]].append(file)
    return dict(found)


def _nearest(files: Sequence[str]) -> list[str]:
    """The least deep, or none if those are in several folders, as either may be meant."""
    depth = min(len(folder_of(file)) for file in files)
    nearest = [file for file in files if len(folder_of(file)) == depth]
    return nearest if len(set(map(folder_of, nearest))) == 1 else []
