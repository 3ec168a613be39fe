import json
import math
from pathlib import Path

import numpy as np
import pytest

from fragdash import open_study
from fragdash.cli import main
from fragdash.exports.command import command_of
from fragdash.models.workspace import Workspace
from fragdash.ui.hazard_form import HazardForm

LEVELS = np.geomspace(0.05, 20, 30)
UNDATED = "PGA (g),PoE\n" + "".join(f"{x},{-math.expm1(-50e-4 * x**-2)}\n" for x in LEVELS)
FIT = ["fit", "runs.csv", "--im", "1", "--trials", "Runs", "--failures", "3", "--method", "mle"]


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("site.csv").write_text(UNDATED)
    Path("runs.csv").write_text("PGA,Runs,Failures\n3,40,1\n6,40,9\n10,40,21\n20,40,37\n")


def test_probabilities_without_a_time_are_refused_with_the_flag(capsys):
    assert main([*FIT, "--hazard", "site.csv"]) == 2
    assert "(--hazard-years)" in capsys.readouterr().err
    assert main([*FIT, "--hazard-years", "50"]) == 2


def test_the_years_and_the_unit_give_the_closed_form_and_are_kept_in_the_study(capsys):
    def printed(*words):
        assert main([*words, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    flags = ["--hazard", "site.csv", "--hazard-years", "50", "--im-unit", "m/s2"]
    first = printed(*FIT, *flags, "--export", "saved.fragdash")
    (curve,) = first["curves"]
    exact = 1e-4 * (curve["median"] / 9.80665) ** -2 * math.exp(2 * curve["beta"] ** 2)
    assert curve["annual_rate"] == pytest.approx(exact, rel=0.01)
    assert any("was converted" in note for note in first["notes"])
    assert not any("not used" in note for note in first["notes"])
    for words in (["fit", "saved.fragdash"], command_of(open_study("saved.fragdash"))[1:]):
        assert printed(*words)["curves"][0]["annual_rate"] == curve["annual_rate"]


def test_the_risk_tab_asks_for_the_years_only_when_the_file_needs_them():
    workspace = Workspace(open_study("known-truth"))
    form = HazardForm(workspace)
    box = form._years.widget
    assert not box.visible
    form._read([("site.csv", UNDATED.encode())])
    assert box.visible
    assert "in what time" in workspace.message
    for years in (50, 25):
        box.value = years
        hazard = workspace.study.settings.hazard
        assert hazard.rates == pytest.approx(50 / years * 1e-4 * LEVELS**-2)
        assert (hazard.years, workspace.message, box.visible) == (years, "", True)
    form._read([("dated.csv", UNDATED.replace("PoE", "PoE in 50 years").encode())])
    assert not box.visible
    assert workspace.study.settings.hazard.years is None
