"""The shipped steel frame beside Mai, Konakli and Sudret's Tables 2 and 3.

Prints the tables of docs/steel-frame.md.  Usage: python benchmarks/steel_frame.py
"""

import numpy as np

from fragdash import Bootstrap, KernelDensity, Roles, Settings, analyse, judge, open_study
from fragdash.estimators.bmcs import bin_rows
from fragdash.estimators.runs import runs_of

THRESHOLDS = (0.7, 1.5, 2.5)
MEDIANS = {  # g, by threshold
    "PGA": {"mle": (0.35, 1.10, 1.76), "lr": (0.37, 0.87, 1.55), "kde": (0.36, 1.08, 1.82)},
    "Sa": {"mle": (0.49, 1.66, 2.82), "bilinear": (0.44, 1.47, 3.29), "kde": (0.45, 1.53, 3.04)},
}
BETAS = {
    "PGA": {"mle": (0.70, 0.56, 0.56), "lr": (0.64, 0.64, 0.64)},
    "Sa": {"mle": (0.36, 0.31, 0.37), "bilinear": (0.13, 0.24, 0.24)},
}
LOG_STDS = {
    "PGA": {"bmcs": (0.0003, 0.037, 0.114), "kde": (0.0005, 0.037, 0.120)},
    "Sa": {"bmcs": (0.005, 0.054, 0.090), "kde": (0.005, 0.050, 0.080)},
}
KERNELS = {"PGA": "0.027, 0.024, 0.031", "Sa": "0.024, 0.023, 0.023"}  # in our order
MARGINALS = {"PGA": 0.133, "Sa": 0.155}


def table(title, headings, rows):
    print(f"\n### {title}\n\n| {' | '.join(headings)} |\n|{'---|' * len(headings)}")
    for row in rows:
        print(f"| {' | '.join(row)} |")


def beside(ours, theirs, form=".2f"):
    return f"{'none' if ours is None else format(ours, form)} ({theirs:{form.replace('.2g', 'g')}})"


def medians(analyses):
    for index, threshold in enumerate(THRESHOLDS):
        for im, analysis in analyses.items():
            for method, published in MEDIANS[im].items():
                curve, betas = analysis.curve(method, threshold), BETAS[im].get(method)
                gap = f"{curve.median / published[index] - 1:+.0%}" if curve.median else ""
                beta = beside(curve.beta, betas[index]) if betas else ""
                median = beside(curve.median, published[index])
                yield f"{threshold}%", im, f"`{method}`", median, gap, beta


def log_stds(analyses):
    for index, threshold in enumerate(THRESHOLDS):
        yield f"{threshold}%", *(
            beside(analysis.curve(method, threshold).median_log_std, published[index], ".2g")
            for im, analysis in analyses.items()
            for method, published in LOG_STDS[im].items()
        )  # fmt: skip


def fits(analyses):
    lines = analyses["Sa"].curve("bilinear", 0.7).parameters
    yield "R², PGA", f"{analyses['PGA'].curve('lr', 0.7).parameters['r2']:.3f}", "0.663"
    yield "R², Sa, each side of the break", "{:.3f}, {:.3f}".format(*lines["r2"]), "0.978, 0.785"
    yield "Break in Sa (g)", f"{lines['break_im']:.2f}", "0.45"
    for im, analysis in analyses.items():
        own = Settings((0.7,), ("kde",), kde=KernelDensity(marginal="scv"), bootstrap=Bootstrap(0))
        kernel = analyse(analysis.dataset, own).curves[0].parameters
        (uu, uv), (_, vv) = kernel["bandwidth"]
        yield f"Huu, Huv, Hvv, {im}", f"{uu:.3f}, {uv:.3f}, {vv:.3f}", KERNELS[im]
        yield f"Marginal h, {im}", f"{kernel['marginal_bandwidth']:.3f}", str(MARGINALS[im])


def agreement(analyses):
    """Wherever a bin holds 200 runs; the widths only where the curve is rising."""
    for threshold in THRESHOLDS:
        for im, analysis in analyses.items():
            bmcs, kde = (analysis.curve(method, threshold) for method in ("bmcs", "kde"))
            first, last = bin_rows(runs_of(analysis.dataset), kde.im, 0.25)
            full = last - first >= 200
            rising = (np.abs(kde.probability - 0.5) < 0.45).filled(False) & ~bmcs.upper.mask
            off = max(np.abs(c.bootstrap_median - c.probability)[full].max() for c in (bmcs, kde))
            widths = [f"{(c.upper - c.lower)[rising].mean():.3f}" for c in (bmcs, kde)]
            apart = np.abs(bmcs.probability - kde.probability)[full].max()
            yield f"{threshold}%", im, str(kde.failures), f"{apart:.3f}", f"{off:.3f}", *widths


def verdicts(analyses):
    for im, analysis in analyses.items():
        found = judge(analysis.dataset, Settings(THRESHOLDS))
        for threshold in THRESHOLDS:
            yield f"{threshold}%", im, *(
                f"departs by {v.gap:+.2f}" if v.outcome == "departs" else v.outcome
                for v in found
                if v.threshold == threshold
            )  # fmt: skip


def main():
    settings = Settings(THRESHOLDS, bootstrap=Bootstrap(band="percentile"))
    analyses = {
        im: analyse(open_study("steel-frame", Roles(im=im)).dataset, settings) for im in MEDIANS
    }
    table(
        "Medians and betas",
        ["Drift", "IM", "Method", "Median (g)", "Gap", "Beta"],
        medians(analyses),
    )
    headings = ["Drift", "PGA, bMCS", "PGA, KDE", "Sa, bMCS", "Sa, KDE"]
    table("Log-standard deviation of the median", headings, log_stds(analyses))
    table("Regressions and bandwidths", ["", "fragdash", "Paper"], fits(analyses))
    headings = ["Drift", "IM", "Failures", "bMCS to KDE", "Bootstrap median to estimate"]
    table(
        "The two non-parametric curves", [*headings, "bMCS band", "KDE band"], agreement(analyses)
    )
    table("Verdicts", ["Drift", "IM", "`mle`", "`lr`", "`bilinear`"], verdicts(analyses))


if __name__ == "__main__":
    main()
