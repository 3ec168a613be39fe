"""The flags of ``fragdash fit`` that write files."""

import argparse

from fragdash.studies.study import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    pass


def write_exports(study: Study, arguments: argparse.Namespace) -> list[str]:
    """Write each file, and return the notes made on the way."""
    return []
