"""A portal whose beam carries the mass. lumped=1 puts the same mass on its nodes. kN, m, s."""

from fragdash.simulation import Drift, Model


def build(ops, lumped: int = 0):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    for n, x in ((1, 0.0), (2, 6.0)):
        ops.node(n, x, 0.0)
        ops.fix(n, 1, 1, 1)
        ops.node(10 + n, x, 3.5)
        ops.element("elasticBeamColumn", n, n, 10 + n, 0.015, 2e8, 2.5e-4, 1)
        if lumped:
            ops.mass(10 + n, 45.0, 45.0, 0.0)
    ops.element(
        "elasticBeamColumn", 3, 11, 12, 0.01, 2e8, 3e-4, 1, "-mass", 0.0 if lumped else 15.0
    )
    return Model([Drift(1, 11, 3.5)], gravity=9.81, damping_modes=[1])
