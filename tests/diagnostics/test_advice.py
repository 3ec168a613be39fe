import json

import numpy as np
import pytest

from benchmarks import truths
from fragdash import (
    Bootstrap,
    Dataset,
    PowerLaw,
    Roles,
    Settings,
    assess_risk,
    export,
    fit,
    judge,
    known_truth,
    open_study,
)
from fragdash.cli import main
from fragdash.diagnostics.advice import advise
from tests.exports.reading import nrml_functions, nrml_probability, pelicun_rows


def advice_on(truth, size, seed=0, **options):
    data = truth.draw(size, np.random.default_rng(seed))
    return advise(fit(data, truth.thresholds, **options), None)


@pytest.mark.parametrize("size", [30, 1000])
def test_a_lognormal_will_do_for_lognormal_data(size):
    will_do = [advice_on(truths.LOGNORMAL, size, seed).lognormal_will_do for seed in range(30)]
    assert np.mean(will_do) >= 0.9


def test_a_lognormal_will_not_do_for_skewed_data_even_with_the_bands_off():
    advice = advice_on(truths.DESIGNED[1], 1000, bootstrap=Bootstrap(0))
    assert (advice.lognormal_will_do, "will not do" in advice.text) == (False, True)


def test_the_advice_says_where_runs_are_lacking():
    data = truths.LOGNORMAL.draw(400, np.random.default_rng(0))
    weak = data.intensity < 0.85
    text = advise(fit(Dataset(data.intensity[weak], data.demand[weak]), [0.8, 2]), None).text
    assert "The median at 2 lies outside the data" in text
    assert "add runs above 0.8" in text


def test_without_a_curve_the_advice_is_the_reason():
    advice = advise(fit(known_truth(50), 500), None)
    assert (advice.lognormal, advice.lognormal_will_do) == (None, False)
    assert "No run reaches the threshold" in advice.text


@pytest.mark.parametrize(
    ("im", "threshold", "method", "direction"),
    [("PGA", 0.7, "lr", "unsafe"), ("PGA", 1.5, "bilinear", "safe"), ("Sa", 0.7, "mle", "unsafe")],
)
def test_a_verdict_weighs_the_rate_and_the_unsafe_side(im, threshold, method, direction):
    data = open_study("steel-frame", Roles(im=im)).dataset
    (verdict,) = judge(data, Settings([threshold], [method]))
    assert (verdict.outcome, verdict.direction) == ("departs", direction)


def test_a_hazard_that_gives_no_sensible_rate_has_no_part_in_a_verdict():
    usual, faint = (Settings([0.7], ["lr"], hazard=h) for h in (None, PowerLaw(1e-30, 2.5)))
    assert "annual rate" in judge(open_study("steel-frame").dataset, usual)[0].text
    assert "annual rate" not in judge(open_study("steel-frame").dataset, faint)[0].text


def test_a_rates_ratio_is_to_the_splines_with_that_ones_interval():
    settings = Settings([1.5], ["lr", "spline"], hazard=PowerLaw(1e-4, 2.5))
    line, spline = assess_risk(known_truth(), settings)
    rates = np.array([spline.annual_rate, spline.upper, spline.lower])
    assert list(line.ratio) == pytest.approx(line.annual_rate / rates)
    assert spline.ratio is None


def test_fit_gives_the_advice_first_and_keeps_the_released_curves(capsys):
    words = ["fit", "known-truth", "--runs", "60", "--power-law", "1e-4,2.5"]
    main([*words, "--json"])
    printed = json.loads(capsys.readouterr().out)
    assert [c["method"] for c in printed["curves"][:5]] == ["mle", "lr", "bilinear", "bmcs", "kde"]
    assert [(c["method"], c["threshold"]) for c in printed["recommended"]] == [
        ("spline", 0.7),
        ("spline", 1.5),
    ]
    assert printed["curves"][0].keys() <= printed["recommended"][0].keys()
    assert list(printed["advice"][0]) == ["case", "text", "lognormal", "lognormal_will_do"]
    main(words)
    text = capsys.readouterr().out
    assert text.index("Use the spline") < text.index("Recommended") < text.index("Binned")


def test_the_recommended_curves_export_as_they_were_fitted(tmp_path):
    data = known_truth(60)
    model = fit(Dataset(data.intensity, data.demand, im_name="PGA (g)"), [0.7, 1.5])
    for name in ("a.xml", "a.pelicun.csv"):
        export(model, tmp_path / name)
    (function,) = nrml_functions((tmp_path / "a.xml").read_bytes()).values()
    im = np.geomspace(0.01, 30, 300)
    assert nrml_probability(function, im) == pytest.approx(model.predict(im), abs=0.002)
    assert len(pelicun_rows((tmp_path / "a.pelicun.csv").read_bytes())) == 1
