"""A table of text, and its two forms: HTML for the page and the report, lines for a terminal."""

import textwrap
from dataclasses import dataclass
from typing import NamedTuple

from fragdash.plots.markup import render


class Heading(NamedTuple):
    title: str
    tip: str = ""


@dataclass(frozen=True)
class Row:
    name: str
    cells: tuple[str, ...]
    method: str = ""  # whose line to draw beside the name
    remark: str = ""  # a verdict
    outcome: str = ""  # the verdict's kind, which colours it
    caution: str = ""
    colour: str = ""  # of its threshold


@dataclass(frozen=True)
class Group:
    title: str
    rows: tuple[Row, ...]
    subtitle: str = ""
    caution: str = ""  # one that holds for every row


@dataclass(frozen=True)
class Grid:
    """The first heading is that of the names. A last one may be that of the remarks."""

    headings: tuple[Heading, ...]
    groups: tuple[Group, ...]
    remarks: Heading | None = None

    def to_html(self) -> str:
        return render("grid.html", grid=self)

    def to_text(self) -> str:
        rows = [row for group in self.groups for row in group.rows]
        table = [[heading.title for heading in self.headings], *([r.name, *r.cells] for r in rows)]
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]

        def aligned(name: str, *cells: str) -> str:
            padded = (cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))
            return "  ".join(["", name.ljust(widths[0]), *padded]).rstrip()

        def wrapped(text: str, indent: int) -> list[str]:
            return [" " * indent + line for line in textwrap.wrap(text, 100 - indent)]

        lines = []
        for group in self.groups:
            lines += ["", ": ".join(filter(None, (group.title, group.subtitle)))]
            lines += [*wrapped(group.caution, 2), aligned(*table[0])]
            for row in group.rows:
                lines += [aligned(row.name, *row.cells), *wrapped(row.caution, 6)]
                lines += wrapped(row.remark, 6)
        return "\n".join(lines)
