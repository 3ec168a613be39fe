"""Files that each hold the times, or the one time step, of a record named like them."""

from collections.abc import Iterator, Sequence

import numpy as np

from fragdash.arrays import Floats
from fragdash.readers.records.grouping import grouped
from fragdash.readers.records.lists.catalogue import Catalogue, folder_of, numbered_series
from fragdash.readers.records.lists.companions import Companion, are_usual_steps
from fragdash.readers.records.lists.listing import Entry, Listing
from fragdash.readers.records.lists.vocabulary import Meaning, meaning_of_file, words
from fragdash.readers.records.times import even_step, where_uneven


def time_file_listings(
    companions: Sequence[Companion],
    single_steps: Sequence[tuple[str, float, bool]],
    catalogue: Catalogue,
) -> Iterator[Listing]:
    """One for each folder. A single step comes with its file, and whether it is declared one."""
    entries = {c.file: _entry_of_times(c.times) for c in companions if c.times is not None}
    for file, step, declared in single_steps:
        if np.isfinite(step) and (declared or are_usual_steps(np.array([step]))):
            entries[file] = Entry(step)
    for files in grouped(entries, folder_of).values():
        yield _listing({file: entries[file] for file in files}, catalogue)


def _listing(entries: dict[str, Entry], catalogue: Catalogue) -> Listing:
    files = list(entries)
    listing = Listing(
        title=files[0] if len(files) == 1 else f"time files such as {min(files)}",
        files=files,
        home=catalogue.home_of(files[0]),
        steps={entry.dt for entry in entries.values() if entry.dt is not None},
        declared=any(map(_is_named_for_time, files)),
        obstacle="no record is named or numbered likewise",
    )
    by_number: dict[str, str] = {}
    for series in numbered_series(files):
        by_number |= catalogue.numbered_like(series)
    for file, entry in entries.items():
        find = catalogue.meant_by if _is_named_for_time(file) else catalogue.namesakes
        for record in find(file) or ([by_number[file]] if file in by_number else []):
            listing.add(record, entry)
    return listing


def _is_named_for_time(file: str) -> bool:
    last_words = words("/".join(file.split("/")[-2:]))
    return meaning_of_file(file) is Meaning.STEP or bool({"time", "times"} & set(last_words))


def _entry_of_times(times: Floats) -> Entry:
    step = even_step(times)
    return Entry(step, "" if step else where_uneven(times), len(times))
