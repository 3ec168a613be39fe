"""The ways to estimate fragility curves, and the model that they give. NumPy and SciPy only."""

from fragdash.estimators.bilinear import BilinearRegression
from fragdash.estimators.bmcs import BinnedMonteCarlo
from fragdash.estimators.bootstrap import Bootstrap
from fragdash.estimators.curve import Curve
from fragdash.estimators.estimator import Estimator
from fragdash.estimators.fitting import fit, fit_curve
from fragdash.estimators.kde import KernelDensity
from fragdash.estimators.mle import MaximumLikelihood
from fragdash.estimators.model import FragilityModel
from fragdash.estimators.ordinal import Ordinal
from fragdash.estimators.registry import METHODS
from fragdash.estimators.regression import LinearRegression
from fragdash.estimators.spline import Spline

__all__ = [
    "METHODS",
    "BilinearRegression",
    "BinnedMonteCarlo",
    "Bootstrap",
    "Curve",
    "Estimator",
    "FragilityModel",
    "KernelDensity",
    "LinearRegression",
    "MaximumLikelihood",
    "Ordinal",
    "Spline",
    "fit",
    "fit_curve",
]
