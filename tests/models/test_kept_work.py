from dataclasses import replace

import pytest

from fragdash import Dataset, HazardCurve, PowerLaw, Settings, Study, known_truth, open_study
from fragdash.models.draft import Draft
from fragdash.models.simulation import Simulation
from fragdash.models.workspace import Workspace
from fragdash.simulation import list_structures
from fragdash.studies.case import Case
from fragdash.studies.results import risk_warnings

TABLE = "PGA (g),Sa (g),Drift (%),Roof (m)\n" + "".join(
    f"{i / 20},{i / 9},{i / 10 + i % 3 / 5},{i / 200}\n" for i in range(1, 40)
)


def case(im="PGA (g)", demand="Drift (%)", factor=1.0):
    data = known_truth(100)
    return Case.of_dataset(
        Dataset(data.intensity, factor * data.demand, im_name=im, demand_name=demand)
    )


@pytest.fixture
def workspace():
    settings = Settings(
        {"Slight": 0.7, "Heavy": 1.5}, hazard=PowerLaw(2e-4, 3), loss_ratios=[0.1, 1]
    )
    return Workspace(Study(case(), settings))


def test_like_data_keep_every_setting(workspace):
    before = workspace.study.settings
    workspace.take_data([case(demand="Storey drift (%)", factor=0.7)])
    assert (workspace.study.settings, workspace.notice) == (
        before,
        "The thresholds were kept: 0.7%, 1.5%.",
    )


@pytest.mark.parametrize("other", [case(demand="Roof (m)"), case(factor=1e-3)])
def test_thresholds_that_do_not_fit_are_chosen_anew_with_a_notice(workspace, other):
    workspace.take_data([other])
    settings = workspace.study.settings
    assert "New thresholds" in workspace.notice and not settings.thresholds[0].name
    assert (settings.loss_ratios, settings.hazard) == ((), PowerLaw(2e-4, 3))


def test_a_hazard_does_not_pass_to_another_im(workspace):
    workspace.take_data([case(im="PGV (cm/s)")])
    assert workspace.study.settings.hazard is None and "no longer used" in workspace.notice


def test_each_demand_keeps_its_own_thresholds(workspace):
    (drift,) = Draft.of_files([("a.csv", TABLE.encode())]).like(workspace.case).cases
    roof = drift.with_roles(replace(drift.roles, edp=("Roof (m)",)))
    assert drift.dataset.im_name == "PGA (g)"
    for shown in (drift, roof):
        workspace.take_data([shown])
    workspace.choices.thresholds = [0.11]
    workspace.take_data([drift])
    assert [each.name for each in workspace.study.thresholds] == ["Slight", "Heavy"]
    workspace.take_data([roof])
    assert [each.value for each in workspace.study.thresholds] == [0.11]


def test_a_drag_is_undone_at_once_and_other_data_can_be_undone(workspace, monkeypatch):
    monkeypatch.setattr("fragdash.models.history.time.monotonic", lambda: 0.0)
    start = workspace.study
    for factor in (1.1, 1.2, 1.3):
        workspace.kde.factor = factor
    workspace.load(open_study("known-truth"))
    workspace.undo()
    assert (workspace.case, workspace.kde.factor) == (start.source, 1.3)
    workspace.undo()
    assert workspace.study.settings == start.settings and not workspace.history.can_undo
    workspace.redo()
    assert workspace.kde.factor == 1.3


def test_a_confirmation_clears_doubts_but_not_a_mismatch_nor_another_hazard(workspace):
    def use(im, unit):
        workspace.hazard.open_file("h.csv", (HazardCurve("", im, unit, (0.1, 1), (1e-2, 1e-4)),))

    use("", "")
    assert len(risk_warnings(workspace.study)) == 2
    workspace.choices.hazard_confirmed = True
    assert risk_warnings(workspace.study) == []
    use("PGV", "g")
    assert not workspace.study.settings.hazard_confirmed
    workspace.choices.hazard_confirmed = True
    assert "is for PGV" in risk_warnings(workspace.study)[0]


@pytest.mark.parametrize("text", ["", "[]", '{"form": {"count": -1}}', '{"form": 3}'])
def test_a_damaged_campaign_form_changes_nothing(text):
    simulation = Simulation()
    simulation.restore(text, {each.name: each for each in list_structures()[0]})
    assert simulation.form.value == Simulation().form.value
