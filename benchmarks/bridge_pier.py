"""Prints the numbers in docs/bridge-pier.md.

    python benchmarks/bridge_pier.py [RECORDS]

With RECORDS, the 540 PEER records, it also repeats a few runs with finer steps and meshes.
"""

import math
import sys
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.integrate import trapezoid
from scipy.optimize import brentq

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.estimators import (
    Bootstrap,
    KernelDensity,
    LinearRegression,
    MaximumLikelihood,
    fit_curve,
)
from fragdash.readers.records import read_records
from fragdash.simulation import find_structure, solver
from fragdash.simulation.views import describe
from fragdash.simulation.worker import Worker

TABLE = Path(__file__).parents[1] / "data" / "bridge-pier.csv"
THRESHOLDS = (0.5, 1.0, 1.5, 3.0)  # percent
PAPER_R2 = {"PGA (g)": 0.729, "PSa (g)": 0.963}
REFINEMENTS = ({"time_step": 0.00125}, {"layers": 2}, {"points": 6})

# The hand calculation, in kN and m. It reads the drawing, and takes nothing from the model's file.
RADIUS, HEIGHT, LOAD = 0.75, 6.75, 555 * 9.81
STRENGTH, MODULUS, RUPTURE = 35e3, 27.8e6, 3.67e3
YIELD_STRESS, STEEL_MODULUS = 470e3, 200e6
BAR_AREA, BARS = 1007e-6, 0.663 * np.cos(2 * np.pi * (np.arange(28) + 0.5) / 28)
YIELD_STRAIN = YIELD_STRESS / STEEL_MODULUS


def period(stiffness: float) -> float:
    return 2 * math.pi * math.sqrt(LOAD / 9.81 / stiffness)


def uncracked_stiffness(unloading: bool = False) -> float:
    """3EI/H³ − P/H. The concrete loads along its parabola, and unloads at its first slope."""
    area, steel = math.pi * RADIUS**2, BAR_AREA * len(BARS)
    stress = LOAD / (area + steel * STEEL_MODULUS / MODULUS)
    tangent = MODULUS if unloading else MODULUS * math.sqrt(1 - stress / STRENGTH)
    rigidity = tangent * math.pi * RADIUS**4 / 4 + STEEL_MODULUS * BAR_AREA * (BARS**2).sum()
    return float(3 * rigidity / HEIGHT**3 - LOAD / HEIGHT)


def section(bar_strain: float) -> tuple[float, float]:
    """Moment and curvature when the outermost bar has this tensile strain, from 300 strips.

    The concrete is a parabola in compression; in tension it cracks, then softens at a tenth of its
    modulus. The steel is elastic and then plastic. Confinement is left out.
    """
    levels = RADIUS * (np.arange(300) - 149.5) / 150
    areas = 2 * np.sqrt(RADIUS**2 - levels**2) * RADIUS / 150

    def resultants(curvature: float) -> tuple[float, float]:
        strain = curvature * (levels - BARS.min()) - bar_strain  # compression is positive
        ratio = np.clip(strain * MODULUS / (2 * STRENGTH), 0, 1)
        pull = np.clip(
            np.minimum(-strain * MODULUS, 1.1 * RUPTURE + strain * MODULUS / 10), 0, None
        )
        concrete = areas * (STRENGTH * ratio * (2 - ratio) - pull)
        stretch = curvature * (BARS - BARS.min()) - bar_strain
        steel = BAR_AREA * np.clip(STEEL_MODULUS * stretch, -YIELD_STRESS, YIELD_STRESS)
        return concrete.sum() + steel.sum(), concrete @ levels + steel @ BARS

    curvature = brentq(lambda trial: resultants(trial)[0] - LOAD, 0, 0.1)
    return float(resultants(curvature)[1]), curvature


def first_yield() -> tuple[float, float]:
    """Moment at the base and drift in percent, by the moment-area theorem: Δ = ∫ φ x dx."""
    points = [(0.0, 0.0), *map(section, np.linspace(-0.03, 1, 60) * YIELD_STRAIN)]
    moments, curvatures = np.array(points).T
    arms = HEIGHT * moments / moments[-1]
    return float(moments[-1]), float(100 * trapezoid(curvatures * arms, arms) / HEIGHT)


def nominal_moment() -> float:
    """ACI 318's rectangular stress block on a circular segment, at a strain of 0.003."""

    def resultants(depth: float) -> tuple[float, float]:
        angle = math.acos(1 - 0.8 * depth / RADIUS)
        block = 0.85 * STRENGTH * RADIUS**2 * (angle - math.sin(angle) * math.cos(angle))
        about_centre = 0.85 * STRENGTH * 2 / 3 * (RADIUS * math.sin(angle)) ** 3
        strain = 0.003 * (BARS - RADIUS + depth) / depth
        steel = BAR_AREA * np.clip(STEEL_MODULUS * strain, -YIELD_STRESS, YIELD_STRESS)
        return block + steel.sum(), about_centre + float(steel @ BARS)

    return float(resultants(brentq(lambda depth: resultants(depth)[0] - LOAD, 0.01, 1.5))[1])


def base_moment(drift: Floats, shear: Floats) -> Floats:
    """V·H + P·Δ."""
    return (shear + LOAD * drift / 100) * HEIGHT


def print_hand_check() -> None:
    pier = describe(find_structure("bridge-pier"))
    drift, shear = pier.pushover.drift, pier.pushover.base_shear
    moment, (yield_moment, yield_drift) = base_moment(drift, shear), first_yield()
    rising = slice(moment.argmax())
    secant = yield_moment / HEIGHT / (yield_drift / 100 * HEIGHT) - LOAD / HEIGHT
    rows = {
        "Period (s)": (period(uncracked_stiffness()), pier.sa_period),
        "Moment at the yield drift (kN·m)": (yield_moment, np.interp(yield_drift, drift, moment)),
        "Drift at the yield moment (%)": (
            yield_drift,
            np.interp(yield_moment, moment[rising], drift[rising]),
        ),
        "Nominal moment, and that at 1% (kN·m)": (nominal_moment(), np.interp(1, drift, moment)),
    }
    print(pd.DataFrame(rows, index=["by hand", "OpenSees"]).T.round(3))
    print(f"Periods: {np.round(pier.periods, 4)} s")
    print(f"Period at the secant stiffness to yield: {period(secant):.2f} s")
    print(f"Period of small cycles: {period(uncracked_stiffness(unloading=True)):.3f} s")
    print(f"Largest shear: {shear.max():.0f} kN at {drift[shear.argmax()]:.2f}% drift\n")


def cloud(table: pd.DataFrame, im: str) -> Dataset:
    demand = table["Drift (%)"].mask(table["Status"] == "collapsed", math.inf)
    return Dataset(table[im], demand, im_name=im, demand_name="Drift (%)")


def gaps_to_kde(dataset: Dataset, threshold: float) -> dict[str, float | None]:
    """Medians, and how far each lognormal is from the KDE where the KDE has a value."""
    at = np.geomspace(dataset.intensity.min(), dataset.intensity.max(), 400)
    kde, regression, likelihood = (
        fit_curve(dataset, method, threshold, at=at, bootstrap=Bootstrap(0))
        for method in (KernelDensity(), LinearRegression(), MaximumLikelihood())
    )
    rising = np.ma.filled(np.abs(kde.probability - 0.5) < 0.45, False)  # from 5% to 95%
    return {
        "runs": kde.failures,
        "KDE median": kde.median,
        "LR median": regression.median,
        "MLE median": likelihood.median,
        "LR gap": np.abs(regression.probability - kde.probability).max(),
        "MLE gap": np.abs(likelihood.probability - kde.probability).max(),
        "LR mean gap": np.abs(regression.probability - kde.probability)[rising].mean(),
    }


def print_fits(table: pd.DataFrame) -> None:
    print(table["Status"].value_counts().to_dict())
    print(table[[*PAPER_R2, "Drift (%)"]].describe().round(3), "\n")
    for im, paper in PAPER_R2.items():
        dataset = cloud(table, im)
        fit = fit_curve(dataset, LinearRegression(), 1.0, bootstrap=Bootstrap(0)).parameters
        print(f"{im}: R² {fit['r2']:.3f} (paper {paper}), ζ {fit['zeta']:.3f}")
        standing = table[table["Status"] == "finished"]
        u, v = np.log(standing[im]), np.log(standing["Drift (%)"])
        residual = v - np.polyval(np.polyfit(u, v, 1), u)
        spread = residual.groupby(pd.qcut(standing[im], 4), observed=True).std()
        print("Scatter about the line, by quarter of the IM:", spread.round(2).tolist())
        gaps = {threshold: gaps_to_kde(dataset, threshold) for threshold in THRESHOLDS}
        print(pd.DataFrame(gaps).T.astype(float).round(2).to_string())
        for threshold in THRESHOLDS:
            curve = fit_curve(dataset, MaximumLikelihood(), threshold, bootstrap=Bootstrap(1000))
            bounds = np.array([curve.median_lower, curve.median_upper], float).round(2)
            print(f"MLE at {threshold}%: median within {bounds}. {curve.note or ''}")
        print()


def print_refinements(table: pd.DataFrame, records: str) -> None:
    """The Northridge records nearest to drifts of 0.1%, each threshold and 10%."""
    northridge = table[table["Motion"].str.contains("NORTHR") & (table["Status"] == "finished")]
    finished = northridge.set_index("RSN")["Drift (%)"]
    numbers = [(finished - drift).abs().idxmin() for drift in (0.1, *THRESHOLDS, 10)]
    motions = {motion.rsn: motion for motion in read_records(records).motions}
    changes = {"drift (%)": finished[numbers].to_numpy()}
    with Worker() as worker:
        for settings in REFINEMENTS:
            pier = find_structure("bridge-pier").with_settings(settings)
            runs = [
                worker.call(solver.solve, pier, False, motions[n], timeout=900) for n in numbers
            ]
            changes[str(settings)] = 100 * ([run.drift for run in runs] / changes["drift (%)"] - 1)
    print("Change of the drift, in percent of itself:")
    print(pd.DataFrame(changes, index=numbers).round(2).to_string())


if __name__ == "__main__":
    print_hand_check()
    runs = pd.read_csv(TABLE, comment="#")
    print_fits(runs)
    if len(sys.argv) > 1:
        print_refinements(runs, sys.argv[1])
