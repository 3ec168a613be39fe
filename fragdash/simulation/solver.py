"""What a worker process does for a campaign: assemble the structure once, then solve motions."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy

from fragdash.errors import InputError
from fragdash.motions import GroundMotion, Scenario, synthetic_motion
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.checkup import Checkup, check_up
from fragdash.simulation.columns import INTENSITIES, cell
from fragdash.simulation.modal import Modes
from fragdash.simulation.response import Outcome, check_screen, run_in_full, run_screened
from fragdash.simulation.structure import Structure


@dataclass(frozen=True)
class Setup:
    """What is known of a structure once it stands."""

    period: float  # s; of the spectral intensity measures, as the table prints it
    damping: float
    constraints: str
    libraries: dict[str, str]
    collapse_drift: float
    has_two_directions: bool


def set_up(structure: Structure, screen: bool) -> Setup:
    assembly, _ = _assemble(structure, screen)
    model = assembly.model
    libraries = {
        "opensees": assembly.ops.version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
    }
    if not structure.built_in and (imports := assembly.script.imports_digest()):
        libraries["imports"] = imports
    period = float(f"{assembly.periods[model.mode - 1]:.4g}")
    handler, two_ways = str(assembly.solver.options.constraints[0]), assembly.has_two_directions
    return Setup(period, model.damping, handler, libraries, model.collapse_drift, two_ways)


def check(structure: Structure, screen: bool) -> Checkup:
    """The checks that one worker makes for all."""
    return check_up(_assemble(structure, screen)[0])


def solve(
    structure: Structure, screen: bool, motion: GroundMotion, drift_only: bool = True
) -> Outcome:
    assembly, modes = _assemble(structure, screen)
    if modes and (drift_only or not assembly.model.demands):
        return run_screened(modes, motion, drift_only=drift_only)
    return run_in_full(assembly, motion, drift_only=drift_only)


def measure(motion: GroundMotion, setup: Setup) -> dict[str, str]:
    return {
        column: cell(formula(motion.first, setup.period, setup.damping))
        for column, formula in INTENSITIES.items()
    }


def scale(motion: GroundMotion, im: str, level: float, setup: Setup) -> tuple[GroundMotion, float]:
    """The motion at that level of the IM, and the factor that brings it there."""
    if not (own := INTENSITIES[im](motion.first, setup.period, setup.damping)) > 0:
        raise InputError(f"The motion {motion.name} is zero, so it cannot be scaled. Leave it out.")
    return motion.scaled(level / own), level / own


def measure_pool(
    seed: int, numbers: range, scenario: Scenario, im: str, setup: Setup
) -> list[float]:
    """One intensity measure of each synthetic motion, rounded as in the table."""
    motions = (synthetic_motion(seed, number, scenario)[1] for number in numbers)
    return [float(cell(INTENSITIES[im](m, setup.period, setup.damping))) for m in motions]


@lru_cache(maxsize=1)
def _assemble(structure: Structure, screen: bool) -> tuple[Assembly, Modes | None]:
    assembly = Assembly(structure)
    # The screen's modes know of no damping but the Rayleigh damping that fragdash adds.
    if not (screen and assembly.model.stress_ratios) or assembly.own_damping:
        return assembly, None
    modes = Modes(assembly)
    check_screen(modes)
    return assembly, modes
