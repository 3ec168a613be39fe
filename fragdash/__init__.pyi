from .analysis.assumptions import demand_at, joint_density, residuals
from .analysis.curves import analyse
from .analysis.efficiency import rank_intensities
from .analysis.risk import assess_risk, hazard_warnings
from .analysis.surface import fit_surface
from .analysis.verdict import judge
from .dataset import Dataset
from .errors import InputError
from .estimators import (
    BilinearRegression,
    BinnedMonteCarlo,
    Bootstrap,
    Curve,
    KernelDensity,
    LinearRegression,
    MaximumLikelihood,
    fit_curve,
)
from .exports import ModelOptions, export
from .readers.hazard import HazardCurve, read_hazard
from .readers.records import read_records
from .readers.tables import Layout, Roles
from .studies.hazard import PowerLaw
from .studies.known_truth import known_truth, true_probability
from .studies.opening import open_study
from .studies.settings import Display, Settings, Threshold
from .studies.study import Study

__all__ = [
    "BilinearRegression",
    "BinnedMonteCarlo",
    "Bootstrap",
    "Curve",
    "Dataset",
    "Display",
    "HazardCurve",
    "InputError",
    "KernelDensity",
    "Layout",
    "LinearRegression",
    "MaximumLikelihood",
    "ModelOptions",
    "PowerLaw",
    "Roles",
    "Settings",
    "Study",
    "Threshold",
    "analyse",
    "assess_risk",
    "demand_at",
    "export",
    "fit_curve",
    "fit_surface",
    "hazard_warnings",
    "joint_density",
    "judge",
    "known_truth",
    "open_study",
    "rank_intensities",
    "read_hazard",
    "read_records",
    "residuals",
    "true_probability",
]
