import numpy as np
import pytest
from scipy.integrate import trapezoid

from fragdash import (
    Dataset,
    InputError,
    Settings,
    analyse,
    demand_at,
    joint_density,
    known_truth,
    residuals,
)


def test_the_shaded_tails_are_the_curves_probabilities():
    dataset = known_truth(3000)
    near = demand_at(dataset, 1.2)
    point = int(np.searchsorted(near.demand, 1.5))
    analysis = analyse(dataset, Settings((near.demand[point],)), at=[1.2])
    probability = {curve.method: curve.probability[0] for curve in analysis.curves}
    for method, density in (("lr", near.regression), ("kde", near.kernel)):
        tail = trapezoid(density[point:], np.log(near.demand[point:]))
        assert tail == pytest.approx(probability[method], abs=0.004)
    assert np.mean(near.scaled_demand >= near.demand[point]) == pytest.approx(probability["bmcs"])
    assert near.histogram @ np.diff(np.log(near.edges)) == pytest.approx(1)


def test_residuals_show_the_scatter_growing_past_the_knee():
    left = residuals(known_truth(20_000))
    spread = np.interp([0.2, 2], left.im, left.local_spread)
    assert spread == pytest.approx([0.12, 0.12 + 0.21 * np.tanh(1.5 * np.log(2 / 0.45))], rel=0.08)


def test_the_joint_density_has_the_runs_mean():
    dataset = known_truth()
    joint = joint_density(dataset)
    u, v = np.log(joint.im), np.log(joint.demand)
    assert trapezoid(trapezoid(joint.density, u), v) == pytest.approx(1, abs=0.01)
    mean = trapezoid(trapezoid(joint.density, u) * v, v)
    assert mean == pytest.approx(np.log(dataset.demand).mean(), abs=0.01)


def test_outcomes_have_no_demands_to_look_at():
    with pytest.raises(InputError, match="measured demands"):
        demand_at(Dataset(np.arange(1, 9), np.arange(8) % 2, kind="outcomes"), 3)
