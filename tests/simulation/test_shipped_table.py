from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fragdash.motions import sa
from fragdash.simulation import (
    Campaign,
    Synthetic,
    find_structure,
    read_campaign_table,
    rebuild_motion,
    rebuild_structure,
)

PATH = Path(__file__).parents[2] / "data" / "steel-frame.csv"


@pytest.fixture(scope="module")
def header():
    return read_campaign_table(PATH).header


@pytest.fixture(scope="module")
def table():
    return pd.read_csv(PATH, comment="#", index_col="Motion")


def test_it_is_the_whole_documented_campaign(header, table):
    documented = Campaign(find_structure("steel-frame"), Synthetic(20_000, seed=1))
    assert documented.settings().items() <= header.items()
    assert table.index.tolist() == list(range(1, 20_001))
    assert set(table["Status"]) <= {"finished", "collapsed"}
    assert np.isfinite(table.select_dtypes("number")).all(axis=None)


@pytest.mark.parametrize(
    ("low", "high", "screen"),
    [(0.0, 0.1, True), (0.4, 0.5, False), (0.7, 1.5, True), (2.5, 10, True)],
)
def test_a_row_can_be_computed_again(header, table, solve, low, high, screen):
    rows = table[table["Drift (%)"].between(low, high)]
    number = (rows["Target D5-95 (s)"] + rows["Target tmid (s)"]).idxmin()  # the quickest to run
    row = table.loc[number]
    _, motion = rebuild_motion(header, number, pga=row["PGA (g)"])
    period, damping = float(header["sa_period"]), float(header["sa_damping"])
    assert sa(motion.first, period, damping) == pytest.approx(row["Sa (g)"], rel=1e-5)
    drift = solve(rebuild_structure(header), motion, screen).drift
    assert drift == pytest.approx(row["Drift (%)"], rel=1e-5 if screen else 1e-3)
