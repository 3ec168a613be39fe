import os
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from urllib.parse import parse_qs

import pytest

from fragdash import (
    BinnedMonteCarlo,
    Bootstrap,
    Display,
    InputError,
    KernelDensity,
    PowerLaw,
    Presentation,
    Roles,
    Settings,
    Threshold,
    export,
    open_study,
)
from fragdash.server import store
from fragdash.server.store import open_link
from fragdash.studies.examples import open_example
from fragdash.studies.link import Anchor, example_anchor, tab_of, to_query
from fragdash.studies.options import OPTIONS
from fragdash.ui.tour_steps import STEPS, changes

_SHARED = Settings(
    thresholds=(Threshold(0.7, "a=b & <c>"), Threshold(1 / 3)),
    methods=("lr", "kde"),
    bmcs=BinnedMonteCarlo(0.1, 4),
    kde=KernelDensity((0.1, -0.05, 0.2), "diagonal", "original", 0.3, 1.7),
    bootstrap=Bootstrap(50, 9, 0.9, "percentile"),
    display=Display(False, True, "all", True),
    hazard=PowerLaw(3e-5, 2),
    inspect=0.4,
    second_im="PGV (cm/s)",
    slice_at=12.0,
    focus=2,
)
RELEASED = replace(_SHARED, display=replace(_SHARED.display, every_threshold=True))
EVERYTHING = replace(
    RELEASED,
    display=Display(False, True, "all", True, "kde", "lr", False, True, True),
    presentation=Presentation("runs", "one", "A title", "A & B", "Monday"),
    read_at=0.3,
    hazard_confirmed=True,
    added_beta=0.2,
    loss_ratios=(0.1, 1),
    replacement_value=1e6,
    sufficiency=("M",),
)
# A link of each format. Every later release must open them to the same settings.
LINKS = [
    (Path(__file__).parent / "fixtures" / f"link-{n}.txt").read_text().strip() for n in (1, 2, 3)
]


def follow(query, visitor="me"):
    return open_link(parse_qs(query, keep_blank_values=True), visitor, open_example("known-truth"))


@pytest.fixture
def own(tmp_path, monkeypatch):
    monkeypatch.setenv("FRAGDASH_STORE", str(tmp_path / "store"))
    path = tmp_path / "runs.csv"
    path.write_text("PGA,Sa,Drift\n" + "".join(f"{i},{i * i},{i % 7 + i}\n" for i in range(1, 40)))
    return open_study(path, Roles(im="PGA"))


def test_a_link_carries_every_setting():
    study = open_example("known-truth", runs=77, draw=3).with_settings(EVERYTHING)
    query = to_query(study, example_anchor(study))
    assert {option.name for option in OPTIONS} <= set(parse_qs(query))
    for link, settings in zip(
        [query, *LINKS], (EVERYTHING, RELEASED, RELEASED, EVERYTHING), strict=True
    ):
        again, _ = follow(link)
        assert again.settings == settings
        assert again.dataset.fingerprint == study.dataset.fingerprint


def test_a_link_with_every_method_off_keeps_them_off():
    study = open_example("known-truth").with_settings(Settings((1,), methods=()))
    assert follow(to_query(study, example_anchor(study)))[0].settings == study.settings


def test_an_upload_opens_only_for_its_visitor(own):
    anchor = Anchor("upload", store.keep(own, "me"), own)
    source = own.source.with_roles(replace(own.source.roles, im="Sa"))
    query = to_query(replace(own, source=source), anchor)
    assert follow(query)[0].dataset.fingerprint == source.dataset.fingerprint
    with pytest.raises(InputError, match="another browser"):
        follow(query, "someone else")


def test_a_shared_study_opens_for_anyone(own):
    query = to_query(own, Anchor("shared", store.share(own), own))
    assert follow(query, "someone else")[0].dataset.fingerprint == own.dataset.fingerprint


@pytest.mark.parametrize("name", ["example", "shared", "upload"])
def test_a_link_cannot_name_a_file_on_the_server(own, tmp_path, name):
    export(own, tmp_path / "study.fragdash")
    store.share(own)
    for path in (tmp_path / "runs.csv", tmp_path / "study.fragdash", "../../study"):
        with pytest.raises(InputError):
            follow(f"{name}={path}")


def test_old_uploads_make_way_but_shared_studies_never_do(own, monkeypatch):
    token, first = store.share(own), store.keep(own, "me")
    (path,) = (store.store_folder() / "private").iterdir()
    os.utime(path, (0, 0))
    monkeypatch.setenv("FRAGDASH_STORE_MB", str(1.5 * path.stat().st_size / 2**20))
    second = store.keep(own, "me")
    assert len(store.recall(second, "me").dataset) == 39
    with pytest.raises(InputError, match="no longer stored"):
        store.recall(first, "me")
    with pytest.raises(InputError, match="no room"):
        store.share(own)
    assert len(store.open_shared(token).dataset) == 39


def test_a_newer_link_is_refused_with_the_remedy():
    with pytest.raises(InputError, match="newer fragdash"):
        follow("v=4&example=known-truth")


@pytest.mark.parametrize("name", [*(option.name for option in OPTIONS), "runs", "im", "edp"])
def test_a_mangled_link_raises_nothing_but_our_own_error(name):
    for value in ["", "-1", "nan", "1e999", "9" * 400, "1,2", "=", "é", "auto", "0"]:
        with suppress(InputError):
            study, _ = follow(f"example=known-truth&{name}={value}")
            assert Settings.from_dict(study.settings.to_dict()) == study.settings


def test_a_link_from_before_the_methods_tab_opens_it():
    tabs = [tab_of(parse_qs(query)) for query in (*LINKS, "v=2&tab=risk", "")]
    assert tabs == ["methods", "methods", "curves", "risk", "curves"]


def test_the_tour_says_what_each_step_changes():
    studies = [step.study() for step in STEPS]
    for before, after in pairwise(studies):
        assert bool(changes(before, after)) == (before.settings != after.settings)
    assert any("Percentile" in changes(*pair) for pair in pairwise(studies))
