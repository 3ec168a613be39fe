"""One case's rows with their roles, and the steps that every kind of data takes to a dataset."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fragdash.arrays import Floats, Integers
from fragdash.errors import InputError
from fragdash.notes import Code, Note
from fragdash.quantities import conversion, parse_quantity
from fragdash.readers.tables import campaign, levels, meanings, vocabulary, wide
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.table import Column, Table
from fragdash.readers.tables.wording import listed, quoted

_MANY_LEFT_OUT, _FEWEST_LEFT_OUT = 0.1, 3  # the share of the rows, and their number


@dataclass
class CaseRows:
    whole: Table
    origin: Integers  # each row's place in the whole table
    table: Table
    roles: Roles
    notes: list[Note]
    blank: int = 0  # runs with no result, other than the unconverged
    unconverged: int = 0
    used: Integers = field(init=False)  # the row behind each of the dataset's

    def note(
        self, code: Code, text: str, columns: Sequence[str], *settings: str, warning: Any = False
    ) -> None:
        if warning and text[1:2].islower():  # it follows "Warning: "
            text = text[0].lower() + text[1:]
        elif not warning:
            text = text[0].upper() + text[1:]
        self.notes.append(
            Note(text, code, warning=bool(warning), columns=columns, settings=settings)
        )

    def warn(self, code: Code, text: str, columns: Sequence[str], *settings: str) -> None:
        self.note(code, text, columns, *settings, warning=True)

    def note_rows(
        self,
        code: Code,
        rows: Integers,
        finding: str,
        outcome: str,
        columns: Sequence[str],
        *settings: str,
        subject: tuple[str, str] = ("row has", "rows have"),
        warning: Any = False,
    ) -> None:
        """For example "2 rows have no demand (rows 4 and 9): left out." Nothing if no rows."""
        if len(rows):
            source = self.table.sources[-1]
            lines: list[Any] = np.unique(source.lines[rows]).tolist()
            if self.table.file_of(0):
                lines = [
                    f"{source.lines[at]} of {self.table.file_of(at)}" for at in np.unique(rows)
                ]
            where = f"{source.line_word}{'s' if len(lines) > 1 else ''} {listed(lines)}"
            text = f"{len(rows):,} {subject[len(rows) > 1]} {finding} ({where}){outcome}."
            self.note(code, text, columns, *settings, warning=warning)

    def is_many(self, rows: Any) -> bool:
        """Whether leaving these out could change the answer."""
        return bool(rows.sum() >= max(_FEWEST_LEFT_OUT, _MANY_LEFT_OUT * len(rows)))

    def intensities(self, name: str) -> Floats:
        """The IMs that a column gives, or that `levels` give its values."""
        if self.roles.levels:
            stripes = self._stripes(name)
            self.check_levels(list(stripes))
            by_group = np.array(self.roles.levels)[np.argsort(list(stripes.values()))]
            return by_group[self.whole[name].groups[self.origin]]
        values = self._carried_down(name)
        if not self.roles.im_log:
            return values
        problem, remedy = "is too large for a logarithm", "Say that the column holds the values."
        meanings.refuse(self.table, name, np.abs(values) > 40, problem, remedy, "im-log")
        return np.exp(values) if self.roles.im_log == "e" else 10**values

    def check_levels(self, stripes: Sequence[str]) -> None:
        levels.require_one_each(self.table, self.roles.levels, stripes)
        pairs = [
            f"{quoted(name)} at {x:g}" for name, x in zip(stripes, self.roles.levels, strict=True)
        ]
        odd = levels.against_their_names(self.roles.levels, stripes)
        doubt = " Their names suggest another order: check it." * odd
        columns = [self.roles.im] if self.roles.im else stripes
        self.note(
            Code.LEVELS,
            f"The stripes are {listed(pairs)}.{doubt}",
            columns,
            *["levels"] * odd,
            warning=odd,
        )

    def with_intensity(self, rows: Integers, intensity: Floats, names: Sequence[str]) -> Mask:
        """Which of these rows have a usable IM. The others are noted."""
        empty, negative = np.isnan(intensity), intensity < 0
        self.note_rows(
            Code.ROWS_LEFT_OUT,
            rows[empty],
            "no IM",
            ": left out",
            names,
            warning=self.is_many(empty),
        )
        odd = self.is_many(negative)
        self.note_rows(
            Code.ROWS_LEFT_OUT, rows[intensity <= 0], "a zero or negative IM",
            ": left out" + ". If the column is a logarithm, say so" * odd, names,
            *["im-log=e", "im-log=10"] * odd, warning=odd,
        )  # fmt: skip
        return intensity > 0

    def require_rows(self, count: int | np.integer) -> None:
        if not count:
            reasons = self.notes[len(self.table.notes) :]
            raise InputError(
                f"{self.table.name} has no usable row. {' '.join(note.text for note in reasons)} "
                "Check the choice of columns.",
                settings=list(dict.fromkeys(key for note in reasons for key in note.settings)),
            )

    def described(
        self, rows: Integers, im_name: str, demand_name: str, *, other_ims: bool = True
    ) -> dict[str, Any]:
        """The arguments of a dataset that every kind shares, for one made of these rows."""
        self.used, roles = rows, self.roles
        if roles.levels and roles.im:
            im_name = levels.im_name_of(list(self._stripes(roles.im)))
        elif roles.im_log:
            im_name = vocabulary.without_logarithm(im_name)
        return {
            "im_name": self._in_unit(im_name, roles.im_unit),
            "demand_name": self._in_unit(demand_name, roles.edp_unit),
            "weight": self._weights(rows),
            "other_intensities": self._other_intensities(rows) if other_ims else {},
            "source_row": self.origin[rows],
            "record_names": self._record_names(rows),
            **campaign.spectral_settings(self.table, im_name),
        }

    def _record_names(self, rows: Integers) -> Any:
        """From the column of records; or, in a cloud, from one that names each run's motion."""
        table, name = self.table, self.roles.record
        if name is None and not self.roles.ida:
            name = next((c.name for c in table.data if _names_each_motion(c)), None)
        if not name:
            return ()
        column = table[name]
        above = np.maximum.accumulate(np.where(column.says([""]), 0, np.arange(len(table))))
        first = np.unique(column.groups, return_index=True)[1]
        keys = [vocabulary.record_key(column.text(row)) for row in first.tolist()]
        return np.array(keys)[column.groups[above[rows]]]

    def _carried_down(self, name: str) -> Floats:
        """An IM may stand only on its stripe's first row, as merged cells do in a CSV file."""
        values = meanings.sizes(self.table, name)
        stated = np.flatnonzero(~np.isnan(values))
        sizes = np.diff(stated, append=len(values))
        if (
            len(stated) < 2
            or stated[0]
            or sizes.min() < 3
            or np.ptp(sizes)
            or wide.is_wide(self.roles)
        ):
            return values
        text = (
            f"{quoted(name)} stands on the first of every {sizes[0]} rows, and holds for them all."
        )
        self.note(Code.MERGED_CELLS, text, [name])
        return np.repeat(values[stated], sizes)

    def _stripes(self, name: str) -> dict[str, int]:
        """Each value of a column with its group: numbers rising, and words as they first appear."""
        column = self.whole[name]
        first = np.unique(column.groups, return_index=True)[1]
        ordered = first if column.is_numeric else np.sort(first)
        return {column.text(row): column.groups[row] for row in ordered.tolist()}

    def _in_unit(self, name: str, unit: str | None) -> str:
        headed = parse_quantity(name).unit
        if not unit or conversion(headed, unit) == 1:
            return name
        if headed:
            text = (
                f"the data say {headed}, but are taken as {unit}, as asked. No value is converted."
            )
            self.note(Code.UNIT, text, [name], warning=True)
        return f"{vocabulary.without_unit(name) if headed else name} ({unit})"

    def _weights(self, rows: Integers) -> Floats | None:
        table, name = self.table, self.roles.weight
        if not name:
            seen = list(filter(vocabulary.is_weight, table.numeric_columns))
            if seen and name is None:
                text = (
                    f"{quoted(seen[0])} is not used: every run counts the same. If it holds "
                    "sampling weights, choose it as the weight."
                )
                self.note(Code.UNUSED_COLUMN, text, seen[:1], "weight")
            return None
        weights = meanings.sizes(table, name)
        wrong = np.zeros(len(table), bool)
        wrong[rows] = ~(weights[rows] > 0)
        meanings.refuse(table, name, wrong, "is not a weight above zero")
        if np.ptp(weights[rows]) > 0:
            self.note(Code.WEIGHTS, f"Runs are weighted by {quoted(name)}.", [name])
        return weights[rows]

    def _other_intensities(self, rows: Integers) -> dict[str, Floats]:
        others = {
            name: self.table[name].values[rows]
            for name in self.table.side("im")
            if name not in (self.roles.im, *self.roles.edp) and vocabulary.is_intensity(name)
        }
        return {name: x for name, x in others.items() if (np.isfinite(x) & (x > 0)).all()}


def _names_each_motion(column: Column) -> bool:
    return bool(
        vocabulary.is_record(column.name)
        and not column.says([""]).any()
        and column.groups.max() + 1 == len(column.groups)
        and (column.is_whole or not column.is_numeric)
    )
