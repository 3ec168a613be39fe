"""How well hunt and fill finds a capacity, and whether its curves are unbiased.

Usage: python -m benchmarks.hunting capacity [RECORDS] | curves [TRIALS]
"""

import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from threadpoolctl import threadpool_limits

from fragdash import fit
from fragdash.motions import GroundMotion, Scenario, pseudo_sa, synthetic_motion
from fragdash.readers.campaign_table import CampaignTable
from fragdash.readers.tables import Roles, read_table
from fragdash.simulation import HuntAndFill, find_structure, solver
from fragdash.simulation.scaling import Tried
from fragdash.studies.case import Case

COLLAPSE, PLAN = 10.0, HuntAndFill(12)
THRESHOLDS = (1.0, 3.0, COLLAPSE)
PROBABILITIES = (0.05, 0.16, 0.5, 0.84)


def hunt(drift_at):
    tried = []
    while levels := PLAN.next_levels(tried):
        drift = drift_at(levels[0])
        tried.append(
            Tried(levels[0], "collapsed" if drift >= COLLAPSE else "finished", drift / COLLAPSE)
        )
    return sorted(tried)


def bracket(tried):
    fell = next((at for at, run in enumerate(tried) if run.status == "collapsed"), 0)
    return (tried[fell - 1].level, tried[fell].level) if fell else (np.nan, np.nan)


def capacities(number):
    """Of an oscillator with P-Δ: the hunt's bracket, and the first collapse in steps of 3%."""
    structure = find_structure("oscillator").with_settings({"period": 1, "hardening": -0.05})
    motion = synthetic_motion(0, number, Scenario({"duration": 12, "mid_time": 6}))[1]
    unit = motion.scaled(1 / pseudo_sa(motion, 1))

    def drift_at(level):
        return solver.solve(structure, False, GroundMotion("", unit.scaled(level))).drift

    grid = next(level for level in 0.3 * 1.03 ** np.arange(200) if drift_at(level) >= COLLAPSE)
    return *bracket(hunt(drift_at)), grid


def traces(records, random):
    """IDA curves that soften to a lognormal capacity, and weave. It maps IM to their drifts."""
    capacity = random.lognormal(np.log(1.5), 0.4, (records, 1))
    slope, phase = (
        random.lognormal(np.log(2.5), 0.2, (records, 1)),
        random.uniform(0, 7, (records, 1)),
    )

    def drifts(im):
        weave = np.exp(0.15 * np.tanh(2 * im) * np.sin(4 * np.log(im) + phase))
        softening = np.maximum(1 - (im / capacity) ** 2, 1e-12) ** -0.3
        return np.where(im >= capacity, COLLAPSE, slope * im * weave * softening)

    return drifts


def as_case(hunts):
    """Through a campaign's table, as ``fragdash fit`` would read it."""
    rows = tuple(
        {"Motion": f"{record}@{run.level}", "PGA (g)": "1", "PSa (g)": str(run.level)}
        | {
            "Drift (%)": str(run.share_of_collapse * COLLAPSE),
            "Status": run.status,
            "Record": str(record),
        }
        for record, tried in enumerate(hunts)
        for run in tried
    )
    header = PLAN.settings() | {"runs": str(len(rows)), "collapse_drift": f"{COLLAPSE:g}"}
    return Case(read_table(CampaignTable(header, rows).to_csv().encode(), "hunt.csv"), Roles())


def true_levels():
    """As (threshold, probability)."""
    im = np.geomspace(0.1, 5, 200)
    drifts = traces(40_000, np.random.default_rng(10**6))(im)
    return np.array([np.interp(PROBABILITIES, (drifts >= x).mean(axis=0), im) for x in THRESHOLDS])


def trial(cell):
    seed, records, levels = cell
    drifts = traces(records, np.random.default_rng(seed))
    case = as_case([hunt(lambda im, at=at: drifts(im)[at, 0]) for at in range(records)])
    model = fit(case.dataset, THRESHOLDS)
    curves = [one.curve(at) for one, at in zip(model.fits, levels, strict=True)]
    return [[c.probability.filled(), c.lower.filled(), c.upper.filled()] for c in curves]


def bias_and_coverage(records, trials, mapped=map):
    """Each as (threshold, probability)."""
    levels = true_levels()
    found = np.array(list(mapped(trial, [(seed, records, levels) for seed in range(trials)])))
    value, lower, upper = np.moveaxis(found, 2, 0)
    return (value - PROBABILITIES).mean(axis=0), (
        (lower <= PROBABILITIES) & (upper >= PROBABILITIES)
    ).mean(axis=0)


def main(part, count):
    with ProcessPoolExecutor(2, initializer=threadpool_limits, initargs=(1,)) as pool:
        if part == "capacity":
            low, high, grid = np.array(list(pool.map(capacities, range(1, count + 1)))).T
            print(f"Bracketed to 10%: {np.sum(high <= 1.1 * low)} of {count}")
            print(
                "Middle within 10% of the grid's: "
                f"{np.sum(abs((low + high) / 2 / grid - 1) <= 0.1)}"
            )
            return
        print("| Records | Threshold | Bias | Coverage |\n|---|---|---|---|")
        for records in (20, 40):
            for threshold, bias, holds in zip(
                THRESHOLDS, *bias_and_coverage(records, count, pool.map), strict=True
            ):
                cells = ", ".join(f"{x:+.3f}" for x in bias), ", ".join(f"{x:.0%}" for x in holds)
                print(f"| {records} | {threshold:g}% | {' | '.join(cells)} |")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 50)
