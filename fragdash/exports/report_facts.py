"""What the report says about the data and the hazard, as names with their values."""

import numpy as np

from fragdash.arrays import Floats
from fragdash.plots.reading import describe
from fragdash.risk.hazard import PowerLaw
from fragdash.studies.case import Case
from fragdash.studies.examples import EXAMPLES
from fragdash.studies.settings import Settings


def data_facts(source: Case) -> dict[str, str]:
    dataset, period = source.dataset, source.dataset.im_quantity.period
    example = EXAMPLES.get(source.example or "")
    facts = {
        "Source": " ".join(source.words) or "Not a file",
        "About": example.summary if example else "",
        f"{dataset.noun.title()}s": describe(dataset),
        "Records": "" if dataset.record is None else f"{dataset.record.max() + 1:,}",
        "Sampling weights": _span(dataset.weight) if np.ptp(dataset.weight) else "",
        "Intensity measure": f"{dataset.im_name}, {_span(dataset.intensity)}",
        "Period": f"{period:g} s" if period else "",
        "Demand" if dataset.has_demands else "Outcome": (
            dataset.demand_name
            if dataset.kind == "capacities" and dataset.has_one_limit
            else f"{dataset.demand_name}, {_span(dataset.demand)}"
        ),
        "Fingerprint of the runs": dataset.fingerprint[:16],
    }
    return {name: value for name, value in facts.items() if value}


def hazard_facts(settings: Settings) -> dict[str, str]:
    hazard = settings.hazard
    if hazard is None:
        return {}
    if isinstance(hazard, PowerLaw):
        return {"Hazard": f"Annual rate = {hazard.k0:g} · IM^−{hazard.k:g}"}
    facts = {
        "Hazard file": settings.hazard_file,
        "Site": hazard.site,
        "Intensity measure": hazard.im,
        "Levels": f"{len(hazard.levels)}, {_span(np.array(hazard.levels))} {hazard.unit}",
    }
    return {name: value for name, value in facts.items() if value}


def _span(values: Floats) -> str:
    finite = values[np.isfinite(values)]
    return f"from {finite.min():.4g} to {finite.max():.4g}" if len(finite) else "all collapsed"
