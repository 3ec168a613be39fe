import json
import subprocess
import sys

import pytest

from fragdash import KernelDensity, fit_curve, known_truth
from fragdash.cli import main
from tests.comparing import assert_prints_curve


@pytest.fixture
def fit(capsys):
    def run(*words):
        assert main(["fit", *map(str, words), "--json"]) == 0
        printed = capsys.readouterr()
        assert printed.err == ""
        return json.loads(printed.out)

    return run


def test_the_json_has_the_promised_keys(fit):
    printed = fit("known-truth", "--threshold", 1, "--at", 0.7, "--at", 99)
    assert (printed["rows"], printed["im"], printed["edp"]) == (2000, "Sa (g)", "Drift (%)")
    curves = {curve["method"]: curve for curve in printed["curves"]}
    assert list(curves) == ["mle", "lr", "bilinear", "bmcs", "kde"]
    assert {"threshold", "median", "beta", "median_log_std", "lower", "note"} <= set(curves["kde"])
    assert {"A", "B", "zeta", "r2"} <= set(curves["lr"]["parameters"])
    assert "break_im" in curves["bilinear"]["parameters"]
    assert (curves["kde"]["im"], curves["kde"]["probability"][1]) == ([0.7, 99], None)
    assert "outside the data" in curves["kde"]["note"]
    assert [v["method"] for v in printed["verdicts"]] == ["mle", "lr", "bilinear"]
    assert {"threshold", "p_value", "text"} <= set(printed["verdicts"][0])


def test_the_command_gives_the_librarys_numbers(fit):
    words = "known-truth --runs 300 --draw 2 --threshold 1 --method kde --bandwidth 0.05,0.03,0.04"
    (printed,) = fit(*words.split())["curves"]
    curve = fit_curve(known_truth(300, 2), KernelDensity((0.05, 0.03, 0.04)), 1)
    assert_prints_curve(printed, curve)


def test_no_replicates_give_no_band(fit):
    (curve,) = fit("known-truth", "--threshold", 1, "--method", "mle", "--bootstrap", 0)["curves"]
    assert set(curve["lower"]) == {None}
    assert curve["median_log_std"] is None


def test_burtons_fits_and_how_thin_the_second_is(fit, samples):
    words = [
        "--im",
        "sa",
        "--threshold",
        "0.01",
        "--threshold",
        "0.02",
        "--method",
        "mle",
        "--method",
        "lr",
    ]
    printed = fit(samples / "tables" / "burton_5_storey.csv", *words)
    found = [value for curve in printed["curves"] for value in (curve["median"], curve["beta"])]
    expected = [0.20987, 0.30909, 0.22886, 0.34921, 1.3357, 0.94413, 0.5424, 0.34921]
    assert found == pytest.approx(expected, rel=1e-4)
    assert all("Only 5 runs" in curve["note"] for curve in printed["curves"][2:])


def test_a_hazard_file_adds_rates_and_names_the_site(fit, samples):
    hazard = ["--hazard", samples / "hazard" / "usgs_pga.csv", "--method", "mle"]
    first, second = (fit("bridge-pier", *hazard, *site) for site in ([], ["--site", "2"]))
    assert any("4 sites" in note for note in first["notes"])
    assert not any("4 sites" in note for note in second["notes"])
    assert 0 < second["curves"][0]["annual_rate"] != first["curves"][0]["annual_rate"]


def test_a_second_im_adds_the_surface(fit):
    printed = fit("bridge-pier", "--second-im", "psa", "--method", "mle")
    assert printed["surface"]["second_im"] == "PSa (g)"
    assert len(printed["surface"]["kde"]) == len(printed["surface"]["second"])
    assert printed["intensity_ranking"][0]["r2"] > 0.9


def test_the_readable_table_holds_medians_probabilities_and_verdicts(capsys):
    assert main(["fit", "known-truth", "--threshold", "Yield=0.7", "--at", "0.5"]) == 0
    printed = capsys.readouterr().out
    curve = fit_curve(known_truth(), KernelDensity(), 0.7, at=[0.5])
    for text in ("Yield (0.7%)", f"{curve.median:.4f}", f"{curve.probability[0]:.4f}", "Departs"):
        assert text in printed


@pytest.mark.parametrize(
    ("words", "reason"),
    [
        ("missing.csv", "no file or example"),
        ("known-truth --im PGV", 'no column "PGV"'),
        ("known-truth --threshold -1", "above zero"),
        ("known-truth --threshold high", 'cannot be "high"'),
        ("known-truth --method probit", "Choose one of"),
        ("known-truth --bootstrap 5001", "5,000"),
        ("known-truth --bandwidth 1,2,1", "not a covariance"),
        ("known-truth --at 0", "above zero"),
        ("known-truth --hazard missing.csv", "cannot be read"),
        ("known-truth" + " --threshold 1" * 13, "at most 12"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(capsys, words, reason):
    assert main(["fit", *words.split()]) == 2
    printed = capsys.readouterr()
    assert printed.out == ""
    assert printed.err.count("\n") == 1
    assert reason in printed.err


@pytest.mark.parametrize(
    "code",
    [
        "import fragdash; [getattr(fragdash, name) for name in fragdash.__all__]",
        "from fragdash.cli import main; main(['fit', 'bridge-pier', '--json'])",
        "from fragdash.cli import main; main(['--help'])",
    ],
)
def test_the_library_and_fit_import_neither_panel_nor_opensees(code):
    run = subprocess.run(
        [sys.executable, "-X", "importtime", "-c", code], capture_output=True, text=True, check=True
    )
    imported = {
        line.rpartition("|")[2].strip().partition(".")[0] for line in run.stderr.splitlines()
    }
    assert "fragdash" in imported
    assert not imported & {"panel", "bokeh", "holoviews", "openseespy", "dask", "matplotlib"}


def test_spectral_values_at_another_damping_get_a_warning_with_a_hazard(fit):
    words = ["--im", "Sa", "--method", "mle", "--bootstrap", 0, "--power-law", "1e-4,2"]
    assert any("2% damping" in note for note in fit("steel-frame", *words)["notes"])
    assert not any("damping" in note for note in fit("bridge-pier", *words)["notes"])
