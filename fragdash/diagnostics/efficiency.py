"""Which intensity measure leaves the least scatter in the demand."""

from dataclasses import dataclass

import numpy as np

from fragdash.arrays import Floats
from fragdash.dataset import Dataset


@dataclass(frozen=True)
class Efficiency:
    """The regression of ln demand on one ln IM."""

    im_name: str
    zeta: float  # the scatter left in ln demand
    r2: float
    zeta_with_current: float | None  # left by this IM and the dataset's own together


def rank_intensities(dataset: Dataset) -> list[Efficiency]:
    """Every IM by its efficiency (Luco and Cornell, 2007), best first. None without demands.

    Args:
        dataset: The runs, with their ``other_intensities``.

    >>> import fragdash
    >>> rank_intensities(fragdash.open_study("bridge-pier").dataset)[0].r2 > 0.9
    True
    """
    rows = np.isfinite(dataset.demand) & (dataset.demand > 0)
    runs = dataset.count[rows].sum()
    if not dataset.has_demands or runs < 5 or np.ptp(dataset.demand[rows]) == 0:
        return []
    v, root = np.log(dataset.demand[rows]), np.sqrt((dataset.count * dataset.weight)[rows])

    def variance(*ims: Floats) -> float:
        design = np.column_stack([np.ones(len(v)), *(np.log(im[rows]) for im in ims)])
        fitted = design @ np.linalg.lstsq(design * root[:, None], v * root, rcond=None)[0]
        return float(np.average((v - fitted) ** 2, weights=root**2))

    def zeta(*ims: Floats) -> float:
        return float(np.sqrt(variance(*ims) * runs / (runs - 1 - len(ims))))

    own, total = dataset.intensity, variance()
    ranked = [
        Efficiency(name, zeta(im), 1 - variance(im) / total, None if im is own else zeta(own, im))
        for name, im in {dataset.im_name: own, **dataset.other_intensities}.items()
    ]
    return sorted(ranked, key=lambda item: item.zeta)
