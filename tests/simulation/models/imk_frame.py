"""Invented frame: IMK hinges, stiff joint offsets, leaning column on stiff links. N, mm, s."""

from fragdash.simulation import Drift, Model


def build(ops, storeys: int = 2, bays: int = 1, rigid=1e12):
    E, H, L, c = 2e5, 3800.0, 7000.0, 300.0
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("PDelta", 1)
    ops.uniaxialMaterial("Elastic", 1, rigid)
    tags = iter(range(10, 10**6))

    def node(x, y):
        ops.node(n := next(tags), x, y)
        return n

    def bar(i, j, area, inertia):
        ops.element("elasticBeamColumn", next(tags), i, j, area, E, inertia, 1)

    def hinge(joint, x, y, inertia, length, my):
        face, end = node(x, y), node(x, y)
        bar(joint, face, 1e8, 1e13)
        side = (0.03, 0.17, 0.2, my, 1.1, 0.4)
        ops.uniaxialMaterial(
            "IMKBilin",
            m := next(tags),
            66 * E * inertia / length,
            *side,
            *side,
            1.2,
            1.2,
            1.2,
            1,
            1,
            1,
            1,
            1,
        )
        ops.element(
            "zeroLength", next(tags), face, end, "-mat", 1, 1, m, "-dir", 1, 2, 6, "-doRayleigh", 1
        )
        return end

    J = [[node(b * L, s * H) for b in range(bays + 1)] for s in range(storeys + 1)]
    lean = [node(-L, s * H) for s in range(storeys + 1)]
    ops.fix(lean[0], 1, 1, 0)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for n in J[0]:
        ops.fix(n, 1, 1, 1)
    for s in range(1, storeys + 1):
        y = s * H
        for b in range(bays + 1):
            bar(
                hinge(J[s - 1][b], b * L, y - H + c, 9e8, H, 1.3e9),
                hinge(J[s][b], b * L, y - c, 9e8, H, 1.3e9),
                2e4,
                9.9e8,
            )
            ops.mass(J[s][b], 12.0, 1e-9, 1e-9)
            if b:
                bar(
                    hinge(J[s][b - 1], b * L - L + c, y, 6e8, L, 8e8),
                    hinge(J[s][b], b * L - c, y, 6e8, L, 8e8),
                    1.2e4,
                    6.6e8,
                )
                ops.equalDOF(J[s][0], J[s][b], 1)
        bar(lean[s - 1], lean[s], 1e8, 1e3)
        ops.element("truss", next(tags), J[s][0], lean[s], 1e8, 1)
        ops.mass(lean[s], 50.0 * bays, 1e-9, 1e-9)
        ops.load(lean[s], 0.0, -4.9e5 * bays, 0.0)
    return Model(
        [Drift(J[s][0], J[s + 1][0], H) for s in range(storeys)], gravity=9810.0, damping=0.02
    )
