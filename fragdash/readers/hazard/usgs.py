"""The JSON of the USGS's hazard services: the earlier, the static and the current one."""

import json
from collections.abc import Iterator
from typing import Any

import numpy as np

from fragdash.errors import InputError
from fragdash.quantities import parse_quantity, unit_of
from fragdash.readers.hazard.headings import annual_rates_of, parse_heading, with_years
from fragdash.readers.hazard.points import NoHazard, curve_of, usual_unit
from fragdash.risk.hazard import HazardCurve


def from_json(text: str, name: str, years: float | None) -> Iterator[HazardCurve | NoHazard]:
    try:
        for about in _totals(json.loads(text), name):
            levels = np.array(_first(about, "xvalues", "xvals", "xs"), float)
            values = np.array(_first(about, "yvalues", "yvals", "ys"), float)
            if levels.ndim != 1 or levels.shape != values.shape:
                raise ValueError
            imt = about.get("imt", "")
            im = parse_quantity(imt["value"] if isinstance(imt, dict) else imt).symbol
            place = [f"{float(about[k]):g}" for k in ("longitude", "latitude") if k in about]
            unit = unit_of(about.get("xlabel") or "")
            if not unit or (im, unit) == ("PGV", "g"):  # one label may serve all of a file's IMs
                unit = usual_unit(im)
            heading = with_years(parse_heading(about.get("ylabel") or "Annual rate"), years, name)
            rates, notes = annual_rates_of(values, heading, name)
            yield curve_of(f"{name}, {im}", (", ".join(place), im, unit), levels, rates, notes)
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError, RecursionError):
        raise InputError(
            f'{name} is not a complete answer of a USGS hazard service: each curve in "response" '
            "needs its levels and as many rates. Download it again, or save the curve as two "
            "columns: the level, then the annual rate."
        ) from None


def _totals(answer: Any, name: str) -> Iterator[dict[str, Any]]:
    """For each curve, all that is said of its total, at whatever depth."""
    response, request = answer["response"], answer.get("request")
    shared = request if isinstance(request, dict) else {}
    if isinstance(response, dict):
        shared = shared | response.get("metadata", {})
        response = response.get("hazardCurves", [response])
    for entry in response:
        parts = entry["data"]
        totals = [part for part in parts if str(part.get("component")).lower() == "total"]
        if not totals and len(parts) > 1:
            raise InputError(
                f'{name} gives the hazard of each type of source, but not their "Total". '
                "Download it again, or save their sum as two columns: level and annual rate."
            )
        total = (totals or parts)[0]
        yield shared | entry | entry.get("metadata", {}) | total | total.get("values", {})


def _first(about: dict[str, Any], *keys: str) -> Any:
    return about[next((key for key in keys if key in about), keys[0])]
