"""A portal with Joint2D panels, whose centre nodes have four degrees of freedom. kN, m, s.

``tied`` hangs a mass on a joint's edge. ``modal``: modalDamping.
"""

from fragdash.simulation import Drift, Model


def build(ops, tied: int = 0, modal: int = 0):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    ops.uniaxialMaterial("Steel01", 1, 150.0, 2e5, 0.05)
    for base, x in ((10, 0.0), (20, 6.0)):
        ops.node(base, x, 0.0)
        ops.fix(base, 1, 1, 1)
        for edge, (dx, dy) in enumerate([(0, -0.2), (0.2, 0), (0, 0.2), (-0.2, 0)], base + 1):
            ops.node(edge, x + dx, 3.5 + dy)
        ops.element("Joint2D", base, *range(base + 1, base + 6), 1, 0)
        ops.mass(base + 1, 24.0, 24.0, 0.0)
        ops.element("elasticBeamColumn", base + 1, base, base + 1, 0.02, 2e8, 2e-4, 1)
    ops.element("elasticBeamColumn", 1, 12, 24, 0.02, 2e8, 4e-4, 1)
    if tied:
        ops.node(99, 9.0, 3.3, "-mass", 20.0, 0.0, 0.0)
        ops.fix(99, 0, 1, 1)
        ops.equalDOF(21, 99, 1)
    if modal:
        ops.eigen("-fullGenLapack", 1)
        ops.modalDamping(0.05)
    return Model([Drift(10, 11, 3.3)], gravity=9.81)
