"""Accelerograms, their intensity measures, and a generator of synthetic ones."""

from fragdash.motions.accelerogram import GRAVITY, Accelerogram, GroundMotion
from fragdash.motions.measures import (
    arias_build_up,
    arias_intensity,
    mid_time,
    pga,
    pgv,
    significant_duration,
)
from fragdash.motions.parameters import Parameters, Scenario
from fragdash.motions.spectra import average_sa, pseudo_sa, response_spectrum, sa
from fragdash.motions.synthetic import envelope, synthesize, synthetic_motion

__all__ = [
    "GRAVITY",
    "Accelerogram",
    "GroundMotion",
    "Parameters",
    "Scenario",
    "arias_build_up",
    "arias_intensity",
    "average_sa",
    "envelope",
    "mid_time",
    "pga",
    "pgv",
    "pseudo_sa",
    "response_spectrum",
    "sa",
    "significant_duration",
    "synthesize",
    "synthetic_motion",
]
