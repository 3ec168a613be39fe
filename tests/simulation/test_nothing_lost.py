"""Crashes, kills, upgrades and the first solver's rows."""

import json
import shutil
from importlib.metadata import version
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fragdash import open_study
from fragdash.cli import main
from fragdash.errors import InputError
from fragdash.motions import Accelerogram, GroundMotion
from fragdash.readers.tables import Roles
from fragdash.simulation import (
    Campaign,
    Recorded,
    Spread,
    Synthetic,
    find_structure,
    read_campaign_table,
    run_campaign,
)

FIXTURES, MODELS = (Path(__file__).with_name(name) for name in ("fixtures", "models"))
RELEASED = Campaign(find_structure("oscillator"), Synthetic(3, spread=Spread("Sa", 6)))

# While a file beside the model says so, the motion of that constant size goes wrong.
SABOTEUR = """
    analyze = vars(ops).setdefault("real", ops.analyze)
    def sabotaged(*arguments):
        size = round(sum(map(ops.getLoadFactor, ops.getPatterns())) / 0.981)
        order = os.path.join(os.path.dirname(__file__), f"order{size}")
        if os.path.exists(order):
            exec(open(order).read())
        return analyze(*arguments)
    ops.analyze = sabotaged
"""


@pytest.fixture
def simulate(spring, tmp_path, capsys):
    """Runs three records through a saboteur, and gives the table and what was printed."""
    (tmp_path / "records").mkdir()
    for size in (1, 2, 3):
        values = [size / 10] * 9 + [-0.01] + [0] * 150
        np.savetxt(tmp_path / "records" / f"{size}.txt", values)
    words = [spring(SABOTEUR).path, "--records", tmp_path / "records", "--dt", 0.01, "--unit", "g"]

    def run(*others):
        command = ["simulate", *words, "--jobs", 1, "--out", tmp_path / "x.csv", *others]
        assert main(list(map(str, command))) == 0
        return pd.read_csv(tmp_path / "x.csv", comment="#"), capsys.readouterr().out

    return run


def test_a_crash_keeps_its_message_until_it_is_retried(simulate, tmp_path):
    (tmp_path / "order2").write_text("open(order + '#, =1')")
    (tmp_path / "order3").write_text("print('singular matrix', flush=True); os.abort()")
    table, printed = simulate()
    assert table["Status"].tolist() == ["finished", "crashed", "crashed"]
    assert table["Message"][1].startswith("FileNotFoundError")
    assert table["Message"][1].endswith("'order2_, '=1'")
    assert "(SIGABRT). Its last output: singular matrix" in table["Message"][2]
    assert "First crashed: motion 2.txt. FileNotFoundError" in printed

    source = open_study(tmp_path / "x.csv", Roles(unconverged="collapse")).source
    assert (source.unfinished, source.dataset.collapses) == ((2, 0), 0)
    notes = " ".join(source.dataset.notes)
    assert "2 runs have crashed or timed out" in notes
    assert "FileNotFoundError" in notes
    assert "converge" not in notes

    for order in tmp_path.glob("order*"):
        order.unlink()
    assert simulate()[0].equals(table)
    table, _ = simulate("--retry")
    assert table["Drift (%)"].tolist() == pytest.approx(
        table["Drift (%)"][0] * np.arange(1, 4), rel=0.01
    )
    assert "Message" not in table


def test_a_run_killed_from_outside_is_tried_again(simulate, tmp_path):
    (tmp_path / "order1").write_text("os.remove(order); os.kill(os.getpid(), 9)")
    (tmp_path / "order2").write_text("os.remove(order); os.kill(os.getpid(), 15); time.sleep(9)")
    (tmp_path / "order3").write_text("os.kill(os.getpid(), 9)")
    table, _ = simulate()
    assert table["Status"].tolist() == ["finished", "finished", "crashed"]
    assert "killed (SIGKILL)" in table["Message"][2]


def test_notes_and_warnings_stay_with_the_table_and_stay_text(tmp_path):
    pulses = [GroundMotion(f"p{n}", Accelerogram(np.hanning(9) / n, 0.01)) for n in range(1, 4)]
    left_out = ", ".join(f"=f{n}.txt" for n in range(20_000)) + ": empty.\n# count: 9"
    campaign = Campaign(find_structure(MODELS / "own_damping.py"), Recorded(pulses, [left_out]))
    run_campaign(campaign, tmp_path / "x.csv", jobs=1)
    header = read_campaign_table(tmp_path / "x.csv").header
    assert (header["count"], header["note.1"][-30:]) == ("3", "=f19999.txt: empty. _ count: 9")
    assert ", =" not in (tmp_path / "x.csv").read_text()
    warning, note = open_study(tmp_path / "x.csv").dataset.notes
    assert warning.startswith("Warning: The script sets its own damping, 2.0%")
    assert note.startswith("'=f0.txt")
    assert len(note) < 500


def released_checkpoint(folder, *changes):
    text = (FIXTURES / "campaign_v1.csv.checkpoint").read_text()
    for old, new in [('"numpy": "2.4.6"', '"numpy": "1.0"'), *changes]:
        assert old in text
        text = text.replace(old, new)
    (folder / "x.csv.checkpoint").write_text(text)
    return folder / "x.csv"


def test_after_an_upgrade_rows_that_reproduce_are_carried_on_from(tmp_path):
    out = released_checkpoint(tmp_path, ('"Solver": "modal"', '"Solver": "saved"'))
    table = run_campaign(RELEASED, out, jobs=1)
    assert (table.header["fragdash"], table.header["numpy"]) == (
        version("fragdash"),
        np.__version__,
    )
    assert "fragdash 0.1.0" in table.header["earlier_versions"]
    assert "numpy 1.0" in table.header["earlier_versions"]
    assert table.rows[1]["Solver"] == "saved"
    ours, released = (
        pd.read_csv(path, comment="#") for path in (out, FIXTURES / "campaign_v1.csv")
    )
    pd.testing.assert_frame_equal(
        ours.iloc[:, :17].drop(columns="Solver"), released.drop(columns="Solver"), rtol=1e-4
    )
    assert ours["PFA (g)"].isna().tolist().count(False) in (1, 2) and ours["PFA (g)"].isna()[1]


@pytest.mark.parametrize("change", [('"0.469026"', '"0.48"'), ('"7.43881"', '"7.6"')])
def test_rows_that_do_not_reproduce_are_left_for_fit(tmp_path, change):
    out = released_checkpoint(tmp_path, change)
    checkpoint = tmp_path / "x.csv.checkpoint"
    before = checkpoint.read_bytes()
    with pytest.raises(InputError, match=r"numpy 1.0.* fitted as they are from x.csv.checkpoint"):
        run_campaign(RELEASED, out, jobs=1)
    assert checkpoint.read_bytes() == before
    dataset = open_study(checkpoint).dataset
    assert dataset.intensity.tolist() == [0.0898376, 0.105577]
    assert dataset.notes == ("The campaign is unfinished, with 2 of 3 runs.",)
    with pytest.raises(InputError, match=r"so far are in .*x.csv.checkpoint"):
        open_study(out)


def test_a_whole_table_is_left_as_it_is_by_another_version(tmp_path):
    shutil.copy(FIXTURES / "campaign_v1.csv", tmp_path / "x.csv")
    run_campaign(RELEASED, tmp_path / "x.csv", jobs=1)
    assert [path.read_text() for path in tmp_path.iterdir()] == [
        (FIXTURES / "campaign_v1.csv").read_text()
    ]


def test_the_first_solvers_runs_of_a_users_model_are_doubted_and_run_again(tmp_path, capsys):
    pulses = [GroundMotion(f"p{n}", Accelerogram(np.hanning(41) / n, 0.01)) for n in (1, 2, 3)]
    campaign = Campaign(find_structure(MODELS / "chained_ties.py"), Recorded(pulses))
    right = run_campaign(campaign, tmp_path / "right.csv", jobs=1)
    header = {
        key: text for key, text in right.header.items() if key not in ("solver", "constraints")
    }
    lines = [{"fragdash checkpoint": 1, "header": header | {"sa_period": "0.1019"}}]
    lines += [{"row": row | {"Drift (%)": "0.022"}} for row in right.rows[:2]]
    (tmp_path / "x.csv.checkpoint").write_text("".join(json.dumps(line) + "\n" for line in lines))

    assert run_campaign(campaign, tmp_path / "x.csv", jobs=1).rows == right.rows
    assert main(["fit", str(tmp_path / "x-old.csv"), "--threshold", "1"]) == 0
    assert "Warning: these drifts may be wrong" in capsys.readouterr().out
    for trusted in (tmp_path / "x.csv", FIXTURES / "campaign_v1.csv", "steel-frame"):
        assert not any("Warning" in note for note in open_study(trusted).dataset.notes)
