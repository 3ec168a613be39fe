import json
import subprocess
import sys
import time
from contextlib import ExitStack

import numpy as np
import pandas as pd
import psutil
import pytest

from fragdash.cli import main

OPTIONS = "oscillator --synthetic 40 --seed 2 --fix duration=3 --fix mid_time=2 --set period=0.4"
COMMAND = ["simulate", *OPTIONS.split(), "--no-screen"]


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    out = tmp_path_factory.mktemp("whole") / "runs.csv"
    assert main([*COMMAND, "--jobs", "1", "--out", str(out)]) == 0
    return out


def wait_for(condition):
    deadline = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def start(stack, *words):
    process = stack.enter_context(subprocess.Popen([sys.executable, "-m", *map(str, words)]))
    stack.callback(process.kill)
    return process


def ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_table_has_its_settings_and_columns(whole):
    lines = whole.read_text().splitlines()
    assert lines[0] == "# fragdash campaign: 1"
    assert {"# seed: 2", "# sa_period: 0.4", "# fixed.duration: 3.0", "# screen: off"} <= set(lines)
    table = pd.read_csv(whole, comment="#")
    assert ",".join(list(table)[:10]) == (
        "Motion,PGA (g),PGV (cm/s),Sa (g),PSa (g),Sa avg (g),Arias (m/s),Drift (%),Status,Solver"
    )
    assert list(table)[16:] == ["PFA (g)", "Residual drift (%)", "Drift 1 (%)"]
    assert len(table) == 40
    assert set(table["Solver"]) == {"opensees"}


def test_killed_it_resumes_with_no_run_lost_or_repeated(whole, tmp_path, capsys):
    out, checkpoint = tmp_path / "runs.csv", tmp_path / "runs.csv.checkpoint"
    with ExitStack() as stack:
        process = start(stack, "fragdash", *COMMAND, "--jobs", 1, "--out", out)
        wait_for(lambda: checkpoint.exists() and checkpoint.read_bytes().count(b"\n") > 3)
        workers = psutil.Process(process.pid).children()
    wait_for(lambda: all(map(ended, workers)))
    assert workers
    assert not out.exists()

    # A saved row is marked, so that running its motion again would show.
    saved = checkpoint.read_text().count('"finished"')
    checkpoint.write_text(checkpoint.read_text().replace('"opensees", "T', '"saved", "T'))
    assert main([*COMMAND, "--jobs", "2", "--out", str(out)]) == 0
    assert out.read_text().count(",saved,") == saved >= 3
    assert out.read_text().replace(",saved,", ",opensees,") == whole.read_text()
    assert "40/40" in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["runs.csv"]


def test_a_scheduler_with_two_workers_gives_the_same_table(whole, tmp_path):
    file, out = tmp_path / "scheduler.json", tmp_path / "runs.csv"
    local = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
    local += ["--scheduler-file", file]
    with ExitStack() as stack:
        start(stack, "distributed.cli.dask_scheduler", *local, "--port", 0)
        options = ["--nthreads", 1, "--no-nanny", "--local-directory", tmp_path]
        workers = [start(stack, "distributed.cli.dask_worker", *local, *options) for _ in "12"]
        wait_for(lambda: file.exists() and file.read_text().endswith("}"))
        address = json.loads(file.read_text())["address"]
        from distributed import Client

        with Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=300)
            assert main([*COMMAND, "--scheduler", address, "--out", str(out)]) == 0
            executed = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert len(executed) == 2
        assert min(executed.values()) > 0
        assert not any(psutil.Process(worker.pid).children() for worker in workers)
    assert out.read_bytes() == whole.read_bytes()


def test_records_are_read_with_the_given_step_and_unit(tmp_path, capsys):
    (tmp_path / "records").mkdir()
    np.savetxt(tmp_path / "records" / "quake.txt", 98.0665 * np.sin(np.arange(500) * np.pi / 20))
    (tmp_path / "records" / "empty.AT2").write_text("")
    command = ["simulate", "oscillator", "--records", str(tmp_path / "records"), "--jobs", "1"]
    command += ["--out", str(tmp_path / "x.csv")]
    assert main(command) == 2
    assert "--dt" in capsys.readouterr().err
    assert main([*command, "--dt", "0.01", "--unit", "cm/s2"]) == 0
    assert "empty.AT2" in capsys.readouterr().err
    table = pd.read_csv(tmp_path / "x.csv", comment="#")
    assert table["PGA (g)"].tolist() == [0.1]
    assert table["PGV (cm/s)"][0] == pytest.approx(2 * 98.0665 * 0.4 / (2 * np.pi), rel=0.005)


def test_an_error_in_a_model_is_shown_once_and_leaves_no_file(tmp_path, capfd):
    (tmp_path / "model.py").write_text("def build(ops):\n    return height\n")
    command = ["simulate", str(tmp_path / "model.py"), "--synthetic", "9", "--jobs", "2"]
    assert main([*command, "--out", str(tmp_path / "x.csv")]) == 2
    assert capfd.readouterr().err == (
        "fragdash: model.py, line 2: NameError: name 'height' is not defined\n    return height\n"
    )
    assert [path.name for path in tmp_path.iterdir()] == ["model.py"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("tower --synthetic 1", "is no structure"),
        ("absent.py --synthetic 1", "cannot be read"),
        ("oscillator --synthetic 0", "number of motions is 0"),
        ("oscillator --synthetic 1 --seed -1", "seed is -1"),
        ("oscillator --synthetic 1 --jobs 0", "jobs is 0"),
        ("oscillator --synthetic 1 --timeout 0", "timeout is 0"),
        ("oscillator --synthetic 1 --set period=nan", "period is nan"),
        ("oscillator --synthetic 9 --spread Sa", "go together"),
        ("oscillator --synthetic 9 --spread Sa --pool 5", "pool larger"),
        ("oscillator --synthetic 9 --spread Mw --pool 50", "no intensity measure"),
        ("oscillator --synthetic 1 --dt 0.01", "--dt does not apply"),
        ("oscillator --records x --seed 0", "--seed does not apply"),
        ("oscillator --synthetic 1 --scheduler nonsense://", "No Dask scheduler"),
        ("oscillator --synthetic 1 --out absent/x.csv", "cannot be written"),
        ("oscillator --synthetic 1 --out .", "is a folder"),
    ],
)
def test_bad_input_exits_with_one_message(tmp_path, monkeypatch, capsys, options, message):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", "--out", "x.csv", *options.split()]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
