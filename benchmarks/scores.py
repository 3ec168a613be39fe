"""The tables of docs/scores.md: each method against exact curves.

Usage: python -m benchmarks.scores [DATASETS_PER_CELL] [GROUP]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from itertools import product

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks import truths
from fragdash import Bootstrap, HazardCurve, fit
from fragdash.diagnostics.advice import advise
from fragdash.estimators import METHODS
from fragdash.risk.rates import annual_rates

LEVELS = (0.05, 0.16, 0.5, 0.84)  # true probabilities, at whose IMs the curves are scored
SLOPE = 2.5
_BY_METHOD = (
    "| Truths | Method | Error: mean, worst cell | Width | Coverage: mean, worst cell "
    "| Rate's coverage |"
)
_BY_TRUTH = (
    "| Truth | Spline's error | MLE's | Regression's | Coverage | Rate's coverage "
    "| A lognormal will do, by size |"
)
SCORED = ("spline", "kde", "bmcs", "mle", "lr")


@cache
def groups():
    designed = (*truths.DESIGNED, truths.frame("PGA"), truths.frame("Sa"))
    return {"Designed": designed, "Unseen": truths.UNSEEN, "No demands": truths.WITHOUT_DEMANDS}


def score_cell(cell):
    group, number, size, datasets = cell
    truth, rows, accepted = groups()[group][number], [], []
    levels = np.geomspace(*truth.hazard_range, 1500)
    rates = 1e-4 * levels**-SLOPE
    hazard = HazardCurve("", "", "", tuple(levels[[0, -1]]), tuple(rates[[0, -1]]))
    u = np.linspace(-5, 3, 2001)
    points, true_rates = [], []
    for threshold in truth.thresholds:
        curve = np.maximum.accumulate(truth.curve(u, threshold))
        points.append(np.exp(np.interp(LEVELS, curve, u)))
        steps = np.log(np.append(np.sqrt(levels[1:] * levels[:-1]), levels[-1]))
        true_rates.append(-np.diff(rates, append=0) @ np.interp(steps, u, curve))

    with threadpool_limits(1):
        for seed in range(datasets):
            data = truth.draw(size, np.random.default_rng([seed, size, number]))
            accepted.append(advise(fit(data, truth.thresholds), None).lognormal_will_do)
            for method in SCORED:
                if METHODS[method].reason_not_to_apply(data):
                    continue
                # The lognormals are scored on their error alone, which spares their replicates.
                bootstrap = Bootstrap(0 if METHODS[method].parametric else 100)
                model = fit(data, truth.thresholds, method, bootstrap=bootstrap)
                risks = annual_rates([model], hazard, model) if method == "spline" else [None] * 2
                for one, at, risk, rate in zip(model.fits, points, risks, true_rates, strict=False):
                    rows += _scores(one.curve(at), risk, rate, seed)
    frame = pd.DataFrame(rows).astype({"holds": float, "rate_holds": float})
    # A method's error and width are set against the KDE's where both have a value.
    keys = ["seed", "threshold", "level"]
    kde = frame[frame.method == "kde"][[*keys, "error", "width"]]
    both = frame.merge(kde, on=keys, suffixes=("", "_kde")).dropna(subset=["error", "error_kde"])
    means = both.groupby("method")[["error", "error_kde", "width", "width_kde"]].mean()
    result = frame.groupby("method")[["holds", "rate_holds"]].mean()
    result["error"] = np.sqrt(means.error / means.error_kde)
    result["width"] = means.width / means.width_kde
    result["has_value"] = frame.error.notna().groupby(frame.method).mean()
    result["worst_point"] = (
        frame.groupby(["method", *keys[1:]]).holds.mean().groupby("method").min()
    )
    result["will_do"] = np.mean(accepted)
    return result.reset_index().assign(group=group, truth=truth.name, size=size)


def _scores(curve, risk, true_rate, seed):
    rate_holds = risk.lower <= true_rate <= risk.upper if risk and risk.lower else np.nan
    values = (x.filled() for x in (curve.probability, curve.lower, curve.upper))
    return [
        {"seed": seed, "method": curve.method, "threshold": curve.threshold, "level": level}
        | {"error": (p - level) ** 2, "width": high - low, "rate_holds": rate_holds}
        | {"holds": np.nan if np.isnan(low) else low <= level <= high}
        for level, p, low, high in zip(LEVELS, *values, strict=True)
    ]


def _row(*cells):
    print(
        "| " + " | ".join(str(cell).replace("nan%", "").replace("nan", "") for cell in cells) + " |"
    )


def main(datasets=100, only=None):
    jobs = [
        (group, number, size, int(datasets))
        for group, some in groups().items()
        if only in (None, group)
        for number, truth in enumerate(some)
        for size in truth.sizes
    ]
    with ProcessPoolExecutor() as pool:
        scores = pd.concat(pool.map(score_cell, jobs))
    spline = scores[scores.method == "spline"]
    print(_BY_METHOD, "|---" * 6 + "|", sep="\n")
    for group, method in product(groups(), SCORED):
        if len(s := scores[(scores.group == group) & (scores.method == method)]):
            error, width = f"{s.error.mean():.2f}, {s.error.max():.2f}", f"{s.width.mean():.2f}"
            holds = f"{s.holds.mean():.1%}, {s.holds.min():.0%}" if s.holds.any() else ""
            _row(
                group,
                METHODS[method].short_label,
                error,
                width,
                holds,
                f"{s.rate_holds.mean():.0%}",
            )
    print("", _BY_TRUTH, "|---" * 7 + "|", sep="\n")
    for name, s in scores.groupby("truth", sort=False):
        of = dict(list(s.groupby("method")))
        errors = (f"{of[m].error.mean():.2f}" if m in of else "" for m in ("spline", "mle", "lr"))
        own = of["spline"]
        will_do = ", ".join(f"{share:.0%}" for share in own.will_do)
        _row(name, *errors, f"{own.holds.mean():.0%}", f"{own.rate_holds.mean():.0%}", will_do)
    print(f"\nThe spline's worst point holds {spline.worst_point.min():.0%}.")
    print(f"It has a value at {spline.has_value.mean():.1%} of the points.")


if __name__ == "__main__":
    main(*sys.argv[1:])
