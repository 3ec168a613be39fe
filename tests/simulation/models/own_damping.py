"""A script's own 2% damping, left in build.

``how``: 1 rayleigh, 2 modalDamping. ``keep``: 1 gives damping_modes=().
"""

from fragdash.simulation import Drift, Model


def build(ops, how: int = 1, keep: int = 0):
    ops.model("basic", "-ndm", 1, "-ndf", 1)
    ops.node(0, 0.0)
    ops.fix(0, 1)
    ops.uniaxialMaterial("Elastic", 1, 60e3)
    for n in range(1, 7):
        ops.node(n, 0.0, "-mass", 55.0)
        ops.element("zeroLength", n, n - 1, n, "-mat", 1, "-dir", 1, "-doRayleigh", 1)
    w = [x**0.5 for x in ops.eigen("-fullGenLapack", 6)]
    if how == 1:
        ops.rayleigh(0.04 * w[0] * w[1] / (w[0] + w[1]), 0.0, 0.0, 0.04 / (w[0] + w[1]))
    else:
        ops.modalDamping(0.02)
    extra = {"damping_modes": ()} if keep else {}
    return Model([Drift(n - 1, n, 3.0) for n in range(1, 7)], gravity=9.81, **extra)
