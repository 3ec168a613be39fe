"""The pier against a hand calculation, and its shipped table against the records."""

import math
import tarfile

import numpy as np
import pandas as pd
import pytest
from scipy import signal

from benchmarks import bridge_pier as by_hand
from fragdash.motions import Accelerogram, GroundMotion
from fragdash.readers.records import read_record_files
from fragdash.simulation import find_structure, solver
from fragdash.simulation.views import describe
from fragdash.simulation.worker import Worker

PIER = find_structure("bridge-pier")
AREA = math.pi * by_hand.RADIUS**2


@pytest.fixture(scope="module")
def pier():
    return describe(PIER)


@pytest.fixture(scope="module")
def drift():
    """The peak drift under a motion, with some settings changed."""
    with Worker() as worker:

        def drift(motion, **settings):
            structure = PIER.with_settings(settings)
            outcome = worker.call(solver.solve, structure, False, motion, timeout=300)
            assert outcome.status == "finished"
            return outcome.drift

        yield drift


@pytest.fixture(scope="module")
def table():
    return pd.read_csv(by_hand.TABLE, comment="#", index_col="RSN")


@pytest.fixture(scope="module")
def records(samples):
    """The first motions of the archive; unpacking all of it would take too long."""
    with tarfile.open(samples / "records" / "peer_540.tar.bz2", "r|bz2") as archive:
        members = (member for member in archive if member.isfile())
        files = [
            (member.name, archive.extractfile(member).read())
            for _, member in zip(range(15), members, strict=False)
        ]
    return {motion.rsn: motion for motion in read_record_files(files).motions}


def burst(peak, period=0.6):
    """Three seconds of swelling and fading sine."""
    time = np.arange(601) * 0.005
    shape = np.sin(2 * np.pi * time / period) * np.sin(np.pi * time / 3) ** 2
    return Accelerogram(peak * shape, 0.005)


def test_the_proportions_are_ordinary():
    assert 3.5 <= by_hand.HEIGHT / (2 * by_hand.RADIUS) <= 5
    assert 0.01 <= by_hand.BAR_AREA * len(by_hand.BARS) / AREA <= 0.02
    assert 0.05 <= by_hand.LOAD / (by_hand.STRENGTH * AREA) <= 0.15


def test_the_period_is_the_papers_and_that_of_an_uncracked_cantilever(pier):
    cantilever = by_hand.period(by_hand.uncracked_stiffness())
    assert pier.sa_period == pytest.approx(0.535, rel=0.02)
    assert pier.periods[:2] == pytest.approx([cantilever] * 2, rel=0.01)


def test_the_pushover_passes_through_first_yield(pier):
    moment, drift = by_hand.first_yield()
    shear = moment / by_hand.HEIGHT - by_hand.LOAD * drift / 100
    found = np.interp(drift, pier.pushover.drift, pier.pushover.base_shear)
    assert found == pytest.approx(shear, rel=0.02)


@pytest.mark.parametrize("drift", [1.0, 2.0, 3.0])
def test_past_yield_the_shear_is_the_nominal_strength_less_p_delta(pier, drift):
    """Hardening and confinement, which the stress block leaves out, add up to a fifth."""
    assert pier.pushover.converged
    shear = np.interp(drift, pier.pushover.drift, pier.pushover.base_shear)
    assert 1 < by_hand.base_moment(drift, shear) / by_hand.nominal_moment() < 1.2


def test_p_delta_outweighs_the_hardening(pier):
    early, late = np.interp([1, 3], pier.pushover.drift, pier.pushover.base_shear)
    assert 0 < early - late < by_hand.LOAD * 0.02


def test_weak_steady_resonance_shows_rayleigh_damping_of_five_percent(pier, drift):
    omega = 2 * math.pi / by_hand.period(by_hand.uncracked_stiffness(unloading=True))
    ground = Accelerogram(0.002 * np.sin(omega * np.arange(3000) * 0.005), 0.005)
    low, _, high = 2 * math.pi / np.array(pier.periods)
    damping = 0.05 * (low * high / omega + omega) / (low + high)
    sway = 0.002 * 9.81 / (2 * damping * omega**2)
    found = drift(GroundMotion("weak", ground))
    assert found == pytest.approx(100 * sway / by_hand.HEIGHT, rel=0.005)


def test_drift_is_transverse_and_the_other_components_change_it(drift):
    strong, still = burst(0.5), burst(0)
    assert drift(GroundMotion("along", still, strong)) == pytest.approx(0, abs=1e-6)
    alone = drift(GroundMotion("across", strong))
    assert drift(GroundMotion("both", strong, strong)) != pytest.approx(alone, rel=0.02)
    assert drift(GroundMotion("up", strong, None, strong)) != pytest.approx(alone, rel=0.02)


@pytest.mark.parametrize("settings", by_hand.REFINEMENTS, ids=str)
def test_a_finer_analysis_changes_a_yielding_run_little(drift, settings):
    motion = GroundMotion("strong", burst(0.5), burst(0.3, 0.45), burst(0.2, 0.1))
    assert drift(motion, **settings) == pytest.approx(drift(motion), rel=0.03)


def test_the_shipped_table_is_whole_and_names_no_folder(table):
    assert table.index.is_unique
    assert len(table) == 540
    assert table["Motion"].str.fullmatch(r"RSN\d+_(NORTHR|CHICHI)_[\w-]+\.AT2").all()
    assert table["Status"].isin(["finished", "collapsed"]).all()


@pytest.mark.parametrize("rsn", [1000, 1004])
def test_shipped_rows_follow_from_their_records(table, records, pier, drift, rsn):
    row, motion = table.loc[rsn], records[rsn]
    ground, omega = motion.first.refined(0.005), 2 * math.pi / pier.sa_period
    oscillator = ([omega**2], [1, 2 * 0.05 * omega, omega**2])
    spectral = np.abs(signal.lsim(oscillator, ground.acceleration, ground.time)[1]).max()
    assert row["Motion"] == motion.name
    assert row["PGA (g)"] == pytest.approx(np.abs(ground.acceleration).max(), rel=1e-5)
    assert row["PSa (g)"] == pytest.approx(spectral, rel=0.003)
    assert row["Drift (%)"] == pytest.approx(drift(motion), rel=1e-3)


def test_a_shorter_step_changes_a_recorded_run_little(table, records, drift):
    finer = drift(records[1001], time_step=0.00125)
    assert finer == pytest.approx(table.loc[1001, "Drift (%)"], rel=0.01)
