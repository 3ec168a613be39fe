"""Decides each record's time step from the lists that come with it."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from fragdash.notes import Code, Note
from fragdash.readers.records.channel import Channel, Unusable
from fragdash.readers.records.lists.catalogue import is_within
from fragdash.readers.records.lists.listing import Entry, Listing

_REMEDY = (
    "Give a table with a column of file names and one headed dt, or move this file to a folder "
    "of its own."
)
_SAME_STEP = 1e-3  # relative, as a list may round its steps


class ListedSteps:
    """A listed step wins over a given one, and one given step never stands in for several steps."""

    def __init__(
        self, listings: Sequence[Listing], records: Collection[str], neighbours: Collection[str]
    ) -> None:
        """``records`` are those being read. ``neighbours`` are the files that lie beside them."""
        self._by_record: dict[str, list[Listing]] = {}
        for listing in listings:
            for record in listing.entries:
                self._by_record.setdefault(record, []).append(listing)
        self._listings = listings
        self.given_step_was_used = False
        self._binding = {
            listing for listing in listings if _is_binding(listing, records, neighbours)
        }

    def step_for(
        self, record: str, channel: Channel, dt: float | None
    ) -> tuple[float | None, list[Note]]:
        """The file's own step, or else the listed one, or else ``dt``; and remarks on it.

        Raises:
            Unusable: If the file states none, and the lists leave it in doubt.
        """
        listed = self._nearest_entries(record)
        if channel.dt is not None:
            own = f"the file's own time step, {channel.dt:g} s, is used instead of"
            return channel.dt, [
                Note(f"{own} {entry.dt:g} s from {listing.title}.", Code.TIME_STEP)
                for listing, entry in listed
                if entry.dt is not None and _differ(channel.dt, entry.dt)
            ]
        if not listed:
            doubts = list(self._remarks_on_unlisted(record, dt))
            self.given_step_was_used = True
            return dt, doubts
        steps = [_checked_step(listing, entry, len(channel.values)) for listing, entry in listed]
        titles = " and ".join(dict.fromkeys(listing.title for listing, _ in listed))
        if _differ(min(steps), max(steps)):
            raise Unusable(
                f"it has more than one time step in {titles}: {min(steps):g} and {max(steps):g} s. "
                "Keep one."
            )
        remarks = [f"the time step is taken from {titles}."]
        if dt is not None and _differ(dt, steps[0]):
            remarks.append(f"the listed time step, {steps[0]:g} s, is used instead of {dt:g} s.")
        return steps[0], [Note(remark, Code.TIME_STEP) for remark in remarks]

    def _nearest_entries(self, record: str) -> list[tuple[Listing, Entry]]:
        listings = self._by_record.get(record, [])
        depth = max((len(listing.home) for listing in listings), default=0)
        nearest = [listing for listing in listings if len(listing.home) == depth]
        return [(listing, entry) for listing in nearest for entry in listing.entries[record]]

    def _remarks_on_unlisted(self, record: str, dt: float | None) -> Iterator[Note]:
        for listing in self._listings:
            if not is_within(record, listing.home):
                continue
            contradicts = dt is not None and any(_differ(dt, step) for step in listing.steps)
            is_lost = listing.declared and not listing.entries and (contradicts or dt is None)
            if listing in self._binding and (listing.has_several_steps or is_lost):
                text = f"{_problem(listing)}, so one time step for all is not used. {_REMEDY}"
                raise Unusable(text)
            if contradicts or listing.has_several_steps:
                text = (
                    "the given time step is used, as no step for this file is found in "
                    f"{listing.title}, which may give other time steps. Check it."
                )
                yield Note(text, Code.TIME_STEP, settings=["dt"])


def _is_binding(listing: Listing, records: Collection[str], neighbours: Collection[str]) -> bool:
    """A list that merely lies nearby may be about other records, or about something else."""
    if listing.files[0] not in neighbours:
        return True
    return any(record in records for record in listing.entries) or (
        listing.declared and not listing.entries
    )


def _problem(listing: Listing) -> str:
    if listing.entries:
        return f"the suite has several time steps, in {listing.title}, but none for this file"
    return f"the time steps in {listing.title} cannot be matched to files ({listing.obstacle})"


def _checked_step(listing: Listing, entry: Entry, samples: int) -> float:
    if entry.dt is None:
        raise Unusable(
            f"its times, in {listing.title}, are not evenly spaced: {entry.uneven_at}. "
            "Resample the record at a constant step."
        )
    if entry.samples is not None and abs(entry.samples - samples) > 1:
        raise Unusable(
            f"it has {samples:,} values, but {entry.samples:,} times in {listing.title}. "
            "Check that the two files belong together and are whole."
        )
    return entry.dt


def _differ(one: float, other: float) -> bool:
    return not np.isclose(one, other, rtol=_SAME_STEP, atol=0)
