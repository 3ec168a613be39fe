"""An upload on its way to becoming a source: how far it could be read, and what stopped it."""

from dataclasses import dataclass, field, replace

from fragdash.errors import InputError
from fragdash.readers.tables import Layout, Roles, Table, guess_roles, join, read_table
from fragdash.readers.tables.vocabulary import is_demand, is_intensity
from fragdash.studies.case import Case

PASTED = "Pasted cells"


@dataclass(frozen=True)
class Draft:
    """Every step returns a new draft. None of them raises: `problem` holds the reason."""

    files: tuple[tuple[str, bytes], ...] = field(default=(), repr=False)  # IMs, then demands
    layout: Layout = field(default_factory=Layout)
    table: Table | None = None
    roles: Roles = field(default_factory=Roles)
    source: Case | None = None
    problem: InputError | None = None
    origin: Case | None = None  # the source that is being corrected

    @classmethod
    def of_files(cls, files: list[tuple[str, bytes]]) -> "Draft":
        """Of two files, one that is named like a demand is taken for the demands."""
        ordered = sorted(files, key=lambda file: _likeness_to_demands(file[0]))
        return cls(tuple(ordered)).with_layout(Layout())

    @classmethod
    def of_source(cls, source: Case) -> "Draft":
        return cls(table=source.table, roles=source.roles, source=source, origin=source)

    def with_files(self, files: tuple[tuple[str, bytes], ...]) -> "Draft":
        return Draft(files).with_layout(self.layout)

    def with_layout(self, layout: Layout) -> "Draft":
        try:
            table, *others = (read_table(content, name, layout) for name, content in self.files)
            table = join(table, others[0]) if others else table
        except InputError as error:
            return Draft(self.files, layout, problem=error.with_traceback(None))
        return Draft(self.files, layout, table).with_roles(Roles())

    def with_roles(self, roles: Roles) -> "Draft":
        if self.table is None:
            return self
        try:
            roles = guess_roles(self.table, roles, strict=False)
            if self.origin is not None:
                source = self.origin.with_roles(roles)
            else:
                source = Case(self.table, roles, self._words())
        except InputError as error:
            return replace(self, roles=roles, source=None, problem=error.with_traceback(None))
        return replace(self, roles=roles, source=source, problem=None)

    def _words(self) -> tuple[str, ...]:
        first, *others = (name for name, _ in self.files)
        return () if first == PASTED else (first, *(w for n in others for w in ("--edp-file", n)))


def _likeness_to_demands(name: str) -> int:
    stem = name.rpartition(".")[0].replace("_", " ")
    return bool(is_demand(stem)) - bool(is_intensity(stem))
