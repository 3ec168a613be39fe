"""The assumptions and the surface of a dataset, under a study's settings."""

from fragdash.dataset import Dataset
from fragdash.diagnostics.assumptions import DemandAt, JointDensity, demand_near, kernel_density
from fragdash.diagnostics.surface import Surface, two_im_surface
from fragdash.studies.settings import Settings


def demand_at(dataset: Dataset, im: float, settings: Settings | None = None) -> DemandAt:
    settings = settings or Settings()
    return demand_near(dataset, im, settings.bmcs, settings.kde)


def joint_density(dataset: Dataset, settings: Settings | None = None) -> JointDensity:
    return kernel_density(dataset, (settings or Settings()).kde)


def fit_surface(
    dataset: Dataset, second_im: str, threshold: float, settings: Settings | None = None
) -> Surface:
    given = settings or Settings()
    return two_im_surface(dataset, second_im, threshold, given.kde, given.bootstrap, given.slice_at)
