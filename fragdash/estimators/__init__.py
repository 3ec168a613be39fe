"""The five ways to estimate a fragility curve. NumPy and SciPy only."""

from fragdash.estimators.bilinear import BilinearRegression
from fragdash.estimators.bmcs import BinnedMonteCarlo
from fragdash.estimators.bootstrap import Bootstrap
from fragdash.estimators.curve import Curve
from fragdash.estimators.estimate import Estimator
from fragdash.estimators.fitting import fit_curve, why_not
from fragdash.estimators.kde import KernelDensity
from fragdash.estimators.mle import MaximumLikelihood
from fragdash.estimators.regression import LinearRegression

_ALL: tuple[type[Estimator], ...] = (
    MaximumLikelihood,
    LinearRegression,
    BilinearRegression,
    BinnedMonteCarlo,
    KernelDensity,
)
METHODS = {method.key: method for method in _ALL}

__all__ = [
    "METHODS",
    "BilinearRegression",
    "BinnedMonteCarlo",
    "Bootstrap",
    "Curve",
    "Estimator",
    "KernelDensity",
    "LinearRegression",
    "MaximumLikelihood",
    "fit_curve",
    "why_not",
]
