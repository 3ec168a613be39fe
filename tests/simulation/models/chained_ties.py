"""Two-storey, two-bay elastic frame. Floors tied left to right with equalDOF."""

from fragdash.simulation import Drift, Model


def build(ops, chain: int = 1):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    e = 0
    for f in range(3):
        for c in range(3):
            n = 10 * f + c + 1
            ops.node(n, 6.0 * c, 3.5 * f)
            if f == 0:
                ops.fix(n, 1, 1, 1)
                continue
            ops.mass(n, 20.0, 0.0, 0.0)
            e += 1
            ops.element("elasticBeamColumn", e, n - 10, n, 0.015, 2e8, 2.5e-4, 1)
            if c:
                e += 1
                ops.element("elasticBeamColumn", e, n - 1, n, 0.01, 2e8, 3e-4, 1)
                if chain == 1:
                    ops.equalDOF(n - 1, n, 1)  # 1-2, 2-3
                if chain == 0:
                    ops.equalDOF(10 * f + 1, n, 1)  # 1-2, 1-3
    return Model([Drift(1, 11, 3.5), Drift(11, 21, 3.5)], gravity=9.81)
