import json
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from benchmarks import hunting
from fragdash import InputError, open_study
from fragdash.cli import main
from fragdash.motions import GroundMotion, Parameters, Scenario, synthesize
from fragdash.server.single_run import rebuild_run
from fragdash.simulation import (
    Campaign,
    HuntAndFill,
    Recorded,
    Stripes,
    Synthetic,
    find_structure,
    read_campaign_table,
    rebuild_structure,
    run_campaign,
    shake,
)
from fragdash.simulation.scaling import Tried

SHORT = Scenario({"duration": 5, "mid_time": 3})
OSCILLATOR = find_structure("oscillator").with_settings({"period": 1, "hardening": -0.05})
IDA = Campaign(OSCILLATOR, Synthetic(5, scenario=SHORT), scaling=HuntAndFill(10))


@pytest.fixture(scope="module")
def ida(tmp_path_factory):
    path = tmp_path_factory.mktemp("ida") / "ida.csv"
    run_campaign(IDA, path, jobs=2)
    return path


def test_an_ida_that_is_stopped_resumes_to_the_same_table_on_other_workers(ida, tmp_path):
    cancel = threading.Event()
    part = run_campaign(
        IDA, tmp_path / "a.csv", jobs=1, cancel=cancel, progress=lambda p: p.done and cancel.set()
    )
    assert 0 < len(part.rows) < 50
    assert open_study(tmp_path / "a.csv").dataset.collapses <= open_study(ida).dataset.collapses
    run_campaign(IDA, tmp_path / "a.csv", jobs=1)
    assert (tmp_path / "a.csv").read_bytes() == ida.read_bytes()


def test_an_ida_opens_with_no_flags_and_collapse_as_a_threshold(ida, capsys):
    assert main(["fit", str(ida), "--json", "--method", "mle"]) == 0
    printed = json.loads(capsys.readouterr().out)
    assert (printed["kind"], printed["im"], printed["warnings"]) == ("ida", "PSa (g)", [])
    assert (printed["curves"][-1]["threshold_name"], printed["curves"][-1]["threshold"]) == (
        "Collapse",
        10,
    )
    assert any("scale their record by over 5" in note for note in printed["notes"])


def test_a_scaled_row_can_be_run_again(ida):
    run, row = rebuild_run(open_study(ida).source, 3), read_campaign_table(ida).rows[3]
    assert shake(run.structure, run.motion).peak == pytest.approx(float(row["Drift (%)"]), rel=1e-3)


def test_stripes_of_each_component_are_at_their_levels_with_5_percent_damping(tmp_path):
    parts = [synthesize(Parameters(duration=5, mid_time=3), seed) for seed in range(4)]
    records = Recorded([GroundMotion("a", *parts[:2]), GroundMotion("b", *parts[2:])])
    elastic = find_structure("oscillator").with_settings({"strength": 5, "damping": 0.02})
    campaign = Campaign(elastic, records.each_component(), scaling=Stripes([0.4, 0.2]))
    table = run_campaign(campaign, tmp_path / "a.csv", jobs=1)
    assert table.header["sa_damping"] == "0.05" and table.complete
    assert [row["Record"] for row in table.rows[::2]] == ["a", "a (second)", "b", "b (second)"]
    dataset = open_study(tmp_path / "a.csv").dataset
    assert (dataset.kind, sorted(set(dataset.intensity)), dataset.record.max()) == (
        "stripes",
        [0.2, 0.4],
        3,
    )
    own = run_campaign(replace(campaign, sa_damping=0.02), tmp_path / "b.csv", jobs=1)
    for row in own.rows:  # an elastic drift follows from PSa at its own damping
        exact = 100 * float(row["PSa (g)"]) * 9.81 / (2 * np.pi / 0.5) ** 2 / 3
        assert float(row["Drift (%)"]) == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize("capacity", np.geomspace(0.03, 8, 15))
def test_twelve_runs_bracket_any_capacity(capacity):
    low, high = hunting.bracket(
        hunting.hunt(lambda im: 10 if im >= capacity else 5 * im / capacity)
    )
    assert low < capacity <= high <= 1.1 * low


def test_hunted_curves_are_unbiased_and_their_bands_cover():
    bias, holds = hunting.bias_and_coverage(30, 20)
    assert np.abs(bias).mean() < 0.02 and holds.mean() > 0.85


def test_the_hunt_passes_a_run_that_did_not_converge_and_the_reader_takes_it_for_no_collapse():
    broken = [Tried(0.1, "finished", 0.1), Tried(0.3, "not converged", 0)]
    assert HuntAndFill().next_levels(broken)[0] > 0.3
    fell = [Tried(0.1, "finished", 0.1), Tried(0.5, "finished", 0.6), Tried(0.55, "collapsed", 1)]
    dataset = hunting.as_case([broken, fell]).dataset
    assert np.isfinite(dataset.demand[dataset.record == 0]).all()
    assert any(note.is_warning and "without a collapse" in note for note in dataset.notes)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Stripes([]),
        lambda: Stripes([0, 1]),
        lambda: HuntAndFill(1),
        lambda: HuntAndFill(12, "Arias"),
    ],
)
def test_bad_scaling_is_refused(make):
    with pytest.raises(InputError):
        make()


@pytest.mark.parametrize("name", ["hinge-frame", "hinge-frame-retrofit"])
def test_the_examples_rows_come_from_its_structure(name, tmp_path):
    shipped = read_campaign_table(Path(__file__).parents[2] / "data" / f"{name}.csv")
    motions = Synthetic(1, scenario=Scenario({"arias": 0.5, "duration": 12, "mid_time": 6}))
    campaign = Campaign(rebuild_structure(shipped.header), motions, scaling=HuntAndFill(3))
    drifts = {row["Motion"]: float(row["Drift (%)"]) for row in shipped.rows}
    first, *_ = run_campaign(campaign, tmp_path / "a.csv", jobs=1).rows
    assert float(first["Drift (%)"]) == pytest.approx(drifts[first["Motion"]], rel=1e-4)
