"""An analysis as an engineer's own script would run it, with none of fragdash's solver."""

import runpy

import numpy as np

from fragdash.simulation.opensees import load_opensees


def plain_drift(path, settings, motion, handler=("Plain",), own_damping=False, rest=0.5):
    """The peak drift in percent. A step that fails is an error, so no retry can spoil it."""
    ops = load_opensees()
    ops.wipe()
    model = runpy.run_path(str(path))["build"](ops, **settings)

    def analysis(kind, *integrator):
        ops.wipeAnalysis()
        ops.constraints(*handler)
        ops.numberer("RCM")
        ops.system("UmfPack")
        ops.test("NormDispIncr", 1e-8 * model.drifts[0].height, 50)
        ops.algorithm("Newton")
        ops.integrator(*integrator)
        ops.analysis(kind)

    def drifts():
        sways = [ops.nodeDisp(d.upper, 1) - ops.nodeDisp(d.lower, 1) for d in model.drifts]
        return 100 * np.array(sways) / [d.height for d in model.drifts]

    analysis("Static", "LoadControl", 0.1)
    assert ops.analyze(10) == 0
    ops.loadConst("-time", 0.0)
    at_rest = drifts()
    analysis("Transient", "Newmark", 0.5, 0.25)
    if not own_damping:
        solver = "-fullGenLapack" if len(ops.getNodeTags()) < 15 else "-genBandArpack"
        first, second = np.sqrt(ops.eigen(solver, 2))
        factor = 2 * model.damping / (first + second)
        ops.rayleigh(factor * first * second, 0.0, 0.0, factor)
    for tag, (direction, part) in enumerate(zip(model.directions, motion.components, strict=False)):
        if part is not None:
            values = (part.acceleration * model.gravity).tolist()
            ops.timeSeries("Path", 9000 + tag, "-dt", part.dt, "-values", *values)
            ops.pattern("UniformExcitation", 9000 + tag, direction, "-accel", 9000 + tag)
    peak = 0.0
    for _ in range(round((motion.first.time[-1] + rest) / model.time_step)):
        assert ops.analyze(1, model.time_step) == 0, "the plain loop did not converge"
        peak = max(peak, np.abs(drifts() - at_rest).max())
    return float(peak)
