"""The units that a record may be in."""

from fragdash.quantities import ACCELERATIONS, unit_named

UNITS = {name: in_g for name, in_g in ACCELERATIONS.items() if name != "%g"}


def record_unit(spelling: str) -> str | None:
    """The key of ``UNITS`` for a spelling such as ``CM/SEC/SEC``, ``m/s²`` or ``gal``."""
    return name if (name := unit_named(spelling)) in UNITS else None
