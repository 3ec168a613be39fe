"""The OpenQuake engine's fragility model, NRML 0.5."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

import numpy as np

from fragdash.estimators.completion import Lognormal
from fragdash.exports import nrml
from fragdash.exports.exported import Exported
from fragdash.exports.functions import Tabulated
from fragdash.exports.model_file import model_files
from fragdash.exports.model_options import ModelOptions
from fragdash.exports.text import identifier
from fragdash.notes import Code, Note
from fragdash.risk.comparison import RATE_TOLERANCE, USUAL_SLOPE
from fragdash.studies.study import Study
from fragdash.thresholds import Threshold

_Z_CUT = 3.1  # OpenQuake holds a curve level past its range: here within 0.001 of 0 and of 1
_Z_LOWEST = -5.2  # a probability of 1e-7
_STEEP_HAZARD = 3.0  # a slope in log-log
_SAMPLED_LEVELS = 20  # OpenQuake's default continuous_fragility_discretization


def openquake_model(study: Study, options: ModelOptions) -> Exported:
    files = model_files(study, options, nrml.IN_TAXONOMY)
    states = _limit_state_names(files.cases[0].limit_states)
    body, sampling = nrml.model("fragilityModel", files), []
    SubElement(body, "limitStates").text = " ".join(states)
    for file, function, function_id in files.functions():
        element = SubElement(body, "fragilityFunction", id=function_id)
        if isinstance(function.form, Tabulated):
            _add_table(element, nrml.imt(file.im), states, function.form)
        else:
            _add_lognormals(element, nrml.imt(file.im), states, function.form)
            sampling.append(
                _sampling_note(function_id if study.other_cases else function.method, function.form)
            )
    naming = (
        f"In OpenQuake the limit states are {', '.join(states)}. An asset's taxonomy must be "
        f"the id of one function: {', '.join(files.ids)}."
    )
    notes = (*files.notes, *sampling, Note(naming, Code.EXPORT_NAMES))
    return Exported(nrml.document(body, files, notes), notes)


def _limit_state_names(thresholds: Sequence[Threshold]) -> list[str]:
    """The user's names as far as OpenQuake allows them. If two are then alike, all are numbered."""
    own = [identifier(threshold.name, "-")[:70] for threshold in thresholds]
    names = [name or f"LS{n}" for n, name in enumerate(own, 1)]
    if len({*names, "no_damage"}) > len(names):
        return names
    return [f"LS{n}_{name}".rstrip("_") for n, name in enumerate(own, 1)]


def _add_lognormals(
    function: Element, imt: str, names: Sequence[str], states: Sequence[Lognormal]
) -> None:
    """`mean` and `stddev` are those of the capacity itself, and not of its logarithm."""
    function.attrib |= {"format": "continuous", "shape": "logncdf"}
    low, high = (nrml.numbers([end]) for end in _level_range(states))
    SubElement(function, "imls", imt=imt, noDamageLimit=low, minIML=low, maxIML=high)
    for name, (median, beta) in zip(names, states, strict=True):
        mean = median * np.exp(beta**2 / 2)
        deviation = mean * np.sqrt(np.expm1(beta**2))
        SubElement(
            function, "params", ls=name, mean=nrml.numbers([mean]), stddev=nrml.numbers([deviation])
        )


def _level_range(states: Sequence[Lognormal]) -> tuple[float, float]:
    """`minIML` and `maxIML`: as close as they can be, since OpenQuake may sample between them.

    No probability is cut by over 0.001. Under a hazard of slope k the rate comes from about
    z = −kβ, so starting 2 below that loses about 1% of it.
    """
    starts = [np.clip(-2 - _STEEP_HAZARD * state.beta, _Z_LOWEST, -_Z_CUT) for state in states]
    low = min(state.log_im_at(z) for state, z in zip(states, starts, strict=True))
    return float(np.exp(low)), float(np.exp(max(state.log_im_at(_Z_CUT) for state in states)))


def _sampling_note(method: str, states: Sequence[Lognormal]) -> Note:
    """What OpenQuake's even levels do to the rates under a power law, against the closed form."""
    levels = np.linspace(*_level_range(states), _SAMPLED_LEVELS)
    exceeded = np.pad(levels**-USUAL_SLOPE, 1, mode="edge")
    occurs = (exceeded[:-2] - exceeded[2:]) / 2  # each level takes half of the step on each side
    occurs[0] = 0  # the first level is the noDamageLimit
    ratios = []
    for state in states:
        exact = state.median**-USUAL_SLOPE * np.exp((USUAL_SLOPE * state.beta) ** 2 / 2)
        ratios.append(float(occurs @ state.probability(np.log(levels)) / exact))
    worst = max(ratios, key=lambda ratio: abs(ratio - 1))
    size = f"{worst:,.0f}" if worst >= 10 else f"{worst:.2f}"
    text = (
        f"{method}: with steps_per_interval above 1, OpenQuake's classical damage samples these "
        f"lognormals at only {_SAMPLED_LEVELS} levels. Under a hazard of slope {USUAL_SLOPE:g}, "
        f"limit state {ratios.index(worst) + 1} then gets {size} times its true annual rate. "
        "For such a calculation, export tables instead."
    )
    large = abs(worst - 1) > RATE_TOLERANCE
    return Note(text, Code.EXPORT_FORM, warning=large, settings=["tabulated"])


def _add_table(function: Element, imt: str, names: Sequence[str], table: Tabulated) -> None:
    function.set("format", "discrete")
    # Without this limit the first probability would hold down to no shaking at all.
    limit = nrml.numbers([table.levels[0] * 0.999])
    SubElement(function, "imls", imt=imt, noDamageLimit=limit).text = nrml.numbers(table.levels)
    for name, probability in zip(names, table.probability, strict=True):
        SubElement(function, "poes", ls=name).text = nrml.numbers(probability.round(9))
