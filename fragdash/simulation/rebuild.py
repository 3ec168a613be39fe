"""Finds a table's structure and motions again from its ``#`` lines, which may be a visitor's."""

import math
from collections.abc import Mapping
from pathlib import Path

from fragdash import motions
from fragdash.errors import InputError
from fragdash.motions import GroundMotion, Parameters, Scenario
from fragdash.simulation.structure import BUILT_IN, Structure, find_structure, list_structures


def rebuild_structure(header: Mapping[str, str], folder: str | Path | None = None) -> Structure:
    """The structure with the table's settings: a built-in one, or the same source in ``folder``."""
    name = header.get("structure", "")
    if name in BUILT_IN:
        return find_structure(name).with_settings(_numbers(header, "set."))
    for structure in list_structures(folder)[0]:
        if structure.fingerprint == header.get("source"):
            return structure.with_settings(_numbers(header, "set."))
    raise InputError(
        f'The table was made with "{name}", which is not among the structures here or has been '
        "edited since. Put that version of the file in the folder of models."
    )


def rebuild_motion(
    header: Mapping[str, str], number: int, *, pga: float | None = None
) -> tuple[Parameters, GroundMotion]:
    """The synthetic motion whose ``Motion`` cell is ``number``. Give its row's PGA as a check."""
    if header.get("motions") != "synthetic":
        raise InputError("A table does not hold its recorded motions. Load the records again.")
    try:
        seed, last = int(header["seed"]), int(header.get("pool") or header["count"])
    except (KeyError, ValueError):
        raise InputError('The table\'s "# seed" or "# count" is damaged. Restore it.') from None
    if not (1 <= number <= last and number % 1 == 0):
        raise InputError(f"The table has no motion {number}. Give from 1 to {last:,}.")
    scenario = Scenario(_numbers(header, "fixed."), _numbers(header, "shifted."))
    parameters, accelerogram = motions.synthetic_motion(seed, int(number), scenario)
    if pga is not None and not math.isclose(motions.pga(accelerogram), pga, rel_tol=1e-4):
        raise InputError(
            f"Motion {number} comes out with a PGA of {motions.pga(accelerogram):.4g} g, but the "
            f"table has {pga:.4g} g. Use the unedited table, and the versions named in it."
        )
    return parameters, GroundMotion(str(int(number)), accelerogram)


def _numbers(header: Mapping[str, str], prefix: str) -> dict[str, float]:
    try:
        return {k.removeprefix(prefix): float(v) for k, v in header.items() if k.startswith(prefix)}
    except ValueError:
        raise InputError(f'A "# {prefix}" line of the table holds no number. Restore it.') from None
