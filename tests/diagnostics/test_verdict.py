import numpy as np
import pytest
from scipy.stats import binom

from fragdash import Bootstrap, Dataset, Settings, judge, known_truth, open_study, true_probability
from fragdash.diagnostics.misfit import measure_misfit
from fragdash.estimators import METHODS
from fragdash.studies.analysis import analyse


def lognormal(runs, seed=0, bend=0.0):
    random = np.random.default_rng(seed)
    u = random.normal(-0.4, 0.8, runs)
    return Dataset(np.exp(u), np.exp(0.3 + u + bend * u**2 + 0.4 * random.normal(size=runs)))


def verdict(dataset, threshold, method):
    return judge(dataset, Settings((threshold,), (method,)))[0]


@pytest.mark.parametrize("method", ["mle", "lr", "bilinear"])
def test_p_values_are_about_uniform_on_lognormal_data(method):
    """A quick look: benchmarks/calibration.py measures the false alarms on 1,500 datasets."""
    datasets = (lognormal(100, seed) for seed in range(120))
    fits = (METHODS[method]().fit(data, 1, Bootstrap(0)).fits[0] for data in datasets)
    p = np.array([measure_misfit(fit).p_value for fit in fits])
    for level in (0.05, 0.25, 0.5):
        low, high = binom.interval(0.999, len(p), level)
        assert low <= (p <= level).sum() <= high


def test_a_true_lognormal_is_adequate_with_many_runs_and_undecided_with_few():
    assert verdict(lognormal(5000), 1, "mle").outcome == "adequate"
    few = verdict(lognormal(40), 1, "mle")
    assert few.outcome == "undecided"
    assert few.text.startswith("Too little data to tell")


def test_a_trivial_gap_is_adequate_however_significant():
    found = verdict(lognormal(60_000, bend=0.02), 1, "lr")
    assert found.p_value <= 0.05
    assert found.outcome == "adequate"
    assert "a small one" in found.text


@pytest.mark.parametrize(("threshold", "direction"), [(0.7, "unsafe"), (1.5, "safe")])
def test_a_departure_has_the_true_place_size_and_direction(threshold, direction):
    dataset = known_truth(20_000)
    found = verdict(dataset, threshold, "lr")
    fit = analyse(dataset, Settings((threshold,), ("lr",)), at=[found.im]).curves[0]
    assert (found.outcome, found.direction) == ("departs", direction)
    assert found.im_range[0] <= found.im <= found.im_range[1]
    true_gap = fit.probability[0] - true_probability(found.im, threshold)
    assert found.gap == pytest.approx(true_gap, abs=0.07)


def test_a_few_failures_give_no_verdict():
    dataset = lognormal(500)
    assert "only 4 of 500" in verdict(dataset, np.sort(dataset.demand)[-4], "mle").text


def test_verdicts_do_not_depend_on_the_bootstrap(monkeypatch, tmp_path):
    found = []
    for bootstrap in (Bootstrap(0), Bootstrap(37, seed=5)):
        monkeypatch.setenv("FRAGDASH_CACHE", str(tmp_path / str(bootstrap.seed)))
        found.append(judge(known_truth(400), Settings((1,), bootstrap=bootstrap)))
    assert found[0] == found[1]
    assert len(found[0]) == 3


def test_regression_on_pga_misleads_at_the_steel_frames_higher_thresholds():
    study = open_study("steel-frame")
    found = judge(study.dataset, Settings((0.7, 1.5, 2.5), ("lr",)))
    assert [v.outcome for v in found[1:]] == ["departs", "departs"]
    assert abs(found[0].gap) < min(abs(v.gap) for v in found[1:])
