"""Each quick way gives what the plain one does."""

import numpy as np
import pytest
from scipy.special import ndtr

from fragdash import fit, known_truth
from fragdash.estimators import memory
from fragdash.estimators.bootstrap import _draw
from fragdash.estimators.gaussian import normal_tail
from fragdash.estimators.runs import _lexsort


@pytest.mark.parametrize("rows", [7, 1000, 1024])
def test_a_seed_gives_the_counts_of_plain_draws_with_replacement(rows):
    draws = np.array([900, 0, 1101])
    picks = np.random.default_rng(3).integers(rows, size=draws.sum(), dtype=np.int32)
    expected = [np.bincount(part, minlength=rows) for part in np.split(picks, draws.cumsum()[:-1])]
    found = _draw(np.random.default_rng(3), np.ones(rows, int), draws)
    assert found.T.astype(int).tolist() == np.array(expected).tolist()


def test_the_tabled_normal_tail_is_within_two_billionths():
    z = np.random.default_rng(0).uniform(-8, 8, 200_000)
    assert normal_tail(z) == pytest.approx(ndtr(z), rel=0, abs=2e-9)
    assert normal_tail(np.array([-np.inf, -6.0, 6.0, np.inf])).tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("levels", [1, 5, 300, 10**9])
def test_runs_are_sorted_as_by_lexsort(levels):
    random = np.random.default_rng(levels)
    keys = (*random.integers(3, size=(2, 500)), random.integers(levels, size=500) * 0.5)
    assert _lexsort(keys).tolist() == np.lexsort(keys).tolist()


def test_the_curve_without_its_draws_is_the_first_column():
    model = fit(known_truth(300), [0.7, 1.5])
    im = np.geomspace(0.05, 5, 9)
    for each in (*model.fits, *model.with_added_beta(0.3).fits):
        assert each.estimate.own_at(im) == pytest.approx(each.columns_at(im)[:, :1], abs=1e-12)


def test_a_curve_that_its_user_changes_is_not_the_next_users():
    data = known_truth(300)
    fit(data, 0.7).curves[0].probability[:] = 7
    assert fit(data, 0.7).curves[0].probability.max() <= 1


def test_a_memory_keeps_more_than_its_usual_values_only_while_there_is_room(monkeypatch):
    def kept(room):
        monkeypatch.setattr(memory, "_SPARE_BYTES", room)
        own = memory.Memory(usual_values=2, most_bytes=2**30)
        for key in range(5):
            own.remember(key, lambda: "old")
        return [own.remember(key, lambda: "new") for key in reversed(range(5))].count("old")

    assert (kept(0), kept(2**60)) == (2, 5)
