"""The flags that say how to read a table: one for each field of Layout and Roles."""

import argparse
import os

from fragdash.cli.flags import add_flag, given_values
from fragdash.declared import settings_of
from fragdash.errors import InputError
from fragdash.readers.tables import Layout, Roles, read_file
from fragdash.readers.tables.levels import levels_in_table
from fragdash.readers.tables.roles import overridden

_GROUPS = {
    Roles: (
        "columns",
        "COL is a name, in any case and with or without its unit, or a position from 1; --edp also "
        'takes 2-6 or "drift*". Columns are guessed where that is plain; "" turns a guess off.',
    ),
    Layout: ("file layout", "Detected unless given."),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for kind, heading in _GROUPS.items():
        group = parser.add_argument_group(*heading)
        for field, declared in settings_of(kind).items():
            add_flag(group, declared.key, declared, getattr(kind, field) or "")
    group.add_argument("--edp-file", metavar="FILE", help="Demands in a second file, row for row.")
    group.add_argument("--stack", action="store_true", help="The files are parts of one table.")


def layout_from(arguments: argparse.Namespace) -> Layout:
    return Layout(**given_values(arguments, Layout))


def roles_from(arguments: argparse.Namespace, base: Roles = Roles()) -> Roles:
    """`base`, overridden by the flags. A flag for one kind of result displaces the others."""
    given = given_values(arguments, Roles)
    if len(set(arguments.failures or ())) > 1:
        raise InputError(
            "--failures takes one column. For a column per damage state, give --state-counts, "
            "with the undamaged first."
        )
    if "levels" in given and os.path.isfile(given["levels"]):  # noqa: PTH113, a list may be long
        given["levels"] = levels_in_table(read_file(given["levels"], Layout(transpose=False)))
    return overridden(base, given)
