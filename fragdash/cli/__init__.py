"""The ``fragdash`` command. Each subcommand is a module with ``add_arguments`` and ``run``."""

import argparse
import importlib
import sys
from collections.abc import Sequence
from importlib.metadata import version

from fragdash.cli.flags import with_flags
from fragdash.cli.spelling import spell_out_missing_signs
from fragdash.errors import InputError

_COMMANDS = {
    "serve": "open the dashboard (the default)",
    "fit": "fit fragility curves to a file or an example",
    "simulate": "run ground motions through a structure",
    "check": "show what fragdash makes of a structure, and check it",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input exits with 2 and one message on standard error."""
    spell_out_missing_signs()
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("--") and words[0] not in ("--help", "--version")):
        words.insert(0, "serve")
    parser = argparse.ArgumentParser(
        prog="fragdash",
        description="Seismic fragility curves, with and without the lognormal assumption.",
    )
    parser.add_argument("--version", action="version", version=version("fragdash"))
    commands = parser.add_subparsers(dest="command", required=True)
    for name, summary in _COMMANDS.items():
        # Without abbreviations, a flag added later cannot change what a script means.
        command = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if name == words[0]:  # only the chosen command pays for its imports
            module = importlib.import_module(f"fragdash.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    arguments = parser.parse_args(words)
    try:
        arguments.run(arguments)
    except InputError as error:
        print(f"fragdash: {with_flags(error)}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as under `| head`
        sys.stdout = None
        return 141
    return 0
