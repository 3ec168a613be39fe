"""A synthetic motion: its accelerogram, the build-up of its energy, and its spectrum."""

import numpy as np

from fragdash import motions
from fragdash.plots.chart import Axis, Chart, Key, Line, Style

TRACE = Style("#0072b2", width=1)
_OWN, _TARGET = Style("#0072b2"), Style("#d55e00", "dashed")


def motion_charts(parameters: motions.Parameters, seed: int) -> tuple[Chart, Chart, Chart]:
    motion, envelope = motions.synthesize(parameters, seed), motions.envelope(parameters)
    t, time = motion.time, Axis("Time (s)", 0, float(motion.time[-1]))
    coarse = slice(None, None, max(len(t) // 300, 1))
    top = 1.05 * max(motions.pga(motion), envelope.acceleration.max())
    sides = [
        Line(t[coarse], sign * envelope.acceleration[coarse], _TARGET, "Envelope")
        for sign in (1, -1)
    ]
    accelerogram = Chart(
        time,
        Axis("Acceleration (g)", -top, top),
        f"Accelerogram: PGA {motions.pga(motion):.3g} g, PGV {motions.pgv(motion):.3g} cm/s",
        lines=(Line(t, motion.acceleration, TRACE, "Acceleration"), *sides),
        legend=(Key("Envelope: one standard deviation", _TARGET),),
    )

    own, target = (motions.arias_build_up(m)[coarse] / motions.GRAVITY for m in (motion, envelope))
    reached = (
        f"D5-95 {motions.significant_duration(motion):.1f} s, tmid {motions.mid_time(motion):.1f} s"
    )
    build_up = Chart(
        time,
        Axis("Arias intensity (s·g)", 0, 1.05 * float(max(own[-1], target[-1]))),
        "Arias build-up",
        lines=(
            Line(t[coarse], own, _OWN, "This motion"),
            Line(t[coarse], target, _TARGET, "Target"),
        ),
        legend=(Key(reached, _OWN), Key("Target", _TARGET)),
    )

    periods = np.geomspace(0.03, 5, 70)
    ordinates = motions.response_spectrum(motion, periods)
    spectrum = Chart(
        Axis("Period (s)", periods[0], periods[-1], log=True),
        Axis("Pseudo-Sa (g)", 0, 1.05 * float(ordinates.max())),
        "Response spectrum",
        lines=(Line(periods, ordinates, _OWN, "Pseudo-Sa"),),
        legend=(Key("5% damping", _OWN),),
    )
    return accelerogram, build_up, spectrum
