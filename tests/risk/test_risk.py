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


@pytest.mark.parametrize(
    ("ours", "theirs", "warned"),
    [
        ("Sa avg 0.2-3 s (g)", "AvgSA(1.0)", "same periods"),
        ("Sa avg 0.2-3 s (g)", "AVGSA(0.1-2 s)", "rates mean nothing. Choose"),
        ("AvgSA(2.0) (g)", "AvgSA(1.0)", "rates mean nothing. Choose"),
        ("Sa avg (g)", "AvgSA(1.0)", "same periods"),
        ("Sa avg (0.2 s to 3 s) (g)", "AVGSA(0.2-3 s)", None),
        ("AvgSA(1.0) (g)", "AvgSA(1.0)", None),
    ],
)
def test_an_average_must_be_over_the_same_periods(ours, theirs, warned):
    dataset = Dataset([0.1, 0.2], [1, 2], im_name=ours, period=1.0)
    notes = hazard_warnings(dataset, hazard(im=theirs))
    assert [warned in note for note in notes] == ([True] if warned else [])


@pytest.mark.parametrize(("k0", "reason"), [(1e-40, "too small"), (1e4, "not credible")])
def test_a_rate_that_makes_no_sense_gives_way_to_its_reason(k0, reason):
    (risk,) = assess_risk(known_truth(), Settings((1,), ("mle",), hazard=PowerLaw(k0, 2)))
    assert (risk.annual_rate, risk.return_period) == (None, None)
    assert reason in risk.note


def test_a_rate_mostly_from_outside_the_data_gets_a_warning():
    whole = known_truth()
    strong = whole.intensity > 0.5
    dataset = Dataset(whole.intensity[strong], whole.demand[strong])
    (risk,) = assess_risk(dataset, Settings((0.7,), ("lr",), hazard=PowerLaw(1e-4, 3)))
    assert risk.share_outside > 0.5
    assert any(note.is_warning and "outside the data" in note for note in risk.notes)


def test_the_density_under_a_coarse_hazard_is_smooth_and_keeps_the_rate():
    def exceeded(im):
        return 1e-4 * np.exp(-2.5 * np.log(im) - 0.2 * np.log(im) ** 2)

    levels = np.geomspace(0.01, 10, 11)
    coarse = HazardCurve("", "", "", levels, exceeded(levels))
    settings = Settings((1.5,), ("mle",), hazard=coarse)
    (risk,), (curve,) = (
        assess_risk(known_truth(), settings),
        analyse(known_truth(), settings).curves,
    )
    u, density = np.log(risk.im), risk.rate_density
    exact = norm.cdf(u, np.log(curve.median), curve.beta) * exceeded(risk.im) * (2.5 + 0.4 * u)
    assert density / density.max() == pytest.approx(exact / exact.max(), abs=0.01)
    assert trapezoid(density, u) == pytest.approx(risk.annual_rate - exceeded(10), rel=1e-4)


def cloud_with_collapses():
    rng = np.random.default_rng(0)
    im = rng.lognormal(-0.7, 0.7, 300)
    demand = 1.5 * im * rng.lognormal(0, 0.3, 300)
    return Dataset(im, np.where(im > rng.lognormal(0.2, 0.5, 300), np.inf, demand))


def test_the_collapse_curve_is_logistic_from_the_weakest_collapse_and_lognormal_below():
    dataset = cloud_with_collapses()
    im = dataset.intensity[np.isinf(dataset.demand)].min() * np.array([0.1, 0.5, 1, 3, 10])
    (curve,) = analyse(dataset, Settings((1e6,), ("lr",)), at=im).curves
    logit = curve.parameters["collapse_intercept"] + curve.parameters["collapse_slope"] * np.log(im)
    exact, shape = 1 / (1 + np.exp(-logit)), norm.cdf(logit / 1.668)
    exact[:2] = exact[2] * shape[:2] / shape[2]
    assert np.asarray(curve.probability) == pytest.approx(exact, rel=1e-6, abs=0)


def test_with_collapses_a_steep_power_law_gives_the_rate_of_its_part_near_the_data():
    rates = [
        assess_risk(cloud_with_collapses(), Settings((2,), ("lr",), hazard=site))[0].annual_rate
        for site in (PowerLaw(1e-4, 4), hazard(4))
    ]
    assert rates[0] == pytest.approx(rates[1], rel=0.01)


def test_a_regressions_rate_of_collapse_is_near_the_closed_form_under_a_steep_hazard():
    rng = np.random.default_rng(0)
    im = np.geomspace(0.05, 3, 300)
    demand = np.where(im > rng.lognormal(0, 0.4, 300), np.inf, im * rng.lognormal(0, 0.3, 300))
    (risk,) = assess_risk(Dataset(im, demand), Settings((9,), ("lr",), hazard=PowerLaw(1e-4, 4)))
    assert 0.5 < risk.annual_rate / (1e-4 * np.exp((4 * 0.4) ** 2 / 2)) < 2


def test_rates_need_a_hazard():
    with pytest.raises(InputError, match="need a hazard"):
        assess_risk(known_truth(100), Settings())
