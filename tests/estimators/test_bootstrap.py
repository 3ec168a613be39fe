import numpy as np
import pytest
import statsmodels.api as sm
from scipy.stats import binomtest

from fragdash.dataset import Dataset
from fragdash.estimators import METHODS, BinnedMonteCarlo, Bootstrap, KernelDensity, fit_curve
from fragdash.estimators import bootstrap as bootstrap_module
from fragdash.estimators.bootstrap import resamples_of
from fragdash.estimators.runs import runs_of
from fragdash.studies.known_truth import known_truth, true_probability


def counts_of(dataset, replicates):
    """How often each replicate drew each of the sorted rows."""
    runs = runs_of(dataset)
    resamples = resamples_of(runs, Bootstrap(replicates))
    sums = resamples.group_sums(np.arange(len(runs)), len(runs), [np.ones(len(runs))])
    return runs, sums[0, :, 1:].astype(int)


@pytest.mark.parametrize(
    ("estimator", "tolerance"),
    [
        (METHODS["mle"](), 2e-3),
        (METHODS["lr"](), 1e-9),
        (METHODS["bilinear"](), 2e-2),
        (BinnedMonteCarlo(), 1e-6),
        (KernelDensity((0.04, 0.03, 0.04)), 1e-5),
    ],
)
def test_a_replicate_equals_a_plain_fit_of_the_rows_that_it_drew(estimator, tolerance):
    dataset = known_truth(2500)
    runs, counts = counts_of(dataset, 5)
    im = np.array([0.8, 1.2, 1.6])
    replicates = estimator.fit(dataset, 1.5, Bootstrap(5)).draws(im)[0]
    for drawn, replicate in zip(counts.T, replicates.T, strict=True):
        assert drawn.sum() == 2500
        again = Dataset(np.repeat(runs.intensity, drawn), np.repeat(runs.demand, drawn))
        plain = fit_curve(again, estimator, 1.5, at=im, bootstrap=Bootstrap(0))
        assert replicate == pytest.approx(plain.probability.filled(), abs=tolerance)


def test_the_spread_of_the_median_matches_the_likelihoods_own_standard_error():
    dataset = known_truth(3000)
    design = sm.add_constant(np.log(dataset.intensity))
    fit = sm.Probit(dataset.demand >= 1.5, design).fit(disp=0, cov_type="HC0")
    a, b = fit.params
    gradient = np.array([-1 / b, a / b**2])
    curve = fit_curve(dataset, METHODS["mle"](), 1.5, bootstrap=Bootstrap(1000))
    error = np.sqrt(gradient @ fit.cov_params() @ gradient)
    assert curve.median_log_std == pytest.approx(error, rel=0.1)


def test_whole_records_are_resampled_together():
    record = np.repeat(np.arange(12), 6)
    im = np.tile(np.linspace(0.2, 1.2, 6), 12)
    runs, counts = counts_of(Dataset(im, im * (1 + record / 10), kind="ida", record=record), 30)
    assert all(np.ptp(counts[runs.record == r], axis=0).max() == 0 for r in range(12))
    assert np.all(counts.sum(axis=0) == 72)
    assert counts.max() > 1


def test_counts_are_resampled_within_each_stripe():
    dataset = Dataset([1, 1, 2, 2], [0, 1, 0, 1], kind="counts", count=[30, 10, 5, 15])
    _, counts = counts_of(dataset, 400)
    assert np.all(counts[:2].sum(axis=0) == 40)
    assert np.all(counts[2:].sum(axis=0) == 20)
    assert counts[1].var() == pytest.approx(40 * 0.25 * 0.75, rel=0.2)


def test_the_seed_fixes_the_band_whether_or_not_the_counts_are_kept(monkeypatch):
    def upper(seed):
        bootstrap = Bootstrap(30, seed)
        return fit_curve(known_truth(3000), KernelDensity(), 1, bootstrap=bootstrap).upper.tolist()

    kept = upper(7)
    monkeypatch.setattr(bootstrap_module, "_KEPT_COUNTS", 0)
    assert upper(7) == kept != upper(8)


def test_a_stripe_without_failures_keeps_a_band_unless_the_plain_one_is_chosen():
    dataset = Dataset([1, 2, 2, 4], [0, 0, 1, 1], kind="counts", count=[20, 10, 10, 20])
    corrected, plain = (
        fit_curve(dataset, BinnedMonteCarlo(), 1, at=[1], bootstrap=Bootstrap(band=band))
        for band in ("corrected", "percentile")
    )
    assert corrected.upper[0] == pytest.approx(binomtest(0, 20).proportion_ci(method="wilson").high)
    assert plain.upper[0] == 0


def test_corrected_bands_hold_the_truth_at_the_knee_where_percentile_bands_do_not():
    at = [0.38, 0.41, 0.45, 0.51]
    truth, held = true_probability(at, 0.7), {"corrected": [], "percentile": []}
    for seed in range(40):
        dataset = known_truth(1000, seed)
        for band, hits in held.items():
            curve = fit_curve(dataset, KernelDensity(), 0.7, at=at, bootstrap=Bootstrap(band=band))
            hits.append((curve.lower <= truth) & (truth <= curve.upper))
    assert np.mean(held["corrected"]) >= 0.9
    assert np.mean(held["percentile"], axis=0).min() < 0.6


def test_the_medians_interval_is_where_the_band_holds_one_half():
    dataset = known_truth(1000)
    curve = fit_curve(dataset, KernelDensity(), 1.5)
    ends = fit_curve(dataset, KernelDensity(), 1.5, at=[curve.median_lower, curve.median_upper])
    assert [ends.upper[0], ends.lower[1]] == pytest.approx([0.5, 0.5], abs=0.01)


def test_a_median_that_rests_on_a_few_failures_has_an_open_interval():
    im = np.geomspace(0.05, 1, 100)
    demand = im * np.exp(np.random.default_rng(0).normal(0, 0.1, 100))
    curve = fit_curve(Dataset(im, demand), KernelDensity(), 0.98)
    assert curve.median_lower < curve.median
    assert curve.median_upper is None
