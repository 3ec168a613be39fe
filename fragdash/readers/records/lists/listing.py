"""What a list, or a set of time files, turns out to say."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from fragdash.readers.records.lists.catalogue import Folder
from fragdash.readers.records.lists.names import NameColumn


@dataclass(frozen=True)
class Entry:
    """What is listed for one record."""

    dt: float | None
    uneven_at: str = ""  # where its times go wrong, if they give no step
    samples: int | None = None  # in its file of times


@dataclass(eq=False)
class Listing:
    """Time steps from one source, and the records that they could be tied to."""

    title: str  # how a note calls it
    files: list[str]  # those that hold the steps
    home: Folder  # the records that it may be about are in here
    steps: set[float]
    declared: bool  # a name or a heading says that these are time steps
    whole: bool = True  # False if it may hold more steps than could be read
    names: Sequence[NameColumn] = ()
    entries: dict[str, list[Entry]] = field(default_factory=dict)
    obstacle: str = "it names none of the records, or ones in several folders"  # if no entries

    def add(self, record: str, entry: Entry) -> None:
        self.entries.setdefault(record, []).append(entry)

    @property
    def has_several_steps(self) -> bool:
        return len(self.steps) > 1 or not self.whole
