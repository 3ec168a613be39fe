import numpy as np
import pytest
from scipy.special import ndtr

from fragdash import Dataset, Settings, Study, fit, judge, known_truth
from fragdash.diagnostics.advice import advise
from fragdash.exports import render
from fragdash.plots.elements import line
from fragdash.plots.label_places import curve_labels
from fragdash.plots.overview import overview_charts
from fragdash.plots.overview_tables import medians_html, read_off_html
from fragdash.plots.palette import Style
from fragdash.studies.overview import brief_of, overview_of, read_off
from fragdash.thresholds import collapse_threshold
from tests.exports.tables import FLAGS, study_of_kind


@pytest.mark.parametrize("seed", range(20))
def test_no_label_lies_on_another_curve(seed):
    random, im = np.random.default_rng(seed), np.linspace(0.005, 3, 600)
    curves = [
        ndtr(np.log(im / median) / random.uniform(0.2, 0.7)) for median in random.uniform(0.2, 2, 4)
    ]
    groups = [([f"State {n}"], [line(im, y, Style())]) for n, y in enumerate(curves)]
    labels = curve_labels(groups, (0, 3), log=False)
    assert labels
    for mark in labels:  # 60 by 16 pixels, in a plot of 500 by 400
        side = np.sign(mark["shift"])
        (left, right), (low, high) = (
            sorted([mark["x"], mark["x"] + side * 0.36]),
            sorted([mark["y"], mark["y"] - side * 0.04]),
        )
        others = np.delete(curves, int(mark["text"][-1]), axis=0)[:, (left <= im) & (im <= right)]
        assert not ((low < others) & (others < high)).any()


def test_stripes_show_the_share_that_fails_in_each():
    data = Dataset(
        np.repeat([0.2, 0.5, 1.0], 4), [1, 1, 1, 1, 1, 3, 1, 3, 3, 3, 1, 3], kind="stripes"
    )
    (chart,) = overview_charts(overview_of(Study.from_cases({"a": data}, Settings([2]))))
    (points,) = (layer.data for layer in chart if type(layer).__name__ == "Points")
    assert points["y"].tolist() == [0, 0.5, 0.75]


@pytest.mark.parametrize("kind", FLAGS)
@pytest.mark.parametrize("solid", ["spline", "bmcs"])
def test_every_kind_of_data_has_a_first_page_and_its_figure(kind, solid, tmp_path):
    study = study_of_kind(kind, tmp_path, "--solid", solid, "--figure", "curves", "--bootstrap", 20)
    overview = overview_of(study)
    html = medians_html(overview) + read_off_html(
        overview, [read_off(overview.cases[0].model, overview.usual_im)]
    )
    assert "nan" not in html and ">None<" not in html and "%" in html
    assert brief_of(study).headline and render(study, ".svg").content.startswith(b"<?xml")


@pytest.mark.parametrize("runs", [40, 300, 3000])
def test_the_brief_advice_never_accepts_what_the_full_advice_refuses(runs):
    study = Study.from_cases({"a": known_truth(runs)}, Settings([0.7, 1.5]))
    full = advise(overview_of(study).cases[0].model, None)
    assert full.lognormal_will_do or brief_of(study).headline == "Use the spline."


def test_a_reading_outside_the_data_says_so():
    model = fit(known_truth(200), 0.7)
    assert not read_off(model, 0.5).caution
    assert "outside the data" in read_off(model, 50).caution


@pytest.mark.parametrize("seed", range(4))
def test_a_lognormal_will_do_only_if_its_verdicts_are_adequate(seed):
    random = np.random.default_rng(seed)
    im = random.lognormal(0, 0.6, 150 * (seed + 1))
    study = Study.from_cases(
        {"a": Dataset(im, im * random.lognormal(0, 0.4, len(im)))}, Settings([1, 3], ["mle"])
    )
    outcomes = {verdict.outcome for verdict in judge(study.dataset, study.settings)}
    assert brief_of(study).headline != "A lognormal will do." or outcomes == {"adequate"}


def test_the_collapse_threshold_is_reached_by_collapses_alone():
    data = Dataset([0.1, 0.2, 0.3, 0.4], [0.5, 4.4, 2, np.inf])
    threshold = collapse_threshold([data])
    assert threshold.value > 2 * 4.4 and threshold.label(data) == "Collapse"
