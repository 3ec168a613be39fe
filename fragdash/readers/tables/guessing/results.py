"""Which column is the IM, which the result, and what kind of result that is."""

import numpy as np

from fragdash.diagnostics.classes import rank_correlation
from fragdash.frames import stripes_or_cloud
from fragdash.quantities import unit_named, unit_of
from fragdash.readers.tables import meanings, patterns, vocabulary, wide
from fragdash.readers.tables.choices import Ambiguous
from fragdash.readers.tables.guessing.guess import Guess
from fragdash.readers.tables.states import MOST_STATES, read_states
from fragdash.readers.tables.table import FILE_COLUMN, Column
from fragdash.readers.tables.wording import named, quoted


def find_intensity(guess: Guess) -> None:
    if guess.roles.im:
        return
    columns = guess.measured("im")
    likely = list(filter(vocabulary.is_intensity, columns))
    if not likely:
        columns = [name for name in columns if not vocabulary.is_result(name)] or columns
        pair = len(columns) == 2 and not guess.has_result and len(guess.table.sources) == 1
        if pair:
            columns.sort(key=lambda name: _likeness_to_results(guess.table[name]))
        plain = len(columns) == 1 or (pair and len(guess.measured("im")) == 2)
        likely = columns[:1] if plain else []
    guess.set(im=guess.pick("im", "the intensity measure", likely, columns))


def find_result(guess: Guess) -> None:
    if guess.roles.states and not guess.has_result:
        worded = [
            c.name for c in guess.free() if (read_states(c, guess.roles.states).values > 0).any()
        ]
        guess.set(outcome=guess.pick("outcome", "the outcome", worded, guess.table.columns))
    if not guess.has_result and not guess.roles.trials and not _find_state_counts(guess):
        _find_kind_of_result(guess)
    if guess.roles.trials and not guess.has_result:
        counts = [c.name for c in guess.free("demand") if c.is_whole and not wide.is_counter(c)]
        likely = list(filter(vocabulary.is_failures, counts)) or counts
        guess.set(failures=guess.pick("failures", "the number of failures", likely))
    if (name := guess.roles.failures or guess.roles.share) and not guess.roles.trials:
        _find_trials(guess, guess.table[name])


def _find_state_counts(guess: Guess) -> bool:
    """Whether some columns add up to a total, and the first empties as the IM rises."""
    columns, im = guess.free("demand"), guess.table[str(guess.roles.im)].values
    for total in [*[c for c in columns if c.is_whole][:40], None]:
        names = patterns.adding_up_to(
            [c for c in columns if c is not total], total and total.values
        )
        counts = np.nan_to_num([guess.table[name].values for name in names])
        if names and rank_correlation(im, counts[0] / counts.sum(axis=0).clip(1)) < 0:
            guess.set(state_counts=names)
            return True
    return False


def _find_kind_of_result(guess: Guess) -> None:
    columns = guess.measured("demand")
    if len(guess.table.sources) == 1:
        columns = [name for name in columns if not vocabulary.is_intensity(name)]
    failures = [c for c in guess.free("demand", vocabulary.is_failures) if c.is_whole]
    totals = [c for c in guess.free("any", vocabulary.is_trials) if c.is_whole]
    counts = [c.name for c in failures if totals or c.finite.max() > 1]
    demands = [name for name in columns if vocabulary.is_demand(name) and name not in counts]
    outcomes = [c.name for c in guess.free("demand", vocabulary.is_outcome) if _is_graded(c)]
    if demands:
        families = set(map(patterns.family_of, demands))
        if not guess.strict and len(families) == 1 and " col" not in demands[0]:
            guess.set(edp=tuple(demands))  # one per storey
        else:
            guess.set(edp=(guess.pick("edp", "the demand", demands),))
    elif counts:
        guess.set(failures=guess.pick("failures", "the number of failures", counts))
    elif outcomes or (outcomes := _unnamed_outcomes(guess, columns)):
        guess.set(outcome=guess.pick("outcome", "the outcome", outcomes))
    elif columns and _could_be_counts(guess, columns):
        if guess.strict:
            raise Ambiguous(
                f"{guess.table.name}: {named(columns)} could be counts of failures.",
                "If so, choose a column and the runs at each level. If not, choose the demand "
                "or the damage state. A column for each damage state is also read.",
                "failures",
                columns,
                ("failures", "trials", "edp", "outcome", "state-counts"),
            )
        varying = [name for name in columns if np.ptp(guess.table[name].finite) > 0]
        guess.set(failures=(varying or columns)[0])
    elif not columns and (worded := _worded_outcomes(guess)):
        guess.set(outcome=guess.pick("outcome", "the outcome", worded))
    elif len(columns) == 1 and _is_graded(guess.table[columns[0]]):
        guess.set(outcome=guess.pick("outcome", "the damage state, if any is", [], columns))
    else:
        plain = len(columns) == 1 and not vocabulary.is_fraction(columns[0])
        others = columns or ([] if guess.strict else guess.measured("demand"))
        guess.set(edp=(guess.pick("edp", "the demand", columns if plain else [], others),))


def _unnamed_outcomes(guess: Guess, measured: list[str]) -> list[str]:
    binary = [c.name for c in guess.free("demand") if _is_binary(c)]
    solver = [n for n in binary if "conv" in vocabulary.words_of(n)]
    return [n for n in binary if n not in solver] if set(measured) <= set(binary) else []


def _worded_outcomes(guess: Guess) -> list[str]:
    """Columns of a few words; those on a known scale, or headed as outcomes, if any are."""
    few = [
        c for c in guess.free("demand") if 1 <= c.groups.max() <= MOST_STATES and not c.is_numeric
    ]
    likely = list(filter(_is_graded, few)) or [c for c in few if vocabulary.is_outcome(c.name)]
    few = [c for c in few if c.name != guess.table.comments.get(FILE_COLUMN)]
    repeating = [c for c in few if c.groups.max() < len(guess.table) / 4]
    return [column.name for column in likely or repeating]


def _could_be_counts(guess: Guess, columns: list[str]) -> bool:
    levels = guess.table[str(guess.roles.im)].finite
    distinct = len(np.unique(levels)) == len(levels) <= 100
    return distinct and all(guess.table[name].is_whole for name in columns)


def _find_trials(guess: Guess, failures: Column) -> None:
    whole = [c for c in guess.free() if c.is_whole and not wide.is_counter(c)]
    enough = [c for c in whole if not (c.values < failures.values).any()]
    likely = [c.name for c in whole if vocabulary.is_trials(c.name)]
    constant = [c.name for c in enough if np.ptp(c.finite) == 0]
    if len(likely) == 1 or (not guess.strict and (likely or constant)):
        guess.set(trials=(likely or constant)[0])
    elif guess.strict or guess.roles.share:
        raise Ambiguous(
            f"{guess.table.name}: out of how many runs are the failures in "
            f"{quoted(failures.name)}?",
            "Give a number, or choose a column.",
            "trials",
            likely or [column.name for column in enough],
        )
    else:
        most = max(column.finite.max(initial=1) for column in (failures, *whole))
        guess.set(trials=int(min(most, 10**9)))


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
