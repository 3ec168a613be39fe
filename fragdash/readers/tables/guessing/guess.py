"""The roles found so far, and the choice among the columns that are left."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fragdash.errors import InputError
from fragdash.readers.tables import meanings, vocabulary, wide
from fragdash.readers.tables.choices import Ambiguous
from fragdash.readers.tables.naming import used_columns
from fragdash.readers.tables.roles import Roles, kind_of
from fragdash.readers.tables.table import Column, Side, Table
from fragdash.readers.tables.wording import named, quoted

_OTHER_KINDS = {  # what else a column of that role may be, with the settings that say so
    "im": (" If each column or file is a stripe, give their levels.", ("levels", "capacity")),
    "edp": (
        " Several demands give the largest of them. Or choose another kind of data.",
        ("failures", "trials", "outcome", "share", "capacity", "ida"),
    ),
}


class Guess:
    """With `strict`, a choice that is not plain raises Ambiguous. Without, the first is taken."""

    def __init__(self, table: Table, roles: Roles, strict: bool) -> None:
        self.table, self.roles, self.strict = table, roles, strict

    def set(self, **changes: Any) -> None:
        self.roles = replace(self.roles, **changes)

    @property
    def has_result(self) -> bool:
        return kind_of(self.roles) is not None

    def free(self, side: Side = "any", named: Callable[[str], Any] = bool) -> list[Column]:
        """The columns that have no role yet."""
        roles = self.roles  # a demand may mark its own collapses, as in "Drift=0"
        marks_itself = (
            roles.collapse and not self.has_result and roles.collapse not in self.table.columns
        )
        taken = used_columns(self.table, replace(roles, collapse=None) if marks_itself else roles)
        return [self.table[n] for n in self.table.side(side) if n not in taken and named(n)]

    def measured(self, side: Side) -> list[str]:
        """The free columns that could hold a measured size."""
        return [
            column.name
            for column in self.free(side)
            if column.is_numeric
            and not wide.is_counter(column)
            and not (vocabulary.is_record(column.name) and column.is_whole)
            and not vocabulary.is_weight(column.name)
            and not vocabulary.is_status(column.name)
        ]

    def pick(self, field: str, what: str, likely: list[str], others: Sequence[str] = ()) -> str:
        choices = likely or list(others)
        if not choices:
            for column in self.free():
                if np.mean([label[:1].isdigit() for label in column.labels]) > 0.5:
                    meanings.sizes(self.table, column.name)  # which names its first bad cell
            raise InputError(
                f"{self.table.name} has no column of numbers left for {what}. Its columns are "
                f"{named(self.table.columns)}. Check the separator or choose a column. Or add "
                "what is missing: a file of demands, or the stripes' levels. If each row gives the "
                "IM at which a specimen failed, these are capacities.",
                settings=[
                    *("separator", field, "edp-file", "stack", "levels"),
                    *(f"capacity={name}" for name in self.table.numeric_columns[-1:]),
                ],
            )
        if len(likely) == 1 or not self.strict:
            return choices[0]
        if field == "edp" and len(choices) == 1:
            cause = f"{self.table.name}: {quoted(choices[0])} is headed like a share of runs."
            remedy = "Read it as shares, with the runs at each level, or else as a demand."
            raise Ambiguous(cause, remedy, field, choices, (field, f"share={choices[0]}", "trials"))
        hint, settings = _OTHER_KINDS.get(field, ("", ()))
        cause = f"{self.table.name}: which column is {what}?"
        raise Ambiguous(
            cause, f"Choose from {named(choices)}.{hint}", field, choices, (field, *settings)
        )
