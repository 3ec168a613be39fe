"""How time and memory grow at ten times the rows, for what is built on the curves.

Time is CPU time on one core. Memory is the peak that Python traces, in a run of its own.
"""

import time
import tracemalloc

import numpy as np
from threadpoolctl import threadpool_limits

import fragdash
from fragdash.diagnostics.advice import advise
from fragdash.exports import render
from fragdash.studies.inspection import fit_surface

SIZES = (20_000, 200_000)
THRESHOLDS, RATIOS, HAZARD = (0.7, 1.5), (0.1, 1), fragdash.PowerLaw()


def cloud(rows, seed):
    """Ten runs to a record, with a second IM."""
    truth = fragdash.known_truth(rows, seed)
    scatter = np.random.default_rng([seed, 1]).lognormal(0, 0.3, rows)
    return fragdash.Dataset(
        truth.intensity,
        truth.demand,
        im_name="Sa (g)",
        other_intensities={"PGA (g)": truth.intensity * scatter},
        record=np.arange(rows) // 10,
    )


def work(rows):
    """Each starts from new data, so it includes the fits that it needs."""
    settings = fragdash.Settings(THRESHOLDS, hazard=HAZARD, loss_ratios=RATIOS)

    def model(seed=0):
        return fragdash.fit(cloud(rows, seed), THRESHOLDS)

    def capacities():
        at = np.random.default_rng(0).lognormal(0, 0.4, rows)
        return fragdash.fit(fragdash.Dataset.from_capacities(at)).curves

    def study():
        return fragdash.Study.from_cases({"Runs": cloud(rows, 0)}, settings)

    return {
        "Advice": lambda: advise(model(), HAZARD),
        "Added dispersion": lambda: model().with_added_beta(0.3).curves,
        "Loss": lambda: fragdash.assess_loss(model(), RATIOS, HAZARD),
        "Comparing two cases": lambda: fragdash.compare(model(1), model(), HAZARD, RATIOS),
        "Ordinal fit": lambda: fragdash.fit(cloud(rows, 0), THRESHOLDS, "ordinal").curves,
        "Capacities": capacities,
        "Ranking the IMs": lambda: fragdash.rank_intensities(cloud(rows, 0)),
        "Surface": lambda: fit_surface(cloud(rows, 0), "PGA (g)", 1.5, settings),
        "Study file": lambda: render(study(), ".fragdash"),
    }


def cost(task):
    began = time.process_time()
    task()
    seconds = time.process_time() - began
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 2**20


def main():
    print("| Work | {:,} rows | {:,} rows | Time grows | Memory grows |".format(*SIZES))
    print("|---|---|---|---|---|")
    for name, first_use in work(500).items():
        first_use()  # for its imports
        small, large = (cost(work(rows)[name]) for rows in SIZES)
        cells = [f"{seconds:.2f} s, {megabytes:.0f} MB" for seconds, megabytes in (small, large)]
        cells += [f"{after / before:.1f} times" for before, after in zip(small, large, strict=True)]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
