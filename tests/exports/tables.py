"""Seeded tables of every kind of data, and studies opened as ``fragdash fit`` opens them."""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import norm

from fragdash.cli import fit

HOSTILE = ("=1+1", "<img src=x onerror=alert(1)>")
FLAGS = {
    "cloud": "--im PGA --edp Drift --threshold 1 --threshold 2",
    "collapses": "--im PGA --edp Drift --threshold 1 --threshold 2",
    "stripes": "--im PGA --edp Drift --threshold 1 --threshold 2",
    "ida": "--ida --threshold 1 --threshold 2",
    "counts": "--im PGA --failures Failures --trials Runs",
    "outcomes": "--im PGA --outcome Failed",
    "states": "--im PGA --outcome State --threshold 1 --threshold 2",
}


def cloud(runs=300, seed=0):
    """Lognormal by construction: the median at a drift d is d/2 g, and beta is 0.4."""
    rng = np.random.default_rng(seed)
    pga = rng.lognormal(-0.5, 0.8, runs)
    drift = 2 * pga * rng.lognormal(0, 0.4, runs)
    sa = np.sqrt(pga * drift) * rng.lognormal(0, 0.2, runs)
    return pd.DataFrame({"PGA (g)": pga, "Sa(0.6 s) (g)": sa, "Drift (%)": drift})


def table_of(kind):
    rng, table = np.random.default_rng(1), cloud()
    pga, drift = table["PGA (g)"], table["Drift (%)"]
    levels = np.array([0.1, 0.2, 0.35, 0.5, 0.7, 1.0, 1.5, 2.2])
    match kind:
        case "cloud":
            return table
        case "collapses":
            return table.assign(**{"Drift (%)": drift.where(drift < 3, np.inf)})
        case "stripes":
            im = np.repeat(levels, 25)
            return pd.DataFrame({"PGA (g)": im, "Drift (%)": 2 * im * rng.lognormal(0, 0.4, 200)})
        case "ida":
            drifts = 2 * np.outer(levels, rng.lognormal(0, 0.4, 20))
            records = {f"Record {n}": np.where(d < 4, d, np.nan) for n, d in enumerate(drifts.T, 1)}
            return pd.DataFrame({"PGA (g)": levels} | records)
        case "counts":
            failures = rng.binomial(40, norm.cdf(np.log(levels / 0.7) / 0.5))
            return pd.DataFrame({"PGA (g)": levels, "Failures": failures, "Runs": 40})
        case "outcomes":
            return pd.DataFrame({"PGA (g)": pga, "Failed": (drift > 1) * 1})
        case "states":
            return pd.DataFrame({"PGA (g)": pga, "State": np.digitize(drift, [1, 2, 3])})


def saved(table, folder, name="runs.csv"):
    path = Path(folder) / name
    table.to_csv(path, index=False)
    return str(path)


def study_of(*words):
    parser = argparse.ArgumentParser()
    fit.add_arguments(parser)
    return fit.study_from(parser.parse_args([str(word) for word in words]))


def study_of_kind(kind, folder, *words):
    return study_of(saved(table_of(kind), folder), *FLAGS[kind].split(), *words)


def hostile_study(folder, *words):
    formula, markup = HOSTILE
    table = cloud().set_axis([formula, "PGV $x^{2$ & -->", markup], axis=1)
    thresholds = ["--threshold", f"{formula}=1", "--threshold", f"{markup}\x00\x1b=2"]
    return study_of(saved(table, folder), "--im", 1, "--edp", 3, *thresholds, *words)
