"""FileNotes on many files, with the files that share a reason named together."""

import re
from collections import defaultdict


class FileNotes:
    """Collects what was left out and what else was noticed."""

    def __init__(self) -> None:
        self._left_out: defaultdict[str, set[str]] = defaultdict(set)
        self._remarks: defaultdict[str, set[str]] = defaultdict(set)

    def leave_out(self, name: str, reason: str) -> None:
        self._left_out[reason].add(name)

    def is_left_out(self, name: str) -> bool:
        return any(name in names for names in self._left_out.values())

    def remark(self, name: str, remark: str) -> None:
        self._remarks[remark].add(name)

    def reasons(self, most_names: int | None = None) -> list[str]:
        """Each reason for leaving files out, after their names."""
        return _sentences(self._left_out, most_names)

    def sentences(self) -> tuple[str, ...]:
        """Every file that was left out is named; a remark names the first dozen."""
        return *(f"Left out {reason}" for reason in self.reasons()), *_sentences(self._remarks, 12)


def natural_order(name: str) -> tuple[list[str | int], str]:
    """A sort key that puts RSN953 before RSN1000."""
    parts = re.split(r"([0-9]+)", name.casefold())
    return [int(part) if index % 2 else part for index, part in enumerate(parts)], name


def _sentences(names_by_text: dict[str, set[str]], most_names: int | None) -> list[str]:
    sentences = []
    for text, names in names_by_text.items():
        shown = sorted(names, key=natural_order)[:most_names]
        more = f" and {len(names) - len(shown):,} more" if len(shown) < len(names) else ""
        sentences.append(f"{', '.join(shown)}{more}: {text}")
    return sorted(sentences, key=natural_order)
