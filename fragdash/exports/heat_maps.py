"""A fragility surface as two heat maps with contours."""

import numpy as np
from matplotlib.figure import Figure

from fragdash.dataset import Dataset
from fragdash.diagnostics.surface import Surface
from fragdash.exports.canvas import WIDTH, drawn
from fragdash.exports.drawing import draw_frame
from fragdash.exports.exported import Exported
from fragdash.exports.lettering import Lettering
from fragdash.plots.chart import INK, MUTED, Axis, Chart
from fragdash.plots.surface import COLOUR_MAP, CONTOURS, NAMES

_PANEL = (2.6, 2.7)  # inches


def heat_maps(dataset: Dataset, surface: Surface, kind: str = "svg") -> Exported:
    x = Axis.around(dataset.im_name, surface.im, log=True)
    y = Axis.around(surface.second_name, surface.second, log=True)

    def draw(figure: Figure, lettering: Lettering) -> None:
        panels = figure.subplots(1, 2)
        maps = {NAMES["kde"]: surface.kde, NAMES["mle"]: surface.lognormal}
        for axes, (title, values) in zip(panels, maps.items(), strict=True):
            titled = title if values.count() else f"{title}: no fit"
            draw_frame(axes, Chart(x, y, titled), lettering, _PANEL)
            mesh = axes.pcolormesh(
                _edges(surface.im),
                _edges(surface.second),
                values,
                cmap=COLOUR_MAP,
                vmin=0,
                vmax=1,
                rasterized=True,  # as vectors, the cells show seams
            )
            axes.axhline(surface.slice_at, color=MUTED, linestyle="dotted", linewidth=0.9)
            if levels := [
                p for p in CONTOURS if values.count() and values.min() < p < values.max()
            ]:
                axes.contour(
                    surface.im,
                    surface.second,
                    values,
                    levels,
                    colors=[INK if level < 0.5 else "white" for level in levels],
                    linewidths=0.8,
                )
        bar = figure.colorbar(mesh, ax=panels, ticks=[0, *CONTOURS, 1], format="%g")
        bar.set_label("Probability of exceedance", color=INK, **lettering.style(9))
        bar.ax.tick_params(labelsize=8, colors=INK)
        for level in CONTOURS:
            bar.ax.axhline(level, color=INK if level < 0.5 else "white", linewidth=0.8)

    return drawn(draw, (WIDTH, _PANEL[1] + 0.6), kind)


def _edges(centres: np.ndarray) -> np.ndarray:
    """Of cells that are evenly spaced in the logarithm."""
    half = np.sqrt(centres[1] / centres[0])
    return np.append(centres / half, centres[-1] * half)
