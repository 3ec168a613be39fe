"""The columns that say how each run ended, and which record or specimen it belongs to."""

import re

import numpy as np

from fragdash import ida
from fragdash.readers.tables import meanings, patterns, vocabulary
from fragdash.readers.tables.guessing.guess import Guess
from fragdash.readers.tables.roles import kind_of
from fragdash.readers.tables.table import STATED_KIND, Column


def find_run_columns(guess: Guess) -> None:
    """Columns whose neglect would change the answer without a word."""
    if kind_of(guess.roles) not in ("edp", "outcome"):
        return
    if guess.roles.collapse is None and (guess.roles.edp or guess.roles.ida):
        flags = guess.free("any", vocabulary.is_collapse_flag)
        if usable := [flag.name for flag in flags if meanings.flags(flag)[1].mean() < 0.5]:
            guess.set(collapse=guess.pick("collapse", "the collapse flag", usable))
    if guess.roles.status is None:
        usable = [column.name for column in guess.free() if _is_status(column)]
        if usable:
            guess.set(status=guess.pick("status", "the status of each run", usable))
    if guess.roles.record is None and not guess.roles.trials:
        im = guess.table[str(guess.roles.im)]
        column = record_column(guess, by_any_name=False) or patterns.crossed_record(
            guess.free(), im
        )
        guess.set(record=column.name if column else None)
    is_open = not guess.roles.ida and STATED_KIND not in guess.table.comments
    if guess.roles.record and guess.roles.edp and is_open:
        guess.set(ida=_records_stop_early(guess))


def find_specimens(guess: Guess) -> None:
    if guess.roles.outcome and guess.roles.record is None:
        column = patterns.specimen_column(guess.free(), guess.table[guess.roles.outcome])
        guess.set(record=column.name if column else None)


def record_column(guess: Guess, *, by_any_name: bool) -> Column | None:
    """The column whose repeated labels name ground motions."""
    columns = guess.free("any", vocabulary.is_record)
    if by_any_name:
        columns += [c for c in guess.free() if not c.is_numeric and not _is_status(c)]
        columns += guess.free("any", vocabulary.is_index)
    found = [
        column
        for column in columns
        if (not column.is_numeric or column.is_whole)
        and not column.says(vocabulary.MISSING)[0]
        and not re.search(r"\b(?:mag\w*|year|type|set|dir\w*)\b", column.name.lower())
    ]
    finest = max(found, key=lambda column: column.groups.max(), default=None)
    if finest is None or finest.groups.max() + 1 > len(guess.table) / 1.5:
        return None
    return finest


def _records_stop_early(guess: Guess) -> bool:
    records = guess.table[str(guess.roles.record)].grouped(vocabulary.record_key)
    levels = guess.table[str(guess.roles.im)].values
    levels = np.exp(levels.clip(-40, 40)) if guess.roles.im_log else levels
    if guess.roles.largest_over:
        records, levels = np.unique([records, levels], axis=1)
    return ida.records_stop_early(records, levels)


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
