import io
import json
import os
import shlex
import zipfile
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import linregress

from fragdash import InputError, Settings, analyse, open_study
from fragdash.cli import main
from fragdash.cli.fit_output import as_json
from fragdash.exports import export
from fragdash.studies.decisions import decide
from fragdash.studies.options import OPTIONS
from fragdash.studies.results import results_by_case
from fragdash.studies.study_file import FORMAT, study_from_bytes, study_to_bytes
from tests.comparing import approx
from tests.exports.tables import FLAGS, hostile_study, study_of, study_of_kind

EVERY_SETTING = (
    "--threshold 'Sécurité, a=b=2.5' --method kde --method bmcs --method lr --bootstrap 12 "
    "--seed 3 --level 0.8 --band percentile --bandwidth 0.04,0.03,0.05 --bandwidth-factor 1.1 "
    "--bandwidth-class diagonal --kde-scale original --marginal-bandwidth 0.2 --bin-width 0.3 "
    "--min-runs 6 --power-law 2e-4,3 --log-axis --panels --shade all --bootstrap-median "
    "--inspect 0.5 --second-im Sa --slice 0.9 --focus 2 --added-beta 0.2 --loss-ratios 0.1,0.5,1 "
    "--replacement-value 1e6 --sufficiency Sa --solid kde --dashed lr --no-dots --apart "
    "--every-threshold --read-at 0.4 --confirm-hazard --figure runs --figure-width one "
    "--title T --project P --date D"
)


def reopened(study, folder):
    export(study, folder / "saved.fragdash")
    return open_study(folder / "saved.fragdash")


def numbers(study, monkeypatch, cache):
    """Computed afresh: a shared cache would make any two studies of the same runs agree."""
    monkeypatch.setenv("FRAGDASH_CACHE", str(cache))
    return as_json(results_by_case(study), decide(study), [])


def repacked(content, change=lambda stored: None, table=None):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(buffer, "w") as new:
        stored = json.loads(old.read("study.json"))
        change(stored)
        new.writestr("study.json", json.dumps(stored))
        new.writestr("table", old.read("table") if table is None else table)
    return buffer.getvalue()


def mangled(content, edits):
    content = bytearray(content)
    for place, replacement in edits:
        start = place % len(content)
        content[start : start + 1] = replacement
    return bytes(content)


def places(value, path=()):
    """The path to every value inside nested lists and dictionaries."""
    if isinstance(value, dict | list):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield (*path, key)
            yield from places(item, (*path, key))


@pytest.fixture(scope="module")
def content(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    (folder / "hazard.txt").write_text("0.1 0.01\n0.5 0.001\n2 0.00001\n")
    return study_to_bytes(study_of_kind("counts", folder, "--hazard", folder / "hazard.txt",
                                        "--threshold", "Collapse=1", "--bootstrap", 0))  # fmt: skip


@pytest.mark.parametrize("kind", FLAGS)
def test_every_kind_of_data_reopens_to_the_same_numbers(kind, tmp_path, monkeypatch):
    study = study_of_kind(kind, tmp_path, "--bootstrap", 10)
    (tmp_path / "runs.csv").unlink()
    again = reopened(study, tmp_path)
    assert again.dataset.fingerprint == study.dataset.fingerprint
    assert (again.source.roles, again.source.words) == (study.source.roles, study.source.words)
    assert numbers(again, monkeypatch, tmp_path / "a") == numbers(
        study, monkeypatch, tmp_path / "b"
    )


def test_every_setting_is_kept(tmp_path, monkeypatch):
    study = study_of_kind("cloud", tmp_path, *shlex.split(EVERY_SETTING))
    assert [o.name for o in OPTIONS if o.value_in(study.settings) == o.value_in(Settings())] == []
    again = reopened(study, tmp_path)
    assert again.settings == study.settings
    assert numbers(again, monkeypatch, tmp_path / "a") == numbers(
        study, monkeypatch, tmp_path / "b"
    )


def test_a_study_is_a_source_with_its_hazard_inside(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("hazard.txt").write_text("0.1 0.01\n0.5 0.001\n2 0.00001\n")
    words = ["known-truth", "--runs", "200", "--hazard", "hazard.txt", "--export", "a.fragdash"]
    assert main(["fit", *words, "--json"]) == 0
    first = json.loads(capsys.readouterr().out)
    Path("hazard.txt").unlink()
    assert main(["fit", "a.fragdash", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == approx(first)
    assert first["curves"][0]["annual_rate"] > 0


def test_names_come_back_as_they_were(tmp_path):
    study = hostile_study(tmp_path)
    again = reopened(study, tmp_path)
    assert again.source.table.columns == study.source.table.columns
    assert again.settings.thresholds == study.settings.thresholds


def test_numpy_numbers_in_the_settings_can_be_saved(tmp_path):
    chosen = Settings((np.float64(0.5),), inspect=np.float64(0.25), focus=np.int64(1))
    assert reopened(study_of("known-truth").with_settings(chosen), tmp_path).settings == chosen


def test_a_file_of_format_1_still_opens():
    study = open_study(Path(__file__).with_name("fixtures") / "format_1.fragdash")
    im, drift = [0.1, 0.2, 0.3, 0.4, 0.6, 0.8, 1.2], [0.21, 0.35, 0.7, 0.66, 1.4, 1.3, 2.9]
    assert study.dataset.intensity.tolist() == im
    assert study.dataset.demand.tolist() == drift
    assert (study.dataset.im_name, study.dataset.demand_name) == ("PGA (g)", "Drift (%)")
    assert [(t.name, t.value) for t in study.settings.thresholds] == [("Léger", 0.68)]
    assert (study.settings.bootstrap.seed, study.settings.hazard.levels) == (5, (0.1, 0.5, 2))
    line = linregress(np.log(im), np.log(drift))
    median = np.exp((np.log(0.68) - line.intercept) / line.slope)
    assert analyse(study.dataset, study.settings).curve("lr", 0.68).median == pytest.approx(median)


def test_a_newer_file_says_so(content):
    newer = repacked(content, lambda stored: stored.update(format=FORMAT + 1), table=b"other")
    with pytest.raises(InputError, match=r"new\.fragdash.*newer fragdash.*Upgrade"):
        study_from_bytes(newer, "new.fragdash")


def test_a_damaged_file_says_so(content):
    empty = io.BytesIO()
    zipfile.ZipFile(empty, "w").close()
    for damaged in (b"", b"IM,EDP\n1,2\n", content[:-30], content[40:], empty.getvalue()):
        with pytest.raises(InputError, match=r"bad\.fragdash is damaged"):
            study_from_bytes(damaged, "bad.fragdash")


def test_a_changed_byte_is_refused_or_changes_nothing(content):
    study = study_from_bytes(content, "a.fragdash")
    for place in range(0, len(content), 3):
        with suppress(InputError):
            flipped = mangled(content, [(place, bytes([content[place] ^ 0x11]))])
            again = study_from_bytes(flipped, "a.fragdash")
            assert again.settings == study.settings
            assert again.dataset.fingerprint == study.dataset.fingerprint


EDITS = st.lists(st.tuples(st.integers(0, 10_000), st.binary(max_size=4)), min_size=1, max_size=4)


@settings(max_examples=150)
@given(edits=EDITS)
def test_mangled_bytes_raise_only_our_error(content, edits):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        table = mangled(archive.read("table"), edits)
    for damaged in (mangled(content, edits), repacked(content, table=table)):
        with suppress(InputError):
            study_from_bytes(damaged, "a.fragdash")


@pytest.mark.parametrize("wrong", [None, -1, float("nan"), "text", [], [[1]], {"a": 1}, 10**400])
def test_a_wrong_value_anywhere_raises_only_our_error(content, wrong):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        paths = list(places(json.loads(archive.read("study.json"))))
    for *path, last in paths:

        def change(stored, path=path, last=last):
            for key in path:
                stored = stored[key]
            stored[last] = wrong

        with suppress(InputError):
            study = study_from_bytes(repacked(content, change), "a.fragdash")
            as_json(results_by_case(study), decide(study), [])


def test_a_failed_write_leaves_the_old_file(content, tmp_path, monkeypatch):
    def full_disk(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "kept.fragdash"
    path.write_bytes(content)
    study = study_of("known-truth")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(InputError, match="No space left"):
        export(study, path)
    assert path.read_bytes() == content
    assert list(tmp_path.iterdir()) == [path]
