"""A yielding portal with mass in its beam, whose corners are tied in several ways. kN, m, s.

``ties``: 0 none; 1 the beam's ends move together sideways; 2 its right end hangs on a chain of
equalDOF, given against the order of the nodes; 3 it sits on rigid links above the columns;
4 the same with very stiff members in place of the links.
"""

from fragdash.simulation import Drift, Model


def build(ops, ties: int = 0, element_mass: int = 0):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.geomTransf("Linear", 1)
    ops.uniaxialMaterial("Steel01", 1, 300.0, 1e6, 0.01)
    ops.uniaxialMaterial("Elastic", 2, 1e10)
    ends = []
    for base, x in ((10, 0.0), (20, 6.0)):
        for node, y in enumerate((0.0, 0.0, 3.5), base):
            ops.node(node, x, y)
        ops.fix(base, 1, 1, 1)
        ops.element("zeroLength", base, base, base + 1, "-mat", 2, 2, 1, "-dir", 1, 2, 6)
        ops.element("elasticBeamColumn", base + 1, base + 1, base + 2, 0.015, 2e8, 2.5e-4, 1)
        ends.append(base + 2)
        if ties >= 3:
            ops.node(base + 3, abs(x - 0.4), 4.0)
            ends[-1] = base + 3
        if ties == 3:
            ops.rigidLink("beam", base + 2, base + 3)
        if ties == 4:
            ops.element("elasticBeamColumn", base + 2, base + 2, base + 3, 1e2, 2e8, 1e2, 1)
    if ties == 1:
        ops.equalDOF(12, 22, 1)
    if ties == 2:
        ops.node(1, 6.0, 3.5)
        ops.node(2, 6.0, 3.5)
        ops.equalDOF(2, 1, 1, 2, 3)
        ops.equalDOF(22, 2, 1, 2, 3)
        ends[1] = 1
    line_mass = 15.0 if element_mass else 0.0
    ops.element("elasticBeamColumn", 1, *ends, 0.01, 2e8, 3e-4, 1, "-mass", line_mass)
    for node in [] if element_mass else ends:
        ops.mass(node, 45.0, 45.0, 0.0)
    return Model([Drift(10, 12, 3.5)], gravity=9.81)
