"""Three-storey, three-span steel moment frame of Mai, Konakli and Sudret.

Units: kN, m, s.
"""

import math
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from fragdash.simulation.model import Drift, Model, OpenSees


class Profile(NamedTuple):
    """A rolled I-section, in mm."""

    depth: float
    width: float
    web: float
    flange: float
    root_radius: float


STOREYS, STOREY_HEIGHT = 3, 3.0  # m
SPANS, SPAN_LENGTH = 3, 5.0  # m
BEAM_LOAD = 20.0  # kN/m, dead and live
COLUMN = Profile(334, 162, 8.5, 13.5, 18)  # IPE O 330
BEAM = Profile(297, 150, 6.1, 9.2, 15)  # IPE A 300
MODULUS, YIELD_STRESS, HARDENING = 210e6, 264e3, 0.01  # kPa, kPa, ratio
TRANSITION = (18.0, 0.925, 0.15)  # R0, cR1 and cR2 of Steel02
GRAVITY = 9.81  # m/s²

RANGES = {"layers": (1, 8, ""), "points": (3, 10, ""), "time_step": (0.0005, 0.01, "s")}


def build(ops: OpenSees, layers: int = 1, points: int = 5, time_step: float = 0.005) -> Model:
    """``layers`` multiplies the fibres of a section, and ``points`` counts sections per member."""
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    lines, floors = range(SPANS + 1), range(STOREYS + 1)
    for floor, line in product(floors, lines):
        ops.node(joint(floor, line), line * SPAN_LENGTH, floor * STOREY_HEIGHT)
        if floor == 0:
            ops.fix(joint(floor, line), 1, 1, 1)
        else:
            carried = SPAN_LENGTH / 2 if line in (0, SPANS) else SPAN_LENGTH
            ops.mass(joint(floor, line), BEAM_LOAD * carried / GRAVITY, 0.0, 0.0)

    ops.uniaxialMaterial("Steel02", 1, YIELD_STRESS, MODULUS, HARDENING, *TRANSITION)
    ops.geomTransf("Linear", 1)
    sections = {COLUMN: 1, BEAM: 2}
    for profile, tag in sections.items():
        ops.section("Fiber", tag)
        for offset, area in fibres(profile, layers):
            ops.fiber(offset, 0.0, area, 1)
        ops.beamIntegration("Lobatto", tag, tag, points)

    columns = [(joint(a, i), joint(b, i)) for a, b in pairwise(floors) for i in lines]
    beams = [(joint(floor, a), joint(floor, b)) for floor in floors[1:] for a, b in pairwise(lines)]
    members = [(ends, COLUMN) for ends in columns] + [(ends, BEAM) for ends in beams]
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for tag, (ends, profile) in enumerate(members, 1):
        ops.element("forceBeamColumn", tag, *ends, 1, sections[profile], "-iter", 20, 1e-10)
        if profile is BEAM:
            ops.eleLoad("-ele", tag, "-type", "-beamUniform", -BEAM_LOAD)

    def stress_ratios() -> list[float]:
        """At both faces of every section."""
        ratios = []
        for (tag, (_, profile)), point in product(enumerate(members, 1), range(1, points + 1)):
            strain, curvature = ops.eleResponse(tag, "section", point, "deformation")
            for face in (-profile.depth / 2e3, profile.depth / 2e3):
                ratios.append((strain + face * curvature) * MODULUS / YIELD_STRESS)
        return ratios

    return Model(
        [Drift(lower, upper, STOREY_HEIGHT) for lower, upper in columns],
        gravity=GRAVITY,
        damping=0.02,
        damping_modes=(1, 2),
        time_step=time_step,
        stress_ratios=stress_ratios,
    )


def joint(floor: int, line: int) -> int:
    return 10 * floor + line + 1


def fibres(profile: Profile, layers: int) -> list[tuple[float, float]]:
    """Offset from the axis and area of each fibre, in m and m².

    Fibres at Gauss points give a plate's area, inertia and plastic modulus exactly.
    """
    depth, width, web, flange, radius = (size / 1e3 for size in profile)
    inner = depth / 2 - flange
    fillet_centroid = radius * (10 - 3 * math.pi) / (12 - 3 * math.pi)
    half = [(inner - fillet_centroid, 2 * radius**2 * (1 - math.pi / 4))]
    for start, thickness, breadth, count in ((0, inner, web, 3), (inner, flange, width, 2)):
        for place, weight in zip(*np.polynomial.legendre.leggauss(count * layers), strict=True):
            half.append((start + thickness * (place + 1) / 2, breadth * thickness * weight / 2))
    return [(float(side * offset), float(area)) for offset, area in half for side in (-1, 1)]
