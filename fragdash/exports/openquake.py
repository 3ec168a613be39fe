"""The OpenQuake engine's fragility model, NRML 0.5."""

from collections.abc import Iterable, Sequence
from importlib.metadata import version
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from fragdash.estimators.completion import Lognormal
from fragdash.exports.exported import Exported
from fragdash.exports.functions import Tabulated
from fragdash.exports.model_file import model_file
from fragdash.exports.model_options import ModelOptions, model_intensity
from fragdash.exports.text import identifier, writable
from fragdash.notes import Code, Note
from fragdash.studies.study import Study
from fragdash.thresholds import Threshold

_NAMESPACE = "http://openquake.org/xmlns/nrml/0.5"
_IN_TAXONOMY = "/+:.-"
_Z_RANGE = (-5.2, 4.0)  # OpenQuake holds a curve level past its range: here 1e-7 and 0.99997


def openquake_model(study: Study, options: ModelOptions) -> Exported:
    im = model_intensity(study.dataset, options)
    model = model_file(study, im, options.tabulated)
    imt = im.kind.replace("AVGSA", "AvgSA") + (f"({float(im.period)})" if im.period else "")
    name = identifier(options.name_for(study.source), _IN_TAXONOMY) or "structure"
    ids = model.ids(name, alone=bool(options.name) and len(study.settings.methods) == 1)
    states = _limit_state_names(model.limit_states)
    naming = (
        f"In OpenQuake the limit states are {', '.join(states)}. An asset's taxonomy must be "
        f"the id of one function: {', '.join(ids)}."
    )
    notes = (*model.notes, Note(naming, Code.EXPORT_NAMES))

    root = Element("nrml", xmlns=_NAMESPACE)
    body = SubElement(
        root,
        "fragilityModel",
        id=identifier(name, "-")[:75] or "structure",
        assetCategory="buildings",
        lossCategory="structural",
    )
    origin = f"Fitted to {study.dataset.runs:,} runs by fragdash {version('fragdash')}."
    SubElement(body, "description").text = writable("\n".join([origin, *model.data_notes, *notes]))
    SubElement(body, "limitStates").text = " ".join(states)
    for function, function_id in zip(model.functions, ids, strict=True):
        element = SubElement(body, "fragilityFunction", id=function_id)
        if isinstance(function.form, Tabulated):
            _add_table(element, imt, states, function.form)
        else:
            _add_lognormals(element, imt, states, function.form)
    indent(root)
    return Exported(tostring(root, "utf-8", xml_declaration=True) + b"\n", notes)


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
    ends = np.exp([[state.log_im_at(z) for z in _Z_RANGE] for state in states])
    low, high = _numbers([ends.min()]), _numbers([ends.max()])
    SubElement(function, "imls", imt=imt, noDamageLimit=low, minIML=low, maxIML=high)
    for name, (median, beta) in zip(names, states, strict=True):
        mean = median * np.exp(beta**2 / 2)
        deviation = mean * np.sqrt(np.expm1(beta**2))
        SubElement(function, "params", ls=name, mean=_numbers([mean]), stddev=_numbers([deviation]))


def _add_table(function: Element, imt: str, names: Sequence[str], table: Tabulated) -> None:
    function.set("format", "discrete")
    # Without this limit the first probability would hold down to no shaking at all.
    limit = _numbers([table.levels[0] * 0.999])
    SubElement(function, "imls", imt=imt, noDamageLimit=limit).text = _numbers(table.levels)
    for name, probability in zip(names, table.probability, strict=True):
        SubElement(function, "poes", ls=name).text = _numbers(probability.round(9))


def _numbers(values: Iterable[float]) -> str:
    return " ".join(f"{value:.10g}" for value in values)
