"""Which column plays which role, where the user has not said."""

import fnmatch
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fragdash import ida
from fragdash.errors import InputError
from fragdash.readers.campaign_table import DRIFT, PGA, STATUS, WEIGHT
from fragdash.readers.tables import campaign, meanings, vocabulary, wide
from fragdash.readers.tables.choices import Ambiguous
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.table import STATED_KIND, Column, Side, Table
from fragdash.readers.tables.wording import named, quoted

_NOTHING_CHOSEN = Roles()
_MOST_STATES = 10
_RESULTS = ("edp", "failures", "trials", "outcome")
_OTHER_KINDS = (
    " Several demands give the largest of them. For other kinds of data, choose counts, outcomes "
    "or an IDA."
)


def guess_roles(table: Table, roles: Roles = _NOTHING_CHOSEN, *, strict: bool = True) -> Roles:
    """Fill in what `roles` leaves open, and give every column its full name.

    With `strict`, a choice that is not plain raises Ambiguous. Without, the likeliest is taken.
    """
    guess = _Guess(table, _resolved(table, roles), strict)
    kind_chosen = guess.has_result
    guess.from_campaign()
    if not guess.is_wide_ida():
        guess.intensity()
        guess.result()
        guess.extras()
        if guess.roles.ida and kind_chosen and not (strict or roles.ida or roles.record):
            guess.set(ida=False, record="")  # in the dialog, a demand without IDA means a cloud
    _check(table, guess.roles)
    return guess.roles


def _resolved(table: Table, roles: Roles) -> Roles:
    changes: dict[str, Any] = {}
    for field in ("im", "failures", "trials", "outcome", "record", "collapse", "status", "weight"):
        col = getattr(roles, field)
        if not col or not isinstance(col, str):
            continue
        side: Side = "im" if field == "im" else "demand"
        try:
            changes[field] = table.find(col, side, field)
        except InputError:
            if field in ("im", "failures", "outcome") or len(table.sources) == 1:
                raise
            changes[field] = table.find(col, "im", field)
    names = [name for col in roles.edp for name in _expanded(table, col)]
    return replace(roles, edp=tuple(dict.fromkeys(names)), **changes)


def _expanded(table: Table, col: str) -> Sequence[str]:
    """A demand column, a range of positions such as ``2-6``, or a pattern such as ``drift*``."""
    names = table.side("demand")
    if col not in names:
        span = re.fullmatch(r"(\d{1,4})-(\d{1,4})", col)
        if span and 1 <= int(span[1]) <= int(span[2]) <= len(names):
            return names[int(span[1]) - 1 : int(span[2])]
        pattern = col.casefold().replace("[", "[[]")
        if "*" in col and (found := [n for n in names if fnmatch.fnmatch(n.casefold(), pattern)]):
            return found
    return [table.find(col, "demand", "edp")]


def _check(table: Table, roles: Roles) -> None:
    kinds = [field for field in ("edp", "failures", "outcome") if getattr(roles, field)]
    if len(kinds) > 1 or (roles.trials and not roles.failures):
        raise InputError(
            "Choose one kind of result: demands, counts (failures with trials) or outcomes.",
            settings=_RESULTS,
        )
    if roles.im in (*roles.edp, roles.failures or "", roles.outcome or "") and roles.im:
        raise InputError(
            f"{table.name}: {quoted(roles.im)} is both the IM and the result. "
            "Choose another column for one of them.",
            settings=["im", kinds[0]],
        )
    if roles.failures and (roles.ida or roles.record or roles.collapse or roles.status):
        raise InputError(
            "Counts have no single runs, so a record, collapse or status column and an IDA do not "
            "apply. Unset them.",
            settings=["record", "collapse", "status", "ida"],
        )
    if roles.collapse_above is not None and (roles.failures or roles.outcome):
        raise InputError("A collapse limit needs demands. Unset it.", settings=["collapse-above"])


class _Guess:
    def __init__(self, table: Table, roles: Roles, strict: bool) -> None:
        self.table, self.roles, self.strict = table, roles, strict

    def set(self, **changes: Any) -> None:
        self.roles = replace(self.roles, **changes)

    @property
    def has_result(self) -> bool:
        return bool(self.roles.edp or self.roles.failures or self.roles.outcome)

    def free(self, side: Side = "any", named: Callable[[str], Any] = bool) -> list[Column]:
        """The columns that have no role yet."""
        taken = {*self.roles.edp, *(v for v in vars(self.roles).values() if isinstance(v, str))}
        return [self.table[n] for n in self.table.side(side) if n not in taken and named(n)]

    def measured(self, side: Side) -> list[str]:
        """The free columns that could hold a measured size."""
        return [
            column.name
            for column in self.free(side)
            if column.is_numeric
            and not wide.is_counter(column)
            and not (vocabulary.is_record(column.name) and _is_whole(column))
            and not vocabulary.is_weight(column.name)
            and not vocabulary.is_status(column.name)
        ]

    def pick(self, field: str, what: str, likely: list[str], others: Sequence[str] = ()) -> str:
        choices = likely or list(others)
        if not choices:
            raise InputError(
                f"{self.table.name} has no column of numbers left for {what}. Its columns are "
                f"{named(self.table.columns)}. Check the separator, choose a column, or add the "
                "file with the demands.",
                settings=["separator", field, "edp-file"],
            )
        if len(likely) == 1 or not self.strict:
            return choices[0]
        raise Ambiguous(
            f"{self.table.name}: which column is {what}?",
            f"Choose from {named(choices)}.{_OTHER_KINDS if field == 'edp' else ''}",
            field,
            choices,
            (*_RESULTS, "ida") if field == "edp" else (),
        )

    def from_campaign(self) -> None:
        if not campaign.is_campaign(self.table):
            return
        self.set(im=self.roles.im or PGA)
        if not self.has_result:
            self.set(edp=(DRIFT,))
        for field, name in (("status", STATUS), ("weight", WEIGHT)):
            if getattr(self.roles, field) is None and name in self.table.columns:
                self.set(**{field: name})

    def is_wide_ida(self) -> bool:
        roles = self.roles
        if roles.record or roles.failures or roles.outcome or roles.trials:
            return False
        if not roles.ida:
            if roles.im or roles.edp or not wide.looks_wide(self.table):
                return False
        elif roles.record is None and (column := self._record_column(by_any_name=True)):
            self.set(record=column.name)
            return False
        pairs = wide.record_columns(self.table, roles)
        if len(pairs) == 1:
            self.set(im=pairs[0][0], edp=(pairs[0][1],))
            return False
        demands = [demand for _, demand in pairs]
        if not roles.edp and not all(map(vocabulary.names_a_record, demands)):
            described = list(filter(vocabulary.is_demand, demands))
            if 0 < len(described) < len(demands):
                raise Ambiguous(
                    f"{self.table.name}: only some of {named(demands)} look like demands.",
                    "Choose those that are, or the column that names the record.",
                    "edp",
                    demands,
                    ("edp", "record"),
                )
        self.set(ida=True, im=pairs[0][0])
        return True

    def intensity(self) -> None:
        if self.roles.im:
            return
        columns = self.measured("im")
        likely = list(filter(vocabulary.is_intensity, columns))
        if not likely:
            columns = [name for name in columns if not vocabulary.is_result(name)] or columns
            pair = len(columns) == 2 and not self.has_result and len(self.table.sources) == 1
            if pair and _is_binary(self.table[columns[0]]):
                columns.reverse()
            plain = len(columns) == 1 or (pair and len(self.measured("im")) == 2)
            likely = columns[:1] if plain else []
        self.set(im=self.pick("im", "the intensity measure", likely, columns))

    def result(self) -> None:
        if not self.has_result and not self.roles.trials:
            self._kind_of_result()
        if self.roles.trials and not self.has_result:
            counts = [
                c.name for c in self.free("demand") if _is_whole(c) and not wide.is_counter(c)
            ]
            likely = list(filter(vocabulary.is_failures, counts)) or counts
            self.set(failures=self.pick("failures", "the number of failures", likely))
        if self.roles.failures and not self.roles.trials:
            self._trials(self.table[self.roles.failures])

    def _kind_of_result(self) -> None:
        columns = self.measured("demand")
        if len(self.table.sources) == 1:
            columns = [name for name in columns if not vocabulary.is_intensity(name)]
        failures = [c for c in self.free("demand", vocabulary.is_failures) if _is_whole(c)]
        totals = [c for c in self.free("any", vocabulary.is_trials) if _is_whole(c)]
        counts = [c.name for c in failures if totals or c.finite.max() > 1]
        demands = [name for name in columns if vocabulary.is_demand(name) and name not in counts]
        outcomes = [c.name for c in self.free("demand", vocabulary.is_outcome) if _is_graded(c)]
        if demands:
            families = {re.sub(r"\d+", "", name) for name in demands}
            if not self.strict and len(families) == 1 and " col" not in demands[0]:
                self.set(edp=tuple(demands))  # one per storey
            else:
                self.set(edp=(self.pick("edp", "the demand", demands),))
        elif counts:
            self.set(failures=self.pick("failures", "the number of failures", counts))
        elif outcomes or (outcomes := self._unnamed_outcomes(columns)):
            self.set(outcome=self.pick("outcome", "the outcome", outcomes))
        elif columns and self._could_be_counts(columns):
            if self.strict:
                raise Ambiguous(
                    f"{self.table.name}: {named(columns)} could be counts of failures.",
                    "If so, choose a column and the runs at each level. If not, choose the demand "
                    "or the damage state.",
                    "failures",
                    columns,
                    ("failures", "trials", "edp", "outcome"),
                )
            varying = [name for name in columns if np.ptp(self.table[name].finite) > 0]
            self.set(failures=(varying or columns)[0])
        elif len(columns) == 1 and _is_graded(self.table[columns[0]]):
            self.set(outcome=self.pick("outcome", "the damage state, if any is", [], columns))
        else:
            plain = len(columns) == 1 and not vocabulary.is_fraction(columns[0])
            others = columns or ([] if self.strict else self.measured("demand"))
            self.set(edp=(self.pick("edp", "the demand", columns if plain else [], others),))

    def _unnamed_outcomes(self, measured: list[str]) -> list[str]:
        binary = [c.name for c in self.free("demand") if _is_binary(c)]
        solver = [n for n in binary if "conv" in vocabulary.words_of(n)]
        return [n for n in binary if n not in solver] if set(measured) <= set(binary) else []

    def _could_be_counts(self, columns: list[str]) -> bool:
        levels = self.table[str(self.roles.im)].finite
        distinct = len(np.unique(levels)) == len(levels) <= 100
        return distinct and all(_is_whole(self.table[name]) for name in columns)

    def _trials(self, failures: Column) -> None:
        whole = [c for c in self.free() if _is_whole(c) and not wide.is_counter(c)]
        enough = [c for c in whole if not (c.values < failures.values).any()]
        likely = [c.name for c in whole if vocabulary.is_trials(c.name)]
        constant = [c.name for c in enough if np.ptp(c.finite) == 0]
        if len(likely) == 1 or (not self.strict and (likely or constant)):
            self.set(trials=(likely or constant)[0])
        elif self.strict:
            raise Ambiguous(
                f"{self.table.name}: out of how many runs are the failures in "
                f"{quoted(failures.name)}?",
                "Give a number, or choose a column.",
                "trials",
                likely or [column.name for column in enough],
            )
        else:
            most = max(column.finite.max(initial=1) for column in (failures, *whole))
            self.set(trials=int(min(most, 10**9)))

    def extras(self) -> None:
        """Columns whose neglect would change the answer without a word."""
        if self.roles.failures:
            return
        if self.roles.collapse is None and (self.roles.edp or self.roles.ida):
            flags = self.free("any", vocabulary.is_collapse_flag)
            if usable := [flag.name for flag in flags if meanings.flags(flag)[1].mean() < 0.5]:
                self.set(collapse=self.pick("collapse", "the collapse flag", usable))
        if self.roles.status is None:
            usable = [column.name for column in self.free() if _is_status(column)]
            if usable:
                self.set(status=self.pick("status", "the status of each run", usable))
        if self.roles.record is None and (column := self._record_column(by_any_name=False)):
            self.set(record=column.name)
        is_open = not self.roles.ida and STATED_KIND not in self.table.comments
        if self.roles.record and self.roles.edp and is_open:
            levels = self.table[str(self.roles.im)].values
            self.set(ida=ida.records_stop_early(self.table[self.roles.record].groups, levels))

    def _record_column(self, *, by_any_name: bool) -> Column | None:
        """The column whose repeated labels name ground motions."""
        columns = self.free("any", vocabulary.is_record)
        if by_any_name:
            columns += [c for c in self.free() if not c.is_numeric and not _is_status(c)]
            columns += self.free("any", vocabulary.is_index)
        found = [
            column
            for column in columns
            if (not column.is_numeric or _is_whole(column))
            and not column.says(vocabulary.MISSING)[0]
            and not re.search(r"\b(?:mag\w*|year|type|set|dir\w*)\b", column.name.lower())
        ]
        finest = max(found, key=lambda column: column.groups.max(), default=None)
        if finest is None or finest.groups.max() + 1 > len(self.table) / 1.5:
            return None
        return finest


def _is_whole(column: Column) -> bool:
    values = column.finite
    whole = bool(((values == np.round(values)) & (values >= 0)).all())
    return column.is_numeric and len(values) > 0 and whole


def _is_graded(column: Column) -> bool:
    values, unknown, _ = meanings.states(column)
    stated = values[~np.isnan(values)]
    return len(stated) > 0 and unknown.mean() < 0.1 and stated.max() <= _MOST_STATES


def _is_binary(column: Column) -> bool:
    values, unknown = meanings.flags(column)
    return not unknown.any() and bool((values == 0).any() and (values == 1).any())


def _is_status(column: Column) -> bool:
    by_name = vocabulary.is_status(column.name)
    if not by_name and (column.is_numeric or len(column.labels) > 20):
        return False
    collapsed, unconverged, unknown = meanings.status(column)
    if by_name:  # a stray word among telling ones is then refused by name, not passed over
        return bool(collapsed.any() or unconverged.any() or not unknown.any())
    words = set(column.words) - {"c", "col", "fail", "failed", "failure"}
    plain = words & vocabulary.COLLAPSED or any(map(vocabulary.is_unconverged, words))
    return bool(plain and not unknown.any())
