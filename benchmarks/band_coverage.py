"""Coverage, width and error of every method's 95% band, on three truths that are known exactly.

Prints the tables of docs/choosing-a-method.md.  Usage: python benchmarks/band_coverage.py [TRIALS]
"""

import sys

import numpy as np
from scipy.optimize import brentq
from scipy.special import expit, ndtr
from threadpoolctl import threadpool_limits

from fragdash.dataset import Dataset
from fragdash.estimators import METHODS, Bootstrap, fit_curve
from fragdash.studies.known_truth import known_truth, true_probability

LEVELS = (0.05, 0.16, 0.5, 0.84)
THRESHOLDS = (0.7, 1.5)


def lognormal(runs, seed):
    random = np.random.default_rng(seed)
    u = random.normal(-0.7, 0.9, runs)
    return Dataset(np.exp(u), np.exp(0.4 + u + 0.35 * random.normal(size=runs)))


def lognormal_probability(im, threshold):
    return ndtr((0.4 + np.log(im / threshold)) / 0.35)


def two_mechanisms(runs, seed):
    """A soft storey forms in more and more runs as the IM rises, and it doubles the drift."""
    random = np.random.default_rng(seed)
    u = random.normal(-0.7, 0.9, runs)
    soft = random.random(runs) < 0.5 * expit(2 * (u + 1))
    return Dataset(np.exp(u), np.exp(0.1 + u + np.log(2) * soft + 0.15 * random.normal(size=runs)))


def two_mechanisms_probability(im, threshold):
    soft, margin = 0.5 * expit(2 * (np.log(im) + 1)), 0.1 + np.log(im / threshold)
    return soft * ndtr((margin + np.log(2)) / 0.15) + (1 - soft) * ndtr(margin / 0.15)


TRUTHS = {
    "`known-truth`": (known_truth, true_probability),
    "Lognormal": (lognormal, lognormal_probability),
    "Two mechanisms": (two_mechanisms, two_mechanisms_probability),
}
ROWS = [(key, "corrected") for key in METHODS] + [("bmcs", "percentile"), ("kde", "percentile")]


def intensities(probability, threshold):
    return [brentq(lambda a, p=p: probability(a, threshold) - p, 0.01, 50) for p in LEVELS]


def trial(dataset, points, method, band, seed):
    """Estimate, lower and upper limit at each point, NaN where there is none."""
    bootstrap = Bootstrap(seed=seed, band=band)
    curves = [
        fit_curve(dataset, METHODS[method](), threshold, at=at, bootstrap=bootstrap)
        for threshold, at in points.items()
    ]
    return np.hstack([[a.filled() for a in (c.probability, c.lower, c.upper)] for c in curves])


def summary(results):
    estimate, lower, upper = np.moveaxis(np.array(results), 1, 0)
    truth, given = np.tile(LEVELS, len(THRESHOLDS)), ~np.isnan(lower)
    # A point with a value in under 20 trials says nothing about coverage.
    enough = given.sum(axis=0) >= 20
    covered = ((lower <= truth) & (truth <= upper)).sum(axis=0)[enough] / given.sum(axis=0)[enough]
    return (
        f"{covered.mean():.0%} | {covered.min():.0%} | {(upper - lower)[given].mean():.3f} | "
        f"{np.sqrt(((estimate - truth)[given] ** 2).mean()):.3f} | {1 - given.mean():.0%}"
    )


def main(trials):
    for name, (draw, probability) in TRUTHS.items():
        points = {threshold: intensities(probability, threshold) for threshold in THRESHOLDS}
        print(f"\n### {name}\n")
        print("| Runs | Method | Mean coverage | Worst point | Width | RMS error | No value |")
        print("|---|---|---|---|---|---|---|")
        for runs in (200, 1000, 5000):
            results = {row: [] for row in ROWS}
            for seed in range(trials):
                dataset = draw(runs, seed)
                for row in ROWS:
                    results[row].append(trial(dataset, points, *row, seed))
            for (method, band), rows in results.items():
                label = f"`{method}`" + (", percentile" if band == "percentile" else "")
                print(f"| {runs:,} | {label} | {summary(rows)} |", flush=True)


if __name__ == "__main__":
    with threadpool_limits(1):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
