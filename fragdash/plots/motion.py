"""A synthetic motion: its accelerogram, the build-up of its energy, and its spectrum."""

import holoviews as hv
import numpy as np

from fragdash import motions
from fragdash.plots.elements import chart, line
from fragdash.plots.palette import DASHED, Style

TRACE = Style("#0072b2", width=1)
_OWN, _TARGET = Style("#0072b2"), Style("#d55e00", DASHED)


def motion_charts(parameters: motions.Parameters, seed: int) -> list[hv.Overlay]:
    motion, envelope = motions.synthesize(parameters, seed), motions.envelope(parameters)
    t, time = motion.time, hv.Dimension("Time (s)", range=(0, motion.time[-1]))
    coarse = slice(None, None, max(len(t) // 300, 1))
    top = 1.05 * max(motions.pga(motion), envelope.acceleration.max())
    sides = [
        line(t[coarse], side, _TARGET, "Envelope", "Envelope: one standard deviation")
        for side in (envelope.acceleration[coarse], -envelope.acceleration[coarse])
    ]
    accelerogram = chart(
        time,
        hv.Dimension("Acceleration (g)", range=(-top, top)),
        f"Accelerogram: PGA {motions.pga(motion):.3g} g, PGV {motions.pgv(motion):.3g} cm/s",
        lines=[line(t, motion.acceleration, TRACE, "Acceleration"), *sides],
    )

    own, target = (motions.arias_build_up(m)[coarse] / motions.GRAVITY for m in (motion, envelope))
    reached = (
        f"D5-95 {motions.significant_duration(motion):.1f} s, tmid {motions.mid_time(motion):.1f} s"
    )
    build_up = chart(
        time,
        hv.Dimension("Arias intensity (s·g)", range=(0, 1.05 * max(own[-1], target[-1]))),
        "Arias build-up",
        lines=[
            line(t[coarse], own, _OWN, "This motion", legend=reached),
            line(t[coarse], target, _TARGET, "Target", legend="Target"),
        ],
    )

    periods = np.geomspace(0.03, 5, 70)
    ordinates = motions.response_spectrum(motion, periods)
    spectrum = chart(
        hv.Dimension("Period (s)", range=(periods[0], periods[-1])),
        hv.Dimension("Pseudo-Sa (g)", range=(0, 1.05 * ordinates.max())),
        "Response spectrum",
        log="x",
        lines=[line(periods, ordinates, _OWN, "Pseudo-Sa", legend="5% damping")],
    )
    return [accelerogram, build_up, spectrum]
