"""Two-storey steel frame with weak columns, deteriorating hinges and P-Δ. It can collapse.

Units: kN, m, s. The members are elastic, between hinges that follow Ibarra, Medina and Krawinkler.
A leaning column carries the rest of the building's weight. It is for teaching, and is no design.
"""

from itertools import count, pairwise, product
from typing import NamedTuple

from fragdash.simulation.model import Drift, Model, OpenSees


class Member(NamedTuple):
    area: float  # m²
    inertia: float  # m⁴
    yield_moment: float  # kN·m
    plastic_rotation: float  # rad, up to the peak moment
    softening_rotation: float  # rad, from there to no moment
    energy: float  # rad: what it can dissipate, over the yield moment


LEVELS, SPAN = (0.0, 4.0, 7.5), 6.0  # m
FLOOR_WEIGHT, FRAME_SHARE = 750.0, 0.3  # kN; and how much of it stands on the frame's columns
COLUMN = Member(0.0118, 1.4e-4, 260.0, 0.02, 0.10, 0.8)
BEAM = Member(0.0099, 3.3e-4, 480.0, 0.03, 0.18, 1.2)
PEAK_RATIO, RESIDUAL_RATIO, ULTIMATE_ROTATION = 1.1, 0.2, 0.4
MODULUS, GRAVITY = 210e6, 9.81  # kPa, m/s²
STIFFER = 10  # a hinge, than its member; the member is stiffened to make up for it
LEFT, RIGHT, LEANING = 1, 2, 3

RANGES = {"strength": (0.5, 3.0, ""), "ductility": (0.5, 3.0, "")}


def build(ops: OpenSees, strength: float = 1.0, ductility: float = 1.0) -> Model:
    """The settings multiply the columns' moments and their rotations, and not their stiffness."""
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    tags, floors = count(100), range(len(LEVELS))
    for floor, line in product(floors, (LEFT, RIGHT, LEANING)):
        ops.node(joint(floor, line), (line - 1) * SPAN, LEVELS[floor])
        if floor == 0 or line == LEANING:
            ops.fix(joint(floor, line), int(floor == 0), int(floor == 0), 1)
    ops.geomTransf("PDelta", 1)

    def hinged(ends: tuple[int, int], length: float, member: Member) -> None:
        inertia = member.inertia * (STIFFER + 1) / STIFFER
        backbone = (
            *(member.plastic_rotation, member.softening_rotation, ULTIMATE_ROTATION),
            *(member.yield_moment, PEAK_RATIO, RESIDUAL_RATIO),
        )
        stiffness, material = STIFFER * 6 * MODULUS * inertia / length, next(tags)
        cyclic = (*[member.energy] * 3, *[1.0] * 5)
        ops.uniaxialMaterial("IMKBilin", material, stiffness, *backbone, *backbone, *cyclic)
        inner = [next(tags) for _ in ends]
        for outer, node in zip(ends, inner, strict=True):
            ops.node(node, *ops.nodeCoord(outer))
            ops.equalDOF(outer, node, 1, 2)
            ops.element("zeroLength", node, outer, node, "-mat", material, "-dir", 6)
        ops.element("elasticBeamColumn", next(tags), *inner, member.area, MODULUS, inertia, 1)

    rotations = (ductility * rotation for rotation in COLUMN[3:])
    column = Member(COLUMN.area, COLUMN.inertia, strength * COLUMN.yield_moment, *rotations)
    ops.uniaxialMaterial("Elastic", 1, MODULUS)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    drifts = []
    for below, floor in pairwise(floors):
        height = LEVELS[floor] - LEVELS[below]
        for line in (LEFT, RIGHT):
            hinged((joint(below, line), joint(floor, line)), height, column)
            ops.mass(joint(floor, line), FLOOR_WEIGHT / GRAVITY / 2, 0.0, 0.0)
            ops.load(joint(floor, line), 0.0, -FRAME_SHARE * FLOOR_WEIGHT / 2, 0.0)
        hinged((joint(floor, LEFT), joint(floor, RIGHT)), SPAN, BEAM)
        ops.element("corotTruss", next(tags), joint(below, LEANING), joint(floor, LEANING), 0.1, 1)
        ops.element("Truss", next(tags), joint(floor, RIGHT), joint(floor, LEANING), 0.1, 1)
        ops.load(joint(floor, LEANING), 0.0, -(1 - FRAME_SHARE) * FLOOR_WEIGHT, 0.0)
        drifts.append(Drift(joint(below, LEFT), joint(floor, LEFT), height))
    return Model(drifts, gravity=GRAVITY, damping=0.03, time_step=0.01)


def joint(floor: int, line: int) -> int:
    return 10 * floor + line
