"""Capacities in every export, and in the chart that stands in for the cloud."""

import io

import numpy as np
import pandas as pd
import pytest

from fragdash import Dataset, InputError, PowerLaw, Settings, Study, analyse, fit
from fragdash.exports import ModelOptions, render
from fragdash.plots.cloud import cloud_chart
from fragdash.plots.elements import legend_entries
from tests.exports.reading import assert_valid_nrml, nrml_functions, nrml_probability, pelicun_rows

METHODS = ("mle", "ordinal", "bmcs", "spline")


def study_of(im_name="PGA (g)"):
    """30 specimens with two states. The first is bracketed, and the tests stop at 1.5."""
    slight = np.random.default_rng(0).lognormal(-0.8, 0.4, 30)
    failed = np.append(np.ceil(10 * slight) / 10, 3 * slight)
    data = Dataset.from_capacities(
        np.minimum(failed, 1.5),
        censored=failed > 1.5,
        survived=np.append(failed[:30] - 0.1, [np.nan] * 30),
        state=[1] * 30 + [2] * 30,
        record=[*range(30)] * 2,
        state_names=["Slight", "Collapse"],
        im_name=im_name,
    )
    return Study.from_cases({"Walls": data}, Settings(methods=METHODS, hazard=PowerLaw(1e-4, 2.5)))


def test_the_openquake_model_gives_the_curves_back():
    study, at = study_of(), [0.33, 0.62, 1.0, 1.4]
    content = render(study, ".xml", ModelOptions()).content
    assert_valid_nrml(content)
    functions = nrml_functions(content)
    for method in METHODS:
        expected = fit(study.dataset, estimator=method).predict(at)
        assert nrml_probability(functions[method], at) == pytest.approx(expected, abs=0.01)


def test_a_drift_in_percent_reaches_pelicun_as_a_ratio():
    study = study_of("Drift (%)")
    row = pelicun_rows(render(study, ".pelicun.csv", ModelOptions("PID")).content)["mle"]
    assert (row["Demand-Type"], row["Demand-Unit"]) == ("Peak Interstory Drift Ratio", "unitless")
    median = fit(study.dataset, 1, "mle").curves[0].median
    assert float(row["LS1-Theta_0"]) == pytest.approx(median / 100)


@pytest.mark.parametrize(
    ("im_name", "ending", "message"),
    [
        ("Drift (%)", ".xml", "Export for pelicun"),
        ("Drift", ".pelicun.csv", "not credible"),
        ("Drift (mm)", ".pelicun.csv", "not a drift ratio"),
        ("PGA", ".pelicun.csv", "not a drift ratio"),
    ],
)
def test_what_is_not_a_drift_ratio_is_not_written_as_one(im_name, ending, message):
    with pytest.raises(InputError, match=message):
        render(study_of(im_name), ending, ModelOptions("PID"))


def test_the_table_counts_each_states_own_specimens():
    table = pd.read_csv(io.BytesIO(render(study_of(), ".csv", ModelOptions()).content))
    assert set(table["runs"]) == {30}
    assert set(table["threshold_name"]) == {"Slight", "Collapse"}
    assert table["annual_rate"].notna().all()


def test_the_report_speaks_of_specimens_and_steps():
    page = render(study_of(), ".html", ModelOptions()).content.decode()
    for words in ("30 of 30 specimens fail", "Steps, Turnbull", "Collapse (state 2)"):
        assert words in page
    assert "Binned Monte Carlo" not in page


def test_the_chart_marks_each_sort_of_capacity():
    data = study_of().dataset
    censored = np.isinf(data.bounds[:, 1]).sum()
    legend = [entry["legend"] for entry in legend_entries([cloud_chart(analyse(data))])]
    assert legend == [f"{30 - censored} exact", f"{censored} censored", "Failed within a bracket"]
