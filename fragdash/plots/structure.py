"""A structure: its elevation, its pushover curve, and its response to one motion."""

import holoviews as hv
import numpy as np

from fragdash.arrays import Floats
from fragdash.plots.elements import Mark, chart, dots, line, padded_range
from fragdash.plots.motion import TRACE
from fragdash.plots.palette import DASHED, INK, Style
from fragdash.simulation import Description, Drawing, History

_MODE = Style("#d55e00", DASHED, 1.5)
_ASPECT = 2.1  # about the width of a chart's frame over its height
_MOST_POINTS = 6000


def structure_charts(description: Description, *, built_in: bool) -> list[hv.Overlay]:
    drawing, pushover = description.drawing, description.pushover
    nodes = drawing.nodes
    size = np.ptp(nodes, axis=0)
    bent = nodes + 0.12 * size.max() * drawing.mode_shapes[0]
    half = 0.6 * max(size[1], 1.2 * size[0] / _ASPECT, 1e-9)
    (x, y), unit = (nodes.min(axis=0) + nodes.max(axis=0)) / 2, " (m)" if built_in else ""
    supports = nodes[list(drawing.supports)]
    periods = ", ".join(f"{period:.3g}" for period in description.periods[:3])
    elevation = chart(
        hv.Dimension(f"Width{unit}", range=(x - _ASPECT * half, x + _ASPECT * half)),
        hv.Dimension(f"Height{unit}", range=(y - half, y + half)),
        f"Elevation; {'periods' if len(description.periods) > 1 else 'period'} {periods} s",
        points=[
            dots(nodes[:, 0], nodes[:, 1], INK, 7, 1),
            dots(supports[:, 0], supports[:, 1], INK, 16, 1, "triangle"),
        ],
        lines=[
            _members(drawing, nodes, Style(width=3)),
            _members(drawing, bent, _MODE, legend="First mode, at the nodes"),
        ],
    )
    end = "" if pushover.converged else "; it ends where the analysis failed"
    forces = f"Forces in the mode's shape{end}"
    curve = chart(
        hv.Dimension("Largest drift (%)", range=(0, pushover.drift.max() or 1)),
        _shear_axis(pushover.base_shear, built_in),
        "Pushover",
        lines=[line(pushover.drift, pushover.base_shear, Style("#0072b2"), "Pushover", forces)],
    )
    return [elevation, curve]


def history_charts(history: History, *, built_in: bool) -> list[hv.Overlay]:
    steps = np.arange(0, len(history.time), 1 + len(history.time) // _MOST_POINTS)
    steps = np.union1d(steps, np.abs(history.drift).argmax())
    peak = 1.05 * history.peak or 1
    status = "" if history.status == "finished" else f", {history.status}"
    time, shear = history.time[steps], history.base_shear[steps]
    drift = chart(
        hv.Dimension("Time (s)", range=(0, history.time[-1] or 1)),
        hv.Dimension("Drift (%)", range=(-peak, peak)),
        f"Drift history: peak {history.peak:.4g}%{status}",
        lines=[line(time, history.drift[steps], TRACE, "Drift", "The storey that drifts most")],
    )
    loop = chart(
        hv.Dimension("Drift of the lowest storey (%)", range=padded_range(history.base_drift)),
        _shear_axis(history.base_shear, built_in),
        "Hysteresis loop",
        lines=[
            line(history.base_drift[steps], shear, TRACE, "Base shear", "Without damping forces")
        ],
    )
    return [drift, loop]


def _shear_axis(shear: Floats, built_in: bool) -> hv.Dimension:
    return hv.Dimension("Base shear (kN)" if built_in else "Base shear", range=padded_range(shear))


def _members(drawing: Drawing, nodes: Floats, style: Style, legend: str = "") -> Mark:
    gap = np.full((1, 2), np.nan)
    path = np.vstack(
        [part for ends in drawing.elements for part in (nodes[list(ends)], gap)] or [gap]
    )
    return line(path[:, 0], path[:, 1], style, legend=legend)
