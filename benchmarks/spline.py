"""How long the spline takes, on one core."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from fragdash import fit, known_truth

THRESHOLDS = [0.7, 1.5, 2.5]


def seconds(data, thresholds):
    began = time.perf_counter()
    assert all(curve.upper.count() for curve in fit(data, thresholds).curves)
    return time.perf_counter() - began


def main():
    print("| Runs | Fit, and three curves with bands | One more threshold |\n|---|---|---|")
    for runs, repeats in ((1_000, 9), (20_000, 9), (1_000_000, 1)):
        datasets = (known_truth(runs, seed) for seed in range(repeats))
        times = [(seconds(data, THRESHOLDS), seconds(data, [*THRESHOLDS, 1])) for data in datasets]
        first, more = 1000 * np.median(times, axis=0)
        print(f"| {runs:,} | {first:,.0f} ms | {more:,.0f} ms |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
