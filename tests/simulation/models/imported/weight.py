import openseespy.opensees as ops

ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
ops.load(2, 0.0, -1500.0, 0.0)
