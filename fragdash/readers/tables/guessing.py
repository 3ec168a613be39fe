"""Which column plays which role, where the user has not said."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fragdash import ida
from fragdash.diagnostics.classes import rank_correlation
from fragdash.errors import InputError
from fragdash.frames import stripes_or_cloud
from fragdash.quantities import unit_named, unit_of
from fragdash.readers.campaign_table import ADAPTIVE, DRIFT, IDA, PGA, RECORD, STATUS, WEIGHT
from fragdash.readers.tables import campaign, meanings, patterns, vocabulary, wide
from fragdash.readers.tables.choices import Ambiguous
from fragdash.readers.tables.levels import levels_in
from fragdash.readers.tables.naming import check_together, used_columns
from fragdash.readers.tables.roles import Roles, kind_of
from fragdash.readers.tables.selection import values_in
from fragdash.readers.tables.states import MOST_STATES, read_states
from fragdash.readers.tables.table import FILE_COLUMN, STATED_KIND, Column, Side, Table
from fragdash.readers.tables.wording import named, quoted

_OTHER_KINDS = {  # what else a column of that role may be, with the settings that say so
    "im": (" If each column or file is a stripe, give their levels.", ("levels", "capacity")),
    "edp": (
        " Several demands give the largest of them. Or choose another kind of data.",
        ("failures", "trials", "outcome", "share", "capacity", "ida"),
    ),
}


def guessed(table: Table, roles: Roles, strict: bool) -> Roles:
    guess, kind_chosen = _Guess(table, roles, strict), kind_of(roles)
    guess.from_campaign()
    guess.refuse_other_sorts()
    if roles.capacity:
        guess.specimen()
    elif not (guess.is_stripe_columns() or guess.is_wide_ida()):
        guess.intensity()
        guess.result()
        guess.extras()
        if guess.roles.ida and kind_chosen and not (strict or roles.ida or roles.record):
            guess.set(ida=False, record="")  # in the dialog, a demand without IDA means a cloud
    check_together(table, guess.roles)
    return guess.roles


class _Guess:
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

    def refuse_other_sorts(self) -> None:
        numbers = [self.table[name] for name in self.measured("any")]
        if self.has_result or self.roles.im or not numbers:
            return
        if patterns.is_time_history(numbers):
            raise InputError(
                f"{self.table.name} looks like an accelerogram, and not like results. Run records "
                "through a structure first, with fragdash simulate or on the Simulate tab."
            )
        if patterns.is_hazard_curve(numbers):
            raise InputError(
                f"{self.table.name} looks like a hazard curve, and not like results. Open the "
                "results first, and give this file as their hazard, as on the Risk tab.",
                settings=["hazard"],
            )

    def specimen(self) -> None:
        if self.roles.outcome and self.roles.record is None:
            column = patterns.specimen_column(self.free(), self.table[self.roles.outcome])
            self.set(record=column.name if column else None)

    def is_stripe_columns(self) -> bool:
        """Whether each demand column is a stripe. If each file is one, their names are the IM."""
        roles, files = self.roles, self.table.comments.get(FILE_COLUMN)
        columns = list(roles.edp) or self.measured("demand")
        stated = levels_in(columns)
        if roles.im:
            return False
        if (
            files
            and not stated
            and (roles.levels or not any(map(vocabulary.is_intensity, self.table.columns)))
        ):
            names = values_in(self.table[files])
            stated = levels_in(names) if not roles.levels else {}
            if roles.levels or len(stated) == len(names):
                self.set(im=files, levels=roles.levels or tuple(x.value for x in stated.values()))
            return False
        if kind_of(roles) not in (None, "edp") or not (roles.levels or stated):
            return False
        if len(stated) > len({level.value for level in stated.values()}):
            cause = f"{self.table.name} has several columns for one stripe: {named(stated, 6)}."
            raise Ambiguous(cause, "Choose one demand at each level.", "edp", stated)
        self.set(
            edp=tuple(stated or columns),
            levels=roles.levels or tuple(x.value for x in stated.values()),
        )
        labels = [c for c in self.free() if not c.is_numeric or vocabulary.is_record(c.name)]
        if roles.record is None and labels and labels[0].groups.max() + 1 == len(self.table):
            self.set(record=labels[0].name)
        return True

    def from_campaign(self) -> None:
        if not campaign.is_campaign(self.table):
            return
        scaled_by = campaign.scaled_by(self.table)
        self.set(
            im=self.roles.im
            or scaled_by
            or (
                guide if (guide := self.table.comments.get(ADAPTIVE)) in self.table.columns else PGA
            )
        )
        if scaled_by and self.roles.record is None:
            self.set(record=RECORD, ida=self.roles.ida or IDA in self.table.comments)
        if not self.has_result:
            self.set(edp=(DRIFT,))
        for field, name in (("status", STATUS), ("weight", WEIGHT)):
            if getattr(self.roles, field) is None and name in self.table.columns:
                self.set(**{field: name})

    def is_wide_ida(self) -> bool:
        roles = self.roles
        if roles.record or roles.trials or roles.levels or kind_of(roles) not in (None, "edp"):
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
            if pair:
                columns.sort(key=lambda name: _likeness_to_results(self.table[name]))
            plain = len(columns) == 1 or (pair and len(self.measured("im")) == 2)
            likely = columns[:1] if plain else []
        self.set(im=self.pick("im", "the intensity measure", likely, columns))

    def result(self) -> None:
        if self.roles.states and not self.has_result:
            worded = [
                c.name for c in self.free() if (read_states(c, self.roles.states).values > 0).any()
            ]
            self.set(outcome=self.pick("outcome", "the outcome", worded, self.table.columns))
        if not self.has_result and not self.roles.trials and not self._is_state_counts():
            self._kind_of_result()
        if self.roles.trials and not self.has_result:
            counts = [c.name for c in self.free("demand") if c.is_whole and not wide.is_counter(c)]
            likely = list(filter(vocabulary.is_failures, counts)) or counts
            self.set(failures=self.pick("failures", "the number of failures", likely))
        if (name := self.roles.failures or self.roles.share) and not self.roles.trials:
            self._trials(self.table[name])

    def _is_state_counts(self) -> bool:
        """Whether some columns add up to a total, and the first empties as the IM rises."""
        columns, im = self.free("demand"), self.table[str(self.roles.im)].values
        for total in [*[c for c in columns if c.is_whole][:40], None]:
            names = patterns.adding_up_to(
                [c for c in columns if c is not total], total and total.values
            )
            counts = np.nan_to_num([self.table[name].values for name in names])
            if names and rank_correlation(im, counts[0] / counts.sum(axis=0).clip(1)) < 0:
                self.set(state_counts=names)
                return True
        return False

    def _kind_of_result(self) -> None:
        columns = self.measured("demand")
        if len(self.table.sources) == 1:
            columns = [name for name in columns if not vocabulary.is_intensity(name)]
        failures = [c for c in self.free("demand", vocabulary.is_failures) if c.is_whole]
        totals = [c for c in self.free("any", vocabulary.is_trials) if c.is_whole]
        counts = [c.name for c in failures if totals or c.finite.max() > 1]
        demands = [name for name in columns if vocabulary.is_demand(name) and name not in counts]
        outcomes = [c.name for c in self.free("demand", vocabulary.is_outcome) if _is_graded(c)]
        if demands:
            families = set(map(patterns.family_of, demands))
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
                    "or the damage state. A column for each damage state is also read.",
                    "failures",
                    columns,
                    ("failures", "trials", "edp", "outcome", "state-counts"),
                )
            varying = [name for name in columns if np.ptp(self.table[name].finite) > 0]
            self.set(failures=(varying or columns)[0])
        elif not columns and (worded := self._worded_outcomes()):
            self.set(outcome=self.pick("outcome", "the outcome", worded))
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

    def _worded_outcomes(self) -> list[str]:
        """Columns of a few words; those on a known scale, or headed as outcomes, if any are."""
        few = [
            c
            for c in self.free("demand")
            if 1 <= c.groups.max() <= MOST_STATES and not c.is_numeric
        ]
        likely = list(filter(_is_graded, few)) or [c for c in few if vocabulary.is_outcome(c.name)]
        few = [c for c in few if c.name != self.table.comments.get(FILE_COLUMN)]
        repeating = [c for c in few if c.groups.max() < len(self.table) / 4]
        return [column.name for column in likely or repeating]

    def _could_be_counts(self, columns: list[str]) -> bool:
        levels = self.table[str(self.roles.im)].finite
        distinct = len(np.unique(levels)) == len(levels) <= 100
        return distinct and all(self.table[name].is_whole for name in columns)

    def _trials(self, failures: Column) -> None:
        whole = [c for c in self.free() if c.is_whole and not wide.is_counter(c)]
        enough = [c for c in whole if not (c.values < failures.values).any()]
        likely = [c.name for c in whole if vocabulary.is_trials(c.name)]
        constant = [c.name for c in enough if np.ptp(c.finite) == 0]
        if len(likely) == 1 or (not self.strict and (likely or constant)):
            self.set(trials=(likely or constant)[0])
        elif self.strict or self.roles.share:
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
        if kind_of(self.roles) not in ("edp", "outcome"):
            return
        if self.roles.collapse is None and (self.roles.edp or self.roles.ida):
            flags = self.free("any", vocabulary.is_collapse_flag)
            if usable := [flag.name for flag in flags if meanings.flags(flag)[1].mean() < 0.5]:
                self.set(collapse=self.pick("collapse", "the collapse flag", usable))
        if self.roles.status is None:
            usable = [column.name for column in self.free() if _is_status(column)]
            if usable:
                self.set(status=self.pick("status", "the status of each run", usable))
        if self.roles.record is None and not self.roles.trials:
            im = self.table[str(self.roles.im)]
            column = self._record_column(by_any_name=False) or patterns.crossed_record(
                self.free(), im
            )
            self.set(record=column.name if column else None)
        is_open = not self.roles.ida and STATED_KIND not in self.table.comments
        if self.roles.record and self.roles.edp and is_open:
            self.set(ida=self._records_stop_early())

    def _records_stop_early(self) -> bool:
        records = self.table[str(self.roles.record)].grouped(vocabulary.record_key)
        levels = self.table[str(self.roles.im)].values
        levels = np.exp(levels.clip(-40, 40)) if self.roles.im_log else levels
        if self.roles.largest_over:
            records, levels = np.unique([records, levels], axis=1)
        return ida.records_stop_early(records, levels)

    def _record_column(self, *, by_any_name: bool) -> Column | None:
        """The column whose repeated labels name ground motions."""
        columns = self.free("any", vocabulary.is_record)
        if by_any_name:
            columns += [c for c in self.free() if not c.is_numeric and not _is_status(c)]
            columns += self.free("any", vocabulary.is_index)
        found = [
            column
            for column in columns
            if (not column.is_numeric or column.is_whole)
            and not column.says(vocabulary.MISSING)[0]
            and not re.search(r"\b(?:mag\w*|year|type|set|dir\w*)\b", column.name.lower())
        ]
        finest = max(found, key=lambda column: column.groups.max(), default=None)
        if finest is None or finest.groups.max() + 1 > len(self.table) / 1.5:
            return None
        return finest


def _likeness_to_results(column: Column) -> int:
    """Of two columns, the IM is the one in a unit of shaking, or the one that comes in stripes."""
    if _is_binary(column) or (column.is_whole and not column.finite.min()):
        return 1
    shaking = unit_named(unit_of(column.name)) is not None
    striped = not column.is_whole and stripes_or_cloud(column.finite) == "stripes"
    return -1 if shaking or striped else 0


def _is_graded(column: Column) -> bool:
    values, unknown, _ = read_states(column)
    stated = values[~np.isnan(values)]
    return len(stated) > 0 and unknown.mean() < 0.1 and stated.max() <= MOST_STATES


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
