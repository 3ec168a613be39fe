import importlib

from fragdash.simulation import Drift, Model


def build(ops, again: int = 0):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.node(1, 0.0, 0.0)
    ops.node(2, 0.0, 4.0)
    ops.fix(1, 1, 1, 1)
    ops.mass(2, 40.0, 0.0, 0.0)
    ops.geomTransf("PDelta", 1)
    ops.element("elasticBeamColumn", 1, 1, 2, 0.01, 2e8, 1.2e-4, 1)
    import weight  # a plain script, which Python runs only once

    if again and not ops.getPatterns():
        importlib.reload(weight)
    return Model([Drift(1, 2, 4.0)], gravity=9.81, damping_modes=[1])
