import json
import threading

import numpy as np
import pandas as pd
import pytest

from benchmarks import adaptive as replay
from fragdash import (
    Dataset,
    InputError,
    Roles,
    Settings,
    Study,
    analyse,
    export,
    fit,
    judge,
    open_study,
    rank_intensities,
)
from fragdash.cli import main
from fragdash.estimators.surrogate import Expansion, Surrogate
from fragdash.motions import GroundMotion, Scenario, synthetic_motion
from fragdash.simulation import (
    Adaptive,
    Campaign,
    Recorded,
    Synthetic,
    find_structure,
    run_campaign,
)

SHORT = Scenario({"duration": 5, "mid_time": 3})
OSCILLATOR = find_structure("oscillator").with_settings({"strength": 0.1})
POOL = Synthetic(600, scenario=SHORT)
CAMPAIGN = Campaign(OSCILLATOR, POOL, adaptive=Adaptive(80, "PGA", [0.5]), drift_only=True)


@pytest.fixture(scope="module")
def table(tmp_path_factory):
    path = tmp_path_factory.mktemp("adaptive") / "pool.csv"
    assert run_campaign(CAMPAIGN, path, jobs=2).complete
    return path


def test_the_table_lists_the_pool_and_fit_says_what_was_real(table, capsys):
    statuses = pd.read_csv(table, comment="#")["Status"]
    assert (len(statuses), (statuses != "not run").sum()) == (600, 80)
    assert main(["fit", str(table), "--json"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["rows"], printed["runs"], printed["im"]) == (600, 80, "PGA (g)")
    assert {curve["threshold"] for curve in printed["curves"]} == {0.5}
    assert not printed["advice"][0]["lognormal_will_do"]
    assert "When a run is left out" in printed["notes"][0]


def test_it_resumes_to_the_same_table_on_other_workers(table, tmp_path):
    cancel = threading.Event()

    def stop(progress):
        if progress.stage == "runs" and progress.done:
            cancel.set()

    assert not run_campaign(
        CAMPAIGN, tmp_path / "a.csv", jobs=1, cancel=cancel, progress=stop
    ).complete
    run_campaign(CAMPAIGN, tmp_path / "a.csv", jobs=1)
    assert (tmp_path / "a.csv").read_bytes() == table.read_bytes()


def test_every_method_gives_the_pools_curve_and_not_the_chosen_runs(table, tmp_path):
    run_campaign(Campaign(OSCILLATOR, POOL, drift_only=True), tmp_path / "all.csv", jobs=2)
    for im in ("PGA", "PGV"):
        pool, whole = (
            open_study(path, Roles(im=im)).dataset for path in (table, tmp_path / "all.csv")
        )
        for method in ("spline", "mle", "lr", "kde"):
            ours, theirs = (fit(data, 0.5, method).curves[0] for data in (pool, whole))
            assert ours.median_lower < theirs.median < ours.median_upper
    chosen = pool.demand[pool.pool.was_run]
    assert (chosen >= 0.5).mean() > 1.3 * (whole.demand >= 0.5).mean()


def test_nothing_takes_the_chosen_runs_or_the_predictions_for_a_random_sample(table, tmp_path):
    study = open_study(table)
    assert {verdict.outcome for verdict in judge(study.dataset, study.settings)} == {"undecided"}
    with pytest.raises(InputError, match="biased sample"):
        open_study(table, Roles(where=("Status!=collapsed",)))
    lines = table.read_text().splitlines(keepends=True)
    (tmp_path / "cut.csv").write_text("".join(line for line in lines if "not run" not in line))
    with pytest.raises(InputError, match="biased sample"):
        open_study(tmp_path / "cut.csv")
    with pytest.raises(InputError, match="real runs"):
        rank_intensities(study.dataset)
    with pytest.raises(InputError, match="which demands are predicted"):
        export(Study.from_cases({"a": study.dataset}), tmp_path / "a.fragdash")
    pd.read_csv(table, comment="#").to_excel(tmp_path / "saved.xlsx", index=False)
    export(study, tmp_path / "a.fragdash")
    for name in ("saved.xlsx", "a.fragdash"):
        np.testing.assert_allclose(
            open_study(tmp_path / name).dataset.pool.completions,
            study.dataset.pool.completions,
            rtol=1e-6,
        )


def test_a_threshold_far_from_the_guides_gets_a_warning(table):
    data = open_study(table).dataset
    near, far = (analyse(data, Settings([x], ["mle"])).notes for x in (0.6, 1.5))
    assert not any("Few tell" in note for note in near) and any(
        "Few tell of 1.5" in note for note in far
    )


@pytest.mark.parametrize("ending", [".pelicun.csv", ".xml", ".summary.csv", ".csv"])
def test_every_file_of_curves_says_what_was_predicted_and_where_that_is_unsafe(
    table, tmp_path, ending
):
    def written(source, im, threshold):
        data, path = open_study(source, Roles(im=im)).dataset, tmp_path / f"a{ending}"
        export(fit(data, threshold, "spline"), path)
        return path.read_text("utf-8")

    unguided = written(table, "PGA", 1.5)
    assert "80 of the 600 motions were run" in unguided
    assert "Few tell of 1.5" in unguided
    assert "600 runs" not in unguided
    assert "nearly a step" in written(replay.DATA / "steel-frame-adaptive.csv", "Sa", 0.7)


def test_a_pelicun_export_returns_the_surrogates_notes_and_a_plain_one_has_no_such_column(
    table, tmp_path
):
    data, path = open_study(table).dataset, tmp_path / "a.pelicun.csv"
    assert "a surrogate predicts the rest" in export(fit(data, 0.5), path)[0]
    export(fit(Dataset(data.intensity, data.demand, im_name="PGA (g)"), 0.5), path)
    assert "Note" not in pd.read_csv(path)


def test_a_pool_of_records_is_run_from_the_library(tmp_path):
    records = Recorded([GroundMotion(f"r{n}", synthetic_motion(3, n, SHORT)[1]) for n in range(70)])
    done = run_campaign(
        Campaign(OSCILLATOR, records, adaptive=Adaptive(40, "PSa", [0.3])),
        tmp_path / "a.csv",
        jobs=1,
    )
    assert (done.runs, len(done.rows), open_study(tmp_path / "a.csv").dataset.im_name) == (
        40,
        70,
        "PSa (g)",
    )


def test_the_surrogate_finds_a_known_law_with_collapses():
    random = np.random.default_rng(1)
    w = random.normal(size=(4000, 2))
    collapse = 1 / (1 + np.exp(6 - 3 * w[:, 0]))
    demand = np.where(
        random.random(4000) < collapse,
        np.inf,
        np.exp(w[:, 0] + 0.2 * w[:, 1] ** 2 + 0.1 * random.normal(size=4000)),
    )
    surrogate = Surrogate.fit(Expansion(np.exp(w)), np.arange(600), demand[:600])
    assert surrogate.errors.std() == pytest.approx(0.1, rel=0.15)
    assert np.abs(surrogate.probability(1e6) - collapse).mean() < 0.02


def test_a_demand_that_is_badly_predicted_warns_and_widens_the_band():
    good, bad = (
        np.array(replay.trial((replay.CASES[name], 200, 0))) for name in ("frame", "hidden")
    )
    assert (good[0, 4], bad[0, 4]) == (0, 1) and bad[0, 3] > 1.5 * good[0, 3]
    assert (np.sqrt(good[:, 0]) < 0.05).all()


@pytest.mark.parametrize(
    "words",
    ["--adaptive PGA --pool 500", "--threshold 1", "--adaptive PGA --threshold 1 --pool 50"],
)
def test_incomplete_flags_are_refused(words, tmp_path):
    assert (
        main(
            [
                "simulate",
                "oscillator",
                "--synthetic",
                "50",
                *words.split(),
                "--out",
                str(tmp_path / "a.csv"),
            ]
        )
        == 2
    )


def test_a_curve_that_is_nearly_a_step_gets_a_warning():
    path = replay.DATA / "steel-frame-adaptive.csv"
    for im, warns in (("PGA", False), ("Sa", True)):
        notes = analyse(open_study(path, Roles(im=im)).dataset, Settings([0.7], ["spline"])).notes
        assert any("nearly a step" in note for note in notes) == warns
