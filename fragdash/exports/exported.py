"""What every export gives."""

from typing import NamedTuple

from fragdash.notes import Note


class Exported(NamedTuple):
    """A file's content, and what the user should know about how it was made."""

    content: bytes
    notes: tuple[Note, ...] = ()
