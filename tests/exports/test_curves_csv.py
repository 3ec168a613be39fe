import csv
import io

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress, norm

from fragdash import analyse
from fragdash.exports import render
from tests.exports.tables import HOSTILE, cloud, hostile_study, study_of_kind


def read(study, **keywords):
    content = render(study, ".csv", **keywords).content
    return pd.read_csv(io.BytesIO(content))


def test_every_point_and_band_comes_back_and_gaps_are_empty(tmp_path):
    study = study_of_kind("cloud", tmp_path)
    groups = read(study).groupby(["threshold", "method"], sort=False)
    curves = analyse(study.dataset, study.settings).curves
    assert any(curve.probability.mask.any() for curve in curves)
    for (key, rows), curve in zip(groups, curves, strict=True):
        assert key == (curve.threshold, curve.method)
        assert rows["median"].to_numpy() == pytest.approx(curve.median)
        for name in ("im", "probability", "lower", "upper"):
            np.testing.assert_allclose(
                rows[name], np.ma.filled(getattr(curve, name), np.nan), rtol=1e-10
            )


def test_parameters_and_rates_match_closed_forms(tmp_path):
    study = study_of_kind("cloud", tmp_path, "--power-law", "1e-4,2")
    table = read(study, at=[0.3, 0.9])
    rows = table.query("method == 'lr' and threshold == 1")
    line = linregress(np.log(cloud()["PGA (g)"]), np.log(cloud()["Drift (%)"]))
    fit = rows.iloc[0]
    assert rows["im"].tolist() == [0.3, 0.9]
    assert (fit["A"], fit["B"]) == pytest.approx((line.slope, line.intercept))
    assert fit["probability"] == pytest.approx(norm.cdf(np.log(0.3 / fit["median"]) / fit["beta"]))
    rate = 1e-4 * fit["median"] ** -2 * np.exp(2 * fit["beta"] ** 2)
    assert fit["annual_rate"] == pytest.approx(rate, rel=0.01)
    assert table.query("method == 'kde'")["bandwidth_12"].notna().all()


def test_a_missing_curve_has_its_reason_and_the_data_their_notes(tmp_path):
    study = study_of_kind("ida", tmp_path, "--threshold", 0.001, "--method", "mle")
    table = read(study, at=[0.5])
    assert np.isnan(table["probability"].iloc[-1])
    assert table["note"].iloc[-1].startswith("Every run reaches")
    assert study.dataset.notes[0] in table["data_notes"].iloc[0]


def test_no_cell_is_a_formula(tmp_path):
    content = render(hostile_study(tmp_path, "--method", "lr"), ".csv", at=[1]).content
    cells = {cell for row in csv.reader(io.StringIO(content.decode("utf-8-sig"))) for cell in row}
    assert {"'=1+1", HOSTILE[1]} <= cells
    assert not any(cell.startswith(("=", "+", "@")) for cell in cells)
