"""Where OpenSees has no build, fragdash installs without it, and says what simulation needs."""

from pathlib import Path

import pytest
from packaging.requirements import Requirement

from fragdash import InputError
from fragdash.cli import main
from fragdash.simulation import describe, find_structure
from fragdash.simulation.opensees import remedy_for

ABSENT = "raise ModuleNotFoundError(\"No module named 'openseespy'\", name='openseespy')"
PLATFORMS = {"Linux": "linux", "Darwin": "darwin", "Windows": "win32"}


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Workers take this process's path, and so find this package before the real one."""

    def write(package, module=""):
        (tmp_path / "openseespy").mkdir()
        (tmp_path / "openseespy" / "__init__.py").write_text(package)
        (tmp_path / "openseespy" / "opensees.py").write_text(module)
        monkeypatch.syspath_prepend(tmp_path)

    return write


@pytest.mark.parametrize(
    ("system", "machine", "python", "remedy"),
    [
        ("Linux", "x86_64", "3.11", "pip install"),
        ("Linux", "aarch64", "3.12", "no build for Linux on aarch64"),
        ("Darwin", "arm64", "3.13", "pip install"),
        ("Darwin", "x86_64", "3.12", "Apple silicon alone"),
        ("Windows", "AMD64", "3.11", "Python 3.12 alone, and this is 3.11"),
        ("Windows", "AMD64", "3.12", "pip install"),
        ("Windows", "AMD64", "3.13", "Python 3.12 alone, and this is 3.13"),
        ("Windows", "ARM64", "3.12", "no build for Windows on ARM64"),
    ],
)
def test_it_is_required_just_where_installing_it_is_the_remedy(system, machine, python, remedy):
    lines = (Path(__file__).parents[2] / "requirements.txt").read_text().splitlines()
    markers = [Requirement(line).marker for line in lines if line.startswith("openseespy")]
    place = {
        "sys_platform": PLATFORMS[system],
        "platform_machine": machine,
        "python_version": python,
    }
    assert remedy in remedy_for(system, machine, python)
    assert any(marker.evaluate(place) for marker in markers) == (remedy == "pip install")


@pytest.mark.parametrize(
    "command",
    [
        "simulate oscillator --synthetic 2 --out runs.csv",
        "check oscillator",
        "check portal.tcl --floors 1,3 --gravity 9.81",
    ],
)
def test_a_command_that_needs_it_gives_one_message(
    command, stand_in, tmp_path, monkeypatch, capsys
):
    stand_in(ABSENT)
    (folder := tmp_path / "work").mkdir()
    (folder / "portal.tcl").write_text("wipe")
    monkeypatch.chdir(folder)
    assert main(command.split()) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert message.startswith("fragdash: OpenSees is not installed, so nothing can be simulated")
    assert [path.name for path in folder.iterdir()] == ["portal.tcl"]


@pytest.mark.parametrize(
    ("module", "reason"),
    [
        ("raise OSError('no libblas here')", r"will not load \(no libblas here\)"),
        ("def version(): return '3.5.1'", r"3\.5\.1 is older than 3\.7"),
    ],
)
def test_one_that_is_broken_or_too_old_is_refused_with_the_reason(stand_in, module, reason):
    stand_in("", module)
    with pytest.raises(InputError, match=f"OpenSees {reason}"):
        describe(find_structure("oscillator"))
