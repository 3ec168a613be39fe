"""A structure: its elevation, its pushover curve, and its response to one motion."""

import numpy as np

from fragdash.dataset import Floats
from fragdash.plots.chart import INK, Axis, Chart, Key, Line, Points, Style
from fragdash.plots.motion import TRACE
from fragdash.simulation import Description, Drawing, History

_MODE = Style("#d55e00", "dashed", 1.5)
_ASPECT = 2.1  # about the width of a chart's frame over its height
_MOST_POINTS = 6000


def structure_charts(description: Description, *, built_in: bool) -> tuple[Chart, Chart]:
    drawing, pushover = description.drawing, description.pushover
    nodes = drawing.nodes
    size = np.ptp(nodes, axis=0)
    bent = nodes + 0.12 * size.max() * drawing.mode_shapes[0]
    half = 0.6 * max(size[1], 1.2 * size[0] / _ASPECT, 1e-9)
    centre, unit = (nodes.min(axis=0) + nodes.max(axis=0)) / 2, " (m)" if built_in else ""
    supports = nodes[list(drawing.supports)]
    periods = ", ".join(f"{period:.3g}" for period in description.periods[:3])
    elevation = Chart(
        Axis(f"Width{unit}", centre[0] - _ASPECT * half, centre[0] + _ASPECT * half),
        Axis(f"Height{unit}", centre[1] - half, centre[1] + half),
        f"Elevation; {'periods' if len(description.periods) > 1 else 'period'} {periods} s",
        points=(
            Points(nodes[:, 0], nodes[:, 1], INK, 7, 1),
            Points(supports[:, 0], supports[:, 1], INK, 16, 1, "triangle"),
        ),
        lines=(_members(drawing, nodes, Style(width=3)), _members(drawing, bent, _MODE)),
        legend=(Key("First mode, at the nodes", _MODE),),
    )
    end = "" if pushover.converged else "; it ends where the analysis failed"
    curve = Chart(
        Axis("Largest drift (%)", 0, float(pushover.drift.max()) or 1),
        Axis.around(_shear(built_in), pushover.base_shear),
        "Pushover",
        lines=(Line(pushover.drift, pushover.base_shear, Style("#0072b2"), "Pushover"),),
        legend=(Key(f"Forces in the mode's shape{end}", Style("#0072b2")),),
    )
    return elevation, curve


def history_charts(history: History, *, built_in: bool) -> tuple[Chart, Chart]:
    steps = np.arange(0, len(history.time), 1 + len(history.time) // _MOST_POINTS)
    steps = np.union1d(steps, np.abs(history.drift).argmax())
    peak = 1.05 * history.peak or 1
    status = "" if history.status == "finished" else f", {history.status}"
    drift = Chart(
        Axis("Time (s)", 0, float(history.time[-1]) or 1),
        Axis("Drift (%)", -peak, peak),
        f"Drift history: peak {history.peak:.4g}%{status}",
        lines=(Line(history.time[steps], history.drift[steps], TRACE, "Drift"),),
        legend=(Key("The storey that drifts most", TRACE),),
    )
    loop = Chart(
        Axis.around("Drift of the lowest storey (%)", history.base_drift),
        Axis.around(_shear(built_in), history.base_shear),
        "Hysteresis loop",
        lines=(Line(history.base_drift[steps], history.base_shear[steps], TRACE, "Base shear"),),
        legend=(Key("Without damping forces", TRACE),),
    )
    return drift, loop


def _shear(built_in: bool) -> str:
    return "Base shear (kN)" if built_in else "Base shear"


def _members(drawing: Drawing, nodes: Floats, style: Style) -> Line:
    gap = np.full((1, 2), np.nan)
    path = np.vstack(
        [part for ends in drawing.elements for part in (nodes[list(ends)], gap)] or [gap]
    )
    return Line(path[:, 0], path[:, 1], style)
