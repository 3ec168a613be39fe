"""An upload on its way to becoming cases: how far it could be read, and what stopped it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from fragdash.errors import InputError
from fragdash.readers.tables import Layout, Roles, Table, guess_roles, read_table
from fragdash.readers.tables.remedies import changes_of
from fragdash.readers.tables.roles import overridden
from fragdash.readers.tables.table import distinct_names
from fragdash.readers.tables.vocabulary import is_demand, is_intensity, is_unnamed
from fragdash.studies.case import Case
from fragdash.studies.case_files import Arrangement, Source, arranged, cases_of, with_roles

PASTED = "Pasted cells"


@dataclass(frozen=True)
class Draft:
    """Every step returns a new draft. None of them raises: `problem` holds the reason."""

    files: tuple[tuple[str, bytes], ...] = field(default=(), repr=False)
    layout: Layout = field(default_factory=Layout)
    arrangement: Arrangement | None = None
    sources: tuple[Source, ...] = ()
    asked: Roles = field(default_factory=Roles)  # without the guesses
    cases: tuple[Case, ...] = ()
    problem: InputError | None = None
    origin: tuple[Case, ...] = ()  # the cases that are being corrected

    @classmethod
    def of_files(cls, files: Sequence[tuple[str, bytes]]) -> "Draft":
        """In the order of the numbers in their names. Of two, one named like a demand is last."""
        names = distinct_names([name for name, _ in files])
        named = sorted(zip(names, (content for _, content in files), strict=True), key=_order)
        if len(named) == 2:
            named.sort(key=lambda file: _likeness_to_demands(file[0]))
        return cls(tuple(named)).with_layout(Layout())

    @classmethod
    def of_cases(cls, cases: tuple[Case, ...]) -> "Draft":
        sources = (Source(cases[0].table, cases[0].words),)
        return cls(sources=sources, asked=cases[0].roles, cases=cases, origin=cases)

    @property
    def table(self) -> Table | None:
        return self.sources[0].table if self.sources else None

    @property
    def roles(self) -> Roles:
        """The first case's; or, if it cannot be read, as far as they can be guessed."""
        if self.cases or self.table is None:
            return self.cases[0].roles if self.cases else self.asked
        try:
            return guess_roles(self.table, self.asked, strict=False)
        except InputError:
            return self.asked

    def with_files(self, files: tuple[tuple[str, bytes], ...], arrangement: Arrangement) -> "Draft":
        return Draft(files, arrangement=arrangement).with_layout(self.layout)

    def with_layout(self, layout: Layout) -> "Draft":
        try:
            tables = [read_table(content, name, layout) for name, content in self.files]
            arrangement = self.arrangement or _likely_arrangement(tables)
            sources = arranged(tables, arrangement)
        except InputError as error:
            return Draft(self.files, layout, self.arrangement, problem=error.with_traceback(None))
        if self.files[0][0] == PASTED:
            sources = [Source(source.table, ()) for source in sources]
        return Draft(self.files, layout, arrangement, tuple(sources)).with_roles(Roles())

    def with_roles(self, roles: Roles) -> "Draft":
        try:
            if self.origin:
                cases = with_roles(self.origin, roles, strict=False)
            else:
                cases = cases_of(self.sources, roles, strict=False)
        except InputError as error:
            return replace(self, asked=roles, cases=(), problem=error.with_traceback(None))
        return replace(self, asked=roles, cases=cases, problem=None)

    def with_changes(self, changes: Mapping[str, Any]) -> "Draft":
        """A demand that was only guessed stays so, and keeps its warning of a rival."""
        kept = self.roles if self.roles.levels else replace(self.roles, edp=self.asked.edp)
        return self.with_roles(overridden(kept, changes))

    def like(self, case: Case) -> "Draft":
        """With the IM and the demand of a case, wherever the table has those columns too."""
        draft, roles = self, case.roles
        for role, names in (("im", [roles.im]), ("edp", roles.edp)):
            ours, theirs = getattr(draft.roles, role), getattr(roles, role)
            if (
                self.table
                and ours
                and theirs
                and ours != theirs
                and set(names) <= set(self.table.columns)
            ):
                tried = draft.with_changes({role: theirs})
                draft = tried if tried.cases else draft
        return draft

    def with_remedy(self, remedy: str) -> "Draft":
        """One of the `settings` of a note or an error, with its value."""
        if layout := changes_of(remedy, self.layout):
            return self.with_layout(replace(self.layout, **layout))
        return self.with_changes(changes_of(remedy, self.roles))


def _likely_arrangement(tables: Sequence[Table]) -> Arrangement:
    if len(tables) == 1 or all(map(_stands_alone, tables)):
        return "cases"
    alike = tables[0].columns == tables[1].columns and not is_unnamed(tables[0].columns[0])
    return "demands" if len(tables) == 2 and not alike else "stack"


def _stands_alone(table: Table) -> bool:
    """Whether it has both a result and an IM that varies."""
    try:
        im = guess_roles(table, strict=not any(map(is_intensity, table.columns))).im
    except InputError:
        return False
    has_result = not all(map(is_intensity, table.numeric_columns))
    return has_result and (not im or len(np.unique(table[im].finite)) > 1)


def _order(file: tuple[str, bytes]) -> list[Any]:
    parts = re.split(r"(\d+(?:\.\d+)?)", file[0].casefold())
    return [float(part) if at % 2 else part for at, part in enumerate(parts)]


def _likeness_to_demands(name: str) -> int:
    stem = PurePath(name).stem.replace("_", " ")
    return bool(is_demand(stem)) - bool(is_intensity(stem))
