"""The flags of ``fragdash fit`` that write files."""

import argparse
import os
from pathlib import Path

from fragdash.cli.flags import add_flag, given_values, with_flags
from fragdash.declared import settings_of
from fragdash.errors import InputError
from fragdash.exports import FORMATS, ModelOptions, ending_of, render
from fragdash.exports.model_options import model_intensity
from fragdash.files import write_atomically
from fragdash.risk.hazard import HazardCurve
from fragdash.studies.examples import EXAMPLES
from fragdash.studies.study import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("exports")
    group.add_argument(
        "--export", type=Path, action="append", default=[], metavar="FILE",
        help="by ending: .csv, .summary.csv, .svg, .png, .xml and .vulnerability.xml (OpenQuake), "
        ".pelicun.csv, .html (a report) or .fragdash (the study); repeatable",
    )  # fmt: skip
    for declared in settings_of(ModelOptions).values():
        if declared.key != "im-unit":  # that flag gives the data their unit, for every purpose
            add_flag(group, declared.key, declared)


def options_from(arguments: argparse.Namespace) -> ModelOptions:
    given = given_values(arguments, ModelOptions)
    given.pop("im_unit", None)
    return ModelOptions(**given)


def check(study: Study, arguments: argparse.Namespace) -> None:
    """Refuse what can be refused before any curve is fitted."""
    options = options_from(arguments)
    for path in arguments.export:
        if FORMATS[ending_of(path)].needs_model_options:
            for case in study.cases:
                model_intensity(case.dataset, options)
        _require_writable(path, arguments)


def write_exports(study: Study, arguments: argparse.Namespace) -> list[str]:
    """After `check`: write each file, or none if one is refused. Gives the notes on them."""
    options = options_from(arguments)
    endings = {path: ending_of(path) for path in arguments.export}
    wanted = dict.fromkeys(endings.values())
    files = {ending: render(study, ending, options, at=arguments.at) for ending in wanted}

    files_of_note: dict[str, list[str]] = {}
    for path, ending in endings.items():
        write_atomically(path, files[ending].content)
        for note in files[ending].notes:
            files_of_note.setdefault(with_flags(note), []).append(path.name)
    notes = [f"{note} [{', '.join(names)}]" for note, names in files_of_note.items()]
    if any(FORMATS[ending].needs_model_options for ending in wanted):
        return notes
    if isinstance(study.settings.hazard, HazardCurve):  # which uses what is said of the IM
        if options.name or options.tabulated:
            notes.append(
                "--model-name and --tabulated are not used: they shape only an export to .xml or "
                ".pelicun.csv."
            )
    elif options != ModelOptions():
        notes.append(
            "--im-type, --period, --model-name and --tabulated are not used: they "
            "shape only an export to .xml or .pelicun.csv."
        )
    return notes


def _require_writable(path: Path, arguments: argparse.Namespace) -> None:
    inputs = [("data", source) for source in arguments.source if source not in EXAMPLES]
    inputs += [("demand", arguments.edp_file), ("hazard", arguments.hazard)]
    inputs += [("levels", name) for name in arguments.levels or () if os.path.isfile(name)]  # noqa: PTH113
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Give --export the name of a file.")
        if not path.parent.is_dir():
            raise InputError(f"There is no folder {path.parent} for {path.name}. Make it first.")
        if not os.access(path.parent, os.W_OK):
            raise InputError(f"The folder {path.parent} is read-only. Export to another.")
        for role, name in inputs:
            if name and path.exists() and path.samefile(name):
                raise InputError(
                    f"{path.name} is the {role} file, and exporting would overwrite it. "
                    "Give --export another name."
                )
    except OSError as error:
        raise InputError(
            f"{path} cannot be written: {error.strerror}. Give another name."
        ) from None
