"""A 3D steel frame with rigid floors, an eccentric mass and a yielding hinge at each beam's end.

``joints`` says how a hinge holds to its joint. The first three are one structure:
0 by stiff springs; 1 by equalDOF, which chains it to the floor's tie; 2 as 1, with the hinge also
in the floor, which repeats ties; 3 by stiff springs at the end of a rigid link.
Units: kN and m times ``scale``, so that 1000 gives N and mm. Masses are in t.
"""

from itertools import count, product

from fragdash.simulation import Drift, Model


def build(ops, joints: int = 0, storeys: int = 2, bays: int = 1, scale: float = 1.0):
    m = kn = scale
    height, span, modulus, gravity = 3.5 * m, 6.0 * m, 2e8 * kn / m**2, 9.81 * m
    tags, lines = count(1), list(product(range(bays + 1), repeat=2))
    ops.model("basic", "-ndm", 3, "-ndf", 6)
    ops.geomTransf("PDelta", 1, 1.0, 0.0, 0.0)
    ops.geomTransf("Linear", 2, 0.0, 0.0, 1.0)
    ops.uniaxialMaterial("Elastic", 1, 1e12 * kn / m)
    ops.uniaxialMaterial("Elastic", 2, 1e12 * kn * m)
    ops.uniaxialMaterial("Steel01", 3, 150 * kn * m, 6e5 * kn * m, 0.002)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)

    def node(*place):
        ops.node(tag := next(tags), *place)
        return tag

    def member(start, end, inertia, axes):
        section = 0.015 * m**2, modulus, modulus / 2.6, 1e-5 * m**4, *[inertia * m**4] * 2
        ops.element("elasticBeamColumn", next(tags), start, end, *section, axes)

    def hinge(joint, axis, side):
        place = ops.nodeCoord(joint)
        if joints == 3:
            place[axis] += side * 0.3 * m
            ops.rigidLink("beam", joint, joint := node(*place))
        end, bending = node(*place), 5 - axis
        held = [dof for dof in range(1, 7) if dof != bending]
        if joints in (1, 2):
            ops.equalDOF(joint, end, *held)
            held = []
        materials = [1 if dof <= 3 else 2 for dof in held]
        springs = "-mat", *materials, 3, "-dir", *held, bending
        ops.element("zeroLength", next(tags), joint, end, *springs)
        return end

    below = {(i, j): node(i * span, j * span, 0.0) for i, j in lines}
    ops.fixZ(0.0, 1, 1, 1, 1, 1, 1)
    corners = [below[0, 0]]
    for storey in range(1, storeys + 1):
        level = {(i, j): node(i * span, j * span, storey * height) for i, j in lines}
        ends, mass = [], 50.0 * bays**2
        for (i, j), joint in level.items():
            member(below[i, j], joint, 2.5e-4, 1)
            ops.load(joint, 0.0, 0.0, -mass * gravity / len(lines), 0.0, 0.0, 0.0)
            for axis, neighbour in enumerate([(i + 1, j), (i, j + 1)]):
                if neighbour in level:
                    ends += hinge(joint, axis, 1), hinge(level[neighbour], axis, -1)
                    member(*ends[-2:], 4e-4 if axis else 2.5e-4, 2)
        centre = node(0.5 * bays * span, 0.6 * bays * span, storey * height)
        ops.fix(centre, 0, 0, 1, 1, 1, 0)
        ops.mass(centre, mass, mass, 0.0, 0.0, 0.0, mass * (bays * span) ** 2 / 6)
        ops.rigidDiaphragm(3, centre, *level.values(), *(ends if joints == 2 else []))
        corners.append(level[0, 0])
        below = level
    drifts = [Drift(corners[s], corners[s + 1], height) for s in range(storeys)]
    return Model(drifts, gravity=gravity, directions=(1, 2))
