import re
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import norm

from fragdash import InputError, Settings, analyse, open_study
from fragdash.exports import ModelOptions, render
from tests.exports.reading import (
    NRML,
    assert_valid_nrml,
    assert_valid_pelicun,
    nrml_functions,
    nrml_probability,
    nrml_table,
    pelicun_rows,
)
from tests.exports.tables import FLAGS, cloud, hostile_study, saved, study_of, study_of_kind

IM = np.geomspace(0.15, 2, 25)


def cloud_study(folder, table, *words):
    return study_of(saved(table, folder), "--im", 1, "--edp", "Drift", "--bootstrap", 0, *words)


def largest_change(notes, method):
    (note,) = (note for note in notes if f"{method}:" in note and "largest change" in note)
    return float(re.search(r"largest change (?:in probability )?is ([\d.e-]*\d)", note)[1])


def formats(content):
    return {method: function.get("format") for method, function in nrml_functions(content).items()}


@pytest.mark.parametrize("kind", FLAGS)
def test_every_kind_of_data_gives_the_fitted_curves_within_the_reported_change(kind, tmp_path):
    study = study_of_kind(kind, tmp_path, "--bootstrap", 0)
    content, notes = render(study, ".xml")
    assert_valid_nrml(content)
    assert_valid_pelicun(render(study, ".pelicun.csv").content)
    analysis, functions = analyse(study.dataset, study.settings), nrml_functions(content)
    assert tuple(functions) == analysis.settings.methods
    for method, function in functions.items():
        curves = [curve for curve in analysis.curves if curve.method == method]
        fitted = np.ma.array([curve.probability for curve in curves])
        moved = np.abs(nrml_probability(function, curves[0].im) - fitted).max()
        reported = largest_change(notes, method) if function.get("format") == "discrete" else 7e-4
        assert moved <= 1.05 * reported + 3e-4
        if method in ("bmcs", "kde") and kind == "cloud":
            assert moved == pytest.approx(reported, rel=0.05, abs=3e-4)


def test_every_function_is_near_the_truth_and_runs_from_zero_to_one(tmp_path):
    study = cloud_study(tmp_path, cloud(4000), "--threshold", 2, "--threshold", 1)
    content = render(study, ".xml").content
    assert formats(content) == dict.fromkeys(("mle", "lr"), "continuous") | dict.fromkeys(
        ("bilinear", "bmcs", "kde"), "discrete"
    )
    im = np.geomspace(1e-4, 1e3, 200)
    truth = norm.cdf(np.log(im / [[0.5], [1.0]]) / 0.4)
    for function in nrml_functions(content).values():
        written = nrml_probability(function, im)
        assert written == pytest.approx(truth, abs=0.06)
        assert written[:, 0].tolist() == [0, 0]
        assert written[:, -1] == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("thresholds", [(1,), (0.5, 1, 4)])
def test_the_note_gives_the_error_of_openquakes_twenty_levels(thresholds, tmp_path):
    flags = [word for threshold in thresholds for word in ("--threshold", threshold)]
    study = cloud_study(tmp_path, cloud(400), "--method", "lr", *flags)
    content, notes = render(study, ".xml")
    function, curves = nrml_functions(content)["lr"], analyse(study.dataset, study.settings).curves
    ends = [float(function[0].get(key)) for key in ("minIML", "maxIML")]
    exact = np.array([c.median**-2.5 * np.exp((2.5 * c.beta) ** 2 / 2) for c in curves])

    def ratios(levels):
        between = np.convolve(np.pad(levels**-2.5, 1, mode="edge"), [0.5, 0.5], "valid")
        return nrml_probability(function, levels) @ -np.diff(between) / exact

    assert ratios(np.geomspace(1e-3, 1e3, 5000)) == pytest.approx(1, abs=0.01)
    worst = ratios(np.linspace(*ends, 20)).max()
    (note,) = (note for note in notes if "steps_per_interval" in note)
    assert float(note.split(" times")[0].split()[-1]) == pytest.approx(worst, rel=0.04)
    assert (note.is_warning, note.settings) == (worst > 1.2, ("tabulated",))
    tables = render(study, ".xml", ModelOptions(tabulated=True))
    assert not any("steps_per_interval" in note for note in tables.notes)


def test_a_tabulated_lognormal_keeps_its_lower_tail(tmp_path):
    study = study_of_kind("cloud", tmp_path, "--method", "lr")
    function = nrml_functions(render(study, ".xml", ModelOptions(tabulated=True)).content)["lr"]
    assert function.get("format") == "discrete"
    for state, curve in enumerate(analyse(study.dataset, study.settings).curves):
        z = np.linspace(-4, 4, 333)
        written = nrml_probability(function, curve.median * np.exp(curve.beta * z))[state]
        assert written == pytest.approx(norm.cdf(z), abs=2.5e-4)
        assert written == pytest.approx(norm.cdf(z), rel=0.006)


@pytest.mark.parametrize(
    ("column", "scale", "options", "imt", "demand", "unit", "size"),
    [
        ("PGA (m/s²)", 9.80665, {}, "PGA", "Peak Ground Acceleration", "g", 1),
        ("Sa(1.21 s) [cm/s2]", 980.665, {}, "SA(1.21)", "Spectral Acceleration|1.21", "g", 1),
        ("PGV (m/s)", 1, {}, "PGV", "Peak Ground Velocity", "cmps", 100),
        ("IM", 100, {"im_type": "sa", "period": 1, "im_unit": "%g"},
         "SA(1.0)", "Spectral Acceleration|1.0", "g", 1),
    ],
)  # fmt: skip
def test_units_are_converted(tmp_path, column, scale, options, imt, demand, unit, size):
    table, options = cloud(), ModelOptions(**options)
    plain = cloud_study(tmp_path, table, "--threshold", 1)
    expected = nrml_functions(render(plain, ".xml").content)
    scaled = pd.DataFrame({column: table["PGA (g)"] * scale, "Drift": table["Drift (%)"]})
    study = cloud_study(tmp_path, scaled, "--threshold", 1)
    for method, function in nrml_functions(render(study, ".xml", options).content).items():
        assert function.find("imls", NRML).get("imt") == imt
        assert nrml_probability(function, IM * size) == pytest.approx(
            nrml_probability(expected[method], IM), abs=1e-3
        )
    row = pelicun_rows(render(study, ".pelicun.csv", options).content)["lr"]
    assert (row["Demand-Type"], row["Demand-Unit"]) == (demand, unit)
    assert float(row["LS1-Theta_0"]) == pytest.approx(0.5 * size, rel=0.05)
    assert float(row["LS1-Theta_1"]) == pytest.approx(0.4, rel=0.1)


@pytest.mark.parametrize(
    ("column", "options", "asks"),
    [
        ("IM", {}, ("im-type", "im-unit")),
        ("PGA", {}, ("im-unit",)),
        ("PGA (furlongs)", {}, ("im-unit",)),
        ("Sa (g)", {}, ("period",)),
        ("Sa(T1, 5%) (g)", {}, ("period",)),
        ("PGV (g)", {}, ("im-type", "im-unit")),
        ("PGA (g)", {"im_unit": "m/s"}, ("im-type", "im-unit")),
    ],
)
@pytest.mark.parametrize("ending", [".xml", ".pelicun.csv"])
def test_what_the_column_does_not_say_is_asked_for(tmp_path, ending, column, options, asks):
    study = cloud_study(tmp_path, cloud(20).rename(columns={"PGA (g)": column}))
    with pytest.raises(InputError) as refusal:
        render(study, ending, ModelOptions(**options))
    assert refusal.value.settings == asks


def test_options_that_contradict_the_column_get_a_warning(tmp_path):
    study = study_of_kind("cloud", tmp_path, "--method", "lr")
    notes = render(study, ".xml", ModelOptions("SA", 0.3, "m/s2")).notes
    assert any(note.startswith("Warning: the data say PGA") for note in notes)
    assert any(note.startswith("Warning: the data say g") for note in notes)


def test_pelicun_refuses_average_spectral_acceleration(tmp_path):
    with pytest.raises(InputError, match="no demand type"):
        render(study_of_kind("counts", tmp_path), ".pelicun.csv", ModelOptions("AvgSA"))


@pytest.mark.parametrize(
    "options",
    [
        {"im_type": "PGD"},
        {"im_type": 3},
        {"period": 0},
        {"period": float("nan")},
        {"period": "1"},
        {"im_unit": "kg"},
        {"im_unit": ""},
        {"name": "x" * 61},
        {"tabulated": "yes"},
    ],
)
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        ModelOptions(**options)


def test_regression_with_collapses_is_tabulated(tmp_path):
    study = study_of_kind("collapses", tmp_path, "--method", "lr", "--bootstrap", 0)
    content, notes = render(study, ".xml")
    assert formats(content) == {"lr": "discrete"}
    assert any("tabulated, since with collapses" in note for note in notes)
    fit = analyse(study.dataset, study.settings).curves[1].parameters
    collapse = 1 / (1 + np.exp(-fit["collapse_intercept"] - fit["collapse_slope"] * np.log(IM)))
    standing = norm.cdf((fit["A"] * np.log(IM) + fit["B"] - np.log(2)) / fit["zeta"])
    written = nrml_probability(nrml_functions(content)["lr"], IM)[1]
    logistic = study.dataset.intensity[np.isinf(study.dataset.demand)].min() <= IM
    exact = collapse + (1 - collapse) * standing
    assert written[logistic] == pytest.approx(exact[logistic], abs=3e-4)


def test_one_collapse_in_many_runs_leaves_the_regression_lognormal_and_gives_the_change():
    study = open_study("steel-frame").with_settings(Settings((0.7, 2.5), ("lr",)))
    content, notes = render(study, ".xml")
    assert formats(content) == {"lr": "continuous"}
    curves = analyse(study.dataset, study.settings).curves
    written = nrml_probability(nrml_functions(content)["lr"], curves[0].im)
    moved = np.abs(written - [curve.probability.filled() for curve in curves]).max()
    assert any(f"change by up to {moved:.2g}." in note for note in notes)


def test_lognormals_that_cross_are_tabulated_without_the_crossing(tmp_path):
    rng = np.random.default_rng(3)
    pga = rng.uniform(0.3, 1, 400)
    sharp, blunt = rng.lognormal(np.log(0.5), 0.1, 400), rng.lognormal(np.log(1.2), 1.5, 400)
    table = pd.DataFrame({"PGA (g)": pga, "State": (pga > sharp) * (1 + (pga > blunt))})
    study = study_of(saved(table, tmp_path), "--im", 1, "--outcome", 2, "--method", "mle")
    first, second = analyse(study.dataset, study.settings).curves
    im = np.geomspace(0.01, 10, 3000)
    excess = np.diff([norm.cdf(np.log(im / c.median) / c.beta) for c in (first, second)], axis=0)
    assert excess.max() > 0.01

    content, notes = render(study, ".xml")
    assert_valid_nrml(content)
    assert formats(content) == {"mle": "discrete"}
    assert any(n.startswith("Warning: mle") and f"{excess.max():.2g}" in n for n in notes)
    assert excess.max() / 2 <= largest_change(notes, "mle") <= excess.max()


def test_a_method_that_lacks_one_curve_is_left_out_whole(tmp_path):
    study = study_of_kind("cloud", tmp_path, "--threshold", 90)
    content, notes = render(study, ".xml")
    assert list(nrml_functions(content)) == ["lr", "bilinear"]
    assert list(pelicun_rows(render(study, ".pelicun.csv").content)) == ["lr", "bilinear"]
    for method in ("mle", "bmcs", "kde"):
        assert any(note.startswith(f"Warning: {method} is left out") for note in notes)
    assert any("limit state 3: No run reaches" in note for note in notes)
    with pytest.raises(InputError, match="no usable curve at 90%"):
        render(study_of_kind("cloud", tmp_path, "--threshold", 90, "--method", "kde"), ".xml")


def test_a_fit_that_has_failures_without_shaking_is_left_out(tmp_path):
    table = cloud()
    table.loc[table["PGA (g)"].argsort()[::10], "Drift (%)"] = np.inf  # evenly at every IM
    content, notes = render(cloud_study(tmp_path, table, "--threshold", 1), ".xml")
    assert "lr" not in nrml_functions(content)
    assert any("lr is left out of the model. It does not run from 0" in note for note in notes)


def test_data_that_fall_give_no_model(tmp_path):
    table = cloud().assign(**{"Drift (%)": lambda t: 1 / t["Drift (%)"]})
    with pytest.raises(InputError, match="no model"):
        render(cloud_study(tmp_path, table, "--threshold", 1), ".xml")


def test_gaps_and_ends_are_filled_and_that_is_said(tmp_path):
    table = pd.DataFrame({"PGA (g)": [0.2, 0.8], "Failures": [4, 16], "Runs": 40})
    study = study_of(saved(table, tmp_path), *FLAGS["counts"].split(), "--method", "bmcs")
    content, notes = render(study, ".xml")
    function = nrml_functions(content)["bmcs"]
    beta = np.log(4) / (norm.ppf(0.4) - norm.ppf(0.1))  # two stripes fix the lognormal exactly
    ends = norm.cdf(norm.ppf(0.1) + np.log(np.array([0.05, 3]) / 0.2) / beta)
    assert nrml_probability(function, [0.05, 0.2, 0.8, 3])[0] == pytest.approx(
        [ends[0], 0.1, 0.4, ends[1]], abs=3e-4
    )
    assert 0.2 < nrml_probability(function, 0.4)[0] < 0.3
    assert any("gap is filled" in note for note in notes)
    assert any(note.startswith("Warning: bmcs: the data give it from 0.2 to") for note in notes)
    description = ElementTree.fromstring(content).find("*/description", NRML).text
    assert all(note in description for note in notes)


def test_without_a_lognormal_shape_the_ends_are_straight(tmp_path):
    table = pd.DataFrame({"PGA (g)": [0.2, 0.4, 0.8], "Failures": [0, 0, 20], "Runs": 40})
    study = study_of(saved(table, tmp_path), *FLAGS["counts"].split(), "--method", "bmcs")
    content, notes = render(study, ".xml")
    written = nrml_probability(nrml_functions(content)["bmcs"], [0.8, 0.8 * 2**0.5, 1.6])
    assert written[0] == pytest.approx([0.5, 0.75, 1], abs=1e-3)
    assert any("no MLE lognormal" in note for note in notes)


def test_limit_states_are_sorted_merged_and_named(tmp_path):
    def states(*thresholds):
        words = [word for threshold in thresholds for word in ("--threshold", threshold)]
        content = render(cloud_study(tmp_path, cloud(), "--method", "kde", *words), ".xml").content
        assert_valid_nrml(content)
        assert nrml_table(nrml_functions(content)["kde"])[1][0].max() > 0.99
        return ElementTree.fromstring(content).find("*/limitStates", NRML).text

    assert states("Life safety=2", "0.7", "Léger=1", "2") == "LS1 Leger Life_safety"
    assert states("a b=1", "a,b=2") == "LS1_a_b LS2_a_b"


def test_a_single_method_takes_the_given_name_as_it_is(tmp_path):
    study, options = (
        study_of_kind("counts", tmp_path, "--method", "mle"),
        ModelOptions(name="W-1/H:2"),
    )
    assert list(nrml_functions(render(study, ".xml", options).content)) == ["W-1/H:2"]
    assert pelicun_rows(render(study, ".pelicun.csv", options).content)["2"]["ID"] == "W_1_H_2"


def test_names_stay_text(tmp_path):
    study = hostile_study(tmp_path, "--method", "lr", "--method", "kde")
    options = ModelOptions("PGA", im_unit="g", name="=1+1 <b>#'-")
    content = render(study, ".xml", options).content
    assert_valid_nrml(content)
    assert b"<img" not in content
    assert "<img src=x" in ElementTree.fromstring(content).find("*/description", NRML).text
    assert_valid_pelicun(render(study, ".pelicun.csv", options).content)


@settings(max_examples=12)
@given(
    seed=st.integers(0, 10_000),
    runs=st.integers(6, 80),
    scatter=st.sampled_from([0.01, 0.5, 3]),
    scale=st.sampled_from([1e-4, 1, 1e3]),
    collapses=st.sampled_from([0, 0.2]),
    thresholds=st.lists(st.floats(0.2, 5), min_size=1, max_size=3),
)
def test_thin_and_wild_data_give_a_valid_model_or_a_refusal(
    tmp_path_factory, seed, runs, scatter, scale, collapses, thresholds
):
    rng = np.random.default_rng(seed)
    im = rng.lognormal(0, 0.8, runs)
    drift = np.where(rng.random(runs) < collapses, np.inf, im * rng.lognormal(0, scatter, runs))
    table = pd.DataFrame({"PGV (cm/s)": im * scale, "Drift": drift})
    words = [word for threshold in thresholds for word in ("--threshold", threshold)]
    study = cloud_study(tmp_path_factory.mktemp("wild"), table, "--bandwidth", "normal", *words)
    try:
        nrml, pelicun = (render(study, ending).content for ending in (".xml", ".pelicun.csv"))
    except InputError as error:
        assert "no model" in str(error)
    else:
        assert_valid_nrml(nrml)
        assert_valid_pelicun(pelicun)
