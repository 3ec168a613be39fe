"""Medians and betas as a compact table, with a row for each case and threshold."""

from dataclasses import replace
from typing import Any

from fragdash.diagnostics.pool_doubts import surrogate_notes
from fragdash.estimators.registry import RECOMMENDED
from fragdash.estimators.spread import beta_of
from fragdash.exports.exported import Exported
from fragdash.exports.text import csv_file, spreadsheet_text
from fragdash.studies.analysis import fit_models, resolved
from fragdash.studies.study import Study


def summary_csv(study: Study) -> Exported:
    """Each method has its own columns, and the recommended one comes first."""
    rows = []
    for case in study.cases:
        dataset = case.dataset
        settings = resolved(dataset, replace(study.settings, thresholds=study.thresholds))
        keys = dict.fromkeys((RECOMMENDED, *settings.methods))
        models = [fit_models(dataset, replace(settings, methods=(key,)))[0] for key in keys]
        for index, threshold in enumerate(settings.thresholds):
            row: dict[str, Any] = {
                "case": spreadsheet_text(case.name),
                "threshold": threshold.value,
                "threshold_name": spreadsheet_text(threshold.name),
                "im_name": spreadsheet_text(dataset.im_name),
            }
            for key, model in zip(keys, models, strict=True):
                fit = model.fits[index]
                curve = fit.curve()
                values = {
                    name: getattr(curve, name)
                    for name in ("median", "median_lower", "median_upper")
                }
                values["beta"] = beta_of(fit)
                if settings.added_beta:
                    values |= {
                        "fitted_median": curve.fitted_median,
                        "fitted_beta": beta_of(fit.as_fitted or fit),
                    }
                row |= {f"{key}_{name}": x and float(f"{x:.5g}") for name, x in values.items()}
            recommended = models[0].fits[index].curve()
            note = " ".join([*surrogate_notes(dataset, [recommended]), *recommended.notes])
            rows.append(row | {"added_beta": settings.added_beta, "note": spreadsheet_text(note)})
    return Exported(csv_file(rows))
