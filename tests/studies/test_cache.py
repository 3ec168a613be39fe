import pickle
import shutil
import sqlite3
from contextlib import closing
from dataclasses import replace

import diskcache
import pytest

from fragdash import BinnedMonteCarlo, Display, Settings, analyse, known_truth
from fragdash.studies import analysis as curves
from fragdash.studies import cache


@pytest.fixture
def folder(monkeypatch, tmp_path):
    monkeypatch.setenv("FRAGDASH_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def fitted(monkeypatch):
    """The method and threshold of each curve that was really computed."""
    calls, fit = [], curves._fit_at

    def counting(dataset, settings, estimator, threshold):
        calls.append((estimator.key, threshold))
        return fit(dataset, settings, estimator, threshold)

    monkeypatch.setattr(curves, "_fit_at", counting)
    return calls


def numbers():
    return [curve.to_dict() for curve in analyse(known_truth(200), Settings((1,))).curves]


def reopen(folder):
    """As a new process would."""
    if opened := cache._opened.pop(folder, None):
        opened.close()


def test_a_change_recomputes_only_what_depends_on_it(folder, fitted):
    settings = Settings((0.7, 1.5), ("mle", "bmcs"))
    for changed, expected in [
        (settings, [("mle", 0.7), ("bmcs", 0.7), ("mle", 1.5), ("bmcs", 1.5)]),
        (replace(settings, display=Display(log_axis=True)), []),
        (replace(settings, thresholds=(0.7, 2)), [("mle", 2), ("bmcs", 2)]),
        (replace(settings, bmcs=BinnedMonteCarlo(0.3)), [("bmcs", 0.7), ("bmcs", 1.5)]),
    ]:
        fitted.clear()
        analyse(known_truth(200), changed)
        assert fitted == expected
    analyse(known_truth(201), settings)
    assert len(fitted) == 6


@pytest.mark.parametrize("damage", ["garbage", "flipped entry", "deleted", "not a folder"])
def test_a_damaged_cache_gives_the_same_numbers(folder, fitted, damage):
    expected, database = numbers(), folder / "results" / "cache.db"
    reopen(folder)
    if damage == "garbage":
        database.write_bytes(b"garbage" * 999)
    elif damage == "flipped entry":
        with closing(sqlite3.connect(database)) as db, db:
            for row, value in db.execute("SELECT rowid, value FROM Cache").fetchall():
                flipped = value[:32] + value[32:].replace(b"0.", b"1.")
                db.execute("UPDATE Cache SET value = ? WHERE rowid = ?", (flipped, row))
    else:
        shutil.rmtree(folder)
        if damage == "not a folder":  # as unusable as a read-only one, even for root
            folder.write_text("")
    assert numbers() == expected
    assert len(fitted) == 10


class Touch:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return type(self.path).touch, (self.path,)


def test_a_pickled_entry_is_never_loaded(folder, tmp_path):
    expected, marker = numbers(), tmp_path / "unpickled"
    reopen(folder)
    with closing(sqlite3.connect(folder / "results" / "cache.db")) as db, db:
        entry = (diskcache.core.MODE_PICKLE, pickle.dumps(Touch(marker)))
        assert db.execute("UPDATE Cache SET mode = ?, value = ?", entry).rowcount == 5
    assert numbers() == expected
    assert not marker.exists()


def test_the_cache_keeps_to_its_size_limit(folder, monkeypatch):
    monkeypatch.setattr(cache, "SIZE_LIMIT", 2**20)
    for key in range(100):
        cache.cached((key,), lambda: "x" * 50_000)
    assert cache._opened[folder].volume() < 1.2 * 2**20
