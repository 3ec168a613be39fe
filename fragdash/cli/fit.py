"""``fragdash fit``: curves, verdicts and rates from a file or an example."""

import argparse
import json
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from fragdash.cli import data_options, export_options
from fragdash.cli.fit_output import as_json
from fragdash.cli.fit_text import as_text
from fragdash.cli.flags import add_flag, texts_of
from fragdash.errors import InputError
from fragdash.exports import ModelOptions
from fragdash.files import read_whole
from fragdash.readers.hazard import read_hazard
from fragdash.risk.hazard import HazardCurve
from fragdash.risk.matching import choose_hazard
from fragdash.studies.decisions import decide
from fragdash.studies.examples import EXAMPLES, TRUTH_RUNS, open_example
from fragdash.studies.opening import is_stored, open_study, with_columns
from fragdash.studies.options import OPTIONS, apply_options
from fragdash.studies.results import results_by_case
from fragdash.studies.settings import Settings
from fragdash.studies.study import Study


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_study_arguments(parser)
    output = parser.add_argument_group("output")
    output.add_argument(
        "--at", type=float, action="append", metavar="IM",
        help="evaluate here instead of on the default grid; repeatable",
    )  # fmt: skip
    output.add_argument("--json", action="store_true", help="print one JSON object")
    export_options.add_arguments(parser)


def add_study_arguments(parser: argparse.ArgumentParser, default: str | None = None) -> None:
    """The flags that shape a study, which ``fragdash serve`` takes too."""
    parser.add_argument(
        "source", metavar="SOURCE", nargs="*" if default else "+", default=[default],
        help=f"a table, a .fragdash study, or an example: {', '.join(EXAMPLES)}; several "
        "tables are a case each",
    )  # fmt: skip
    data_options.add_arguments(parser)
    group = parser.add_argument_group("settings")
    for option in OPTIONS:
        add_flag(group, option.name, option.declared, " ".join(option.texts_in(Settings())))
    group.add_argument("--hazard", metavar="FILE", help="add annual rates under this hazard curve")
    group.add_argument("--site", help="in the hazard file, by name or by position from 1")
    group.add_argument("--hazard-im", metavar="IM", help="in the hazard file, such as SA(0.2)")
    group.add_argument(
        "--hazard-years", type=float, metavar="T",
        help="the hazard file's values are probabilities of exceedance in T years",
    )  # fmt: skip
    group.add_argument(
        "--runs", type=int, metavar="N", help=f"of known-truth; default {TRUTH_RUNS}"
    )
    group.add_argument("--draw", type=int, metavar="S", help="which sample of known-truth")


def run(arguments: argparse.Namespace) -> None:
    with threadpool_limits(1):  # the matrices are small: more threads only wait for each other
        study = study_from(arguments, export_options.options_from(arguments))
        export_options.check(study, arguments)
        methods = study.settings.methods if arguments.method else ()
        decisions = decide(study, at=arguments.at, methods=methods)
        results = results_by_case(study, at=arguments.at)
        notes = export_options.write_exports(study, arguments)
    if arguments.json:
        print(json.dumps(as_json(results, decisions, notes), allow_nan=False))
    else:
        print(as_text(results, decisions, notes, arguments.at))


def study_from(arguments: argparse.Namespace, options: ModelOptions = ModelOptions()) -> Study:
    """What `options` say of the IM holds for a hazard curve too."""
    study = _open(arguments)
    given = {option.name: texts_of(arguments, option.name) for option in OPTIONS}
    settings = apply_options(study.settings, given)
    if arguments.second_im and settings.second_im:
        settings = replace(settings, second_im=study.source.table.find(settings.second_im))
    if arguments.replacement_value and not settings.loss_ratios:
        raise InputError("--replacement-value turns losses into money. Give --loss-ratios too.")
    im = options.applied_to(study.dataset.im_quantity)
    if arguments.hazard:
        if arguments.power_law:
            raise InputError("Give --hazard or --power-law, not both.")
        name = Path(arguments.hazard).name
        curves = read_hazard(read_whole(arguments.hazard), name, years=arguments.hazard_years)
        hazard = choose_hazard(curves, im, arguments.site, arguments.hazard_im)
        settings = replace(settings, hazard=hazard, hazard_file=name)
        settings = replace(settings, hazard_confirmed=bool(arguments.confirm_hazard))
    elif arguments.site or arguments.hazard_im:
        raise InputError("--site and --hazard-im choose from a hazard file. Give --hazard too.")
    elif arguments.hazard_years is not None:
        raise InputError("--hazard-years says what a hazard file holds. Give --hazard too.")
    if isinstance(settings.hazard, HazardCurve) and im != study.dataset.im_quantity:
        settings = replace(settings, hazard=replace(settings.hazard, data_im=im))
    return study.with_settings(settings)


def _open(arguments: argparse.Namespace) -> Study:
    sources, layout = arguments.source, data_options.layout_from(arguments)
    files = {"layout": layout, "edp_file": arguments.edp_file, "stack": arguments.stack}
    sample = {key: value for key in ("runs", "draw") if (value := vars(arguments)[key]) is not None}
    if sample and sources != ["known-truth"]:
        raise InputError("--runs and --draw shape the example known-truth alone. Leave them out.")
    if not is_stored(sources[0]):
        return open_study(sources, data_options.roles_from(arguments), **files)
    study = open_study(sources, **files)
    if sample:
        study = open_example("known-truth", **sample)
    return with_columns(study, data_options.roles_from(arguments, study.source.roles))
