"""The kernel that suits a dataset: selection, with what stripes, collapses and weights need."""

from typing import Any, NamedTuple

import numpy as np

from fragdash.arrays import Floats
from fragdash.estimators.bandwidth import NARROWEST, covariance_root, select_bandwidth
from fragdash.estimators.runs import Runs

_FEWEST_IN_STRIPE = 3


class Kernel(NamedTuple):
    matrix: Floats  # the IM's axis first
    notes: tuple[str, ...] = ()


def select_kernel(
    runs: Runs, axes: list[Floats], rows: Any, selector: str, matrix_class: str = "full"
) -> Kernel:
    """The bandwidth matrix for these columns of the sorted runs, from the chosen rows."""
    points = np.column_stack([axis[rows] for axis in axes])
    mass, weight = runs.mass[rows], runs.weight[rows]
    effective = mass.sum() ** 2 / (mass @ weight)
    if selector != "normal" and (kernel := _for_stripes(points, mass, effective, matrix_class)):
        return kernel
    matrix, held = select_bandwidth(points, mass, effective, selector, matrix_class)
    # Weighted runs stand for a larger pool and are all there in its thin tail, where the curve
    # rises. So they get the pool's bandwidth.
    pool = max(effective, mass.sum() / max(weight.min(), 1))
    note = (
        "Many runs lie on one line or repeat, which drives the selected bandwidth towards zero; "
        "it is held at a quarter of the normal reference."
    )
    return Kernel(matrix * (effective / pool) ** (2 / (len(axes) + 4)), (note,) if held else ())


def _for_stripes(points: Floats, mass: Floats, runs: float, matrix_class: str) -> Kernel | None:
    """On stripes the IM has no density to select for, so the kernel spans their spacing."""
    levels = np.unique(points[:, 0])
    if runs < _FEWEST_IN_STRIPE * len(levels):
        return None
    share, d = mass / mass.sum(), points.shape[1]
    root = covariance_root(points - share @ points, share, runs)
    factor = root * (4 / ((d + 2) * runs)) ** (1 / (d + 4))
    width = float(np.median(np.diff(levels))) / 2
    if width < NARROWEST * factor[0, 0]:
        return None
    factor[:, 0] *= width / factor[0, 0]
    if matrix_class != "full":
        factor = np.diag(np.diag(factor)) if matrix_class == "diagonal" else width * np.eye(d)
    note = f"The runs lie on {len(levels)} stripes, so the kernel's width is half their spacing."
    return Kernel(factor @ factor.T, (note,))
