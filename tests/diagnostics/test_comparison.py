"""Comparisons and the choice of IM, against statsmodels and by simulation."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from benchmarks.decisions import HAZARD, false_alarms, two_cases
from fragdash import (
    Dataset,
    InputError,
    PowerLaw,
    Roles,
    Settings,
    Study,
    assess_loss,
    compare,
    export,
    fit,
    known_truth,
    open_study,
    rank_intensities,
)
from fragdash.cli import main
from fragdash.studies.decisions import decide

FIXTURES = Path(__file__).with_name("fixtures")


def printed(capsys, *words):
    assert main(["fit", *map(str, words), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def test_counts_compare_as_in_statsmodels(capsys):
    right = json.loads((FIXTURES / "compare.json").read_text())
    (found,) = printed(capsys, FIXTURES / "compare.csv", "--by", "design", "--method", "mle")[
        "comparisons"
    ]
    assert (found["case"], found["against"], found["paired"]) == ("retrofit", "existing", 0)
    assert [found[key] for key in ("median_ratio", "lower", "upper", "p_value")] == pytest.approx(
        [right["median_ratio"], *right["ratio_95_delta"], right["same_curve"]["p"]], rel=1e-4
    )


@pytest.mark.parametrize("design", [("cloud", 100), ("stripes", 15), ("capacities", 22)])
@pytest.mark.parametrize("paired", [False, True])
def test_false_alarms_are_near_five_percent(design, paired):
    assert 1.5 <= float(false_alarms((design, paired, True, 200))[:-1]) <= 9.5  # ±3 standard errors


@pytest.mark.parametrize("method", ["spline", "mle", "kde"])
def test_pairing_narrows_the_interval(method):
    case, against = two_cases("stripes", 30, True, np.random.default_rng(1), 1.2)
    apart = Dataset(case.intensity, case.demand, kind="stripes", record=case.record + 100)
    found = [compare(fit(data, 1, method), fit(against, 1, method)) for data in (case, apart)]
    widths = [np.ptp(np.log(each.differences[0].median_ratio)) for each in found]
    assert [each.paired for each in found] == [30, 0]
    assert widths[0] < 0.85 * widths[1]
    assert found[0].text == "The data tell the two cases apart, with 30 records paired."


def test_a_case_does_not_differ_from_itself():
    model = fit(known_truth(80), [0.7, 1.5])
    found = compare(model, model, HAZARD, [0.1, 1])
    assert [difference.p_value for difference in found.differences] == [1, 1]
    assert found.loss_ratio == pytest.approx((1, 1, 1), abs=1e-6)


def test_scaled_ims_give_that_ratio_and_its_power_in_rate_and_loss():
    data = known_truth(300)
    found = compare(
        *(fit(Dataset(x * data.intensity, data.demand), [0.7, 1.5], "lr") for x in (1.3, 1)),
        HAZARD,
        [0.1, 1],
    )
    assert found.differences[0].median_ratio.value == pytest.approx(1.3)
    assert found.loss_ratio.value == pytest.approx(1.3**-2.5, rel=0.01)


def test_records_pair_by_name_across_files_and_through_a_study_file(tmp_path, capsys):
    data = known_truth(40)
    frame = pd.DataFrame(
        {"Record": [f"GM{at}" for at in range(40)], "Sa": data.intensity, "Drift": data.demand}
    )
    frame.to_csv(tmp_path / "a.csv", index=False)
    frame.assign(Sa=frame.Sa * 1.1).sample(frac=0.9, random_state=0).to_csv(
        tmp_path / "b.csv", index=False
    )
    assert printed(capsys, tmp_path / "a.csv", tmp_path / "b.csv")["comparisons"][0]["paired"] == 36
    cases = two_cases("stripes", 8, True, np.random.default_rng(0))
    export(Study.from_cases(dict(zip("ab", cases, strict=True))), tmp_path / "both.fragdash")
    assert printed(capsys, tmp_path / "both.fragdash")["comparisons"][0]["paired"] == 8


@pytest.mark.parametrize("other", ["PGA (g)", "Sa(0.5 s) (g)", "Sa(1 s) (m/s2)"])
def test_other_ims_are_not_compared(other, tmp_path, capsys):
    data = known_truth(60)
    cases = {
        name: Dataset(data.intensity, data.demand, im_name=name) for name in ("Sa(1 s) (g)", other)
    }
    with pytest.raises(InputError, match="each under its own hazard"):
        compare(*(fit(case, 1) for case in cases.values()))
    export(Study.from_cases(cases), tmp_path / "both.fragdash")
    found = printed(capsys, tmp_path / "both.fragdash")
    assert (found["comparisons"], found["warnings"][0]["code"]) == ([], "unlike_cases")


def test_sufficiency_matches_the_joint_regression(capsys):
    right = json.loads((FIXTURES / "sufficiency.json").read_text())["ims"]
    words = "--im", "PGA", "--sufficiency", "M", "--sufficiency", "R", "--method", "lr"
    ranking = printed(capsys, FIXTURES / "sufficiency.csv", *words)["intensity_ranking"]
    assert [item["im_name"] for item in ranking] == list(right)
    for item, own in zip(ranking, right.values(), strict=True):
        assert item["zeta_lower"] < item["zeta"] < item["zeta_upper"]
        assert [item["zeta"], item["proficiency"], *item["sufficiency"].values()] == pytest.approx(
            [own["zeta"], own["proficiency"], *own["p_in_joint_regression"].values()], rel=1e-4
        )


def test_sufficiency_against_words_is_the_f_test():
    data = open_study(FIXTURES / "sufficiency.csv", Roles(im="PGA")).dataset
    soil = np.array(list("BCD"))[np.arange(len(data)) % 3]
    frame = pd.DataFrame({"v": np.log(data.demand), "u": np.log(data.intensity), "soil": soil})
    right = smf.ols("v ~ u + soil", frame).fit().compare_f_test(smf.ols("v ~ u", frame).fit())[1]
    assert rank_intensities(data, {"Soil": soil})[-1].sufficiency["Soil"] == pytest.approx(right)


def test_the_rankings_intervals_cover_and_shared_records_raise_few_false_alarms():
    holds, alarms = [], []
    for seed in range(300):
        random = np.random.default_rng(seed)
        data = two_cases("stripes", 30, False, random)[0]
        (found,) = rank_intensities(data, {"M": random.uniform(5, 8, 30)[data.record]})
        holds.append(found.zeta_lower < 0.4 < found.zeta_upper)
        alarms.append(found.sufficiency["M"] < 0.05)
    assert np.mean(holds) > 0.88
    assert 0.015 < np.mean(alarms) < 0.09


def study_of(**cases):
    settings = Settings([0.7, 1.5], hazard=PowerLaw(), loss_ratios=[0.1, 1])
    return Study.from_cases(cases, settings)


def test_a_case_with_another_im_gets_no_loss_from_the_first_ones_hazard():
    data = known_truth(200)
    pga, sa = (Dataset(data.intensity, data.demand, im_name=x) for x in ("PGA (g)", "Sa(1 s) (g)"))
    first, second = decide(study_of(a=pga, b=sa)).consequences
    assert first.loss.annual_loss and second.loss.annual_loss is None and not second.risks


def test_demands_in_unlike_units_are_not_compared():
    data = known_truth(200)
    percent = Dataset(data.intensity, data.demand, demand_name="Drift (%)")
    for factor, compared in ((0.01, False), (0.7, True)):
        other = Dataset(data.intensity, factor * data.demand, demand_name="Drift")
        assert bool(decide(study_of(a=percent, b=other)).comparisons) == compared


def test_a_retrofit_that_never_fails_is_told_apart():
    data = known_truth(200)
    strong = Dataset(data.intensity, 0.02 * data.demand, demand_name=data.demand_name)
    (difference,) = compare(fit(strong, 0.7), fit(data, 0.7)).differences
    assert difference.p_value < 0.001 and difference.median_ratio.value is None


def test_the_saving_is_the_difference_in_loss_and_its_interval_holds_the_truth():
    holds = []
    for seed in range(20):
        cases = two_cases("cloud", 100, seed % 2, np.random.default_rng(seed), 1.25)
        models = [fit(case, 1.0) for case in cases]
        saving = compare(*models, HAZARD, [1]).saving
        after, before = (assess_loss(model, [1], HAZARD).annual_loss for model in models)
        assert saving.value == pytest.approx(before - after)
        exact = 1e-4 * np.exp((2.5 * 0.4) ** 2 / 2) * (1 - 1.25**-2.5)
        holds.append(saving.lower <= exact <= saving.upper)
    assert sum(holds) >= 17


def test_models_with_other_added_betas_are_refused():
    model = fit(known_truth(200), 0.7)
    with pytest.raises(InputError, match="added beta"):
        compare(model.with_added_beta(0.6), model)
