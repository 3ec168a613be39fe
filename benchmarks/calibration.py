"""How often the verdict's 5% test raises a false alarm on truly lognormal data.

Prints the table of docs/scores.md.  Usage: python benchmarks/calibration.py [TRIALS]
"""

import sys

import numpy as np
from threadpoolctl import threadpool_limits

from fragdash import Bootstrap, Dataset, fit
from fragdash.diagnostics.misfit import measure_misfit
from fragdash.estimators.estimate import NoEstimate

THRESHOLD = 1.0  # about a third of the runs fail
FITS = ("mle", "lr", "bilinear")


def lognormal(runs, seed):
    random = np.random.default_rng([runs, seed])
    u = random.normal(-0.7, 0.9, runs)
    return Dataset(np.exp(u), np.exp(0.3 + u + 0.4 * random.normal(size=runs)))


def p_value(dataset, method):
    try:
        return measure_misfit(
            fit(dataset, THRESHOLD, method, bootstrap=Bootstrap(0)).fits[0]
        ).p_value
    except NoEstimate:
        return None


def main(trials):
    print("| Runs | " + " | ".join(f"`{key}`" for key in FITS) + " |\n|---|---|---|---|")
    for runs in (50, 200, 2000):
        datasets = (lognormal(runs, seed) for seed in range(trials))
        values = np.array([[p_value(data, key) for key in FITS] for data in datasets], float)
        rates = (values <= 0.05).sum(axis=0) / np.isfinite(values).sum(axis=0)
        print(f"| {runs:,} | " + " | ".join(f"{rate:.1%}" for rate in rates) + " |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
