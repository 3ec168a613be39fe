"""The groups of settings. Each mirrors a frozen dataclass, which does the checking."""

from dataclasses import fields, replace
from typing import Any, ClassVar

import param

from fragdash.estimators import BinnedMonteCarlo, Bootstrap, KernelDensity
from fragdash.studies.settings import Display, Settings


class Part(param.Parameterized):
    """Every parameter's label and doc are what the page shows beside its control."""

    kind: ClassVar[type]

    @property
    def value(self) -> Any:
        return self.kind(**{name: getattr(self, name) for name in self._mirrored()})

    def change(self, **values: Any) -> None:
        """Raises `InputError`, and changes nothing, if the result would be invalid."""
        self.load(replace(self.value, **values))

    def load(self, value: Any) -> None:
        new = {name: getattr(value, name) for name in self._mirrored()}
        self.param.update({name: new[name] for name in new if new[name] != getattr(self, name)})

    def _mirrored(self) -> list[str]:
        return [item.name for item in fields(self.kind) if item.name in self.param]


class Choices(Part):
    """The settings that belong to no one method."""

    kind = Settings

    thresholds = param.Parameter(())
    methods = param.Parameter(())
    hazard = param.Parameter(None)
    hazard_file = param.String("")
    inspect = param.Parameter(
        None, label="IM", doc="The intensity at which all four views are drawn."
    )
    second_im = param.Parameter(
        None, label="Second IM", doc="The intensity measure along the surface's other axis."
    )
    slice_at = param.Parameter(
        None, label="Slice", doc="The value of the second IM along which the surface is cut."
    )
    focus = param.Integer(1, label="Threshold", doc="The threshold that these charts are about.")


class Bins(Part):
    kind = BinnedMonteCarlo

    half_width = param.Number(
        0.25,
        label="Bin half-width",
        doc="A Monte Carlo bin reaches this share of the IM to each side: wider is steadier but "
        "more biased.",
    )
    min_runs = param.Integer(
        10, label="Fewest runs in a bin", doc="A bin with fewer runs leaves a gap in the curve."
    )


class Kernel(Part):
    kind = KernelDensity

    factor = param.Number(
        1.0,
        label="Kernel smoothing",
        doc="Scales the selected bandwidth: below 1 the curve follows noise, and above 1 it "
        "flattens.",
    )
    bandwidth = param.Parameter(
        "scv", label="Bandwidth", doc="How the kernel's size and shape are chosen from the runs."
    )
    matrix_class = param.String(
        "full",
        label="Kernel shape",
        doc="A full matrix lets the kernel lean along the cloud, a diagonal one keeps it upright, "
        "and a spherical one keeps it round.",
    )
    scale = param.String(
        "log",
        label="Kernel scale",
        doc="Smooth the logarithms, or the values as they are, which unsettles the upper tail.",
    )
    marginal = param.Parameter(
        None,
        label="Marginal bandwidth",
        doc="Give the IM's density a bandwidth of its own, as Mai, Konakli and Sudret do; the "
        "curve can then pass 1, and is clipped.",
    )


class Resampling(Part):
    kind = Bootstrap

    replicates = param.Integer(
        100, label="Replicates", doc="How often the runs are resampled; 0 turns the bands off."
    )
    seed = param.Integer(0, label="Seed", doc="The same seed always gives the same bands.")
    level = param.Number(
        0.95, label="Level (%)", doc="How often a band is meant to hold the true curve at an IM."
    )
    band = param.String(
        "corrected",
        label="Band",
        doc="Corrected bands allow for the bias of smoothing; percentile bands ignore it, and so "
        "often miss the true curve.",
    )


class Drawing(Part):
    kind = Display

    log_axis = param.Boolean(False, label="Log IM axis", doc="Space the IM axis by ratios.")
    panels = param.Boolean(
        False, label="Panel per threshold", doc="Draw each threshold's curves on their own."
    )
    shade = param.String("kde", label="Band", doc="Whose bootstrap band is shaded.")
    bootstrap_median = param.Boolean(
        False,
        label="Bootstrap median",
        doc="Also draw the median of the resampled curves, which should lie on the estimate.",
    )
