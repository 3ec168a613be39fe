"""Tables that are easy to misread. The right fits are from statsmodels and SciPy."""

import json
import shlex
from pathlib import Path

import pytest

from fragdash import export, open_study
from fragdash.cli import main
from fragdash.exports.command import command_of

FIXTURES = Path(__file__).parents[1] / "readers/tables/fixtures"
STRIPES = " ".join(f"file-per-stripe-a-{level}g.csv" for level in (0.4, 0.8, 1.2))


@pytest.fixture
def fit(capsys, monkeypatch):
    monkeypatch.chdir(FIXTURES)

    def run(words, output="--json"):
        code = main(["fit", *shlex.split(f"{words} --method mle --bootstrap 0 {output}")])
        out, error = capsys.readouterr()
        return error if code else json.loads(out) if output else out

    return run


def fits(printed):
    return [x for curve in printed["curves"] for x in (curve["median"], curve["beta"])]


RIGHT = {
    "unfinished-a.csv --threshold 0.015 --status IsFinish --unconverged collapse": [
        1.1113,
        0.22117,
    ],
    "unfinished-a.csv --threshold 0.015 --collapse IsFinish=False": [1.1113, 0.22117],
    "pooled-a.csv --by 'Building type'": [0.31732, 0.26562, 0.58238, 0.47964],
    "pooled-a.csv --where building=Concrete": [0.58238, 0.47964],
    "rows-per-run-a.csv --threshold 0.015 --largest-over direction": [0.93611, 0.20997],
    "damage-matrix-a.csv": [0.14841, 0.50530, 0.35468, 0.48195, 0.67784, 0.45687],
    "damage-matrix-a.csv --state-counts D0,D1,D2,D3 --threshold 2": [0.35468, 0.48195],
    "fractions-a.txt --share 2 --trials 25": [0.69141, 0.41169],
    "stripe-columns-a.csv --threshold 0.012 --levels stripe-columns-a-levels.csv": [
        0.57841,
        0.48262,
    ],
    "log-im-a.csv --im-log e": [0.58646, 0.56474],
    "simcenter-names-a.csv --threshold 0.012 --edp *PID*": [0.55392, 0.27473],
    "lists-a.csv --threshold 0.015 --edp StoreyDrifts": [0.89865, 0.16725],
    "record-typo.csv --threshold 2": [0.97933, 0.25571],
    "damage-words-a.csv --states None,Minor,Major,Destroyed --threshold 3": [0.67912, 0.52082],
    f"{STRIPES} --stack --levels 0.4,0.8,1.2 --threshold 0.016": [0.71131, 0.41576],
    f"{STRIPES} --stack --threshold 0.016": [0.71131, 0.41576],
    "capacity-a.csv --capacity 'Collapse Sa'": [1.2838, 0.49311],
    "onset-a.csv --capacity 'Onset drift' --outcome DS": [
        *(0.0039204, 0.34398, 0.0074947, 0.47990, 0.013315, 0.48601)
    ],
    "capacities.csv --capacity capacity --censored censored": [1.1612204, 0.45384826],
    "capacities.csv --capacity first_failed --survived last_survived": [1.1777077, 0.42825513],
}


@pytest.mark.parametrize("words", RIGHT)
def test_the_right_flags_give_the_right_fit_and_no_warning(fit, words):
    printed = fit(words)
    assert fits(printed) == pytest.approx(RIGHT[words], rel=1e-4)
    assert printed["warnings"] == []


@pytest.mark.parametrize("words", RIGHT)
def test_the_study_file_and_its_command_give_the_same_cases(fit, words, tmp_path):
    printed = fit(f"{words} --export {tmp_path}/all.fragdash")
    command = shlex.join(command_of(open_study(tmp_path / "all.fragdash"))[2:])
    for again in (fit(f"{tmp_path}/all.fragdash"), fit(command)):
        assert again["cases"] == printed["cases"]
        assert fits(again) == pytest.approx(fits(printed))


@pytest.mark.parametrize(
    ("words", "code", "column", "remedy"),
    [
        ("unfinished-a.csv", "unused_flag", "IsFinish", "--collapse IsFinish=False"),
        ("unfinished-a.csv --status IsFinish", "unconverged", "IsFinish", "--unconverged collapse"),
        ("pooled-a.csv", "pooled", "Building type", '--by "Building type"'),
        ("rows-per-run-a.csv", "repeated_runs", "direction", "--largest-over direction"),
        ("onset-a.csv", "doubtful_role", "DS", '--capacity "Onset drift"'),
        ("damage-matrix-a.csv --failures D2", "doubtful_role", "D3", "--state-counts D0,D1,D2,D3"),
        ("fractions-a.txt", "doubtful_role", "Column 2", '--share "Column 2"'),
        ("runaway-a.csv", "odd_demands", "Drift", "--collapse-above 0.05"),
        ("one-record-a.csv", "one_record", "Drift", "many records"),
        ("stripe-columns-a.csv --ida", "odd_beta", "level_1", "--levels"),
        ("log-im-a.csv", "rows_left_out", "est_logIM", "--im-log e"),
        ("simcenter-names-a.csv", "second_demand", "1-PID-2-1", "--edp 1-PID-1-1 --edp 1-PID-2-1"),
        ("same-name.csv --edp Drift", "second_demand", "Drift col3", '--edp "Drift col3"'),
        ("capacities.csv --capacity capacity", "capacities", "capacity (g)", "--censored"),
        ("capacities.csv --capacity first_failed", "rows_left_out", "first_failed (g)", ">1.5"),
        (f"{STRIPES} --stack --levels 0.8,0.4,1.2", "levels", "File", "another order"),
    ],
)
def test_a_misreading_is_warned_of_first_with_its_column_and_remedy(
    fit, words, code, column, remedy
):
    printed = fit(words)
    warning = printed["warnings"][0]
    assert (warning["code"], column in warning["columns"]) == (code, True)
    assert remedy in warning["text"]
    assert warning["text"] in printed["notes"]
    assert fit(words, "").startswith("- Warning: ")


def test_an_accepted_column_keeps_its_note_and_loses_its_warning(fit):
    printed = fit("pooled-a.csv --accept building")
    assert printed["warnings"] == []
    assert printed["notes"][0].startswith("The results differ")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("damage-matrix-a.csv --failures D2 --failures D3", "--state-counts"),
        ("capacity-a.csv", '--capacity "Collapse Sa (g)"'),
        ("pooled-a.csv --where building=steel", '"timber" and "concrete"'),
        ("pooled-a.csv --by PGA", "up to 24 cases"),
        ("pooled-a.csv pooled-a.csv", "given twice"),
        ("pooled-a.csv steel-frame", "its own table"),
        ("pooled-a.csv --capacity PGA --edp 3", "does not go with"),
        ("pooled-a.csv --largest-over building", "no rows differ only in"),
        ("stripe-columns-a.csv --levels 1,2", "2 levels are given for 5 stripes"),
        ("stripe-columns-a.csv --levels none.csv", "Give X,Y,...|FILE"),
        ("stripe-columns-a.csv --levels=-1,1,2,3,4", "A level of IM"),
        ("damage-words-a.csv --states None,Minor", "--states None,Minor,Major,Destroyed"),
        ("fractions-a.txt --share 2", "out of how many runs"),
        ("capacities.csv --capacity last_survived --survived first_failed", "swap"),
    ],
)
def test_refusals_name_the_cause(fit, words, message):
    assert message in fit(words)


def test_files_are_cases_under_the_same_thresholds(fit, tmp_path):
    for name, factor in (("as built", 1), ("retrofit", 2)):
        rows = (FIXTURES / "same-name.csv").read_text().splitlines()[1:]
        lines = [f"{float(row.split(',')[0]) * factor},{row.split(',')[1]}" for row in rows]
        (tmp_path / name).mkdir()
        (tmp_path / name / "runs.csv").write_text("\n".join(["Sa,Drift", *lines]))
    printed = fit(f"'{tmp_path}/as built/runs.csv' {tmp_path}/retrofit/runs.csv")
    assert [case["name"] for case in printed["cases"]] == ["as built/runs", "retrofit/runs"]
    assert (printed["runs"], "in 2 cases" in printed["reading"]) == (80, True)
    first, second = printed["curves"][0], printed["curves"][3]
    assert (first["threshold"], second["case"]) == (second["threshold"], "retrofit/runs")
    assert second["median"] == pytest.approx(2 * first["median"])


def test_a_column_of_a_stored_study_can_split_it(fit, tmp_path):
    export(open_study(FIXTURES / "pooled-a.csv"), tmp_path / "one.fragdash")
    printed = fit(f"{tmp_path}/one.fragdash --by building")
    assert [case["name"] for case in printed["cases"]] == ["timber", "concrete"]


def test_stated_units_label_the_data_and_convert_the_hazard(fit, tmp_path):
    (tmp_path / "g.csv").write_text("Sa (g),Annual rate\n0.01,1e-1\n0.1,1e-2\n1,1e-4\n10,1e-7")
    (tmp_path / "m.csv").write_text("Sa (%g),Annual rate\n1,1e-1\n10,1e-2\n100,1e-4\n1000,1e-7")
    one, other = (
        fit(f"runaway-a.csv --im-unit g --edp-unit rad --hazard {tmp_path}/{name}.csv")
        for name in "gm"
    )
    assert (one["im"], one["reading"][:26]) == ("Sa", "Drift (rad) against Sa (g)")
    assert one["curves"][0]["annual_rate"] == pytest.approx(other["curves"][0]["annual_rate"])


def test_cases_in_other_units_get_a_warning(fit):
    warning, *_ = fit("record-typo.csv runaway-a.csv --collapse-above 0.05")["warnings"]
    assert (warning["code"], warning["columns"]) == ("unlike_cases", ["Drift (%)", "Drift"])
