"""Tables that are known as a whole: a campaign, a column per stripe or record, or no results."""

from fragdash.errors import InputError
from fragdash.readers.campaign_table import ADAPTIVE, DRIFT, IDA, PGA, RECORD, STATUS, WEIGHT
from fragdash.readers.tables import campaign, patterns, vocabulary, wide
from fragdash.readers.tables.choices import Ambiguous
from fragdash.readers.tables.guessing.guess import Guess
from fragdash.readers.tables.guessing.runs import record_column
from fragdash.readers.tables.levels import levels_in
from fragdash.readers.tables.roles import kind_of
from fragdash.readers.tables.selection import values_in
from fragdash.readers.tables.table import FILE_COLUMN
from fragdash.readers.tables.wording import named


def fill_from_campaign(guess: Guess) -> None:
    if not campaign.is_campaign(guess.table):
        return
    scaled_by = campaign.scaled_by(guess.table)
    chosen_by = guess.table.comments.get(ADAPTIVE)
    usual = chosen_by if chosen_by in guess.table.columns else PGA
    guess.set(im=guess.roles.im or scaled_by or usual)
    if scaled_by and guess.roles.record is None:
        guess.set(record=RECORD, ida=guess.roles.ida or IDA in guess.table.comments)
    if not guess.has_result:
        guess.set(edp=(DRIFT,))
    for field, name in (("status", STATUS), ("weight", WEIGHT)):
        if getattr(guess.roles, field) is None and name in guess.table.columns:
            guess.set(**{field: name})


def refuse_records_and_hazards(guess: Guess) -> None:
    numbers = [guess.table[name] for name in guess.measured("any")]
    if guess.has_result or guess.roles.im or not numbers:
        return
    if patterns.is_time_history(numbers):
        raise InputError(
            f"{guess.table.name} looks like an accelerogram, and not like results. Run records "
            "through a structure first, with fragdash simulate or on the Simulate tab."
        )
    if patterns.is_hazard_curve(numbers):
        raise InputError(
            f"{guess.table.name} looks like a hazard curve, and not like results. Open the "
            "results first, and give this file as their hazard, as on the Risk tab.",
            settings=["hazard"],
        )


def find_stripe_columns(guess: Guess) -> bool:
    """Whether each demand column is a stripe. If each file is one, their names are the IM."""
    roles, files = guess.roles, guess.table.comments.get(FILE_COLUMN)
    columns = list(roles.edp) or guess.measured("demand")
    stated = levels_in(columns)
    if roles.im:
        return False
    if (
        files
        and not stated
        and (roles.levels or not any(map(vocabulary.is_intensity, guess.table.columns)))
    ):
        names = values_in(guess.table[files])
        stated = levels_in(names) if not roles.levels else {}
        if roles.levels or len(stated) == len(names):
            guess.set(im=files, levels=roles.levels or tuple(x.value for x in stated.values()))
        return False
    if kind_of(roles) not in (None, "edp") or not (roles.levels or stated):
        return False
    if len(stated) > len({level.value for level in stated.values()}):
        cause = f"{guess.table.name} has several columns for one stripe: {named(stated, 6)}."
        raise Ambiguous(cause, "Choose one demand at each level.", "edp", stated)
    guess.set(
        edp=tuple(stated or columns),
        levels=roles.levels or tuple(x.value for x in stated.values()),
    )
    labels = [c for c in guess.free() if not c.is_numeric or vocabulary.is_record(c.name)]
    if roles.record is None and labels and labels[0].groups.max() + 1 == len(guess.table):
        guess.set(record=labels[0].name)
    return True


def find_wide_ida(guess: Guess) -> bool:
    """Whether each record has columns of its own."""
    roles = guess.roles
    if roles.record or roles.trials or roles.levels or kind_of(roles) not in (None, "edp"):
        return False
    if not roles.ida:
        if roles.im or roles.edp or not wide.looks_wide(guess.table):
            return False
    elif roles.record is None and (column := record_column(guess, by_any_name=True)):
        guess.set(record=column.name)
        return False
    pairs = wide.record_columns(guess.table, roles)
    if len(pairs) == 1:
        guess.set(im=pairs[0][0], edp=(pairs[0][1],))
        return False
    demands = [demand for _, demand in pairs]
    if not roles.edp and not all(map(vocabulary.names_a_record, demands)):
        described = list(filter(vocabulary.is_demand, demands))
        if 0 < len(described) < len(demands):
            raise Ambiguous(
                f"{guess.table.name}: only some of {named(demands)} look like demands.",
                "Choose those that are, or the column that names the record.",
                "edp",
                demands,
                ("edp", "record"),
            )
    guess.set(ida=True, im=pairs[0][0])
    return True
