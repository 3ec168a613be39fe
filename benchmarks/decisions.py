"""The tables of docs/scores.md on annual loss and on the comparison of cases.

Usage: python -m benchmarks.decisions [loss|tests|ratios] [TRIALS]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from itertools import product

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks import truths
from fragdash import Dataset, HazardCurve, assess_loss, compare, fit
from fragdash.diagnostics import scores
from fragdash.diagnostics.pairing import pair

RATIOS = (0.1, 1.0)
LEVELS = np.geomspace(0.05, 5, 1500)
RATES = 1e-4 * LEVELS**-2.5
HAZARD = HazardCurve("", "", "", tuple(LEVELS[[0, -1]]), tuple(RATES[[0, -1]]))
DESIGNS = {
    "Cloud of 40": ("cloud", 40),
    "Cloud of 200": ("cloud", 200),
    "6 stripes of 11": ("stripes", 11),
    "6 stripes of 44": ("stripes", 44),
    "Outcomes of 200": ("outcomes", 200),
    "22 capacities": ("capacities", 22),
}
THRESHOLDS = (0.5, 1.0)


def two_cases(kind, size, paired, random, strength=1.0):
    """The second is `strength` times as strong. Shared records explain 70% of the variance."""
    stripes = np.geomspace(0.3, 2, 6)
    cases = []
    for number, factor in enumerate((1, strength)):
        if number == 0 or not paired:
            record = np.tile(np.arange(size), 6 if kind == "stripes" else 1)
            im = (
                np.repeat(stripes, size) if kind == "stripes" else random.lognormal(-0.2, 0.7, size)
            )
            shared = np.sqrt(0.4) * random.normal(size=size)[record] + np.sqrt(0.3) * random.normal(
                size=len(im)
            )
        error = 0.4 * (shared + np.sqrt(0.3) * random.normal(size=len(im)))
        names, demand = record + (0 if paired else number * size), im * np.exp(error) / factor
        if kind == "capacities":
            cases.append(Dataset.from_capacities(im / demand, record_names=names))
        elif kind == "outcomes":
            cases.append(Dataset(im, demand >= 1, kind=kind, record_names=names))
        else:
            cases.append(
                Dataset(im, demand, kind=kind, record=names if kind == "stripes" else None)
            )
    return cases[1], cases[0]


def false_alarms(cell):
    (kind, size), paired, with_demands, trials = cell
    p_values = []
    for seed in range(trials):
        cases = two_cases(kind, size, paired, np.random.default_rng([seed, size]))
        pairing = pair(*cases)
        samples = scores.samples_at(cases, pairing, 1.0, with_demands=with_demands)
        p_values.append(scores.same_curve(samples, list(map(scores.fit_line, samples)), pairing))
    return f"{np.mean(np.array(p_values, float) <= 0.05):.1%}"


def ratio_coverage(cell):
    (kind, size), paired, method, trials = cell
    thresholds, holds = THRESHOLDS if kind in ("cloud", "stripes") else (1,), []
    for seed in range(trials):
        cases = two_cases(kind, size, paired, np.random.default_rng([seed, size]), 1.25)
        models = [fit(case, thresholds, method) for case in cases]
        if all(curve.exists for model in models for curve in model.curves):
            found = compare(*models, HAZARD, RATIOS[-len(thresholds) :])
            ratios = (*found.differences[-1][1:3], found.loss_ratio)
            truth = (1.25, 1.25**-2.5, 1.25**-2.5)
            holds.append(
                [
                    r.lower <= x <= r.upper if r.lower else np.nan
                    for r, x in zip(ratios, truth, strict=True)
                ]
            )
    return " / ".join(f"{share:.0%}" for share in np.nanmean(np.array(holds, float), axis=0))


def loss_coverage(cell):
    number, size, trials = cell
    truth, holds = (*truths.DESIGNED, *truths.UNSEEN)[number], []
    steps = np.log(np.append(np.sqrt(LEVELS[1:] * LEVELS[:-1]), LEVELS[-1]))
    rates = [-np.diff(RATES, append=0) @ truth.curve(steps, each) for each in truth.thresholds]
    exact = np.diff(RATIOS, prepend=0) @ rates
    for seed in range(trials):
        model = fit(truth.draw(size, np.random.default_rng([seed, size, number])), truth.thresholds)
        if all(curve.exists for curve in model.curves):
            loss = assess_loss(model, RATIOS, HAZARD)
            holds += [loss.lower <= exact <= loss.upper] if loss.upper else []
    return np.mean(holds)


def main(part, trials):
    with ProcessPoolExecutor(2, initializer=threadpool_limits, initargs=(1,)) as pool:
        if part == "loss":
            print("| Truth | Coverage, from the fewest runs to the most |\n|---|---|")
            for number, truth in enumerate((*truths.DESIGNED, *truths.UNSEEN)):
                shares = pool.map(loss_coverage, [(number, size, trials) for size in truth.sizes])
                print(f"| {truth.name} | {', '.join(f'{x:.0%}' for x in shares)} |", flush=True)
            return
        score, ways = (
            (false_alarms, (True, False))
            if part == "tests"
            else (ratio_coverage, ("spline", "mle"))
        )
        print(
            "| Runs of each case | Spline, apart | Spline, paired | MLE, apart | MLE, paired "
            "|\n|---|---|---|---|---|"
        )
        for name, design in DESIGNS.items():
            cells = [(design, paired, way, trials) for way, paired in product(ways, (False, True))]
            print(f"| {name} | {' | '.join(pool.map(score, cells))} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]) if len(sys.argv) > 2 else 200)
