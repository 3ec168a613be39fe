import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fragdash.dataset import Dataset
from fragdash.estimators import METHODS, Bootstrap, fit_curve
from fragdash.simulation import spread_evenly

RANDOM = np.random.default_rng(0)
SA = np.exp(RANDOM.normal(-2.2, 1.05, 20_000))
PGA = SA**0.7 * np.exp(RANDOM.normal(-1, 0.5, 20_000))
KNEE = np.maximum(np.log(SA / 0.4), 0)
DRIFT = 1.8 * SA * np.exp(-0.35 * KNEE + (0.12 + 0.1 * np.tanh(KNEE)) * RANDOM.normal(size=20_000))


@given(st.integers(1, 300), st.integers(0, 300), st.integers(0, 3), st.integers(0, 99))
def test_exactly_the_number_asked_for_is_chosen(count, spare, decimals, seed):
    rows, weights = spread_evenly(SA[: count + spare].round(decimals) + 0.001, count, seed)
    assert len(set(rows)) == len(rows) == count
    assert (weights >= 1).all()
    assert spare or (weights == 1).all()


def test_a_weight_is_the_inverse_of_how_often_its_row_is_chosen():
    total = np.zeros(200)
    for seed in range(3000):
        rows, weights = spread_evenly(SA[:200], 60, seed)
        total[rows] += weights / 3000
    assert total == pytest.approx(1, abs=0.15)  # four standard errors of the rarest


def test_runs_are_even_over_ln_im_and_take_the_whole_upper_tail():
    rows, weights = spread_evenly(SA, 1000)
    counts = np.histogram(np.log(SA[rows]), np.linspace(-4.5, 0, 6))[0]
    assert counts.max() < 1.2 * counts.min()
    assert set(np.argsort(SA)[-50:]) <= set(rows)
    assert weights.sum() == pytest.approx(20_000, rel=0.01)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("im", ["Sa", "PGA"])
def test_weighted_rows_estimate_what_the_pool_gives(method, im):
    intensity, at = {"Sa": (SA, [0.33, 0.4, 0.48]), "PGA": (PGA, [0.12, 0.2, 0.35])}[im]

    def curve(rows, weight=None):
        dataset = Dataset(intensity[rows], DRIFT[rows], weight=weight)
        fit = fit_curve(dataset, METHODS[method](), 0.7, at=at, bootstrap=Bootstrap(0))
        return fit.probability.filled(np.nan)

    pool = curve(slice(None))
    trials = [spread_evenly(SA, 1000, seed) for seed in range(20)]
    weighted = np.mean([curve(rows, weight) for rows, weight in trials], axis=0)
    assert weighted == pytest.approx(pool, abs=0.04)
    if im == "PGA":  # the weights matter: strong Sa is over-represented at every PGA
        unweighted = np.mean([curve(rows) for rows, _ in trials], axis=0)
        assert np.abs(unweighted - pool).max() > 0.1
