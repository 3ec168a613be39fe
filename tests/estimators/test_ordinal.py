import numpy as np
import pytest
from statsmodels.miscmodels.ordinal_model import OrderedModel

from fragdash import Bootstrap, Dataset, Settings, analyse, fit, known_truth

RANDOM = np.random.default_rng(8)
IM = RANDOM.lognormal(-0.7, 0.8, 400)
STATES = np.searchsorted([0.2, 0.4, 0.8, 1.4], IM * RANDOM.lognormal(0, 0.5, 400))


def test_it_matches_statsmodels_and_its_standard_error():
    reference = OrderedModel(STATES, np.log(IM)[:, None]).fit(method="newton", disp=0)
    slope, cuts = reference.params[0], reference.model.transform_threshold_params(reference.params)
    model = fit(Dataset(IM, STATES, kind="states"), None, "ordinal", bootstrap=Bootstrap(400))
    assert model.to_frame()["median"].tolist() == pytest.approx(
        np.exp(cuts[1:-1] / slope), rel=1e-4
    )
    assert model.to_frame()["beta"].tolist() == pytest.approx([1 / slope] * 4, rel=1e-4)
    spread = model.fits[0].estimate.beta[1:].std()
    assert spread == pytest.approx(reference.bse[0] / slope**2, rel=0.2)


def test_demands_give_what_their_states_do_and_one_threshold_gives_the_mle():
    data = known_truth(500)
    states = Dataset(data.intensity, np.digitize(data.demand, [0.7, 1.5]), kind="states")
    curves = analyse(data, Settings([1.5, 0.7], ["ordinal"]), at=IM[:9]).curves
    expected = fit(states, [2, 1], "ordinal").predict(IM[:9])
    assert np.array([curve.probability for curve in curves]) == pytest.approx(expected)
    alone, mle = (fit(data, 1.5, method).predict(IM) for method in ("ordinal", "mle"))
    assert alone == pytest.approx(mle, abs=1e-5)


def test_an_empty_state_makes_two_medians_equal_and_one_never_reached_has_a_reason():
    data = Dataset(IM, np.where(STATES == 2, 3, STATES), kind="states")
    one, two, three, never = fit(data, [1, 2, 3, 9], "ordinal").curves
    assert one.median < two.median == three.median
    assert "No run reaches" in never.note


@pytest.mark.parametrize(
    ("states", "reason"),
    [(np.digitize(IM, [0.4, 0.8]), "do not overlap"), (4 - STATES, "do not become")],
)
def test_states_that_cannot_give_beta_say_why(states, reason):
    curves = fit(Dataset(IM, states, kind="states"), [1, 2], "ordinal").curves
    assert all(not curve.exists and reason in curve.note for curve in curves)
