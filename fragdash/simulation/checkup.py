"""What fragdash made of a model, and what about it a user should hear before any run."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from fragdash.errors import InputError
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.inertia import static_load
from fragdash.simulation.solver_choice import SolverChoice
from fragdash.simulation.weak_motion import modal_drift, modal_properties, shake_weakly, weak_motion

_DRIFT_TOLERANCE = 0.05  # between OpenSees and the first few modes
_DAMPING_TOLERANCE = 0.25  # of the ratio asked for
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
    warnings: tuple[str, ...] = ()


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
    shaking = shake_weakly(assembly, ground)
    if shaking.status == "not converged":
        raise InputError(
            f"{assembly.structure.name} does not converge even under a very weak motion. "
            f"{shaking.message or 'Look for parts that have neither stiffness nor mass.'} "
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
        weak_drift=shaking.peak,
        weak_modal_drift=modal_drift(modal, ground, model.gravity),
    )
    warnings = (
        *_damping_warnings(assembly, found),
        *pattern_warnings,
        *_load_warnings(found, sideways),
        *_solution_warnings(found),
        assembly.script.wiped_advice,
    )
    return replace(found, warnings=tuple(filter(None, warnings)))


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
                "zeroLength, twoNodeLink and truss elements take none on their stiffness unless "
                "they are made with -doRayleigh."
            )
        return
    actual = found.modes[model.mode - 1].damping
    if actual < _NO_DAMPING:
        yield (
            f"Mode {model.mode} has no damping. Set some after the elements are made, or leave "
            "the damping to Model."
        )
    elif assembly.own_damping and model.damping_modes:
        yield (
            f"The script sets its own damping, {actual:.1%} in mode {model.mode}, and that is "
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
            "shaking in every run. If it is a pushover's pattern, leave it out of build."
        )
    ratio, (low, high) = found.gravity_load / found.weight, _LOAD_RATIOS
    if ratio > high or 1e-6 < ratio < low:
        yield (
            f"The gravity load is {ratio:.3g} times the weight of the masses. Check that the "
            "masses, the loads and Model's gravity are in one system of units."
        )


def _solution_warnings(found: Checkup) -> Iterator[str]:
    if found.ties and not found.solver.confirmed_by:
        yield (
            "No second constraint handler gives steady periods, so these could not be confirmed. "
            "The usual cause is springs so stiff that round-off matters: make them softer."
        )
    if not np.isclose(found.weak_drift, found.weak_modal_drift, rtol=_DRIFT_TOLERANCE, atol=0):
        yield (
            f"Under a very weak motion the drift is {found.weak_drift:.3g}%, but the modes give "
            f"{found.weak_modal_drift:.3g}%. That is to be expected of gaps, friction, cracking "
            "and nonlinear dampers. In a model without them, do not trust the runs."
        )
