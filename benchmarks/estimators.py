"""The estimators against their peers, on the steel frame's 20,000 runs and one core.

Each of our timings starts from a new dataset, so it includes the sorting and the resampling.
"""

import time
from statistics import median

import numpy as np
import pyFragility
from statsmodels.nonparametric.kernel_density import KDEMultivariateConditional
from threadpoolctl import threadpool_limits

import fragdash

THRESHOLD, REPLICATES = 1.5, 100
WIDTHS = (0.16, 0.17)  # of ln IM and ln drift; statsmodels has only diagonal kernels


def timed(work, repeats):
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - began)
    return median(seconds), result


def main():
    frame = fragdash.open_study("steel-frame").dataset
    standing = np.isfinite(frame.demand)
    im, drift = frame.intensity[standing], frame.demand[standing]
    at = np.geomspace(0.01, 1.5, 100)

    def ours(estimator):
        return fragdash.fit_curve(
            fragdash.Dataset(im, drift), estimator, THRESHOLD, at=at
        ).probability

    def peer(fit):
        fit.bootstrap(REPLICATES, resample="pairs")
        return fit.probability(at)

    def statsmodels():
        random, limit = np.random.default_rng(0), np.full(len(at), np.log(THRESHOLD))
        draws = [slice(None), *random.integers(len(im), size=(REPLICATES, len(im)))]
        models = (
            KDEMultivariateConditional(
                np.log(drift[rows]), np.log(im[rows]), "c", "c", WIDTHS[::-1]
            )
            for rows in draws
        )
        return [1 - model.cdf(limit, np.log(at)) for model in models][0]  # noqa: RUF015 - all are timed

    kernel = fragdash.KernelDensity((WIDTHS[0] ** 2, 0, WIDTHS[1] ** 2))
    cases = {
        "MLE": (
            fragdash.MaximumLikelihood(),
            lambda: peer(pyFragility.fit_field_data(im, 1 * (drift >= THRESHOLD))),
            100,
        ),
        "Regression": (
            fragdash.LinearRegression(),
            lambda: peer(pyFragility.fit_cloud(im, drift, THRESHOLD)),
            25,
        ),
        "KDE": (kernel, statsmodels, 150),
    }
    print("| Work | fragdash | Baseline | Times faster | Target | Largest difference in P |")
    print("|---|---|---|---|---|---|")
    for name, (estimator, baseline, target) in cases.items():
        own, curve = timed(lambda estimator=estimator: ours(estimator), 9)
        other, expected = timed(baseline, 3)
        print(
            f"| {name} and {REPLICATES} replicates | {own * 1000:.0f} ms | {other:.2f} s | "
            f"{other / own:.0f} | {target} | {np.abs(curve - expected).max():.0e} |",
            flush=True,
        )


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
