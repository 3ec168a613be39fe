"""Every method. One that is named here reaches the command line, the page, links and all files."""

from pkgutil import resolve_name

from fragdash.estimators.estimator import Estimator

_NAMES = (
    "mle:MaximumLikelihood",
    "regression:LinearRegression",
    "bilinear:BilinearRegression",
    "ordinal:Ordinal",
    "bmcs:BinnedMonteCarlo",
    "kde:KernelDensity",
    "spline:Spline",
)
METHODS: dict[str, type[Estimator]] = {
    method.key: method for method in (resolve_name(f"{__package__}.{name}") for name in _NAMES)
}
# Those that are used unless others are chosen. Programs index their results, so this cannot grow.
USUAL_METHODS = ("mle", "lr", "bilinear", "bmcs", "kde")
RECOMMENDED = "spline"
