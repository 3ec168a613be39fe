"""The cost of a campaign against a plain OpenSeesPy loop, and what --spread saves.

Times are CPU seconds, so a busy machine changes them little. It takes about two core-minutes.
Usage: python -m benchmarks.campaign [speed] [hinges] [spread]
"""

import math
import os
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from fragdash.dataset import Dataset
from fragdash.estimators import Bootstrap, KernelDensity, MaximumLikelihood, fit_curve
from fragdash.motions import Accelerogram, GroundMotion, synthetic_motion
from fragdash.simulation import (
    Campaign,
    Synthetic,
    find_structure,
    run_campaign,
    solver,
    spread_evenly,
)
from fragdash.simulation.opensees import load_opensees
from fragdash.simulation.structures import steel_frame
from tests.simulation.plain_loop import plain_drift

SEED = 1  # of the shipped table
MOTIONS, PLAIN_MOTIONS = 200, 8
ROOT = Path(__file__).parents[1]
TABLE = ROOT / "data" / "steel-frame.csv"
THRESHOLD, TRIALS, SIZES = 2.5, 100, (250, 500, 1000, 2000)


def plain_analysis(ops, kind, *integrator):
    ops.wipeAnalysis()
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    ops.test("NormDispIncr", 1e-8, 50)
    ops.algorithm("Newton")
    ops.integrator(*integrator)
    ops.analysis(kind)


def plain_run(ops, motion, sway_file):
    """The same model and step as a script would run them: one analyze call and a recorder."""
    ops.wipe()
    model = steel_frame.build(ops)
    plain_analysis(ops, "Static", "LoadControl", 0.2)
    ops.analyze(5)
    ops.loadConst("-time", 0.0)
    at_rest = [ops.nodeDisp(d.upper, 1) - ops.nodeDisp(d.lower, 1) for d in model.drifts]
    first, second = np.sqrt(ops.eigen(2))
    factor = 2 * model.damping / (first + second)
    ops.rayleigh(factor * first * second, 0.0, 0.0, factor)
    values = (motion.acceleration * model.gravity).tolist()
    ops.timeSeries("Path", 2, "-dt", motion.dt, "-values", *values)
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    nodes = [node for drift in model.drifts for node in (drift.lower, drift.upper)]
    ops.recorder("Node", "-binary", str(sway_file), "-node", *nodes, "-dof", 1, "disp")
    plain_analysis(ops, "Transient", "Newmark", 0.5, 0.25)
    if ops.analyze(math.ceil(motion.time[-1] / model.time_step), model.time_step):
        raise SystemExit("The plain loop did not converge.")
    ops.wipe()
    sway = np.fromfile(sway_file, [("at", "f8", len(nodes)), ("newline", "u1")])["at"]
    return np.abs(sway[:, 1::2] - sway[:, ::2] - at_rest).max() / steel_frame.STOREY_HEIGHT * 100


def speed():
    campaign = Campaign(find_structure("steel-frame"), Synthetic(MOTIONS, SEED))
    motions = [synthetic_motion(SEED, number)[1] for number in range(1, MOTIONS + 1)]
    with tempfile.TemporaryDirectory() as folder:
        began = sum(os.times()[:4])  # this process and its children
        rows = run_campaign(campaign, Path(folder, "frame.csv"), jobs=1).rows
        ours = sum(os.times()[:4]) - began

        ops, began = load_opensees(), time.process_time()
        drifts = [plain_run(ops, m, Path(folder, "sway")) for m in motions[:PLAIN_MOTIONS]]
        plain = time.process_time() - began
    # The plain loop's cost goes with a motion's length, so a few motions give that of them all.
    plain *= sum(map(len, motions)) / sum(map(len, motions[:PLAIN_MOTIONS]))
    gap = max(abs(float(r["Drift (%)"]) / d - 1) for r, d in zip(rows, drifts, strict=False))
    modal = sum(row["Solver"] == "modal" for row in rows)
    print(f"\n| Steel frame, {MOTIONS} motions | Motions per core-second |\n|---|---|")
    print(f"| Plain OpenSeesPy loop | {MOTIONS / plain:.2f} |")
    print(f"| `fragdash simulate`, with start-up, motions and IMs | {MOTIONS / ours:.2f} |")
    print(f"\n{plain / ours:.1f} times the plain loop (target 5). {modal} motions were modal.")
    print(f"The drifts of the {PLAIN_MOTIONS} motions run both ways differ by {gap:.3%} at most.")


def hinges():
    """A frame of over 1,000 equations, with stiff offsets, IMK hinges and tied floors."""
    settings, models = {"storeys": 9, "bays": 4}, ROOT / "tests" / "simulation" / "models"
    ground = Accelerogram(2 * np.loadtxt(models / "motion.txt")[:, 1], 0.01)
    motion, path = GroundMotion("made up", ground), models / "imk_frame.py"
    structure = find_structure(path).with_settings(settings)
    began = time.process_time()
    equations = solver.check(structure, True).equations
    checked = time.process_time()
    ours = solver.solve(structure, True, motion).drift
    solved = time.process_time()
    # The campaign follows a motion with one period of rest.
    rest = solver.set_up(structure, True).period
    plain = plain_drift(path, settings, motion, rest=rest)
    seconds = solved - checked, time.process_time() - solved
    print(f"\n| Hinged frame, {equations:,} equations | Core-seconds | Drift (%) |\n|---|---|---|")
    print(f"| Plain OpenSeesPy loop with UmfPack | {seconds[1]:.1f} | {plain:.4f} |")
    print(f"| One run of `fragdash simulate` | {seconds[0]:.1f} | {ours:.4f} |")
    print(f"| `fragdash check` | {checked - began:.1f} | |")
    print(f"\nA run takes {seconds[0] / seconds[1]:.2f} times the plain loop (target 1.3).")


def log_median(method, intensity, drift, weight=None):
    dataset = Dataset(intensity, drift, weight=weight)
    median = fit_curve(dataset, method, THRESHOLD, bootstrap=Bootstrap(0)).median
    return math.log(median) if median else math.nan


def spread():
    """Each trial draws a new pool from the table, with replacement, and spreads runs over it."""
    table = pd.read_csv(TABLE, comment="#")
    drifts = table["Drift (%)"].to_numpy()
    print(f"\nScatter of ln(median IM) at {THRESHOLD}% drift, over {TRIALS} pools\n")
    print(f"| IM | Method | All {len(table):,} | " + " | ".join(f"{n:,}" for n in SIZES) + " |")
    print("|---" * (3 + len(SIZES)) + "|")
    for im in ("Sa (g)", "PGA (g)"):
        for method in (MaximumLikelihood(), KernelDensity()):
            trials = []
            for trial in range(TRIALS):
                pool = np.random.default_rng(trial).integers(len(table), size=len(table))
                intensity, drift = table[im].to_numpy()[pool], drifts[pool]
                trials.append([log_median(method, intensity, drift)])
                for size in SIZES:
                    rows, weight = spread_evenly(intensity, size, trial)
                    trials[-1].append(log_median(method, intensity[rows], drift[rows], weight))
            # About the whole pools' mean, so that a bias counts too.
            errors = np.array(trials) - np.nanmean(trials, axis=0)[0]
            cells = [
                f"{math.sqrt(np.nanmean(column**2)):.3f}"
                + (f" ({lost} had none)" if (lost := np.isnan(column).sum()) else "")
                for column in errors.T
            ]
            print(f"| {im} | {method.key} | " + " | ".join(cells) + " |", flush=True)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (speed, hinges, spread)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or parts:
            parts[name]()
