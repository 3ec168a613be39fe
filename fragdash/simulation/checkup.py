"""What fragdash made of a model, and what about it a user should hear before any run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.inertia import static_load
from fragdash.simulation.plain.doubts import script_warnings
from fragdash.simulation.solver_choice import SolverChoice
from fragdash.simulation.weak_motion import modal_drift, modal_properties, shake_weakly, weak_motion

_DRIFT_TOLERANCE = 0.05  # between OpenSees and the first few modes
_DAMPING_TOLERANCE = 0.25  # of the ratio asked for
_HEIGHT_RATIO = 5.0  # between a drift's height and its nodes' distance
_NO_DAMPING = 1e-3
_NEGLIGIBLE_LOAD = 0.01  # of the weight
_LOAD_RATIOS = (0.02, 10.0)  # of load to weight; outside them, g is likely in another unit


@dataclass(frozen=True)
class Mode:
    period: float  # s
    damping: float  # the ratio that it really has
    mass_share: float  # along the drifts


@dataclass(frozen=True)
class Checkup:
    """Masses and forces are in the model's units, and drifts in percent."""

    nodes: int
    elements: int
    equations: int
    mass: float
    weight: float
    gravity_load: float
    mass_corrected: bool
    modes: tuple[Mode, ...]
    sa_mode: int
    sa_damping: float
    damping_source: str
    ties: dict[str, int]
    solver: SolverChoice
    weak_drift: float
    weak_modal_drift: float
    storey_heights: tuple[float, ...]
    warnings: tuple[str, ...] = ()

    @property
    def agrees_with_modes(self) -> bool:
        return math.isclose(self.weak_drift, self.weak_modal_drift, rel_tol=_DRIFT_TOLERANCE)


def check_up(assembly: Assembly) -> Checkup:
    """Raises InputError if the model cannot be run at all."""
    ops, model, mass = assembly.ops, assembly.model, assembly.inertia.mass
    assembly.reset()
    axes = range(1, len(ops.nodeCoord(assembly.nodes[0])) + 1)
    loads = {axis: abs(static_load(ops, axis)) for axis in axes}
    sideways = loads.pop(model.directions[0])
    pattern_warnings = list(_pattern_warnings(assembly))
    modal = modal_properties(assembly)
    ground = weak_motion(modal, model)
    analysis = shake_weakly(assembly, ground)
    if analysis.status == "not converged":
        raise InputError(
            f"{assembly.structure.name} does not converge even under a very weak motion. "
            f"{analysis.message or 'Look for parts that have neither stiffness nor mass.'} "
            "Model's constraints, system and test choose another solver."
        )
    shares = modal.participation**2 / mass
    found = Checkup(
        nodes=len(assembly.nodes),
        elements=len(ops.getEleTags()),
        equations=ops.systemSize(),
        mass=mass,
        weight=mass * model.gravity,
        gravity_load=max(loads.values(), default=0.0),
        mass_corrected=bool(assembly.inertia.corrections),
        modes=tuple(map(Mode, assembly.periods, modal.damping.tolist(), shares.tolist())),
        sa_mode=model.mode,
        sa_damping=model.damping,
        damping_source=_damping_source(assembly),
        ties=assembly.ties.counts(),
        solver=assembly.solver,
        weak_drift=analysis.peak,
        storey_heights=tuple(model.drifts[first].height for first, *_ in assembly.storeys),
        weak_modal_drift=modal_drift(modal, ground, model.gravity),
    )
    _refuse_modal_damping_of_joints(assembly, found)
    warnings = (
        *_damping_warnings(assembly, found),
        *pattern_warnings,
        *_load_warnings(found, sideways),
        *_measure_warnings(assembly, shares),
        *_test_warnings(found, min(drift.height for drift in model.drifts)),
        *_solution_warnings(found),
        *(script_warnings(assembly, found.gravity_load) if assembly.structure.digest else ()),
        assembly.script.wiped_advice,
    )
    return replace(found, warnings=tuple(filter(None, warnings)))


def _refuse_modal_damping_of_joints(assembly: Assembly, found: Checkup) -> None:
    modal = any(command.name.startswith("modalDamping") for command in assembly.own_damping)
    if modal and assembly.ties.in_elements and not found.agrees_with_modes:
        raise InputError(
            f"{assembly.structure.name}: OpenSees misapplies modalDamping to joint elements. "
            f"A weak motion gives {found.weak_drift:.3g}% drift for {found.weak_modal_drift:.3g}%. "
            "Use Rayleigh damping."
        )


def _damping_source(assembly: Assembly) -> str:
    model = assembly.model
    if assembly.own_damping:
        return f"the script's own {' and '.join(sorted({c.name for c in assembly.own_damping}))}"
    if not assembly.rayleigh:
        return "none added"
    modes = " and ".join(map(str, model.damping_modes))
    if len(model.damping_modes) == 1:
        return f"{model.damping:.1%} in mode {modes}, on the mass alone"
    return f"Rayleigh, {model.damping:.1%} in modes {modes}"


def _damping_warnings(assembly: Assembly, found: Checkup) -> Iterator[str]:
    model = assembly.model
    if assembly.rayleigh:
        mode = min(model.damping_modes)
        actual = found.modes[mode - 1].damping
        if actual < (1 - _DAMPING_TOLERANCE) * model.damping:
            yield (
                f"Mode {mode} has {actual:.1%} damping, and not Model's {model.damping:.1%}. "
                "zeroLength, twoNodeLink and truss elements take none, on their stiffness or "
                "their mass, unless they are made with -doRayleigh."
            )
        return
    actual = found.modes[model.mode - 1].damping
    unmeasured = any(command.name == "damping" for command in assembly.own_damping)
    if actual < _NO_DAMPING and not unmeasured:
        yield (
            f"Mode {model.mode} has no damping, so the drifts will be too large. Set some after "
            "the elements are made. zeroLength, twoNodeLink and truss elements take it only with "
            "-doRayleigh." + " Or leave the damping to Model." * (not assembly.structure.digest)
        )
    elif assembly.own_damping and model.damping_modes:
        size = "" if unmeasured else f", {actual:.1%} in mode {model.mode}"
        yield (
            f"The script sets its own damping{size}, and that is "
            f"kept. Model's {model.damping:.1%} is not added, and is only that of Sa. To confirm "
            "this, give damping_modes=() in Model. To use Model's, take the script's out."
        )


def _pattern_warnings(assembly: Assembly) -> Iterator[str]:
    ops = assembly.ops
    series = (c for c in assembly.script.commands if c.name in ("timeSeries", "pattern"))
    scaled = any(str(word).startswith(("-fact", "Path")) for c in series for word in c.arguments)
    for pattern in ops.getPatterns():
        if not (ops.getNodeLoadTags(pattern) or ops.getEleLoadTags(pattern)):
            continue
        if not (factor := ops.getLoadFactor(pattern)):
            yield (
                f"Load pattern {pattern} does not act: its factor is zero. If it is gravity, "
                "define it before the script's own analysis, or leave that analysis and its "
                "loadConst out. If it is not, remove it."
            )
        elif not (scaled or np.isclose(factor, 1, rtol=0.01)):
            yield (
                f"The script's own analysis leaves load pattern {pattern} at {factor:.3g} times "
                "its loads, and so it stays. If that is not meant, start that analysis at time "
                "zero, and end it at one."
            )


def _load_warnings(found: Checkup, sideways: float) -> Iterator[str]:
    if sideways > _NEGLIGIBLE_LOAD * found.weight:
        yield (
            f"A static load of {sideways / found.weight:.0%} of the weight pushes along the "
            "shaking in every run. If it is a pushover's pattern, take it out."
        )
    ratio, (low, high) = found.gravity_load / found.weight, _LOAD_RATIOS
    if ratio > high or 1e-6 < ratio < low:
        yield (
            f"The gravity load is {ratio:.3g} times the weight of the masses. Check that the "
            "masses, the loads and Model's gravity are in one system of units."
        )


def _measure_warnings(assembly: Assembly, shares: Floats) -> Iterator[str]:
    """Of a Sa or a drift that would be plausible, and not what is meant."""
    model, main = assembly.model, int(shares.argmax()) + 1
    if shares[model.mode - 1] < shares.max() / 2:
        yield (
            f"Sa is taken at mode {model.mode}, which has {shares[model.mode - 1]:.0%} of the mass "
            f"along the drifts. Mode {main} has {shares.max():.0%}: to use it, give mode={main} "
            "in Model."
        )
    for drift in model.drifts:
        apart = math.dist(*map(assembly.ops.nodeCoord, (drift.lower, drift.upper)))
        if apart and not 1 / _HEIGHT_RATIO < drift.height / apart < _HEIGHT_RATIO:
            yield (
                f"The Drift of nodes {drift.lower} and {drift.upper} has a height of "
                f"{drift.height:g}, but they are {apart:g} apart. Check its unit."
            )
            return


def _test_warnings(found: Checkup, height: float) -> Iterator[str]:
    """A weak motion converges at once, so it cannot show that a Model's own test is too lax."""
    name, *numbers = test = found.solver.options.test
    loosest = {
        "NormDispIncr": 2e-5 * height,
        "NormUnbalance": 1e-3 * found.weight,
        "EnergyIncr": 1e-8 * found.weight * height,
    }
    too_loose = name in loosest and numbers and float(numbers[0]) > loosest[str(name)]
    always_passes = name == "FixedNumIter" or (len(numbers) > 2 and numbers[2] in (5, 6))
    if too_loose or (always_passes and not str(name).endswith(("OrUnbalance", "AndUnbalance"))):
        yield (
            f"test={test} accepts steps that have not converged, so drifts and collapses may be "
            "wrong once the model yields. Tighten it, or leave test out of Model."
        )


def _solution_warnings(found: Checkup) -> Iterator[str]:
    if found.ties and not found.solver.confirmed_by:
        yield (
            "No second constraint handler gives steady periods, so these could not be confirmed. "
            "The usual cause is springs so stiff that round-off matters: make them softer."
        )
    if not found.agrees_with_modes:
        yield (
            f"Under a very weak motion the drift is {found.weak_drift:.3g}%, but the modes give "
            f"{found.weak_modal_drift:.3g}%. That is to be expected of gaps, friction, cracking "
            "and dampers. In a model without them, do not trust the runs."
        )
