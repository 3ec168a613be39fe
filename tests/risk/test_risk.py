import numpy as np
import pytest
from scipy.integrate import quad, trapezoid
from scipy.stats import norm

from fragdash import (
    Dataset,
    HazardCurve,
    InputError,
    PowerLaw,
    Settings,
    analyse,
    assess_risk,
    hazard_warnings,
    known_truth,
    true_probability,
)

LEVELS = np.geomspace(0.005, 20, 20)


def hazard(k=2.5, im="SA(0.6)", unit="g", levels=LEVELS, scale=1.0):
    return HazardCurve("", im, unit, tuple(levels * scale), tuple(1e-4 * levels**-k))


@pytest.mark.parametrize("k", [1.5, 2.5, 4])
@pytest.mark.parametrize("tabulated", [True, False])
def test_a_lognormals_rate_is_within_one_percent_of_the_closed_form(k, tabulated):
    dataset = known_truth()
    settings = Settings(
        (0.7, 1.5), ("mle", "lr"), hazard=hazard(k) if tabulated else PowerLaw(1e-4, k)
    )
    pairs = zip(analyse(dataset, settings).curves, assess_risk(dataset, settings), strict=True)
    for curve, risk in pairs:
        exact = 1e-4 * curve.median**-k * np.exp((k * curve.beta) ** 2 / 2)
        assert risk.annual_rate == pytest.approx(exact, rel=0.01)
        assert risk.lower < risk.annual_rate < risk.upper
        assert risk.return_period == pytest.approx(1 / exact, rel=0.01)
        assert risk.probability_in_50_years == pytest.approx(1 - np.exp(-50 * exact), rel=0.01)


def test_nonparametric_rates_find_the_true_rate_and_regression_is_measured_against_them():
    exact = quad(lambda a: true_probability(a, 0.7) * 2.5e-4 * a**-3.5, 0.05, 50, points=[0.45])[0]
    risks = assess_risk(known_truth(20_000), Settings((0.7,), hazard=hazard()))
    found = {risk.method: risk for risk in risks}
    for method in ("bmcs", "kde"):
        assert found[method].annual_rate == pytest.approx(exact, rel=0.04)
        assert found[method].lower < exact < found[method].upper
    lr, kde = found["lr"], found["kde"]
    assert lr.error == pytest.approx(lr.annual_rate / kde.annual_rate - 1)
    assert trapezoid(kde.rate_density, np.log(kde.im)) == pytest.approx(exact, rel=0.04)


def test_the_share_of_the_rate_from_beyond_the_data_is_given():
    whole = known_truth(5000)
    weak = whole.intensity < 1.2
    dataset = Dataset(whole.intensity[weak], whole.demand[weak])
    mle, kde = assess_risk(dataset, Settings((1.5,), ("mle", "kde"), hazard=PowerLaw(1e-4, 2)))
    fit = analyse(dataset, Settings((1.5,), ("mle",))).curves[0]
    above = quad(lambda a: norm.cdf(np.log(a / fit.median) / fit.beta) * 2e-4 * a**-3, 1.2, np.inf)
    assert mle.share_outside == pytest.approx(above[0] / mle.annual_rate, abs=0.01)
    assert kde.share_filled + 1e-12 >= kde.share_outside > 0.3
    assert "outside the data" in kde.note


def test_a_hazard_that_ends_too_low_gives_a_lower_bound_and_says_so():
    short, whole = (
        assess_risk(known_truth(), Settings((2.5,), ("kde",), hazard=hazard(levels=levels)))[0]
        for levels in (LEVELS[LEVELS < 1.2], LEVELS)
    )
    assert short.annual_rate < 0.5 * whole.annual_rate
    assert "ends before this curve has risen" in short.note
    assert whole.note is None


def test_no_failures_give_a_reason_and_not_a_rate_of_zero():
    (risk,) = assess_risk(known_truth(200), Settings((90,), ("kde",), hazard=PowerLaw()))
    assert risk.annual_rate is None
    assert "cannot give a rate" in risk.note


def test_a_hazard_for_another_im_or_unit_gets_a_warning():
    dataset = known_truth(100)
    assert hazard_warnings(dataset, hazard(), period=0.6) == []
    assert "hazard is for PGA" in hazard_warnings(dataset, hazard(im="PGA"), 0.6)[0]
    assert "data are for SA(1.2)" in hazard_warnings(dataset, hazard(), 1.2)[0]
    assert "nothing confirms" in hazard_warnings(dataset, hazard())[0]
    assert "unit (not stated)" in hazard_warnings(dataset, hazard(unit=""), 0.6)[0]


def test_a_hazard_in_another_unit_is_converted():
    in_g, in_gal = (
        assess_risk(known_truth(), Settings((1,), ("mle",), hazard=curve))[0].annual_rate
        for curve in (hazard(), hazard(unit="cm/s2", scale=980.665))
    )
    assert in_gal == pytest.approx(in_g)


def test_rates_need_a_hazard():
    with pytest.raises(InputError, match="need a hazard"):
        assess_risk(known_truth(100), Settings())
