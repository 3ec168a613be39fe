"""``fragdash simulate``: run ground motions through a structure, and write the table."""

import argparse
import sys
from contextlib import closing

from fragdash.cli.flags import with_flags
from fragdash.cli.simulate_output import ProgressBar, print_summary
from fragdash.cli.structure_options import (
    add_pairs,
    add_structure_arguments,
    numbers,
    structure_from,
)
from fragdash.errors import InputError
from fragdash.motions import Scenario
from fragdash.motions.parameters import LIMITS
from fragdash.readers.records import FEMA_SETS, read_records
from fragdash.simulation import (
    Adaptive,
    Campaign,
    HuntAndFill,
    Recorded,
    Spread,
    Stripes,
    Synthetic,
    run_campaign,
)
from fragdash.simulation.runner import DEFAULT_TIMEOUT


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_structure_arguments(parser)
    add = parser.add_argument
    add("--out", required=True, metavar="FILE.csv", help="the table; the same command resumes it")
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--synthetic", type=int, metavar="N", help="analyse N synthetic motions")
    add(
        "--records",
        metavar="PATH",
        help=f"a file, folder or archive of records, or one of {', '.join(FEMA_SETS)}",
    )

    synthetic = parser.add_argument_group("synthetic motions")
    synthetic.add_argument("--seed", type=int, metavar="S", help="default 0")
    add_pairs(synthetic, "--fix", f"hold one of {', '.join(LIMITS)}")
    add_pairs(synthetic, "--shift", "move one of those by so many standard deviations")
    synthetic.add_argument("--spread", metavar="IM", help="choose the N evenly over ln IM")
    synthetic.add_argument("--pool", type=int, metavar="M", help="from this many motions")

    add = parser.add_argument_group("records").add_argument
    add("--dt", type=float, metavar="SECONDS", help="the time step of files that give none")
    add("--unit", help="the unit of files that give none, such as g, m/s2 or cm/s2")

    add(
        "--components",
        choices=["first", "each"],
        help="each: a 2D model takes both horizontals, as two records",
    )

    scaling = parser.add_argument_group("scaling")
    add = scaling.add_mutually_exclusive_group().add_argument
    add(
        "--stripes", type=numbers(float), metavar="X,Y,...", help="scale every motion to each level"
    )
    add("--ida", type=int, metavar="N", help="hunt and fill, with N runs of each motion")
    add = scaling.add_argument
    add("--scale-by", metavar="IM", help='PSa (the default), PGA, PGV or "Sa avg"')
    add(
        "--sa-damping",
        type=float,
        metavar="Z",
        help="of the spectral columns; default 0.05 when scaling, else the structure's",
    )

    add = parser.add_argument_group("choosing the runs").add_argument
    add(
        "--adaptive",
        metavar="IM",
        help="run only N of the --pool, or --runs of the records, for curves against IM",
    )
    add(
        "--threshold",
        type=float,
        action="append",
        metavar="X",
        help="a drift in percent to choose them for; repeatable",
    )
    add("--runs", type=int, metavar="N", help="how many of the records to run")

    add = parser.add_argument_group("running").add_argument
    add("--drift-only", action="store_true", help="measure the peak drift alone, which is quicker")
    add("--jobs", type=int, metavar="J", help="runs at once; default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="use the workers of this Dask scheduler")
    add("--retry", action="store_true", help="run the crashed and timed-out rows again")
    add(
        "--timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help="give up one run after this long; default %(default)g",
    )


def run(arguments: argparse.Namespace) -> None:
    if arguments.scheduler:
        _refuse(arguments, ["jobs"], "--scheduler")
    adaptive, structure = _adaptive(arguments), structure_from(arguments)
    motions = _synthetic(arguments) if arguments.records is None else _recorded(arguments)
    campaign = Campaign(
        structure,
        motions,
        not arguments.no_screen,
        scaling=_scaling(arguments),
        adaptive=adaptive,
        sa_damping=arguments.sa_damping,
        drift_only=arguments.drift_only,
    )
    try:
        with closing(ProgressBar()) as bar:
            table = run_campaign(
                campaign,
                arguments.out,
                jobs=arguments.jobs,
                scheduler=arguments.scheduler,
                timeout=arguments.timeout,
                progress=bar.show,
                retry=arguments.retry,
            )
    except KeyboardInterrupt:
        print("Stopped. The finished runs are saved: the same command resumes.", file=sys.stderr)
        raise
    print_summary(arguments.out, table)


def _synthetic(arguments: argparse.Namespace) -> Synthetic:
    _refuse(arguments, ["dt", "unit", "components", "runs"], "--synthetic")
    if (arguments.spread is None) != (arguments.pool is None) and not arguments.adaptive:
        raise InputError("--spread and --pool go together, as in --spread Sa --pool 20000.")
    return Synthetic(
        arguments.pool if arguments.adaptive else arguments.synthetic,
        arguments.seed or 0,
        Scenario(dict(arguments.fix or ()), dict(arguments.shift or ())),
        None if arguments.spread is None else Spread(arguments.spread, arguments.pool),
    )


def _recorded(arguments: argparse.Namespace) -> Recorded:
    _refuse(arguments, ["seed", "fix", "shift", "spread", "pool"], "--records")
    records = read_records(arguments.records, dt=arguments.dt, unit=arguments.unit)
    recorded = Recorded(records.motions, [with_flags(note) for note in records.notes])
    return recorded.each_component() if arguments.components == "each" else recorded


def _adaptive(arguments: argparse.Namespace) -> Adaptive | None:
    if arguments.adaptive is None:
        if arguments.threshold or arguments.runs:
            raise InputError("--threshold and --runs go with --adaptive IM. Give that too.")
        return None
    is_synthetic = arguments.records is None
    runs = arguments.synthetic if is_synthetic else arguments.runs
    if not (runs and arguments.threshold) or (is_synthetic and not arguments.pool):
        raise InputError(
            "--adaptive needs a --threshold, and either --synthetic N with --pool M, or --records "
            "with --runs N."
        )
    return Adaptive(runs, arguments.adaptive, arguments.threshold)


def _scaling(arguments: argparse.Namespace) -> Stripes | HuntAndFill | None:
    im = arguments.scale_by or Stripes.im
    if arguments.stripes is not None:
        return Stripes(arguments.stripes, im)
    if arguments.ida is not None:
        return HuntAndFill(arguments.ida, im)
    if arguments.scale_by:
        raise InputError("--scale-by goes with --stripes or --ida. Give one of those too.")
    return None


def _refuse(arguments: argparse.Namespace, options: list[str], chosen: str) -> None:
    for option in options:
        if getattr(arguments, option) is not None:
            raise InputError(f"--{option} does not apply with {chosen}. Leave one of them out.")
