"""Slips in the floors or the gravity of a plain script, which would give plausible wrong drifts."""

import math
from collections.abc import Iterator

from fragdash.simulation.assembly import Assembly
from fragdash.simulation.plain.trace import upward_axis

_USUAL_GRAVITIES = (9.81, 981.0, 9810.0, 32.17, 386.1)
_MOST_MASS_ABOVE = 0.1  # of the whole


def script_warnings(assembly: Assembly, gravity_load: float) -> Iterator[str]:
    ops, model, mass = assembly.ops, assembly.model, assembly.inertia.mass
    implied = gravity_load / mass
    others = (g for g in _USUAL_GRAVITIES if not math.isclose(g, model.gravity, rel_tol=0.03))
    if likely := next((g for g in others if math.isclose(g, implied, rel_tol=0.2)), None):
        yield (
            f"The gravity load over the mass is {implied:.4g}, so g may be {likely:g} in these "
            f"units, and not {model.gravity:g}. Every motion is multiplied by it: check it."
        )
    elif not any(math.isclose(g, model.gravity, rel_tol=0.03) for g in _USUAL_GRAVITIES):
        yield f"g is {model.gravity:g}, which it is in no usual units. Check it."

    base, top = model.drifts[0], model.drifts[-1]
    up = upward_axis(ops.nodeCoord, [base.lower, top.upper])
    level = {node: ops.nodeCoord(node)[up] for node in assembly.nodes}
    above = (node for node in level if level[node] > level[top.upper] + top.height / 3)
    share = sum(ops.nodeMass(node, model.directions[0]) for node in above) / mass
    if share > _MOST_MASS_ABOVE:
        yield (
            f"{share:.0%} of the mass lies above the top floor's node, {top.upper}, so a storey's "
            "drift may be missed. Name a node of every floor."
        )
    if min(level.values()) < level[base.lower] - base.height / 3:
        yield (
            f"The model goes on below the first floor's node, {base.lower}, so a storey's drift "
            "may be missed. Start the floors at the base."
        )
