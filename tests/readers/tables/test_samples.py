"""Other people's real result files give their published or independently fitted curves."""

import pytest

from fragdash.estimators import LinearRegression, MaximumLikelihood, fit_curve
from fragdash.readers.tables import Roles, guess_roles, join, read_file, to_dataset

MLE, LR = MaximumLikelihood(), LinearRegression()
BURTON_MAT, GEM = ("burton_sa.mat", "burton_drift.mat"), ("gem_intensities.csv", "gem_demands.csv")


@pytest.mark.parametrize(
    ("files", "roles", "method", "threshold", "median", "beta"),
    [
        (["burton_5_storey.csv"], Roles(im="sa"), MLE, 0.01, 0.20987, 0.30909),
        (["burton_5_storey.csv"], Roles(im="sa"), LR, 0.01, 0.22886, 0.34921),
        (BURTON_MAT, Roles(im="2", edp=("2",)), MLE, 0.01, 0.20987, 0.30909),
        (GEM, Roles(im="1"), MLE, 0.003, 1.3504, 0.15086),
        (GEM, Roles(im="1"), LR, 0.003, 1.612, 0.40314),
        (
            ["dahal_stripe_counts.csv"],
            Roles(failures="B1-Existing", trials=45),
            MLE,
            1,
            1.2194,
            0.3101,
        ),
        (
            ["dahal_stripe_counts.csv"],
            Roles(failures="B2-Retrofit", trials=45),
            MLE,
            1,
            4.4462,
            0.3993,
        ),
        (["baker_stripe_counts.xlsx"], Roles(), MLE, 1, 1.0761, 0.42924),
        (["soliman_outcomes.csv"], Roles(), MLE, 1, 8.6712, 0.73608),
        (["baker_damage_states.csv"], Roles(), MLE, 2, 0.434, 0.65654),
    ],
)
def test_the_fit_is_the_known_one(samples, files, roles, method, threshold, median, beta):
    paths = [samples / "tables" / name for name in files]
    tables = [read_file(path) for path in paths]
    table = join(*tables) if len(tables) == 2 else tables[0]
    dataset = to_dataset(table, roles)
    curve = fit_curve(dataset, method, threshold)
    assert (curve.median, curve.beta) == pytest.approx((median, beta), rel=3e-4)

    again = [read_file(path, table.layout) for path in paths]
    again = join(*again) if len(again) == 2 else again[0]
    assert to_dataset(again, guess_roles(table, roles)).fingerprint == dataset.fingerprint


def test_a_ragged_ida_agrees_with_its_capacities(samples):
    dataset = to_dataset(read_file(samples / "tables/pledger_ida.xlsx"), Roles())
    curve = fit_curve(dataset, MLE, 4)
    assert (dataset.kind, dataset.runs, dataset.record.max()) == ("ida", 3300, 99)
    assert curve.median == pytest.approx(0.512, rel=0.05)
    assert curve.beta == pytest.approx(0.363, rel=0.15)


def test_unconverged_outcomes_stay_unless_the_user_says_otherwise(samples):
    table = read_file(samples / "tables/soliman_outcomes.csv")
    assert "83 runs did not converge" in to_dataset(table, Roles()).notes[0]
    assert to_dataset(table, Roles(unconverged="drop")).runs == 781


def test_the_loose_guess_finds_counts(samples):
    roles = guess_roles(read_file(samples / "tables/dahal_stripe_counts.csv"), strict=False)
    assert (roles.failures, roles.trials) == ("B1-Existing", 45)
