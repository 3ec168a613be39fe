"""Curves, bands and parameters as one plain table, with a row for each point of each curve."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fragdash.errors import InputError
from fragdash.estimators import Curve
from fragdash.estimators.runs import runs_of
from fragdash.exports.exported import Exported
from fragdash.exports.text import csv_file, spreadsheet_text
from fragdash.risk.rates import FILLING, Risk
from fragdash.studies.analysis import analyse, assess_risk
from fragdash.studies.results import risk_warnings
from fragdash.studies.study import Study

_OF_POINT = ("im", "probability", "lower", "upper", "bootstrap_median")
_OF_CURVE = ("median", "median_lower", "median_upper", "median_log_std", "beta", "failures")


def curves_csv(study: Study, at: ArrayLike | None) -> Exported:
    """The columns are named as in the JSON. A cell is empty where there is no value."""
    settings = replace(study.settings, thresholds=study.thresholds)
    return Exported(
        csv_file([row for case in study.cases for row in _rows(Study(case, settings), at)])
    )


def _rows(study: Study, at: ArrayLike | None) -> list[dict[str, Any]]:
    dataset = study.dataset
    analysis = analyse(dataset, study.settings, at=at)
    settings, notes = analysis.settings, list(analysis.notes)
    risks = {}
    if settings.hazard is not None:
        risks = {(risk.method, risk.threshold): risk for risk in assess_risk(dataset, settings)}
        notes += [*risk_warnings(study), FILLING]

    rows = []
    for threshold, curves in analysis.by_threshold():
        for curve in curves:
            which = {
                "method": curve.method,
                "threshold": curve.threshold,
                "threshold_name": spreadsheet_text(threshold.name),
            }
            about = {name: getattr(curve, name) for name in _OF_CURVE} | {
                "runs": runs_of(dataset).tested(curve.threshold),
                "level": settings.bootstrap.level if settings.bootstrap.replicates else None,
                "im_name": spreadsheet_text(dataset.im_name),
                "edp_name": spreadsheet_text(dataset.demand_name),
                "note": spreadsheet_text(curve.note or ""),
                "data_notes": None,
            }
            about |= _rates(risks.get((curve.method, curve.threshold))) | _parameters(curve)
            about["case"] = spreadsheet_text(study.source.name)
            if settings.added_beta:
                about |= {"fitted_median": curve.fitted_median, "fitted_beta": curve.fitted_beta}
            for point in zip(*(getattr(curve, name).tolist() for name in _OF_POINT), strict=True):
                rows.append(which | dict(zip(_OF_POINT, point, strict=True)) | about)
    if not rows:
        raise InputError("There are no curves to export. Turn on a method.", settings=["method"])
    rows[0]["data_notes"] = spreadsheet_text(" ".join(notes))
    return rows


def _rates(risk: Risk | None) -> dict[str, Any]:
    if risk is None:
        return {}
    return {
        "annual_rate": risk.annual_rate,
        "annual_rate_lower": risk.lower,
        "annual_rate_upper": risk.upper,
        "annual_rate_note": spreadsheet_text(risk.note or ""),
    }


def _parameters(curve: Curve) -> dict[str, Any]:
    """One column for each number: ``slopes_2`` of a list, ``bandwidth_12`` of a matrix."""
    columns = {}
    for name, value in curve.parameters.items():
        for index, item in np.ndenumerate(np.array(value, dtype=object)):
            place = "".join(str(i + 1) for i in index)
            columns[f"{name}_{place}" if place else name] = item
    return columns
