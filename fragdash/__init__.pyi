from .dataset import Dataset
from .diagnostics.assumptions import residuals
from .diagnostics.comparison import Comparison, compare
from .diagnostics.efficiency import rank_intensities
from .errors import InputError
from .estimators import (
    BilinearRegression,
    BinnedMonteCarlo,
    Bootstrap,
    Curve,
    FragilityModel,
    KernelDensity,
    LinearRegression,
    MaximumLikelihood,
    Ordinal,
    Spline,
    fit,
    fit_curve,
)
from .exports import ModelOptions, export
from .plots.of_models import plot
from .readers.hazard import read_hazard
from .readers.records import read_records
from .readers.tables import Layout, Roles
from .risk.damage import Damage, damage_states
from .risk.hazard import HazardCurve, PowerLaw
from .risk.loss import Loss, assess_loss
from .risk.matching import hazard_warnings
from .studies.analysis import analyse, assess_risk, judge
from .studies.appearance import Display, Presentation
from .studies.inspection import demand_at, fit_surface, joint_density
from .studies.known_truth import known_truth, true_probability
from .studies.opening import open_study
from .studies.settings import Settings
from .studies.study import Study
from .thresholds import Threshold

__all__ = [
    "BilinearRegression",
    "BinnedMonteCarlo",
    "Bootstrap",
    "Comparison",
    "Curve",
    "Damage",
    "Dataset",
    "Display",
    "FragilityModel",
    "HazardCurve",
    "InputError",
    "KernelDensity",
    "Layout",
    "LinearRegression",
    "Loss",
    "MaximumLikelihood",
    "ModelOptions",
    "Ordinal",
    "PowerLaw",
    "Presentation",
    "Roles",
    "Settings",
    "Spline",
    "Study",
    "Threshold",
    "analyse",
    "assess_loss",
    "assess_risk",
    "compare",
    "damage_states",
    "demand_at",
    "export",
    "fit",
    "fit_curve",
    "fit_surface",
    "hazard_warnings",
    "joint_density",
    "judge",
    "known_truth",
    "open_study",
    "plot",
    "rank_intensities",
    "read_hazard",
    "read_records",
    "residuals",
    "true_probability",
]
