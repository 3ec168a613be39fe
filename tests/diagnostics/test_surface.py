import numpy as np
import pytest
import statsmodels.api as sm
from scipy.stats import norm

from fragdash import Dataset, InputError, Settings, fit_surface, rank_intensities


def log_median(u, w, twist):
    return 0.3 * u + 0.7 * w + twist * u * w


def two_ims(runs, twist=0.0):
    random = np.random.default_rng(0)
    u, w = random.multivariate_normal([0, 0], [[0.6, 0.35], [0.35, 0.6]], runs).T
    demand = np.exp(log_median(u, w, twist) + 0.3 * random.normal(size=runs))
    others = {"Sa": np.exp(w), "Noise": np.exp(random.normal(size=runs)), "Twice": 2 * np.exp(u)}
    return Dataset(np.exp(u), demand, im_name="PGA", other_intensities=others)


def truth(im, second, twist):
    return norm.cdf(log_median(np.log(im), np.log(second), twist) / 0.3)


def test_the_lognormal_is_the_probit_fit_on_both_ims():
    dataset = two_ims(800)
    design = sm.add_constant(np.log([dataset.intensity, dataset.other_intensities["Sa"]]).T)
    expected = sm.Probit(dataset.demand >= 1, design).fit(disp=0).params
    assert fit_surface(dataset, "Sa", 1).coefficients == pytest.approx(expected, abs=1e-5)


def test_the_kernel_density_follows_a_twisted_surface_that_the_lognormal_cannot():
    surface = fit_surface(two_ims(8000, 0.6), "Sa", 1, Settings(slice_at=0.6))
    exact = truth(surface.im, surface.second[:, None], 0.6)
    kde, lognormal = (np.abs(p - exact).mean() for p in (surface.kde, surface.lognormal))
    assert kde < 0.03
    assert lognormal > 2 * kde
    cut = surface.slices[1]
    along = truth(cut.im, 0.6, 0.6)
    assert ((cut.lower <= along + 1e-3) & (along <= cut.upper)).mean() > 0.85


def test_the_surface_is_blank_where_there_are_no_runs():
    surface = fit_surface(two_ims(2000), "Sa", 1)
    for values in (surface.kde, surface.lognormal):
        assert values.mask[0, -1]
        assert values.mask[-1, 0]
        assert not values.mask[24, 24]


@pytest.mark.parametrize(("second", "reason"), [("Twice", "says nothing"), ("PGV", "not a second")])
def test_a_useless_or_missing_second_im_is_refused(second, reason):
    with pytest.raises(InputError, match=reason):
        fit_surface(two_ims(100), second, 1)


def test_ims_are_ranked_by_the_scatter_that_they_leave():
    dataset = two_ims(3000)
    ranked = rank_intensities(dataset)
    assert (ranked[0].im_name, ranked[-1].im_name) == ("Sa", "Noise")
    design = sm.add_constant(np.log(dataset.other_intensities["Sa"]))
    line = sm.OLS(np.log(dataset.demand), design).fit()
    assert (ranked[0].zeta, ranked[0].r2) == pytest.approx((np.sqrt(line.scale), line.rsquared))
    assert ranked[0].zeta_with_current == pytest.approx(0.3, rel=0.03)
