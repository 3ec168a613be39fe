"""pelicun's table of fragility parameters."""

import numpy as np

from fragdash.arrays import Floats
from fragdash.errors import InputError
from fragdash.estimators.completion import TAIL
from fragdash.exports.exported import Exported
from fragdash.exports.functions import Function, Tabulated
from fragdash.exports.model_file import model_files
from fragdash.exports.model_options import STOREY_DRIFT, ModelOptions, model_intensity
from fragdash.exports.text import csv_file, spreadsheet_text
from fragdash.notes import Code, Note
from fragdash.studies.study import Study

_DEMAND_TYPES = {
    "PGA": "Peak Ground Acceleration",
    "PGV": "Peak Ground Velocity",
    "SA": "Spectral Acceleration",
    STOREY_DRIFT: "Peak Interstory Drift Ratio",
}
_UNITS = {"g": "g", "cm/s": "cmps", "rad": "unitless"}
_SIXTH_DIGIT = 2e-5  # a relative step that rounding to six digits cannot undo
_NEAR_ONE = 2e-6  # likewise, for a probability
_LEAST_LEVEL_STEP = {"g": 2e-9, "cm/s": 2e-6, "rad": 2e-8}  # 2e-8 in SI units


def pelicun_model(study: Study, options: ModelOptions) -> Exported:
    for case in study.cases:
        if (kind := model_intensity(case.dataset, options).kind) not in _DEMAND_TYPES:
            raise InputError(
                f"pelicun has no demand type for {kind}. Fit against PGA, PGV or SA, "
                "or export for OpenQuake.",
                settings=["im"],
            )
    files, rows, changes = model_files(study, options, "."), [], []
    for file, function, name in files.functions():
        im = file.im
        demand = {
            "ID": name if name[0].isalpha() else f"structure_{name}",  # or it is read as a number
            "Incomplete": 0,
            "Demand-Type": _DEMAND_TYPES[im.kind] + (f"|{float(im.period)}" if im.period else ""),
            "Demand-Unit": _UNITS[im.unit],
            "Demand-Offset": 0,
            "Demand-Directional": 1,  # with 0, pelicun multiplies the demand by 1.2
        }
        rows.append(demand | _limit_states(function, im.unit))
        if file.surrogate_notes:  # pelicun passes over a column that it does not know
            rows[-1]["Note"] = spreadsheet_text(" ".join(file.surrogate_notes))
        if isinstance(function.form, Tabulated):
            levels, table = function.form
            changes += [
                np.abs(np.interp(levels, *_strict(levels, row, im.unit)) - row).max()
                for row in table
            ]
    ids = ", ".join(str(row["ID"]) for row in rows)
    notes = [note for note in files.data_notes if note.code is Code.SURROGATE]
    notes += [*files.notes, Note(f"In pelicun the components are {ids}.", Code.EXPORT_NAMES)]
    if changes:
        change = max(changes)
        text = (
            "pelicun needs a table to rise at every step, from "
            f"exactly 0 to exactly 1. That moves a probability by up to {change:.2g}."
        )
        notes.append(Note(text, Code.EXPORT_FORM, warning=bool(change > 0.01)))
    return Exported(csv_file(rows), tuple(notes))


def _limit_states(function: Function, unit: str) -> dict[str, str]:
    form = function.form
    if isinstance(form, Tabulated):
        tables = (_strict(form.levels, row, unit) for row in form.probability)
        states = [("multilinear_CDF", f"{_numbers(x)}|{_numbers(p)}", "") for x, p in tables]
    else:
        states = [("lognormal", f"{median:.10g}", f"{beta:.10g}") for median, beta in form]
    return {
        f"LS{number}-{column}": value
        for number, state in enumerate(states, 1)
        for column, value in zip(("Family", "Theta_0", "Theta_1"), state, strict=True)
    }


def _strict(levels: Floats, probability: Floats, unit: str) -> tuple[list[float], list[float]]:
    """The part of a curve from exactly 0 to exactly 1, with both lists rising at every step.

    pelicun rounds a table to six digits as it converts the unit, and then takes a step of 1e-8
    for none. So each step is made large enough to outlast both.
    """
    first = int(np.clip(np.searchsorted(probability, TAIL) - 1, 0, len(levels) - 2))
    x, p = [float(levels[first])], [0.0]
    for level, value in zip(levels[first + 1 :], probability[first + 1 :], strict=True):
        x.append(max(level, x[-1] * (1 + _SIXTH_DIGIT) + _LEAST_LEVEL_STEP[unit]))
        p.append(max(value, p[-1] + np.clip(p[-1] * _SIXTH_DIGIT, TAIL, _NEAR_ONE)))
        if p[-1] > 1 - _NEAR_ONE:
            break
    p[-1] = 1.0
    return x, p


def _numbers(values: list[float]) -> str:
    return ",".join(f"{value:.8g}" for value in values)
