"""The flags that say how to read a table: one for each field of Layout and Roles."""

import argparse
from dataclasses import replace

from fragdash.cli.flags import add_flag, given_values
from fragdash.declared import settings_of
from fragdash.readers.tables import Layout, Roles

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


def layout_from(arguments: argparse.Namespace) -> Layout:
    return Layout(**given_values(arguments, Layout))


def roles_from(arguments: argparse.Namespace, base: Roles = Roles()) -> Roles:
    """`base`, overridden by the flags. A flag for one kind of result displaces the others."""
    given = given_values(arguments, Roles)
    if "edp" in given or "outcome" in given:
        base = replace(base, failures=None, trials=None)
    if "edp" in given or "failures" in given:
        base = replace(base, outcome=None)
    if "outcome" in given or "failures" in given:
        base = replace(base, edp=(), collapse_above=None)
    if "failures" in given:
        base = replace(base, ida=False, record=None, collapse=None, status=None)
    return replace(base, **given)
