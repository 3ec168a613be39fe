"""A slice through a fragility surface."""

from fragdash.dataset import Dataset
from fragdash.diagnostics.surface import Surface
from fragdash.plots.chart import Axis, Chart, Key
from fragdash.plots.fragility import PROBABILITY, curve_marks

NAMES = {"kde": "Kernel density", "mle": "Two-IM lognormal"}
CONTOURS = (0.05, 0.16, 0.5, 0.84)
COLOUR_MAP = "cividis_r"


def slice_chart(dataset: Dataset, surface: Surface) -> Chart:
    drawn = [curve for curve in surface.slices if curve.exists]
    marks = [curve_marks(curve, NAMES[curve.method]) for curve in drawn]
    spans = [curve.im[~curve.probability.mask] for curve in drawn] or [surface.im]
    where = f"{surface.second_name} = {surface.slice_at:.3g}"
    return Chart(
        Axis.around(dataset.im_name, spans[0], log=True),
        PROBABILITY,
        f"Slice at {where}" if drawn else f"No runs lie near {where}",
        areas=tuple(area for _, area in marks),
        lines=tuple(line for line, _ in marks),
        legend=tuple(Key(line.name, line.style) for line, _ in marks),
    )
