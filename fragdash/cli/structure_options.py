"""The flags that name a structure, which ``simulate`` and ``check`` share."""

import argparse
from collections.abc import Callable
from typing import Any

from fragdash.errors import InputError
from fragdash.simulation import Model, read_script
from fragdash.simulation.structure import BUILT_IN, Structure, find_structure


def add_structure_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("structure", metavar="STRUCTURE", help=f"{', '.join(BUILT_IN)} or a .py or .tcl file")
    add_pairs(parser, "--set", "change one of the structure's settings")
    add("--no-screen", action="store_true", help="run elastic motions in OpenSees too")
    add = parser.add_argument_group(
        "a plain Tcl or Python script, with no build function"
    ).add_argument
    add(
        "--floors",
        type=numbers(int),
        metavar="N0,N1,...",
        help="a node of each floor, from the base",
    )
    add("--gravity", type=float, metavar="G", help="g in the script's units, such as 9.81 or 386.1")
    add("--collapse-drift", type=float, metavar="PERCENT", help=f"default {Model.collapse_drift:g}")
    add(
        "--time-step",
        type=float,
        metavar="SECONDS",
        help=f"the longest; default {Model.time_step:g}",
    )


def structure_from(arguments: argparse.Namespace) -> Structure:
    names = ("floors", "gravity", "collapse_drift", "time_step")
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    if given and not {"floors", "gravity"} <= given.keys():
        raise InputError(
            "A plain script needs both --floors and --gravity, as in --floors 1,11,21 --gravity "
            "386.1. Other structures state these themselves."
        )
    found = (
        read_script(arguments.structure, **given) if given else find_structure(arguments.structure)
    )
    return found.with_settings(dict(arguments.set or ()))


def numbers(kind: type) -> Callable[[str], list[Any]]:
    def read(text: str) -> list[Any]:
        try:
            return [kind(word) for word in text.replace(",", " ").split()]
        except ValueError:
            raise argparse.ArgumentTypeError(f'write "{text}" as numbers between commas') from None

    return read


def add_pairs(group: argparse._ActionsContainer, flag: str, summary: str) -> None:
    group.add_argument(
        flag, action="append", type=_pair, metavar="NAME=X", help=f"{summary}; repeatable"
    )


def _pair(text: str) -> tuple[str, float]:
    name, _, value = text.partition("=")
    try:
        return name.strip(), float(value)
    except ValueError:
        raise argparse.ArgumentTypeError(f'write "{text}" as NAME=NUMBER') from None
