"""Seismic fragility curves, with and without the lognormal assumption.

The names below are the public API. None of them imports Panel or OpenSees, and each is loaded on
first use, so that ``fragdash --help`` and the campaign's workers start quickly.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "errors": ("InputError",),
    "dataset": ("Dataset",),
    "estimators": (
        "BilinearRegression",
        "BinnedMonteCarlo",
        "Bootstrap",
        "Curve",
        "KernelDensity",
        "LinearRegression",
        "MaximumLikelihood",
        "fit_curve",
    ),
    "readers.tables": ("Layout", "Roles"),
    "readers.hazard": ("HazardCurve", "read_hazard"),
    "readers.records": ("read_records",),
    "studies.hazard": ("PowerLaw",),
    "studies.settings": ("Display", "Settings", "Threshold"),
    "studies.study": ("Study",),
    "studies.opening": ("open_study",),
    "studies.known_truth": ("known_truth", "true_probability"),
    "analysis.curves": ("analyse",),
    "analysis.verdict": ("judge",),
    "analysis.risk": ("assess_risk", "hazard_warnings"),
    "analysis.assumptions": ("demand_at", "joint_density", "residuals"),
    "analysis.surface": ("fit_surface",),
    "analysis.efficiency": ("rank_intensities",),
    "exports": ("ModelOptions", "export"),
}
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"fragdash.{home}"), name)
    raise AttributeError(f"module 'fragdash' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
