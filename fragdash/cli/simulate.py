"""``fragdash simulate``: run ground motions through a structure, and write the table."""

import argparse
import sys
from collections import Counter
from collections.abc import Mapping
from contextlib import closing

from tqdm import tqdm

from fragdash.cli.flags import with_flags
from fragdash.cli.structure_options import (
    add_pairs,
    add_structure_arguments,
    numbers,
    structure_from,
)
from fragdash.errors import InputError
from fragdash.motions import Scenario
from fragdash.motions.parameters import LIMITS
from fragdash.readers.campaign_table import (
    LOST,
    MESSAGE,
    MOTION,
    NOTE,
    SCALE,
    STATUS,
    WARNING,
    CampaignTable,
    remarks,
    scale_notes,
)
from fragdash.readers.records import FEMA_SETS, read_records
from fragdash.simulation import (
    Adaptive,
    Campaign,
    HuntAndFill,
    Progress,
    Recorded,
    Spread,
    Stripes,
    Synthetic,
    run_campaign,
)
from fragdash.simulation.header import EARLIER_VERSIONS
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
        with closing(_Bar()) as bar:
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
    _print_summary(arguments.out, table)


def _print_summary(name: str, table: CampaignTable) -> None:
    statuses = Counter(row[STATUS] for row in table.rows)
    print(f"{name}: " + ", ".join(f"{n:,} {status}" for status, n in statuses.most_common()))
    for status in statuses:
        first = next((r for r in table.rows if r[STATUS] == status and r.get(MESSAGE)), None)
        if first:
            print(f"First {status}: motion {first[MOTION]}. {first[MESSAGE]}")
    for note in scale_notes([float(row[SCALE]) for row in table.rows if row.get(SCALE)]):
        print(note)
    if statuses.keys() & LOST:
        print("To try the crashed and timed-out runs again, repeat the command with --retry.")


def _print_remarks(header: Mapping[str, str]) -> None:
    lines = [f"Warning: {text}" for text in remarks(header, WARNING)]
    lines += [f"Note: {text}" for text in remarks(header, NOTE)]
    if earlier := header.get(EARLIER_VERSIONS):
        lines.append(f"Note: runs that were saved with {earlier} came out the same, and are kept.")
    for line in lines:
        print(line, file=sys.stderr)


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
    runs = arguments.pool and arguments.synthetic if arguments.records is None else arguments.runs
    if not (runs and arguments.threshold):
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


class _Bar:
    """The table's remarks, then a bar for each stage. In a log it is redrawn twice a minute."""

    def __init__(self) -> None:
        self._stage = ""
        self._bar: tqdm | None = None

    def show(self, progress: Progress) -> None:
        if self._bar is None:
            _print_remarks(progress.table.header)
        if self._bar is None or progress.stage != self._stage:
            self.close()
            self._stage = progress.stage
            self._bar = tqdm(
                desc=progress.stage,
                total=progress.total,
                initial=progress.done,
                unit=" runs" if progress.stage == "runs" else " motions",
                smoothing=0,  # runs differ a thousandfold in cost, so only the mean pace tells
                mininterval=0.1 if sys.stderr.isatty() else 30,
                maxinterval=60,
            )
        self._bar.update(progress.done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()
