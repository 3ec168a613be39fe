"""Circular reinforced-concrete pier of a highway overpass, in 3D, of our own design.

A cantilever with the deck's mass at its top. Axis 1 is transverse, 2 is longitudinal, 3 is up.
Units: kN, m, s, t.
"""

import math

from fragdash.simulation.model import Drift, Model, OpenSees

DIAMETER, HEIGHT = 1.5, 6.75  # m
COVER = 0.05  # m, to the outside of the spiral
BARS, BAR_DIAMETER = 28, 0.0358  # m: US #11
SPIRAL_DIAMETER, SPIRAL_PITCH = 0.0191, 0.09  # m: US #6
DECK_MASS = 555.0  # t, chosen to give the uncracked pier a period of 0.535 s
GRAVITY = 9.81  # m/s²

CONCRETE_STRENGTH = 35e3  # kPa
CONCRETE_MODULUS = 4700e3 * math.sqrt(CONCRETE_STRENGTH / 1e3)  # kPa, ACI 318
CRACKING_STRESS = 620 * math.sqrt(CONCRETE_STRENGTH / 1e3)  # kPa, ACI 318
TENSION_SOFTENING = 0.1  # slope after cracking, over the modulus
UNLOADING = 0.1  # slope of unloading once crushed, over the modulus
SPALLING_STRAIN = 0.005
STEEL_MODULUS, YIELD_STRESS, HARDENING = 200e6, 470e3, 0.01  # kPa, kPa, ratio
TRANSITION = (18.0, 0.925, 0.15)  # R0, cR1 and cR2 of Steel02

CORE_RADIUS = DIAMETER / 2 - COVER
BAR_RADIUS = CORE_RADIUS - SPIRAL_DIAMETER - BAR_DIAMETER / 2  # of the circle through the bars
BASE, TOP = 1, 2
CORE, SHELL, STEEL = 1, 2, 3

RANGES = {"layers": (1, 4, ""), "points": (3, 10, ""), "time_step": (0.0005, 0.01, "s")}


def build(ops: OpenSees, layers: int = 1, points: int = 4, time_step: float = 0.005) -> Model:
    """``layers`` refines the fibres both ways, and ``points`` counts sections up the column."""
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.node(BASE, 0.0, 0.0, 0.0)
    ops.node(TOP, 0.0, 0.0, HEIGHT)
    ops.fix(BASE, 1, 1, 1, 1, 1, 1)
    # With equal masses, rounding would decide which sway is mode 1. This makes it the transverse.
    ops.mass(TOP, DECK_MASS, 0.999 * DECK_MASS, DECK_MASS, 0.0, 0.0, 0.0)

    tension = (UNLOADING, CRACKING_STRESS, TENSION_SOFTENING * CONCRETE_MODULUS)
    peak_strain = 2 * CONCRETE_STRENGTH / CONCRETE_MODULUS  # of a parabola with that first slope
    shell = (-CONCRETE_STRENGTH, -peak_strain, 0.0, -SPALLING_STRAIN)
    ops.uniaxialMaterial("Concrete02", SHELL, *shell, *tension)
    ops.uniaxialMaterial("Concrete02", CORE, *confined(peak_strain), *tension)
    ops.uniaxialMaterial("Steel02", STEEL, YIELD_STRESS, STEEL_MODULUS, HARDENING, *TRANSITION)

    ops.section("Fiber", 1, "-GJ", CONCRETE_MODULUS / 2.4 * math.pi * DIAMETER**4 / 32)
    for radius, area, count, material in rings(layers):
        for place in range(count):
            angle = 2 * math.pi * (place + 0.5) / count
            ops.fiber(radius * math.cos(angle), radius * math.sin(angle), area / count, material)
    # Radau's rule has a section at the base, and wastes none at the top, where nothing bends.
    ops.beamIntegration("Radau", 1, 1, points)
    ops.geomTransf("PDelta", 1, 1.0, 0.0, 0.0)
    ops.element("forceBeamColumn", 1, BASE, TOP, 1, 1, "-iter", 20, 1e-6)

    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.load(TOP, 0.0, 0.0, -DECK_MASS * GRAVITY, 0.0, 0.0, 0.0)

    return Model(
        [Drift(BASE, TOP, HEIGHT)],
        gravity=GRAVITY,
        damping=0.05,
        damping_modes=(1, 3),  # modes 1 and 2 are the sways; 3 is vertical
        directions=(1, 2, 3),
        time_step=time_step,
    )


def confined(peak_strain: float) -> tuple[float, float, float, float]:
    """Peak stress and strain, then residual stress and strain, of the core.

    The modified Kent-Park law of Scott, Park and Priestley (1982), which takes stresses in MPa.
    """
    spiral_ratio = math.pi * SPIRAL_DIAMETER**2 / (2 * CORE_RADIUS * SPIRAL_PITCH)
    gain = 1 + spiral_ratio * YIELD_STRESS / CONCRETE_STRENGTH
    strength = CONCRETE_STRENGTH / 1e3
    half_lost = (3 + 0.29 * strength) / (145 * strength - 1000)
    half_lost += 0.75 * spiral_ratio * math.sqrt(2 * CORE_RADIUS / SPIRAL_PITCH)
    stress, strain = gain * CONCRETE_STRENGTH, gain * peak_strain
    return -stress, -strain, -0.2 * stress, -(strain + 1.6 * (half_lost - strain))


def rings(layers: int) -> list[tuple[float, float, int, int]]:
    """Radius, whole area, number of fibres and material of each ring.

    A ring at the root mean square of its radii has the exact area and inertia.
    """
    count = 3 * layers
    edges = [CORE_RADIUS * (ring / count) ** 0.7 for ring in range(count + 1)]
    edges += [CORE_RADIUS + COVER * ring / layers for ring in range(1, layers + 1)]
    section = [(BAR_RADIUS, BARS * math.pi * BAR_DIAMETER**2 / 4, BARS, STEEL)]
    for ring in range(count + layers):
        inner, outer = edges[ring : ring + 2]
        radius, area = math.sqrt((inner**2 + outer**2) / 2), math.pi * (outer**2 - inner**2)
        fibres = 4 * math.ceil(6 * layers * radius / DIAMETER * 2)
        section.append((radius, area, fibres, CORE if ring < count else SHELL))
    return section
