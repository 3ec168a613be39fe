"""A campaign as a file in the queue, from which any process can run it, even after a restart.

The file is a NumPy archive: the campaign as JSON, and an array for each component of each record.
It holds no code. The structure is found again by its name, or by its fingerprint among the models.
"""

import io
import json
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from fragdash.errors import InputError
from fragdash.motions import Accelerogram, GroundMotion, Scenario
from fragdash.simulation import (
    Campaign,
    HuntAndFill,
    Recorded,
    Spread,
    Stripes,
    Synthetic,
    rebuild_structure,
)
from fragdash.simulation.adaptive import Adaptive

_FORMAT_KEY, _FORMAT = "fragdash queued campaign", 1
_SCALINGS = {"stripes": Stripes, "hunt and fill": HuntAndFill}


def campaign_to_bytes(campaign: Campaign, models: str | None) -> bytes:
    """`models` is the folder of the server's own structures."""
    described: dict[str, Any] = {
        _FORMAT_KEY: _FORMAT,
        "models": models and str(Path(models).resolve()),
        "settings": campaign.settings(),
        "options": {
            name: getattr(campaign, name) for name in ("screen", "sa_damping", "drift_only")
        },
        "adaptive": campaign.adaptive and asdict(campaign.adaptive),
    }
    for name, kind in _SCALINGS.items():
        if campaign.scaling and type(campaign.scaling) is kind:
            described[name] = asdict(campaign.scaling)
    arrays: dict[str, Any] = {}
    if isinstance(campaign.motions, Synthetic):
        described["synthetic"] = asdict(campaign.motions)
    else:
        described["notes"], described["records"] = list(campaign.motions.notes), []
        for number, motion in enumerate(campaign.motions.motions):
            described["records"].append([motion.name, motion.first.dt, motion.rsn])
            for axis, part in enumerate(motion.components):
                if part is not None:
                    arrays[f"{number}.{axis}"] = part.acceleration
    file = io.BytesIO()
    np.savez(file, campaign=np.frombuffer(json.dumps(described).encode(), np.uint8), **arrays)
    return file.getvalue()


def read_campaign(path: Path) -> Campaign:
    try:
        with np.load(path, allow_pickle=False) as arrays:
            described = json.loads(arrays["campaign"].tobytes())
            if described[_FORMAT_KEY] == _FORMAT:
                return _campaign(described, arrays)
    except InputError:
        raise
    except (OSError, EOFError, BadZipFile, ValueError, KeyError, TypeError):
        pass
    raise InputError(
        "The campaign's place in the queue is damaged, or is of a newer fragdash. Start it again."
    )


def _campaign(described: dict[str, Any], arrays: Mapping[str, Any]) -> Campaign:
    scalings = [kind(**described[name]) for name, kind in _SCALINGS.items() if name in described]
    return Campaign(
        rebuild_structure(described["settings"], described["models"]),
        _motions(described, arrays),
        scaling=scalings[0] if scalings else None,
        adaptive=described["adaptive"] and Adaptive(**described["adaptive"]),
        **described["options"],
    )


def _motions(described: dict[str, Any], arrays: Mapping[str, Any]) -> Synthetic | Recorded:
    if given := described.get("synthetic"):
        spread = given["spread"] and Spread(**given["spread"])
        return Synthetic(given["count"], given["seed"], Scenario(**given["scenario"]), spread)
    motions = []
    for number, (name, dt, rsn) in enumerate(described["records"]):
        second, vertical = (
            Accelerogram(arrays[key], dt) if key in arrays else None
            for key in (f"{number}.1", f"{number}.2")
        )
        first = Accelerogram(arrays[f"{number}.0"], dt)
        motions.append(GroundMotion(name, first, second, vertical, rsn))
    return Recorded(motions, described["notes"])
