import shutil
import tempfile
from pathlib import Path

import pytest

from fragdash import InputError
from fragdash.cli import main
from fragdash.motions import GroundMotion, Parameters, synthesize
from fragdash.simulation import read_campaign_table, read_script, solver

MOTION = GroundMotion("strong", synthesize(Parameters(arias=1.0, duration=5, mid_time=3)))


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(Path(__file__).with_name("scripts"), tmp_path / "model"))


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_one_frame_gives_one_drift_from_tcl_and_from_python_and_nothing_is_written(
    folder, call, solve
):
    (folder / "log.txt").write_text("mine")
    edit(folder / "portal.tcl", "wipe all", f"wipe all; cd {{{folder}}}")
    before = {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}
    tcl, python = (read_script(folder / f"portal.{kind}", [1, 3], 9.81) for kind in ("tcl", "py"))
    assert "its own ground motion" in tcl.notes[0] and "its own pushover" in python.notes[0]
    for structure in (tcl, python):
        found = call(solver.check, structure, True)
        assert (found.warnings, found.modes[0].damping) == ((), pytest.approx(0.05, abs=1e-3))
        assert found.gravity_load == pytest.approx(2 * 15 * 9.81)
    assert solve(tcl, MOTION).drift == pytest.approx(solve(python, MOTION).drift, rel=1e-5)
    assert solve(tcl, MOTION).drift > 1
    assert {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")} == before


def test_a_file_that_a_command_names_outlives_the_copy_of_the_folder(folder, call, monkeypatch):
    scratch = folder.with_name("José")  # JSON escapes it, as it does every path on Windows
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    (folder / "ramp.txt").write_text("0\n1\n1\n")
    edit(folder / "portal.py", '"Linear", 1', '"Path", 1, "-dt", 1.0, "-filePath", "ramp.txt"')
    first, again = (read_script(folder / "portal.py", [1, 3], 9.81) for _ in range(2))
    assert first.fingerprint == again.fingerprint
    assert call(solver.check, first, True).gravity_load == pytest.approx(2 * 15 * 9.81)


def test_a_sourced_file_is_in_the_hash_and_workers_do_not_need_it(folder, solve):
    first, again = (read_script(folder / "portal.tcl", [1, 3], 9.81) for _ in range(2))
    edit(folder / "parts/sizes.tcl", "set span", "# checked\nset span")
    assert (
        first.fingerprint
        == again.fingerprint
        != read_script(folder / "portal.tcl", [1, 3], 9.81).fingerprint
    )
    shutil.rmtree(folder)
    assert solve(first, MOTION).status == "finished"


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "geomTransf PDelta 1",
            "geomTransf PDelta 1; stiffen 1",
            'line 12: invalid command name "stiffen"',
        ),
        ("4e-4 1", "4e-4 1 -hinge 1", '"-hinge" is not understood'),
        ("Steel01", "Steel99", "line 8: uniaxialMaterial Steel99"),
        ("node 3 0 $height", "node 3 0.5 0", "node 3 is not above node 1"),
    ],
)
def test_what_is_not_understood_stops_the_build(folder, old, new, message):
    edit(folder / "portal.tcl", old, new)
    with pytest.raises(InputError, match=message):
        read_script(folder / "portal.tcl", [1, 3], 9.81)


def test_the_command_runs_a_script_and_warns_of_no_damping(folder, capsys):
    edit(folder / "portal.tcl", "rayleigh", "# rayleigh")
    words = ["simulate", str(folder / "portal.tcl"), "--synthetic", "1", "--fix", "duration=5"]
    words += ["--fix", "mid_time=3", "--jobs", "1", "--out", str(folder / "runs.csv")]
    assert main(words) == 2
    assert "--floors" in capsys.readouterr().err
    assert main([*words, "--floors", "1,3", "--gravity", "9.81"]) == 0
    assert "no damping" in capsys.readouterr().err
    assert read_campaign_table(folder / "runs.csv").header["floors"] == "1 3"


@pytest.mark.parametrize(
    ("floors", "gravity", "message"),
    [
        ([1, 3], 386.1, "g may be 9.81"),
        ([1, 5], 9.81, "lies above"),
        ([5, 3], 9.81, "goes on below"),
    ],
)
def test_a_slip_in_the_floors_or_in_g_gets_a_warning(folder, call, floors, gravity, message):
    edit(folder / "portal.tcl", "fix 1 1 1 1;", "node 5 3 1.7; fix 5 1 1 1; fix 1 1 1 1;")
    found = call(solver.check, read_script(folder / "portal.tcl", floors, gravity), True)
    assert any(message in warning for warning in found.warnings)
