"""A visitor's choice of hazard: one of a file's curves, or a power law."""

from dataclasses import replace

import numpy as np
import param

from fragdash.dataset import Dataset
from fragdash.models.parts import part_for
from fragdash.risk.hazard import Hazard, HazardCurve, PowerLaw
from fragdash.risk.matching import choose_hazard


class HazardChoice(param.Parameterized):
    """Until a power law is typed, `law` holds an illustration, which is no hazard of the study."""

    from_file = param.Selector(
        objects={"Power law": False},
        label="Hazard",
        doc="A curve from a file, or the power law k0 · IM^−k.",
    )
    site = param.Selector(objects=[""], label="Site", doc="Which of the file's sites to use.")
    im = param.Selector(
        objects=[""], label="Hazard's IM", doc="It must be the same measure as the data's IM."
    )
    curves = param.Parameter((), doc="Those of the file.")

    def __init__(self) -> None:
        super().__init__()
        self.law, self.file_name = part_for(PowerLaw), ""
        self._illustration: PowerLaw | None = None
        self.param.watch(lambda _: self._choose(self.site, self.im), "site")

    @property
    def value(self) -> Hazard | None:
        if self.from_file:
            return self._curve(self.site, self.im)
        return None if self.law.value == self._illustration else self.law.value

    def load(self, hazard: Hazard | None, file_name: str, dataset: Dataset) -> None:
        self._data_im = dataset.im_quantity
        self._illustration = None if isinstance(hazard, PowerLaw) else illustration(dataset)
        self.law.load(self._illustration or hazard)
        if not isinstance(hazard, HazardCurve):
            self.from_file = False
            return
        same = [replace(curve, notes=hazard.notes) == hazard for curve in self.curves]
        kept = (hazard if is_it else c for c, is_it in zip(self.curves, same, strict=True))
        self.open_file(file_name, tuple(kept) if any(same) else (hazard,), hazard)

    def open_file(
        self, name: str, curves: tuple[HazardCurve, ...], chosen: HazardCurve | None = None
    ) -> None:
        """By default the first site is chosen, with the IM nearest to the data's."""
        self.file_name = name
        with param.parameterized.batch_call_watchers(self):
            self.curves = curves
            self.param.from_file.objects = {"Power law": False, name or "Stored curve": True}
            self.param.site.objects = list(dict.fromkeys(curve.site for curve in curves))
            self.param.update(from_file=True, site=(chosen or curves[0]).site)
            self._choose(self.site, chosen.im if chosen else None)

    def _choose(self, site: str, im: str | None) -> None:
        with param.parameterized.batch_call_watchers(self):
            self.param.im.objects = [curve.im for curve in self.curves if curve.site == site]
            self.im = self._curve(site, im).im

    def _curve(self, site: str, im: str | None) -> HazardCurve:
        here = {curve.im: curve for curve in self.curves if curve.site == site}
        return here.get(im) or here[choose_hazard(list(here.values()), self._data_im).im]


def illustration(dataset: Dataset) -> PowerLaw:
    """One under which the data's median IM is exceeded about once in 50 years."""
    slope = PowerLaw().k
    k0 = float(np.clip(np.median(dataset.intensity), 1e-30, 1e30)) ** slope / 50
    return PowerLaw(float(f"{k0:.1g}"), slope)
