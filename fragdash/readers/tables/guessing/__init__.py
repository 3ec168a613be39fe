"""Which column plays which role, where the user has not said."""

from fragdash.readers.tables.guessing.guess import Guess
from fragdash.readers.tables.guessing.layouts import (
    fill_from_campaign,
    find_stripe_columns,
    find_wide_ida,
    refuse_records_and_hazards,
)
from fragdash.readers.tables.guessing.results import find_intensity, find_result
from fragdash.readers.tables.guessing.runs import find_run_columns, find_specimens
from fragdash.readers.tables.naming import check_together
from fragdash.readers.tables.roles import Roles, kind_of
from fragdash.readers.tables.table import Table


def guessed(table: Table, roles: Roles, strict: bool) -> Roles:
    guess, kind_chosen = Guess(table, roles, strict), kind_of(roles)
    fill_from_campaign(guess)
    refuse_records_and_hazards(guess)
    if roles.capacity:
        find_specimens(guess)
    elif not (find_stripe_columns(guess) or find_wide_ida(guess)):
        find_intensity(guess)
        find_result(guess)
        find_run_columns(guess)
        if guess.roles.ida and kind_chosen and not (strict or roles.ida or roles.record):
            guess.set(ida=False, record="")  # in the dialog, a demand without IDA means a cloud
    check_together(table, guess.roles)
    return guess.roles
