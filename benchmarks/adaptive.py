"""Adaptive campaigns, with a finished table replayed as the simulator.

Usage: python -m benchmarks.adaptive [TRIALS] [CASE ...]

Each trial goes through a campaign's table and the spline, as ``fragdash fit`` would.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from fragdash import Dataset, Roles, fit
from fragdash.readers.campaign_table import ADAPTIVE, NOT_RUN, POOL_MEASURES
from fragdash.readers.tables import read_table
from fragdash.simulation.adaptive import Adaptive, Chooser
from fragdash.studies.case import Case

DATA = Path(__file__).parents[1] / "data"
FEWEST_STRONGER = 10  # motions of the pool, beyond a point that is scored
PROBABILITIES = (0.05, 0.16, 0.5, 0.84)


class Replay(NamedTuple):
    table: str
    im: str
    thresholds: tuple
    sizes: tuple
    hidden: float = 0.0  # the scatter of a factor on the drift that no IM tells of


CASES = {
    "frame": Replay("steel-frame", "PGA (g)", (0.7, 1.5, 2.5), (200, 500)),
    "sa": Replay("steel-frame", "Sa (g)", (0.7, 1.5, 2.5), (200, 500)),
    "pier": Replay("bridge-pier", "PGA (g)", (0.5, 1, 1.5), (100,)),
    "collapse": Replay("hinge-frame-cloud", "PGA (g)", (2, 4, 10), (150,)),
    "hidden": Replay("steel-frame", "PGA (g)", (0.7, 1.5, 2.5), (200,), 0.7),
}


@cache
def whole(case):
    """The pool's IMs, and every drift, with inf for a collapse."""
    path = DATA / f"{case.table}.csv"
    frame = pd.read_csv(path if path.exists() else Path(__file__).with_name(path.name), comment="#")
    frame = frame[frame["Status"].isin(["finished", "collapsed"])]
    factor = np.random.default_rng(0).lognormal(0, case.hidden, len(frame))
    drift = np.where(frame["Status"] == "collapsed", np.inf, frame["Drift (%)"] * factor)
    return frame[["Motion", "Sa (g)", *POOL_MEASURES]].reset_index(drop=True), drift


@cache
def reference(case):
    """The whole table's spline: the IMs within the data at which it has those probabilities."""
    frame, drift = whole(case)
    points, top = [], np.sort(frame[case.im])[-FEWEST_STRONGER]
    for curve in fit(Dataset(frame[case.im], drift), case.thresholds).curves:
        rise = curve.probability.filled()
        seen = np.array([p for p in PROBABILITIES if rise[0] < p < np.interp(top, curve.im, rise)])
        points.append((np.exp(np.interp(seen, rise, np.log(curve.im))), seen))
    return points


def replayed(case, runs, seed):
    """The campaign's table, as text."""
    (frame, drift), plan = whole(case), Adaptive(runs, case.im, case.thresholds)
    chooser = Chooser(plan, frame[list(POOL_MEASURES)].to_numpy(), frame[case.im].to_numpy(), seed)
    results = {}
    while batch := chooser.next_batch(results):
        results |= {place: drift[place] for place in batch}
    ran = frame.index.isin(results)
    status = np.where(ran, np.where(np.isinf(drift), "collapsed", "finished"), NOT_RUN)
    table = frame.assign(
        **{"Drift (%)": np.where(ran, np.minimum(drift, 99), np.nan), "Status": status}
    )
    lines = {"fragdash campaign": 1} | plan.settings() | {ADAPTIVE: case.im}
    return "".join(f"# {key}: {text}\n" for key, text in lines.items()) + table.to_csv(index=False)


def trial(cell):
    """For each threshold: the mean squared gap, the share of points in the band, and its width."""
    case, runs, seed = cell
    dataset = Case(read_table(replayed(case, runs, seed).encode(), "pool.csv"), Roles()).dataset
    scores, warned = [], any(note.is_warning for note in dataset.notes)
    for one, (im, exact) in zip(fit(dataset, case.thresholds).fits, reference(case), strict=True):
        curve = one.curve(im)
        value, lower, upper = (x.filled() for x in (curve.probability, curve.lower, curve.upper))
        holds = (lower <= exact) & (exact <= upper)
        scores.append(
            [
                np.mean((value - exact) ** 2),
                holds.mean(),
                holds.all(),
                np.mean(upper - lower),
                warned,
            ]
        )
    return scores


def main(trials, names):
    print(
        "| Case | Runs | RMS difference | Points in the band | Trials with all of them | Its "
        "width | Warned |\n|---|---|---|---|---|---|---|"
    )
    with ProcessPoolExecutor(2, initializer=threadpool_limits, initargs=(1,)) as pool:
        for name in names:
            for runs in CASES[name].sizes:
                cells = [(CASES[name], runs, seed) for seed in range(trials)]
                error, points, wholly, width, warned = np.mean(
                    list(pool.map(trial, cells)), axis=0
                ).T
                forms = (
                    (np.sqrt(error), ".3f"),
                    (points, ".0%"),
                    (wholly, ".0%"),
                    (width, ".2f"),
                    (warned[:1], ".0%"),
                )
                texts = (", ".join(f"{x:{form}}" for x in values) for values, form in forms)
                print(f"| {name} | {runs} | {' | '.join(texts)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 30, sys.argv[2:] or list(CASES))
