"""A fragility surface as two heat maps with contours, and a slice through it."""

import holoviews as hv
import numpy as np
from contourpy import contour_generator
from numpy.ma import MaskedArray

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.diagnostics.surface import NAMES, Surface
from fragdash.plots.elements import Mark, chart, line, padded_range
from fragdash.plots.fragility import PROBABILITY, curve_band, curve_line
from fragdash.plots.palette import DASHED, INK, Style, method_style

CONTOURS = {
    0.05: Style(INK, width=1.2),
    0.16: Style(INK, width=1.2),
    0.5: Style("#ffffff", width=3),
    0.84: Style("#ffffff", width=1.2),
}
_SLICE = Style("#d55e00", DASHED)


def heat_maps(dataset: Dataset, surface: Surface) -> list[hv.Overlay]:
    across, up = _edges(surface.im), _edges(surface.second)
    cut = line(surface.im[[0, -1]], surface.slice_at, _SLICE, "Slice")
    return [
        chart(
            hv.Dimension(dataset.im_name, range=(across[0], across[-1])),
            hv.Dimension(surface.second_name, range=(up[0], up[-1])),
            NAMES[method] + ("" if values.count() else ": no fit"),
            log="xy",
            cells=(across, up, values.filled(np.nan)),
            lines=[*_contours(surface, values), cut],
        )
        for method, values in (("kde", surface.kde), ("mle", surface.lognormal))
    ]


def slice_chart(dataset: Dataset, surface: Surface) -> hv.Overlay:
    drawn = [curve for curve in surface.slices if curve.exists]
    span = drawn[0].im[~drawn[0].probability.mask] if drawn else surface.im
    where = f"{surface.second_name} = {surface.slice_at:.3g}"
    lines, bands = [], []
    for curve in drawn:
        name, style = NAMES[curve.method], method_style(curve.method)
        lines.append(curve_line(curve, style, name, legend=name))
        bands += curve_band(curve, style)
    return chart(
        hv.Dimension(dataset.im_name, range=padded_range(span, log=True)),
        PROBABILITY,
        f"Slice at {where}" if drawn else f"No runs lie near {where}",
        log="x",
        bands=bands,
        lines=lines,
    )


def _contours(surface: Surface, values: MaskedArray) -> list[Mark]:
    tracer = contour_generator(surface.im, surface.second, values, line_type="ChunkCombinedNan")
    paths = {level: tracer.lines(level)[0][0] for level in CONTOURS}
    return [
        line(path[:, 0], path[:, 1], CONTOURS[level], f"Probability {level}")
        for level, path in paths.items()
        if path is not None
    ]


def _edges(centres: Floats) -> Floats:
    """Of cells that are evenly spaced in the logarithm."""
    half = np.sqrt(centres[1] / centres[0])
    return np.append(centres / half, centres[-1] * half)
