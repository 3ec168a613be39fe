"""pelicun's table of fragility parameters."""

import csv
import io

import numpy as np

from fragdash.dataset import Floats
from fragdash.errors import InputError
from fragdash.exports.exported import Exported
from fragdash.exports.functions import Function, Table
from fragdash.exports.model import model_of
from fragdash.exports.model_options import ModelOptions, model_intensity
from fragdash.exports.text import identifier
from fragdash.studies.study import Study

_DEMAND_TYPES = {
    "PGA": "Peak Ground Acceleration",
    "PGV": "Peak Ground Velocity",
    "SA": "Spectral Acceleration",
}
_UNITS = {"g": "g", "cm/s": "cmps"}
_STEP = 1e-7  # the least rise that pelicun takes for one


def pelicun_model(study: Study, options: ModelOptions) -> Exported:
    im = model_intensity(study.source, options)
    if im.kind not in _DEMAND_TYPES:
        raise InputError(
            f"pelicun has no demand type for {im.kind}. Fit against PGA, PGV or SA (--im), "
            "or export for OpenQuake."
        )
    model = model_of(study, im, options.tabulated)
    name = identifier(options.name_for(study.source), ".") or "structure"
    name = name if name[0].isalpha() else f"structure_{name}"  # or it might be read as a number
    alone = options.name and len(study.settings.methods) == 1
    ids = [name if alone else f"{name}_{function.method}" for function in model.functions]
    demand = {
        "Incomplete": 0,
        "Demand-Type": _DEMAND_TYPES[im.kind] + (f"|{float(im.period)}" if im.period else ""),
        "Demand-Unit": _UNITS[im.unit],
        "Demand-Offset": 0,
        "Demand-Directional": 1,  # with 0, pelicun multiplies the demand by 1.2
    }
    rows = [
        {"ID": function_id} | demand | _limit_states(function)
        for function, function_id in zip(model.functions, ids, strict=True)
    ]
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)

    notes = [*model.notes, f"In pelicun the components are {', '.join(ids)}."]
    if tables := [f.form for f in model.functions if isinstance(f.form, Table)]:
        change = max(np.abs(_strict(t.probability) - t.probability).max() for t in tables)
        notes.append(
            f"{'Warning: ' * (change > 0.001)}pelicun needs a table to rise at every step, from "
            f"exactly 0 to exactly 1. That moves no probability by more than {change:.1g}."
        )
    return Exported(buffer.getvalue().encode(), tuple(notes))


def _limit_states(function: Function) -> dict[str, str]:
    form = function.form
    if isinstance(form, Table):
        levels = _numbers(form.levels)
        states = [
            ("multilinear_CDF", f"{levels}|{_numbers(p)}", "") for p in _strict(form.probability)
        ]
    else:
        states = [("lognormal", f"{median:.10g}", f"{beta:.10g}") for median, beta in form]
    return {
        f"LS{number}-{column}": value
        for number, state in enumerate(states, 1)
        for column, value in zip(("Family", "Theta_0", "Theta_1"), state, strict=True)
    }


def _strict(table: Floats) -> Floats:
    """Each row from exactly 0 to exactly 1, rising at every step. Their order is kept."""
    ramp = 2 * _STEP * np.arange(table.shape[1])
    strict = table * (1 - ramp[-1]) + ramp
    strict[:, 0], strict[:, -1] = 0, 1
    return strict


def _numbers(values: Floats) -> str:
    return ",".join(f"{value:.10g}" for value in values)
