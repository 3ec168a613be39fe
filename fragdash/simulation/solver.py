"""What a worker process does for a campaign: assemble the structure once, then solve motions."""

import hashlib
import sys
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import scipy

from fragdash.motions import GroundMotion, Scenario, synthetic_motion
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.columns import INTENSITIES, cell
from fragdash.simulation.modal import Modes
from fragdash.simulation.response import Outcome, check_screen, run_in_full, run_screened
from fragdash.simulation.structure import Structure


@dataclass(frozen=True)
class Setup:
    """What is known of a structure once it stands."""

    period: float  # s; of the spectral intensity measures, as the table prints it
    damping: float
    libraries: dict[str, str]


def set_up(structure: Structure, screen: bool) -> Setup:
    assembly, _ = _assemble(structure, screen)
    model = assembly.model
    libraries = {
        "opensees": assembly.ops.version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
    }
    if not structure.built_in and (imports := _own_imports(Path(structure.path))):
        libraries["imports"] = imports
    return Setup(float(f"{assembly.periods[model.mode - 1]:.4g}"), model.damping, libraries)


def solve(structure: Structure, screen: bool, motion: GroundMotion) -> Outcome:
    assembly, modes = _assemble(structure, screen)
    return run_screened(modes, motion) if modes else run_in_full(assembly, motion)


def measure(motion: GroundMotion, setup: Setup) -> dict[str, str]:
    return {
        column: cell(formula(motion.first, setup.period, setup.damping))
        for column, formula in INTENSITIES.items()
    }


def measure_pool(
    seed: int, numbers: range, scenario: Scenario, im: str, setup: Setup
) -> list[float]:
    """One intensity measure of each synthetic motion, rounded as in the table."""
    motions = (synthetic_motion(seed, number, scenario)[1] for number in numbers)
    return [float(cell(INTENSITIES[im](m, setup.period, setup.damping))) for m in motions]


def _own_imports(model: Path) -> str:
    """A hash of the modules beside ``model`` that it has loaded: editing them changes it too."""
    sources = []
    for name, module in sorted(sys.modules.items()):
        file, top = Path(getattr(module, "__file__", None) or ""), name.partition(".")[0]
        beside = file == model.with_name(f"{top}.py") or model.parent / top in file.parents
        if beside and top != "fragdash":
            sources.append(file.read_bytes())
    return hashlib.sha256(b"".join(sources)).hexdigest() if sources else ""


@lru_cache(maxsize=1)
def _assemble(structure: Structure, screen: bool) -> tuple[Assembly, Modes | None]:
    assembly = Assembly(structure)
    if not (screen and assembly.model.stress_ratios):
        return assembly, None
    modes = Modes(assembly)
    check_screen(modes)
    return assembly, modes
