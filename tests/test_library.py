"""The library as a notebook uses it."""

import inspect
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.stats import linregress, norm

import fragdash
from fragdash import Dataset, InputError, KernelDensity, PowerLaw, Settings, Study
from fragdash.estimators import METHODS
from tests.exports.reading import nrml_functions, nrml_probability

random = np.random.default_rng(3)
IM = np.exp(random.normal(-0.5, 0.7, 300))
FRAME = pd.DataFrame({"Sa(1.2, 0.05) (g)": IM, "Drift (%)": 2 * IM * random.lognormal(0, 0.4, 300)})
AT = [0.3, 0.6, 1.2]


@pytest.fixture
def data():
    return Dataset.from_frame(FRAME, im="Sa(1.2, 0.05) (g)", demand="Drift (%)")


def test_a_model_predicts_the_closed_form_of_its_regression(data):
    x, y = np.log(FRAME.to_numpy()).T
    line = linregress(x, y)
    zeta = np.sqrt(np.sum((y - line.intercept - line.slope * x) ** 2) / (len(x) - 2))
    exact = norm.cdf((line.intercept + line.slope * np.log(AT) - np.log([[1.5], [0.7]])) / zeta)
    model = fragdash.fit(data, {"Moderate": 1.5, "Slight": 0.7}, "lr")
    assert model.predict(AT) == pytest.approx(exact)
    assert model.to_frame()["beta"].to_dict() == pytest.approx(
        dict.fromkeys(["Moderate", "Slight"], zeta / line.slope)
    )


@pytest.mark.parametrize("method", METHODS)
def test_a_model_and_the_released_functions_agree(data, method):
    bootstrap = fragdash.Bootstrap(40, band="percentile")
    model = fragdash.fit(data, [0.7, 1.5], method, bootstrap=bootstrap)
    analysis = fragdash.analyse(data, Settings([0.7, 1.5], [method], bootstrap=bootstrap), at=AT)
    assert model.draws(AT).shape == (2, 3, 40)
    for value, draws, curve in zip(
        model.predict(AT), model.draws(AT), analysis.curves, strict=True
    ):
        assert value == pytest.approx(curve.probability.filled())
        assert np.median(draws, axis=1) == pytest.approx(curve.bootstrap_median.filled(), abs=1e-6)


def test_three_lines_give_an_openquake_file_of_the_models_own_curves(data, tmp_path):
    model = fragdash.fit(data, [0.7, 1.5])
    fragdash.export(model, tmp_path / "frame.xml")
    content = (tmp_path / "frame.xml").read_bytes()
    (function,) = nrml_functions(content).values()
    assert model.estimator == fragdash.Spline()
    assert b'imt="SA(1.2)"' in content
    assert nrml_probability(function, AT) == pytest.approx(
        model.predict(AT, completed=True), abs=0.005
    )


def test_completed_curves_rise_from_0_to_1_and_do_not_cross(data):
    model = fragdash.fit(data, [1.5, 1.45, 0.7], fragdash.BinnedMonteCarlo(0.1, 3))
    im = np.geomspace(1e-4, 1e4, 500)
    assert np.isnan(model.predict(im)).any()
    curves = model.predict(im, completed=True)
    assert np.diff(curves, axis=1).min() >= -1e-12
    assert np.diff(curves, axis=0).min() >= -1e-12
    assert curves[:, [0, -1]] == pytest.approx(np.tile([0, 1], (3, 1)), abs=1e-6)


@pytest.mark.parametrize("method", ["lr", "kde"])
def test_nothing_downstream_fits_again_and_a_moved_threshold_is_fitted_alone(
    data, method, monkeypatch, tmp_path
):
    kind, fitted = METHODS[method], []
    fit_threshold = kind.fit_threshold

    def counted(self, runs, threshold, resamples):
        fitted.append(threshold)
        return fit_threshold(self, runs, threshold, resamples)

    monkeypatch.setattr(kind, "fit_threshold", counted)
    model = fragdash.fit(data, [0.7, 1.5], method)
    for ending in (".csv", ".xml", ".pelicun.csv", ".svg"):
        fragdash.export(model, tmp_path / f"frame{ending}")
    fragdash.assess_risk(data, Settings([0.7, 1.5], [method], hazard=PowerLaw()))
    assert fitted == [0.7, 1.5]
    fragdash.fit(data, [0.7, 1.6], method)
    assert fitted == [0.7, 1.5, 1.6]


def test_a_threshold_without_a_curve_has_a_note_and_no_numbers(data):
    model = fragdash.fit(data, [0.7, 500], "mle")
    assert np.isnan(model.predict(AT)).all(axis=1).tolist() == [False, True]
    assert model.curves[1].note in repr(model)
    with pytest.raises(InputError, match="no curve at 500"):
        model.predict(AT, completed=True)


@pytest.mark.parametrize(
    "call",
    [
        lambda data: fragdash.fit(FRAME, 1),
        lambda data: fragdash.fit(data, "high"),
        lambda data: fragdash.fit(data, {"Slight": None}),
        lambda data: fragdash.fit(data, [1, -1]),
        lambda data: fragdash.fit(data, 1, "KDE!"),
        lambda data: fragdash.fit(data, 1, KernelDensity),
        lambda data: fragdash.fit(data, 1, bootstrap=100),
        lambda data: fragdash.fit(data, 1).predict(["a"]),
        lambda data: fragdash.fit(data, 1).draws([0]),
        lambda data: fragdash.export(data, "frame.xml"),
        lambda data: fragdash.export(fragdash.fit(data, 1), "frame.docx"),
        lambda data: fragdash.plot(),
        lambda data: fragdash.export(fragdash.fit(data, 1), None),
        lambda data: fragdash.judge(fragdash.fit(data, 1)),
        lambda data: fragdash.read_hazard("site.csv", "site"),
        lambda data: fragdash.plot(data),
        lambda data: Dataset.from_frame(FRAME, im="Sa", demand="Nothing"),
        lambda data: Dataset.from_frame("runs.csv", im="a", demand="b"),
    ],
)
def test_a_bad_argument_raises_input_error(data, call):
    with pytest.raises(InputError):
        call(data)


def test_a_plot_takes_models_with_thresholds_of_their_own_but_only_one_im(data):
    first, second = fragdash.fit(data, {"Slight": 0.7}), fragdash.fit(data, [0.7, 1.5], "lr")
    lines = {layer.label: layer.data for layer in fragdash.plot(first, second) if layer.label}
    assert [len(marks) for marks in lines.values()] == [1, 2]
    assert "Slight" in str(lines[second.estimator.label][0]["name"])
    with pytest.raises(InputError, match="same IM"):
        fragdash.plot(first, fragdash.fit(fragdash.known_truth(100), 1))


def test_a_dataset_copied_under_another_name_has_that_names_quantity(data):
    assert replace(data, im_name="PGA (m/s2)").im_quantity.kind == "PGA"


def test_reprs_fit_on_a_screen(data):
    model, study = fragdash.fit(data, [0.7, 1.5]), Study.from_cases({"a": data})
    analysis = fragdash.analyse(data)
    for value in (data, model, study, analysis, analysis.curves[0], study.settings):
        assert len(repr(value)) < 500


@pytest.mark.parametrize("name", fragdash.__all__)
def test_every_public_name_has_its_arguments_and_an_example_in_its_docstring(name):
    value = getattr(fragdash, name)
    if callable(value):
        text = inspect.getdoc(value)
        arguments = [] if name == "InputError" else inspect.signature(value).parameters
        assert [argument for argument in arguments if argument not in text] == []
        assert ">>>" in text


def test_fitting_loads_no_dashboard_and_no_solver():
    code = """
import sys, fragdash
fragdash.fit(fragdash.known_truth(100), [0.7]).to_frame()
print(*{"panel", "param", "holoviews", "bokeh", "matplotlib", "openseespy"} & set(sys.modules))"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
