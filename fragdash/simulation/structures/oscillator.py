"""Bilinear single-degree-of-freedom oscillator with kinematic hardening.

Units: kN, m, s. The mass is one tonne, and the strength is the yield force over the weight.
Negative hardening stands for P-Δ, and lets it collapse.
"""

import math

from fragdash.simulation.model import Drift, Model, OpenSees

GRAVITY = 9.81  # m/s²

RANGES = {
    "period": (0.05, 5.0, "s"),
    "strength": (0.01, 5.0, "g"),
    "hardening": (-0.3, 0.9, ""),
    "damping": (0.0, 0.3, ""),
    "height": (0.5, 200.0, "m"),
}


def build(
    ops: OpenSees,
    period: float = 0.5,
    strength: float = 0.2,
    hardening: float = 0.03,
    damping: float = 0.05,
    height: float = 3.0,
) -> Model:
    stiffness, yield_force = (2 * math.pi / period) ** 2, strength * GRAVITY
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.node(1, 0.0, 0.0)
    ops.node(2, 0.0, height)
    ops.fix(1, 1, 1, 1)
    ops.fix(2, 0, 1, 1)
    ops.mass(2, 1.0, 0.0, 0.0)
    ops.uniaxialMaterial("Steel01", 1, yield_force, stiffness, hardening)
    ops.element("twoNodeLink", 1, 1, 2, "-mat", 1, "-dir", 2)  # a shear spring

    def stress_ratios() -> list[float]:
        return [ops.nodeDisp(2, 1) * stiffness / yield_force]

    return Model(
        [Drift(1, 2, height)],
        gravity=GRAVITY,
        damping=damping,
        damping_modes=(1,),
        time_step=min(0.01, period / 100),
        stress_ratios=stress_ratios if hardening >= 0 else None,
    )
