"""The assumptions and the surface of a dataset, under a study's settings."""

from fragdash.dataset import Dataset
from fragdash.diagnostics.assumptions import DemandAt, JointDensity, demand_near, kernel_density
from fragdash.diagnostics.surface import Surface, two_im_surface
from fragdash.studies.settings import Settings


def demand_at(dataset: Dataset, im: float, settings: Settings | None = None) -> DemandAt:
    """The demand's distribution at one IM, as bMCS, regression and the kernel density see it.

    Args:
        dataset, im: The runs, and the intensity.
        settings: For the bin and the kernel.

    >>> import fragdash
    >>> len(demand_at(fragdash.known_truth(), 1.0).scaled_demand) > 100
    True
    """
    settings = settings or Settings()
    return demand_near(dataset, im, settings.bmcs, settings.kde)


def joint_density(dataset: Dataset, settings: Settings | None = None) -> JointDensity:
    """The kernel density of (ln IM, ln demand) on a grid, with its bandwidth matrix.

    Args:
        dataset, settings: The runs, and the kernel's settings.

    >>> import fragdash
    >>> joint_density(fragdash.known_truth()).density.shape
    (240, 240)
    """
    return kernel_density(dataset, (settings or Settings()).kde)


def fit_surface(
    dataset: Dataset, second_im: str, threshold: float, settings: Settings | None = None
) -> Surface:
    """Fragility given two IMs: a kernel density and a probit regression, with a slice of each.

    Args:
        dataset, second_im: The runs, and the name of one of their ``other_intensities``.
        threshold: In the demand's unit.
        settings: For the kernel, the bands and the slice.

    >>> import fragdash
    >>> fit_surface(fragdash.open_study("bridge-pier").dataset, "PSa (g)", 0.5).kde.shape
    (48, 48)
    """
    given = settings or Settings()
    return two_im_surface(dataset, second_im, threshold, given.kde, given.bootstrap, given.slice_at)
