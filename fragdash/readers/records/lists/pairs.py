"""Lists such as H1 and H2, which say row by row which files make a motion."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from fragdash.readers.records.directions import (
    LISTED,
    Label,
    is_vertical,
    label_from_name,
    make_a_pair,
)
from fragdash.readers.records.lists.listing import Listing
from fragdash.readers.records.lists.names import NameColumn
from fragdash.readers.records.lists.vocabulary import split_component

_DIRECTIONS = ("H1", "H2", "V")


def listed_labels(listings: Sequence[Listing]) -> Iterator[tuple[str, Label]]:
    """New labels for the files whose own names do not put them together."""
    for listing in listings:
        suites: defaultdict[tuple[str, ...], dict[int, NameColumn]] = defaultdict(dict)
        for column in listing.names:
            suite, place = split_component(column.title)
            if place is not None and len(column.rows) == len(listing.names[0].rows):
                suites[suite][place] = column
        for columns in suites.values():
            for row in zip(*(column.rows for column in columns.values()), strict=True):
                files = {p: found[0] for p, found in zip(columns, row, strict=True) if found}
                if 0 in files and 1 < len(set(files.values())) == sum(map(len, row)):
                    yield from _labels(files)


def _labels(files: Mapping[int, str]) -> Iterator[tuple[str, Label]]:
    """``files`` are one motion's, by their place in ``_DIRECTIONS``."""
    own = {place: label_from_name(file) for place, file in files.items()}
    are_together = len({label.recording for label in own.values()}) == 1 and (
        1 not in own or make_a_pair(own[0], own[1])
    )
    for place, label in own.items():
        direction = label.direction if is_vertical(label.direction) else _DIRECTIONS[place]
        if not are_together:
            yield files[place], Label((LISTED, files[0]), direction, label.rsn, rank=place)
        elif is_vertical(direction):
            yield files[place], replace(label, direction=direction)
