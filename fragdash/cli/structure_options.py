"""The flags that name a structure, which ``simulate`` and ``check`` share."""

import argparse

from fragdash.simulation.structure import BUILT_IN, Structure, find_structure


def add_structure_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("structure", metavar="STRUCTURE", help=f"{', '.join(BUILT_IN)} or a Python file")
    add_pairs(parser, "--set", "change one of the structure's settings")
    add("--no-screen", action="store_true", help="run elastic motions in OpenSees too")


def structure_from(arguments: argparse.Namespace) -> Structure:
    return find_structure(arguments.structure).with_settings(dict(arguments.set or ()))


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
