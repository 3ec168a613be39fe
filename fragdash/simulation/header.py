"""The ``#`` lines of a campaign's table, and which of them two attempts must share."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version

from fragdash.readers.campaign_table import (
    COLLAPSE_DRIFT,
    NOTE,
    SOLVER_VERSION,
    WARNING,
    inert_text,
)
from fragdash.simulation.campaign import Campaign, Recorded
from fragdash.simulation.solver import Setup

VERSIONS = ("fragdash", SOLVER_VERSION, "opensees", "numpy", "scipy")
EARLIER_VERSIONS, IMPORTS = "earlier_versions", "imports"
SPECTRAL = ("sa_period", "sa_damping")
_FOUND = (
    *SPECTRAL,
    *VERSIONS,
    EARLIER_VERSIONS,
    IMPORTS,
    COLLAPSE_DRIFT,
    "constraints",
    NOTE,
    WARNING,
)
_SOLVER = "3"  # raise it with any change that could change a model's drifts


def make_header(campaign: Campaign, setup: Setup, warnings: Sequence[str]) -> dict[str, str]:
    notes = campaign.motions.notes if isinstance(campaign.motions, Recorded) else ()
    notes = (*campaign.structure.notes, *notes)
    return {
        **campaign.settings(),
        **({COLLAPSE_DRIFT: f"{setup.collapse_drift:g}"} if campaign.scaling else {}),
        "sa_period": f"{setup.period:g}",
        "sa_damping": f"{setup.damping:g}",
        "constraints": setup.constraints,
        "fragdash": version("fragdash"),
        SOLVER_VERSION: _SOLVER,
        **setup.libraries,
        **{f"{WARNING}.{n}": inert_text(text) for n, text in enumerate(warnings, 1)},
        **{f"{NOTE}.{n}": inert_text(text) for n, text in enumerate(notes, 1)},
    }


def settings_in(header: Mapping[str, str]) -> dict[str, str]:
    """The lines that the user chose, as against those that were found or remarked."""
    return {key: text for key, text in header.items() if key.partition(".")[0] not in _FOUND}
