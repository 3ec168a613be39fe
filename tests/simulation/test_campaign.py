import errno
import json
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import replace
from http.client import HTTPConnection
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
import pytest

from fragdash.errors import InputError
from fragdash.motions import Accelerogram, GroundMotion, Scenario, pga, sa, synthetic_motion
from fragdash.simulation import (
    Campaign,
    Recorded,
    Spread,
    Synthetic,
    find_structure,
    read_campaign_table,
    read_header,
    rebuild_motion,
    rebuild_structure,
    run_campaign,
    spread_evenly,
)
from fragdash.simulation.checkpoint import Checkpoint

FIXTURES = Path(__file__).with_name("fixtures")
SHORT = Scenario({"duration": 2, "mid_time": 2}, {"arias": 0.5})
CAMPAIGN = Campaign(
    find_structure("oscillator").with_settings({"period": 0.8}), Synthetic(24, 5, SHORT)
)


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    out = tmp_path_factory.mktemp("whole") / "runs.csv"
    run_campaign(CAMPAIGN, out, jobs=1)
    return out


def pulse(name, size, rsn=None):
    return GroundMotion(name, Accelerogram(size * np.hanning(41), 0.01), rsn=rsn)


def test_a_row_holds_its_own_motions_measures(whole):
    table = pd.read_csv(whole, comment="#")
    assert table["Motion"].tolist() == list(range(1, 25))
    parameters, motion = synthetic_motion(5, 7, SHORT)
    assert table.loc[6, ["PGA (g)", "Sa (g)", "Target Ia (s*g)"]].tolist() == pytest.approx(
        [pga(motion), sa(motion, 0.8), parameters.arias], rel=1e-5
    )
    elastic = table[table["Solver"] == "modal"]
    assert 0 < len(elastic) < 24
    sway = elastic["PSa (g)"] * 9.81 * (0.8 / 2 / np.pi) ** 2
    assert elastic["Drift (%)"].tolist() == pytest.approx((sway / 3 * 100).tolist(), rel=0.01)
    assert [path.name for path in whole.parent.iterdir()] == ["runs.csv"]


def test_a_table_gives_back_its_structure_and_motions(whole):
    table = read_campaign_table(whole)
    assert rebuild_structure(table.header) == CAMPAIGN.structure
    _, motion = rebuild_motion(table.header, 3, pga=float(table.rows[2]["PGA (g)"]))
    assert (motion.first.acceleration == synthetic_motion(5, 3, SHORT)[1].acceleration).all()
    with pytest.raises(InputError, match="unedited table"):
        rebuild_motion(table.header, 3, pga=float(table.rows[3]["PGA (g)"]))
    with pytest.raises(InputError, match="no motion 25"):
        rebuild_motion(table.header, 25)


def test_a_table_can_name_only_a_structure_in_the_owners_folder(spring, tmp_path):
    structure = spring().with_settings({"stiffness": 50})
    header = Campaign(structure, Synthetic(1)).settings()
    assert rebuild_structure(header, tmp_path) == structure
    with pytest.raises(InputError, match="not among the structures"):
        rebuild_structure(header | {"structure": structure.path})
    spring("pass")
    with pytest.raises(InputError, match="edited since"):
        rebuild_structure(header, tmp_path)


def test_cancelled_in_a_thread_it_keeps_its_rows_and_resumes_on_more_workers(whole, tmp_path):
    out, cancel, reports = tmp_path / "runs.csv", threading.Event(), []
    listening, answers, add_row = set(), set(), Checkpoint.add_row

    def add_then_cancel(self, row):
        add_row(self, row)
        connections = psutil.Process().net_connections()
        listening.update(c for c in connections if c.status == "LISTEN")
        for port in {connection.laddr.port for connection in listening - before[0]}:
            with closing(HTTPConnection("127.0.0.1", port)) as connection:
                for page in ("/status", "/health"):
                    connection.request("GET", page)
                    answers.add((response := connection.getresponse()).status)
                    response.read()
        cancel.set()

    before = set(psutil.Process().net_connections()), set(psutil.Process().children())
    with pytest.MonkeyPatch.context() as patch, ThreadPoolExecutor() as pool:
        patch.setattr(Checkpoint, "add_row", add_then_cancel)
        part = pool.submit(run_campaign, CAMPAIGN, out, jobs=1, cancel=cancel).result()
    assert 0 < len(part.rows) < 24
    assert f"# unfinished: {len(part.rows)} of 24 runs" in out.read_text()
    assert {connection.laddr.ip for connection in listening - before[0]} == {"127.0.0.1"}
    assert answers == {404}
    assert set(psutil.Process().children()) <= before[1]

    out.with_name("runs.csv.checkpoint").unlink()  # the table alone is enough
    run_campaign(CAMPAIGN, out, jobs=2, progress=reports.append)
    assert out.read_bytes() == whole.read_bytes()
    assert (reports[0].done, reports[0].table.rows) == (len(part.rows), part.rows)
    assert (reports[-1].done, reports[-1].total, reports[-1].seconds_left) == (24, 24, 0)


def test_a_full_disk_loses_no_saved_row(whole, tmp_path):
    out, opened, writes = tmp_path / "runs.csv", Path.open, []

    def fill_up(path, mode="r", *others, **named):
        if mode == "ab" and len(writes) == 6:
            with opened(path, mode) as file:
                file.write(b'{"row": {"Motion": "6", "PGA')
            raise OSError(errno.ENOSPC, "No space left on device")
        writes.extend([path] * (mode == "ab"))
        return opened(path, mode, *others, **named)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Path, "open", fill_up)
        with pytest.raises(InputError, match=r"No space left.*saved runs are kept"):
            run_campaign(CAMPAIGN, out, jobs=1)
    reports = []
    run_campaign(CAMPAIGN, out, jobs=1, progress=reports.append)
    assert reports[0].done == 5
    assert out.read_bytes() == whole.read_bytes()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"screen": False}, "screen was on and is now off"),
        ({"motions": Synthetic(24, 6, SHORT)}, "seed was 5 and is now 6"),
        ({"motions": Synthetic(24, 5)}, "fixed.duration was 2.0 and is now not set"),
        ({"structure": find_structure("oscillator")}, "set.period was 0.8"),
    ],
)
def test_resuming_with_other_settings_is_refused(whole, change, message):
    before = whole.read_bytes()
    with pytest.raises(InputError, match=message):
        run_campaign(replace(CAMPAIGN, **change), whole)
    assert whole.read_bytes() == before


def test_someone_elses_file_is_not_overwritten(tmp_path):
    (tmp_path / "runs.csv").write_text("a,b\n1,2\n")
    with pytest.raises(InputError, match="left as it is"):
        run_campaign(CAMPAIGN, tmp_path / "runs.csv")


def test_two_campaigns_cannot_share_a_file(tmp_path):
    with Checkpoint(tmp_path / "runs.csv"), pytest.raises(InputError, match="Another campaign"):
        run_campaign(CAMPAIGN, tmp_path / "runs.csv")


def test_each_way_of_failing_costs_one_run(spring, tmp_path):
    saboteur = """
        if not hasattr(ops, "real"):
            ops.real = ops.analyze
        def analyze(*arguments):
            size = round(sum(map(ops.getLoadFactor, ops.getPatterns())) / 9.81)
            if size == 101:
                os._exit(1)
            if size == 102:
                time.sleep(600)
            return -3 if size == 103 else ops.real(*arguments)
        ops.analyze = analyze
    """
    failing = [GroundMotion(str(n), Accelerogram([n] * 9, 0.01)) for n in (101, 102, 103)]
    motions = Recorded([pulse("a", 0.1), *failing, pulse("fall", 9), pulse("b", 0.1)])
    run_campaign(Campaign(spring(saboteur), motions), tmp_path / "x.csv", jobs=1, timeout=3)
    table = pd.read_csv(tmp_path / "x.csv", comment="#")
    statuses = ["finished", "crashed", "timed out", "not converged", "collapsed", "finished"]
    assert table["Status"].tolist() == statuses
    assert table["Drift (%)"].isna().tolist() == [False, True, True, True, False, False]
    assert table["Drift (%)"][0] == table["Drift (%)"][5]
    assert table["PGA (g)"].tolist() == [0.1, 101, 102, 103, 9, 0.1]
    assert str(tmp_path) not in (tmp_path / "x.csv").read_text()


def test_records_keep_their_order_and_numbers_and_their_names_stay_text(tmp_path):
    names = ["=cmd|x", "@a", " +b", "-c", "x\n# seed: 1", "a;=b", "twin", "twin", "twin (2)"]
    motions = Recorded([pulse(name, 0.1, rsn=n or None) for n, name in enumerate(names)])
    run_campaign(Campaign(CAMPAIGN.structure, motions), tmp_path / "x.csv", jobs=1)
    table = pd.read_csv(tmp_path / "x.csv", comment="#")
    assert list(table)[:3] == ["Motion", "RSN", "PGA (g)"]
    assert table["RSN"].tolist()[1:] == list(range(1, 9))
    assert table["Motion"].is_unique
    assert not table["Motion"].str.contains(r"^\s*[=+@-]|[;,\n]").any()


def test_other_records_of_the_same_names_are_another_campaign():
    assert Recorded([pulse("a", 0.1)]).settings() != Recorded([pulse("a", 0.2)]).settings()


def test_a_spread_campaign_runs_the_chosen_motions_of_its_pool(whole, tmp_path):
    motions = Synthetic(10, 5, SHORT, Spread("pga", 24))
    run_campaign(replace(CAMPAIGN, motions=motions), tmp_path / "x.csv", jobs=1)
    pool, table = (pd.read_csv(path, comment="#") for path in (whole, tmp_path / "x.csv"))
    rows, weights = spread_evenly(pool["PGA (g)"].to_numpy(), 10, seed=5)
    assert table.pop("Weight").tolist() == pytest.approx(weights, rel=1e-5)
    assert table.equals(pool.iloc[rows].reset_index(drop=True))


def test_format_1_files_are_still_read(tmp_path):
    table = read_campaign_table(FIXTURES / "campaign_v1.csv")
    assert table.complete
    assert table.to_csv() == (FIXTURES / "campaign_v1.csv").read_text()
    shutil.copy(FIXTURES / "campaign_v1.csv.checkpoint", tmp_path)
    with Checkpoint(tmp_path / "campaign_v1.csv") as saved:
        assert saved.header == table.header
        assert list(saved.rows.values()) == list(table.rows[:2])
        assert len(saved.pool[1]) == 6


def test_later_formats_are_refused(tmp_path):
    with pytest.raises(InputError, match="Upgrade fragdash"):
        read_header(["# fragdash campaign: 2"])
    first_line = json.dumps({"fragdash checkpoint": 2, "header": {}})
    (tmp_path / "x.csv.checkpoint").write_text(first_line + "\n")
    with pytest.raises(InputError, match="not a checkpoint of format 1"):
        run_campaign(CAMPAIGN, tmp_path / "x.csv")
