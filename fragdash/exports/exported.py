"""What every export gives."""

from typing import NamedTuple


class Exported(NamedTuple):
    """A file's content, and what the user should know about how it was made."""

    content: bytes
    notes: tuple[str, ...] = ()
