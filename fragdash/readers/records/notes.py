"""Notes on many files, with the files that share a reason named together."""

import re
from collections import defaultdict

from fragdash.notes import Code, Note


class FileNotes:
    """Collects what was left out and what else was noticed."""

    def __init__(self) -> None:
        self._left_out: defaultdict[Note, set[str]] = defaultdict(set)
        self._remarks: defaultdict[Note, set[str]] = defaultdict(set)

    def leave_out(self, name: str, reason: str, *settings: str) -> None:
        self._left_out[Note(reason, Code.FILES_LEFT_OUT, settings=settings)].add(name)

    def is_left_out(self, name: str) -> bool:
        return any(name in names for names in self._left_out.values())

    def remark(self, name: str, remark: Note) -> None:
        self._remarks[remark].add(name)

    def reasons(self, most_names: int | None = None) -> list[Note]:
        """Each reason for leaving files out, after their names."""
        return _after_names(self._left_out, most_names)

    def collected(self) -> tuple[Note, ...]:
        """Every file that was left out is named; a remark names the first dozen."""
        left_out = (reason.reworded(f"Left out {reason.text}") for reason in self.reasons())
        return *left_out, *_after_names(self._remarks, 12)


def natural_order(name: str) -> tuple[list[str | int], str]:
    """A sort key that puts RSN953 before RSN1000."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def _after_names(names_by_note: dict[Note, set[str]], most_names: int | None) -> list[Note]:
    notes = []
    for note, names in names_by_note.items():
        shown = sorted(names, key=natural_order)[:most_names]
        more = f" and {len(names) - len(shown):,} more" if len(shown) < len(names) else ""
        notes.append(note.reworded(f"{', '.join(shown)}{more}: {note.text}"))
    return sorted(notes, key=natural_order)
