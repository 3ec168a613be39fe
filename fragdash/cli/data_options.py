"""The flags that say how to read a table: one for each field of Layout and Roles."""

import argparse
from dataclasses import fields, replace
from typing import Any

from fragdash.readers.tables import Layout, Roles
from fragdash.readers.tables.choices import BLANK_CHOICES, SEPARATORS, UNCONVERGED_CHOICES

_NO_ROLES = Roles()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "columns",
        "COL is a name, in any case and with or without its unit, or a position from 1. "
        'Columns are guessed where the choice is plain; "" turns a guess off.',
    ).add_argument
    add("--im", metavar="COL", help="the intensity measure")
    add(
        "--edp",
        metavar="COL",
        action="append",
        help="the demand; several, or 2-6, or 'drift*', give the largest absolute value",
    )
    add("--edp-file", metavar="FILE", help="demands in a second file, row for row")
    add("--failures", metavar="COL", help="how many runs failed at each level")
    add("--trials", metavar="COL|N", help="how many runs each level has")
    add("--outcome", metavar="COL", help="0/1, or a damage state")
    add(
        "--ida",
        action="store_true",
        default=None,
        help="an IDA: a column or pair of columns per record, or rows with --record",
    )
    add("--record", metavar="COL", help="names each run's ground motion")
    add("--collapse", metavar="COL", help="flags the runs that collapsed")
    add("--collapse-above", metavar="X", type=float, help="a larger demand is a collapse")
    add("--blank", choices=BLANK_CHOICES, help="what an empty demand means (default: drop)")
    add("--status", metavar="COL", help="says which runs did not converge")
    add(
        "--unconverged",
        choices=UNCONVERGED_CHOICES,
        help="what to do with those runs (default: auto, which keeps those with a result)",
    )
    add("--weight", metavar="COL", help="sampling weights")

    add = parser.add_argument_group("file layout", "Detected unless given.").add_argument
    add("--sheet", metavar="NAME", help="a worksheet, or MATLAB variables joined by commas")
    add("--separator", metavar="S", help=f"{', '.join(SEPARATORS)}, or one character")
    add("--decimal", metavar="MARK", help="point or comma")
    add("--encoding", metavar="NAME", help="such as utf-8 or cp1252")
    add("--header-row", metavar="N", type=int, help="counted from 1; 0 for no header")
    add("--transpose", action=argparse.BooleanOptionalAction, help="one run per column")


def layout_from(arguments: argparse.Namespace) -> Layout:
    return Layout(**_given(arguments, Layout))


def roles_from(arguments: argparse.Namespace, base: Roles = _NO_ROLES) -> Roles:
    """`base`, overridden by the flags. A flag for one kind of result displaces the others."""
    given = _given(arguments, Roles)
    if "edp" in given or "outcome" in given:
        base = replace(base, failures=None, trials=None)
    if "edp" in given or "failures" in given:
        base = replace(base, outcome=None)
    if "outcome" in given or "failures" in given:
        base = replace(base, edp=(), collapse_above=None)
    if "failures" in given:
        base = replace(base, ida=False, record=None, collapse=None, status=None)
    return replace(base, **given)


def _given(arguments: argparse.Namespace, choices: Any) -> dict[str, Any]:
    values = {field.name: getattr(arguments, field.name) for field in fields(choices)}
    return {name: value for name, value in values.items() if value is not None}
