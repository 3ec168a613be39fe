"""A weak motion, run in OpenSees and solved again from the modes.

The two agree only if the periods, the damping and the ground's load are what they seem.
"""

from dataclasses import dataclass

import numpy as np

from fragdash.arrays import Floats
from fragdash.motions import Accelerogram
from fragdash.simulation.assembly import Assembly
from fragdash.simulation.inertia import NodalValues, damping_forces, inertial_forces, unit_movement
from fragdash.simulation.model import Model
from fragdash.simulation.transient import TimeHistory

_PGA, _LARGEST_DRIFT = 5e-4, 0.02  # g, percent
_CYCLES, _STEPS_PER_CYCLE = 4, 30
_MODES = 9
_SWAY = 0.01  # of a storey's height: where the damping is measured


@dataclass(frozen=True)
class ModalProperties:
    """For modes scaled to a generalised mass of one."""

    omega: Floats
    viscosity: Floats  # ΦᵀCΦ, which is 2ζω on its diagonal
    participation: Floats  # ΦᵀM r, along the drifts
    drifts: Floats  # percent, by drift and mode

    @property
    def damping(self) -> Floats:
        return np.diag(self.viscosity) / (2 * self.omega)


def modal_properties(assembly: Assembly) -> ModalProperties:
    """Of a structure at rest, which must then be reset."""
    ops, model, direction = assembly.ops, assembly.model, assembly.model.directions[0]
    modes = assembly.find_modes(max(_MODES, len(assembly.periods)))
    assembly.add_damping()
    stepper = assembly.stepper()
    stepper.prepare_static()

    def rows(vectors: list[NodalValues]) -> Floats:
        return np.array([np.concatenate([v[node] for node in assembly.nodes]) for v in vectors])

    shapes = rows(list(modes.shapes))
    inertia = rows([inertial_forces(ops, shape) for shape in modes.shapes])
    # A nonlinear damper's share depends on the velocity, so that is made a likely one.
    sizes = modes.omega * _SWAY * model.drifts[0].height / np.abs(shapes).max(axis=1)
    velocities = [
        {node: size * values for node, values in shape.items()}
        for size, shape in zip(sizes, modes.shapes, strict=True)
    ]
    bare, whole = (
        rows([damping_forces(stepper, velocity, dashpots=dashpots) for velocity in velocities])
        for dashpots in (False, True)
    )
    viscous = (whole if np.isfinite(whole).all() else bare) / sizes[:, None]
    scale = 1 / np.sqrt((shapes * inertia).sum(axis=1))
    sways = [
        [(s[d.upper][direction - 1] - s[d.lower][direction - 1]) / d.height for s in modes.shapes]
        for d in model.drifts
    ]
    modal = 2 * _modal_damping(assembly, len(scale)) * modes.omega
    return ModalProperties(
        omega=modes.omega,
        viscosity=shapes @ viscous.T * np.outer(scale, scale) + np.diag(modal),
        participation=scale * (inertia @ rows([unit_movement(ops, direction)])[0]),
        drifts=100 * np.array(sways) * scale,
    )


def weak_motion(modes: ModalProperties, model: Model) -> Accelerogram:
    """A few cycles at resonance, where the response tells most of period and damping."""
    phase = np.arange(_CYCLES * _STEPS_PER_CYCLE + 1) / _STEPS_PER_CYCLE
    cycles = _PGA * np.sin(2 * np.pi * phase) * np.hanning(len(phase))
    dt = 2 * np.pi / modes.omega[model.mode - 1] / _STEPS_PER_CYCLE
    ground = Accelerogram(np.pad(cycles, (0, _STEPS_PER_CYCLE)), dt)
    excess = max(modal_drift(modes, ground, model.gravity) / _LARGEST_DRIFT, 1.0)
    return Accelerogram(ground.acceleration / excess, dt)


def shake_weakly(assembly: Assembly, ground: Accelerogram) -> TimeHistory:
    assembly.reset()
    analysis = TimeHistory(assembly, {assembly.model.directions[0]: ground})
    for _ in analysis:
        pass
    return analysis


def modal_drift(modes: ModalProperties, ground: Accelerogram, gravity: float) -> float:
    """The peak by the trapezoidal rule, which is Newmark's, with the modes' damping coupled."""
    count = len(modes.omega)
    rates = np.block(
        [[np.zeros((count, count)), np.eye(count)], [-np.diag(modes.omega**2), -modes.viscosity]]
    )
    half, identity = ground.dt / 2, np.eye(2 * count)
    inverse = np.linalg.inv(identity - half * rates)
    carried = inverse @ (identity + half * rates)
    driven = inverse @ np.pad(-modes.participation * gravity * half, (count, 0))
    state, peak = np.zeros(2 * count), 0.0
    for both_ends in ground.acceleration[:-1] + ground.acceleration[1:]:
        state = carried @ state + driven * both_ends
        peak = max(peak, float(np.abs(modes.drifts @ state[:count]).max()))
    return peak


def _modal_damping(assembly: Assembly, count: int) -> Floats:
    """The script's ``modalDamping``, which OpenSees adds in the analysis and not in the model."""
    ratios, known = np.zeros(count), 0
    for name, arguments, result in assembly.script.commands:
        if name == "eigen":
            known = min(np.size(result), count)
        elif name.startswith("modalDamping"):
            given = (arguments * known if len(arguments) == 1 else arguments)[:known]
            ratios = np.pad(np.array(given, dtype=float), (0, count - len(given)))
    return ratios
