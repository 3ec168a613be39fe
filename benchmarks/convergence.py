"""The steel frame's periods, its mesh and time step, and the elastic screen against full runs.

Prints the accuracy tables of docs/validation.md, in about 25 core-minutes.
Usage: python benchmarks/convergence.py [periods] [step] [mesh] [screen]
"""

import sys
from itertools import count

import numpy as np
from threadpoolctl import threadpool_limits

from fragdash.motions import GroundMotion, synthetic_motion
from fragdash.simulation import find_structure
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.modal import Modes
from fragdash.simulation.response import ELASTIC_LIMIT, run_in_full, run_screened
from fragdash.simulation.transient import excitation

SEED = 1  # of the shipped table
MESHES = ({"layers": 3}, {"points": 7}, {"points": 9}, {"time_step": 0.00125})


def frame(**settings):
    return Modes(Assembly(find_structure("steel-frame").with_settings(settings)))


def motion(number):
    return GroundMotion(str(number), synthetic_motion(SEED, number)[1])


def elastic(modes, shake):
    return modes.respond(excitation(modes.assembly, shake)[1])


def first_motions(modes, quotas):
    """The first motions whose elastic stress, over the yield stress, falls in each range."""
    groups = {limits: [] for limits in quotas}
    for number in count(1):
        shake = motion(number)
        stress = elastic(modes, shake).stress_ratio.max()
        for (low, high), group in groups.items():
            if low <= stress < high and len(group) < quotas[low, high]:
                group.append(shake)
        if all(len(groups[limits]) == quota for limits, quota in quotas.items()):
            return groups
    raise AssertionError


def table(*columns):
    print("\n| " + " | ".join(columns) + " |\n" + "|---" * len(columns) + "|")


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def periods():
    table("Mode", "Period (s)", "Finest mesh (s)", "Paper (s)", "Difference")
    ours, finest = frame().assembly.periods, frame(layers=3, points=9).assembly.periods
    for mode, paper in enumerate((0.61, 0.181)):
        gap = ours[mode] / paper - 1
        row(mode + 1, f"{ours[mode]:.4f}", f"{finest[mode]:.4f}", paper, f"{gap:+.1%}")


def step():
    table("Step (s)", "Mean change", "Median size", "95th percentile", "Largest")
    shakes, peaks = [motion(number) for number in range(1, 501)], {}
    for size in (0.000625, 0.01, 0.005, 0.0025):
        modes = frame(time_step=size)
        peaks[size] = np.array([np.abs(elastic(modes, shake).drifts).max() for shake in shakes])
        if (change := peaks[size] / peaks[0.000625] - 1).any():
            sizes = np.percentile(np.abs(change), [50, 95, 100])
            row(size, f"{change.mean():+.2%}", *(f"{size:.2%}" for size in sizes))


def mesh():
    groups = first_motions(frame(), {(1.2, 3): 4, (3, 6): 4, (6, np.inf): 4})

    def drifts(**settings):
        modes = frame(**settings)
        return np.array([run_screened(modes, m).drift for group in groups.values() for m in group])

    base = drifts()
    print(f"\n{len(base)} yielding motions, with drifts from {base.min():.2f} to {base.max():.2f}%")
    table("Setting", "Mean change", "Largest change")
    for settings in MESHES:
        change = drifts(**settings) / base - 1
        ((name, value),) = settings.items()
        row(f"`{name}={value}`", f"{change.mean():+.2%}", f"{np.abs(change).max():.2%}")


def screen():
    modes = frame()
    quotas = {(0.8, ELASTIC_LIMIT): 110, (ELASTIC_LIMIT, 1.1): 50, (1.1, 2): 25, (2, np.inf): 25}
    table("Elastic stress over yield", "Solver", "Motions", "Drift (%)", "Largest difference")
    for (low, high), group in first_motions(modes, quotas).items():
        screened = [run_screened(modes, shake) for shake in group]
        full = np.array([run_in_full(modes.assembly, shake).drift for shake in group])
        gap = np.abs([outcome.drift for outcome in screened] / full - 1).max()
        drifts = f"{full.min():.2f} to {full.max():.2f}"
        row(f"{low} to {high}", f"`{screened[0].solver}`", len(group), drifts, f"{gap:.4%}")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (periods, step, mesh, screen)}
    with threadpool_limits(1):
        for name in sys.argv[1:] or parts:
            parts[name]()
