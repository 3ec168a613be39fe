"""Files that hold several cases, an added dispersion, or losses."""

import io
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

from fragdash import (
    Dataset,
    InputError,
    Settings,
    Study,
    assess_loss,
    export,
    fit,
    known_truth,
    open_study,
)
from fragdash.exports import render

DATA = known_truth(300)
CASES = {
    name: Dataset(factor * DATA.intensity, DATA.demand, im_name="PGA (cm/s2)")
    for name, factor in (("As built", 981), ("=补强", 1300), ("=加固", 1500))
}


def study(**settings):
    return Study.from_cases(CASES, Settings(**{"thresholds": [0.7, 1.5]} | settings))


def elements(exported, tag):
    return ElementTree.fromstring(exported.content).findall(f".//{{*}}{tag}")


def numbers(function, tag):
    return np.array(function.find(f"{{*}}{tag}").text.split(), float)


@pytest.mark.parametrize("ratios", [(0.1, 0.8), (0, 1), (1, 1)])
@pytest.mark.parametrize("method", ["spline", "mle", "kde"])
def test_a_vulnerability_model_gives_our_mean_losses_within_the_beta_distributions_bound(
    method, ratios
):
    exported = render(
        study(loss_ratios=ratios, methods=[method], added_beta=0.2), ".vulnerability.xml"
    )
    functions = elements(exported, "vulnerabilityFunction")
    assert len({function.get("id") for function in functions}) == 3
    for function, data in zip(functions, CASES.values(), strict=True):
        levels, mean, cov = (numbers(function, tag) for tag in ("imls", "meanLRs", "covLRs"))
        assert (np.diff(levels) > 0).all()
        assert ((cov**2 * mean < 1 - mean) | (cov == 0)).all() and not cov[
            (mean == 0) | (mean == 1)
        ].any()
        im = np.geomspace(0.05, 10, 200)
        model = fit(data, [0.7, 1.5], method).with_added_beta(0.2)
        ours = assess_loss(model, ratios, at=980.665 * im).vulnerability.mean
        assert np.interp(im, levels, mean, left=0) == pytest.approx(ours, abs=3e-4)


def test_a_vulnerability_model_needs_ratios():
    with pytest.raises(InputError, match="loss ratios"):
        render(study(), ".vulnerability.xml")


def test_one_fragility_file_holds_every_case_with_the_added_dispersion():
    whole = study(methods=["ordinal"], added_beta=0.4)
    functions = elements(render(whole, ".xml"), "fragilityFunction")
    assert [function.get("id") for function in functions] == [
        "As_built_1",
        "structure_2",
        "structure_3",
    ]
    table = pd.read_csv(io.BytesIO(render(whole, ".pelicun.csv").content))
    beta = fit(DATA, [0.7, 1.5], "ordinal").curves[0].beta
    assert table["LS1-Theta_1"].tolist() == pytest.approx([np.hypot(beta, 0.4)] * 3, rel=1e-4)


def test_a_case_without_curves_is_left_out_with_a_warning():
    cases = CASES | {"Stiff": Dataset(DATA.intensity, DATA.demand / 100, im_name="PGA (cm/s2)")}
    exported = render(Study.from_cases(cases, Settings([0.7], ["mle"])), ".xml")
    assert len(elements(exported, "fragilityFunction")) == 3
    assert exported.notes[0].startswith('Warning: the case "Stiff" is left out')


def test_the_summary_has_a_row_for_each_case_and_threshold():
    table = pd.read_csv(io.BytesIO(render(study(added_beta=0.3), ".summary.csv").content))
    assert table.case.tolist() == ["As built"] * 2 + ["'=补强"] * 2 + ["'=加固"] * 2
    assert table.lr_beta.tolist() == pytest.approx(np.hypot(table.lr_fitted_beta, 0.3), rel=1e-3)
    assert table.spline_beta.tolist() == pytest.approx(
        np.hypot(table.spline_fitted_beta, 0.3), rel=0.15
    )
    assert table.mle_median[2] / table.mle_median[0] == pytest.approx(1300 / 981, rel=1e-3)


def test_the_study_file_keeps_the_decisions_settings(tmp_path):
    whole = study(added_beta=0.3, loss_ratios="10%, 1", replacement_value=1e6, sufficiency=["M"])
    export(whole, tmp_path / "all.fragdash")
    assert open_study(tmp_path / "all.fragdash").settings == whole.settings
    assert whole.settings.loss_ratios == (0.1, 1)
