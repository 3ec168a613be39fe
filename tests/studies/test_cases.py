from pathlib import Path
from urllib.parse import parse_qs

import numpy as np
import pytest

from fragdash import Dataset, InputError, Settings, Study, analyse, export, known_truth, open_study
from fragdash.models.workspace import Workspace
from fragdash.server import store
from fragdash.studies.link import Anchor, to_query

FIXTURES = Path(__file__).with_name("fixtures")
IM = np.geomspace(0.1, 2, 12)
DRIFT = IM * (1 + np.arange(12) % 3)
KINDS = {
    "cloud": Dataset(IM, DRIFT, im_name="Sa(0.6 s) (g)", other_intensities={"PGA": IM / 2}),
    "weighted, collapses": Dataset(IM, np.where(IM > 1.5, np.inf, DRIFT), weight=IM),
    "<ida> & co": Dataset(np.tile(IM[:4], 3), DRIFT, kind="ida", record=np.arange(12) // 4),
    "counts": Dataset([1, 1, 2, 2], [0, 1, 0, 1], kind="counts", count=[30, 10, 5, 15]),
    "states": Dataset(IM, np.arange(12) // 4, kind="states"),
}


def curves(study):
    return {
        case.name: [curve.to_dict() for curve in analyse(case.dataset, study.settings).curves]
        for case in study.cases
    }


@pytest.fixture
def study():
    return Study.from_cases(KINDS, Settings([1], methods=["mle", "kde"]))


def test_every_case_reopens_with_its_name_and_its_curves(study, tmp_path):
    export(study, tmp_path / "all.fragdash")
    again = open_study(tmp_path / "all.fragdash")
    assert list(curves(again).items()) == list(curves(study).items())
    assert again.dataset.im_quantity.period == 0.6


def test_a_link_and_the_page_keep_every_case(study):
    workspace = Workspace(study)
    workspace.kde.factor = 2
    query = to_query(workspace.study, Anchor("shared", store.share(study), study))
    again, _ = store.open_link(parse_qs(query), "anyone", study)
    assert [case.name for case in again.cases] == list(KINDS)
    assert again.settings.kde.factor == 2


def test_an_export_of_one_case_says_that_there_are_others(study, tmp_path):
    notes = export(study.with_first("counts"), tmp_path / "curves.svg")
    assert 'this is the first, "counts"' in notes[-1]


@pytest.mark.parametrize(
    "cases", [{}, {"a": [1, 2]}, {5: known_truth(20)}, {str(n): known_truth(20) for n in range(25)}]
)
def test_bad_cases_are_refused(cases):
    with pytest.raises(InputError):
        Study.from_cases(cases)


def test_a_file_of_format_2_still_opens():
    study = open_study(FIXTURES / "format_2.fragdash")
    assert [case.name for case in study.cases] == ["As built", "Retrofit"]
    assert study.cases[0].dataset.demand == pytest.approx(DRIFT)
    assert study.cases[1].dataset.demand == pytest.approx(DRIFT / 2)
    assert study.settings == Settings({"Slight": 0.7}, methods=["lr", "kde"])


def test_format_1_opens_with_the_methods_that_it_had():
    released = ("mle", "lr", "bilinear", "bmcs", "kde")
    link = parse_qs("v=1&example=bridge-pier&threshold=1")
    assert store.open_link(link, "me", open_study("known-truth"))[0].settings.methods == released
    assert open_study(FIXTURES / "format_1.fragdash").settings.methods == released


def test_a_file_of_format_3_still_opens_with_its_cases_sharing_a_table():
    study = open_study(FIXTURES / "format_3.fragdash")
    assert [(case.name, case.dataset.runs) for case in study.cases] == [
        ("timber", 30),
        ("concrete", 30),
    ]
    assert study.cases[0].table is study.cases[1].table
