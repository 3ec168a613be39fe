import json
from pathlib import Path

import pytest

from fragdash import InputError, export
from fragdash.cli import main
from fragdash.exports import FORMATS, render
from tests.exports.reading import NRML, nrml_functions
from tests.exports.tables import cloud, saved, study_of

FIT = ["fit", "runs.csv", "--im", "IM", "--edp", "Drift", "--threshold", "1", "--method", "lr"]
STARTS = {
    ".csv": b"method,",
    ".summary.csv": b"case,",
    ".svg": b"<?xml",
    ".png": b"\x89PNG",
    ".xml": b"<?xml",
    ".vulnerability.xml": b"<?xml",
    ".pelicun.csv": b"ID,",
    ".html": b"<!DOCTYPE html>",
    ".fragdash": b"PK",
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    saved(cloud(60).rename(columns={"PGA (g)": "IM"}), tmp_path)
    Path("hazard.csv").write_text("0.1,0.01\n0.5,0.001\n2,0.00001\n")
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_one_command_writes_every_format_and_prints_only_json(folder, capsys):
    files = [word for ending in FORMATS for word in ("--export", f"out{ending.upper()}")]
    model = ["--im-type", "Sa", "--period", "0.3", "--im-unit", "g", "--model-name", "W1"]
    assert main([*FIT, *files, *model, "--tabulated", "--loss-ratios", "1", "--json"]) == 0
    assert list(FORMATS) == list(STARTS)
    for ending, start in STARTS.items():
        assert contents(folder)[f"out{ending.upper()}"].startswith(start)
    function = nrml_functions(Path("out.XML").read_bytes())["W1"]
    assert (function.get("format"), function.find("imls", NRML).get("imt")) == (
        "discrete",
        "SA(0.3)",
    )
    notes = json.loads(capsys.readouterr().out)["notes"]
    assert sum("largest change" in note for note in notes) == 1


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("--export out.pdf", "End it with one of"),
        ("--export out.xml", "--im-type"),
        ("--export out.xml --im-type SA --im-unit g", "--period"),
        ("--export out.xml --im-type MMI", "Choose one of"),
        ("--export nowhere/out.svg", "no folder"),
        ("--export folder.csv", "is a folder"),
        ("--export runs.csv", "would overwrite"),
        ("--export folder.csv/../runs.csv", "would overwrite"),
        ("--hazard hazard.csv --export hazard.csv", "would overwrite"),
    ],
)
def test_a_refusal_writes_nothing(folder, capsys, words, message):
    Path("folder.csv").mkdir()
    before = contents(folder)
    assert main([*FIT, "--export", "first.csv", *words.split()]) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert not printed.out
    assert contents(folder) == before


def test_model_flags_without_a_model_file_get_a_note(capsys):
    assert main([*FIT, "--period", "1", "--export", "out.csv"]) == 0
    assert "are not used" in " ".join(capsys.readouterr().out.split())


def test_the_library_refuses_what_it_cannot_write():
    study = study_of(*FIT[1:])
    with pytest.raises(InputError, match="cannot be written"):
        export(study, "nowhere/out.csv")
    with pytest.raises(InputError, match="Choose one of"):
        render(study, ".pdf")


def test_a_file_that_another_program_holds_is_kept_and_the_remedy_named(monkeypatch):
    def refuse(*_):
        raise PermissionError(13, "Access is denied")

    study = study_of(*FIT[1:])
    Path("open.csv").write_text("as it was")
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(InputError, match=r"Access is denied\. Close it in any other program"):
        export(study, "open.csv")
    assert Path("open.csv").read_text() == "as it was"
