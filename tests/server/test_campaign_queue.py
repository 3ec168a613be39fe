import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from fragdash import InputError
from fragdash.motions import Accelerogram, GroundMotion, Scenario
from fragdash.server import campaign_queue
from fragdash.server.campaigns import cancel_campaign, last_campaign, start_campaign
from fragdash.server.queued_campaign import campaign_to_bytes, read_campaign
from fragdash.simulation import (
    Campaign,
    HuntAndFill,
    Recorded,
    Spread,
    Stripes,
    Synthetic,
    find_structure,
    list_structures,
)
from fragdash.simulation.adaptive import Adaptive

EXAMPLES = Path(__file__).parents[2] / "examples"
OSCILLATOR = find_structure("oscillator")
SMALL = Campaign(OSCILLATOR, Synthetic(3, seed=4))
WAVE = Accelerogram((np.arange(40) % 8 - 4) / 16, 0.01)
RECORDS = Recorded(
    [GroundMotion("a", WAVE, None, WAVE.scaled(0.5), 12), GroundMotion("b", WAVE, WAVE.scaled(2))],
    ["A note."],
)


@pytest.fixture(autouse=True)
def own_store(monkeypatch, tmp_path):
    monkeypatch.setenv("FRAGDASH_STORE", str(tmp_path / "store"))


@pytest.mark.parametrize(
    "campaign",
    [
        Campaign(OSCILLATOR, Synthetic(5, 2, Scenario({}, {}), Spread("PGA", 50)), screen=False),
        Campaign(OSCILLATOR, RECORDS, scaling=Stripes((0.2, 0.5), "PGA"), sa_damping=0.02),
        Campaign(OSCILLATOR, RECORDS, scaling=HuntAndFill(7), drift_only=True),
        Campaign(OSCILLATOR, Synthetic(500), adaptive=Adaptive(100, "PGA", (0.7, 1.5))),
        Campaign(list_structures(EXAMPLES)[0][-1], Synthetic(2)),
    ],
)
def test_a_campaign_comes_back_from_its_file(campaign, tmp_path):
    (tmp_path / "one.npz").write_bytes(campaign_to_bytes(campaign, str(EXAMPLES)))
    found = read_campaign(tmp_path / "one.npz")
    assert found.settings() == campaign.settings()
    assert found.spectral_damping == campaign.spectral_damping
    if campaign.motions is RECORDS:
        assert [motion.rsn for motion in found.motions.motions] == [12, None]
        assert list(found.motions.notes) == ["A note."]


def test_a_queued_campaign_of_format_1_opens():
    found = read_campaign(Path(__file__).with_name("queued-campaign-1.npz"))
    assert found.settings()["records"] == RECORDS.settings()["records"]
    assert list(found.scaling.levels) == pytest.approx([0.2, 0.5])


def test_visitors_take_turns_and_one_who_waits_can_leave():
    jobs = [start_campaign(SMALL, visitor) for visitor in "abc"]
    assert [(job.state, job.ahead) for job in jobs] == [
        ("running", 0),
        ("queued", 1),
        ("queued", 2),
    ]
    with pytest.raises(InputError, match="another tab"):
        start_campaign(SMALL, "b")
    assert cancel_campaign("b").state == "stopped"
    assert last_campaign("c").ahead == 1
    assert cancel_campaign("a").state == "stopping"
    assert campaign_queue.run_first()
    assert [last_campaign(visitor).state for visitor in "ac"] == ["stopped", "running"]
    assert last_campaign("d") is None


def test_another_process_runs_what_this_one_queued():
    start_campaign(SMALL, "a")
    runner = "from fragdash.server.campaign_queue import run_first; assert run_first()"
    subprocess.run([sys.executable, "-c", runner], check=True)
    job = last_campaign("a")
    assert (job.state, job.table.runs) == ("finished", 3)
    assert not campaign_queue.run_first()
    assert last_campaign("a/first").table.runs == 3
    assert last_campaign("a/second") is None


def test_only_one_runs_at_a_time(monkeypatch):
    started = []

    def run(*_, **__):
        started.append(campaign_queue.run_first())

    monkeypatch.setattr(campaign_queue, "run_detached", run)
    for visitor in "ab":
        start_campaign(SMALL, visitor)
    assert campaign_queue.run_first()
    assert started == [False]


def test_a_damaged_place_in_the_queue_is_reported_and_given_up(monkeypatch):
    monkeypatch.setattr(campaign_queue, "_SHUTDOWN", 0)
    start_campaign(SMALL, "a")
    campaign_queue.entries()[0].path.write_bytes(b"PK cut short")
    assert campaign_queue.run_first()
    assert "Start it again" in last_campaign("a").status.problem
    assert campaign_queue.entries() == []
