"""The frame of portal.tcl as a plain OpenSeesPy script, which ends with a pushover."""

from pathlib import Path

import openseespy.opensees as ops

ops.model("basic", "-ndm", 2, "-ndf", 3)
for base, x in ((1, 0.0), (2, 6.0)):
    ops.node(base, x, 0.0)
    ops.node(base + 2, x, 3.5, "-mass", 15.0, 0.0, 0.0)
    ops.fix(base, 1, 1, 1)
ops.uniaxialMaterial("Steel01", 1, 355e3, 210e6, 0.01)
ops.section("Fiber", 1)
ops.patch("rect", 1, 8, 1, -0.1, -0.03, 0.1, 0.03)
ops.beamIntegration("Lobatto", 1, 1, 5)
ops.geomTransf("PDelta", 1)
ops.element("forceBeamColumn", 1, 1, 3, 1, 1)
ops.element("forceBeamColumn", 2, 2, 4, 1, 1)
ops.element("elasticBeamColumn", 3, 3, 4, 0.02, 210e6, 4e-4, 1)
ops.recorder("Node", "-file", "roof.out", "-node", 3, "-dof", 1, "disp")
Path(__file__).with_name("log.txt").write_text("ran")
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
for node in (3, 4):
    ops.load(node, 0.0, -9.81 * 15, 0.0)
ops.test("NormDispIncr", 1e-8, 20)
ops.integrator("LoadControl", 0.1)
ops.analysis("Static")
ops.analyze(10)
ops.loadConst("-time", 0.0)
ops.rayleigh(0.1 * ops.eigen(1)[0] ** 0.5, 0.0, 0.0, 0.0)
ops.pattern("Plain", 2, 1)
ops.load(3, 1000.0, 0.0, 0.0)
ops.analyze(10)
