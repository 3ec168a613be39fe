"""How the fits to capacities do on known truths, and how often their verdict raises a false alarm.

Prints the tables of docs/scores.md.
Usage: python -m benchmarks.capacities [scores] [alarms] [time]
"""

import sys
import time
from itertools import product

import numpy as np
from scipy import stats
from threadpoolctl import threadpool_limits

from fragdash import Bootstrap, Dataset, fit
from fragdash.diagnostics.misfit import capacity_p_value

SIZES = (10, 22, 44, 200)
SCHEMES = ("exact", "censored", "bracketed")
METHODS = ("spline", "bmcs", "mle")
SCORED_AT = np.array([0.05, 0.16, 0.5, 0.84])
SCORE_TRIALS, ALARM_TRIALS = 100, 1000

_U = np.linspace(-4, 4, 8001)
_TWO_PEAKS = 0.4 * stats.norm.cdf(_U, -0.5, 0.18) + 0.6 * stats.norm.cdf(_U, 0.35, 0.22)
TRUTHS = {  # each gives the capacity at a probability
    "Lognormal": stats.lognorm(0.4).ppf,
    "Two peaks": lambda p: np.exp(np.interp(p, _TWO_PEAKS, _U)),
    "Weibull": stats.weibull_min(3).ppf,
}


def specimens(truth, size, scheme, seed):
    """Censoring is at random, and takes 30%. Each bracket is a factor of 1.3, on its own ladder."""
    random, quantile = np.random.default_rng([size, seed]), TRUTHS[truth]
    capacity = quantile(random.random(size))
    if scheme == "censored":
        stop = quantile(random.random(size) ** (3 / 7))
        return Dataset.from_capacities(np.minimum(capacity, stop), censored=stop < capacity)
    if scheme == "bracketed":
        survived = capacity / 1.3 ** random.random(size)
        return Dataset.from_capacities(1.3 * survived, survived=survived)
    return Dataset.from_capacities(capacity)


def score(truth, size, scheme):
    """Each method's error, where all have a value, and its coverage, where it has a band."""
    errors, covered = np.full((2, len(METHODS), SCORE_TRIALS, len(SCORED_AT)), np.nan)
    for seed in range(SCORE_TRIALS):
        data = specimens(truth, size, scheme, seed)
        for row, method in enumerate(METHODS):
            curve = fit(data, estimator=method).fits[0].curve(TRUTHS[truth](SCORED_AT))
            errors[row, seed] = curve.probability.filled() - SCORED_AT
            holds = (curve.lower <= SCORED_AT) & (curve.upper >= SCORED_AT)
            covered[row, seed] = holds.astype(float).filled(np.nan)
    shared = ~np.isnan(errors).any(axis=0)
    return np.sqrt((errors[:, shared] ** 2).mean(axis=1)), np.nanmean(covered, axis=(1, 2))


def scores():
    cells = {cell: score(*cell) for cell in product(TRUTHS, SIZES, SCHEMES)}
    print(
        "| Cells | Spline's error | Its coverage | Steps' coverage | MLE's error | Its coverage |"
    )
    print("|---|---|---|---|---|---|")
    for name in ("All", *TRUTHS, *SIZES, *SCHEMES):
        error, coverage = np.stack([x for cell, x in cells.items() if name in (*cell, "All")], 1)
        spline, _, mle = (f"{x.mean():.2f}, {x.max():.2f}" for x in (error / error[:, 1:2]).T)
        covers = [f"{x.mean():.1%}, {x.min():.0%}" for x in coverage.T]
        title = name.capitalize() if isinstance(name, str) else f"{name} specimens"
        print(f"| {title} | {spline} | {covers[0]} | {covers[1]} | {mle} | {covers[2]} |")


def alarm_rate(truth, size, scheme, trials):
    models = (
        fit(specimens(truth, size, scheme, seed), None, "mle", bootstrap=Bootstrap(0))
        for seed in range(trials)
    )
    found = [
        capacity_p_value(one.runs, 1, ()) for model in models for one in model.fits if one.estimate
    ]
    return np.mean([p_value <= 0.05 for p_value in found if p_value])


def alarms():
    print("| Specimens | Exact | Censored | Bracketed | Two peaks found | Weibull found |")
    print("|---|---|---|---|---|---|")
    for size in SIZES:
        false = [f"{alarm_rate('Lognormal', size, s, ALARM_TRIALS):.1%}" for s in SCHEMES]
        true = [f"{alarm_rate(t, size, 'exact', SCORE_TRIALS):.0%}" for t in list(TRUTHS)[1:]]
        print(f"| {size} | {' | '.join(false + true)} |", flush=True)


def times():
    print("| Rows | Scheme | Spline (s) | Steps (s) | MLE (s) |\n|---|---|---|---|---|")
    for size, scheme in product((10_000, 100_000, 1_000_000), SCHEMES):
        data, seconds = specimens("Lognormal", size, scheme, 0), []
        for method in METHODS:
            start = time.process_time()
            assert fit(data, estimator=method).curves[0].exists
            seconds.append(f"{time.process_time() - start:.2f}")
        print(f"| {size:,} | {scheme} | {' | '.join(seconds)} |", flush=True)


if __name__ == "__main__":
    parts = {"scores": scores, "alarms": alarms, "time": times}
    with threadpool_limits(1):
        for part in sys.argv[1:] or parts:
            parts[part]()
