"""Shear building with one yielding spring for each storey.

Units: kN, m, s. Run it with:
    fragdash simulate examples/shear_building.py --synthetic 100 --out shear.csv
"""

from fragdash.simulation import Drift, Model

HEIGHT = 3.2  # m, of a storey
MASS = 80.0  # t, of a floor
STIFFNESS = 90_000.0  # kN/m, of a storey
GRAVITY = 9.81  # m/s²

# Optional: the lowest value, the highest value and the unit of each setting.
RANGES = {"storeys": (2, 20, ""), "strength": (0.02, 2.0, "g")}


# Keywords with a number as their default are settings: --set storeys=5 changes one.
def build(ops, storeys: int = 3, strength: float = 0.25):
    """Build the model in ``ops``, which is openseespy.opensees, freshly wiped."""
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.node(0, 0.0, 0.0)
    ops.fix(0, 1, 1, 1)
    base_shear = strength * storeys * MASS * GRAVITY
    for floor in range(1, storeys + 1):
        ops.node(floor, 0.0, floor * HEIGHT)
        ops.fix(floor, 0, 1, 1)
        ops.mass(floor, MASS, 0.0, 0.0)
        share = 1 - floor * (floor - 1) / (storeys * (storeys + 1))  # of a triangular load
        ops.uniaxialMaterial("Steel01", floor, share * base_shear, STIFFNESS, 0.03)
        # A link takes no stiffness damping unless it is told to.
        ops.element("twoNodeLink", floor, floor - 1, floor, "-mat", floor, "-dir", 2, "-doRayleigh")

    # Gravity loads would go here, as a load pattern. fragdash applies them and holds them.
    return Model(
        [Drift(floor - 1, floor, HEIGHT) for floor in range(1, storeys + 1)],
        gravity=GRAVITY,  # turns the motion's g into the model's units
        damping=0.05,  # Rayleigh, in the first two modes
    )
