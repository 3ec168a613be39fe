"""What each run says about a working lognormal, z = a + b · ln IM, at one threshold.

Its scores, summed within records, give a test that two cases have the same curve, and the
correlation that shared records put between their estimates. Neither needs a method to fit again.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize
from scipy.special import chdtrc, log_ndtr, ndtr

from fragdash.arrays import Floats, Integers
from fragdash.dataset import Dataset
from fragdash.diagnostics.pairing import Pairing

_RIDGE = 1e-9  # keeps the slope finite where failures and survivals do not overlap
_SMOOTHING = 0.5  # of the scatter in ln demand: the width over which a run counts as partly failed
_FLIPS, _MOST_FLIPPED = 1999, 400  # of the signs of records' scores; more records are normal enough
_MANY = 80  # failures and survivals in each case, for the likelihood ratio's χ² to hold
_FEWEST_RECORDS = 5


class Sample(NamedTuple):
    """Outcomes `failed` at ln IM `u`; or, if `bounds` are given, capacities between those."""

    u: Floats
    failed: Any
    bounds: Floats | None  # in ln IM
    mass: Floats
    copies: Integers  # the runs that each row stands for
    record: Integers

    @staticmethod
    def joined(first: "Sample", second: "Sample") -> "Sample":
        pairs = zip(first, second, strict=True)
        return Sample(*(None if a is None else np.concatenate([a, b]) for a, b in pairs))  # type: ignore[arg-type,list-item]


class Fit(NamedTuple):
    centre: float  # of ln IM
    a: float
    b: float
    log_likelihood: float
    scores: Floats  # (row, term), times the row's mass
    information: Floats  # (row, term, term), likewise

    def influence(self, gradient: Floats, sample: Sample, records: int) -> Any:
        """How much each record moves the function of (a, b) that has this gradient."""
        direction = np.linalg.lstsq(self.information.sum(axis=0), gradient, rcond=None)[0]
        return np.bincount(sample.record, self.scores @ direction, records)

    @property
    def median_gradient(self) -> Floats:
        """Of ln median = centre − a/b."""
        return np.array([-1 / self.b, self.a / self.b**2])

    def rate_gradient(self, slope: float) -> Floats:
        """Of ln rate = −k · ln median + k²β²/2, under a hazard of slope k."""
        return -slope * self.median_gradient - [0, slope**2 / self.b**3]


def samples_at(
    cases: tuple[Dataset, Dataset], pairing: Pairing, threshold: float, *, with_demands: bool
) -> list[Sample]:
    """`with_demands`, a run near the threshold counts as partly failed, which tells more."""
    smooth = with_demands and all(case.has_demands for case in cases)
    width = _SMOOTHING * np.mean([_scatter(case) for case in cases]) if smooth else 0
    samples = []
    for case, record in zip(cases, pairing[:2], strict=True):
        rows = (
            np.arange(len(case))
            if case.bounds is None
            else np.flatnonzero(case.demand == np.ceil(threshold))
        )
        demand = case.demand[rows]
        with np.errstate(divide="ignore"):
            failed = (
                ndtr(np.log(demand / threshold) / width) if width else 1.0 * (demand >= threshold)
            )
            bounds = None if case.bounds is None else np.log(case.bounds[rows])
        mass = (case.count * case.weight / case.weight.mean())[rows]
        samples.append(
            Sample(
                np.log(case.intensity[rows]), failed, bounds, mass, case.count[rows], record[rows]
            )
        )
    return samples


def fit_line(sample: Sample) -> Fit:
    centre, total = float(np.average(sample.u, weights=sample.mass)), sample.mass.sum()

    def cost(theta: Floats) -> tuple[float, Floats]:
        each, scores, _ = _terms(sample, centre, *theta)
        return (
            _RIDGE * theta @ theta - sample.mass @ each / total,
            2 * _RIDGE * theta - sample.mass @ scores / total,
        )

    limits = [(None, None), (None if sample.bounds is None else 1e-3, None)]
    options = {"ftol": 1e-15, "gtol": 1e-9}
    a, b = minimize(cost, [0, 1], jac=True, method="L-BFGS-B", bounds=limits, options=options).x
    each, scores, root = _terms(sample, centre, a, b)
    products = root[:, :, None] * root[:, None, :]
    if sample.bounds is not None:  # one specimen's score says too little of its own information
        products = np.average(products, axis=0, weights=sample.mass)[None]
    information = sample.mass[:, None, None] * products
    return Fit(centre, a, b, float(sample.mass @ each), sample.mass[:, None] * scores, information)


def same_curve(samples: list[Sample], fits: list[Fit], pairing: Pairing) -> float | None:
    """The p-value of the hypothesis that both cases have one curve, in median and in beta."""
    both = Sample.joined(*samples)
    pooled, first = fit_line(both), np.arange(len(both.u)) < len(samples[0].u)
    whole, own = pooled.information.sum(axis=0), pooled.information[first].sum(axis=0)
    borrowed = own @ np.linalg.pinv(whole)
    # Rao's efficient score: the first case's part, less what the pooled fit has used of it.
    scores = pooled.scores * first[:, None] - pooled.scores @ borrowed.T
    total = scores.sum(axis=0)
    if is_plain(both):
        if (
            both.bounds is None
            and min(min(s.copies @ s.failed, s.copies @ (1 - s.failed)) for s in samples) >= _MANY
        ):
            gain = sum(fit.log_likelihood for fit in fits) - pooled.log_likelihood
            return float(chdtrc(2, max(2 * gain, 0)))
        return float(chdtrc(2, total @ np.linalg.pinv(own - borrowed @ own) @ total))
    # A row that stands for n runs is n records, each with an n-th of its score.
    alone = np.bincount(both.record)[both.record] == 1
    scores = scores / np.sqrt(np.where(alone, both.copies, 1))[:, None]
    records = np.column_stack([np.bincount(both.record, x, pairing.size) for x in scores.T])
    records = records[np.unique(both.record)]
    if len(records) < _FEWEST_RECORDS and both.copies.max() == 1:
        return None
    if np.abs(records).max() < 1e-7:  # the cases are the same, run for run
        return 1.0
    inverse = np.linalg.pinv(records.T @ records, rcond=1e-9)
    statistic = total @ inverse @ total
    if len(records) > _MOST_FLIPPED or both.copies.max() > 1:
        return float(chdtrc(2, statistic))
    flipped = np.random.default_rng(0).choice([-1.0, 1.0], (_FLIPS, len(records))) @ records
    null = np.einsum("ij,jk,ik->i", flipped, inverse, flipped)
    beyond = np.mean([np.sum(null > statistic * (1 + tie)) for tie in (-1e-6, 1e-6)])  # mid-p
    return float((1 + beyond) / (1 + _FLIPS))


def is_plain(sample: Sample) -> bool:
    """Whether its runs are independent and of equal weight, and each failed or did not."""
    independent = len(np.unique(sample.record)) == len(sample.record)
    return bool(
        independent
        and np.allclose(sample.mass, sample.copies)
        and np.isin(sample.failed, (0, 1)).all()
    )


def _terms(sample: Sample, centre: float, a: float, b: float) -> tuple[Floats, Floats, Floats]:
    """Each run's log-likelihood, its gradient, and the root of its information."""
    if sample.bounds is not None:
        return _capacity_terms(sample.bounds - centre, a, b)
    x = np.column_stack([np.ones(len(sample.u)), sample.u - centre])
    z, y = (x @ [a, b]).clip(-30, 30), sample.failed
    fails, stands, density = log_ndtr(z), log_ndtr(-z), _log_density(z)
    slope = y * np.exp(density - fails) - (1 - y) * np.exp(density - stands)
    return (
        y * fails + (1 - y) * stands,
        x * slope[:, None],
        x * np.exp(density - (fails + stands) / 2)[:, None],
    )


def _capacity_terms(bounds: Floats, a: float, b: float) -> tuple[Floats, Floats, Floats]:
    x, exact = bounds.clip(-1e3, 1e3), bounds[:, 0] == bounds[:, 1]
    z = (a + b * x).clip(-30, 30)
    chance = np.maximum(
        np.where(z[:, 0] > 0, -np.diff(ndtr(-z))[:, 0], np.diff(ndtr(z))[:, 0]), 1e-300
    )
    density = np.exp(_log_density(z))
    between = np.column_stack([np.diff(density), np.diff(density * x)]) / chance[:, None]
    at = np.column_stack([-z[:, 0], 1 / b - z[:, 0] * x[:, 0]])
    scores = np.where(exact[:, None], at, between)
    return np.where(exact, _log_density(z[:, 0]) + np.log(b), np.log(chance)), scores, scores


def _log_density(z: Floats) -> Floats:
    return -(z**2) / 2 - np.log(2 * np.pi) / 2


def _scatter(case: Dataset) -> float:
    """Of ln demand about a line on ln IM, by its median absolute deviation."""
    rows = np.isfinite(case.demand) & (case.demand > 0)
    u, v = np.log(case.intensity[rows]), np.log(case.demand[rows])
    if rows.sum() < _FEWEST_RECORDS or not np.ptp(u):
        return 0.0
    residual = v - np.polyval(np.polyfit(u, v, 1), u)
    return float(1.48 * np.median(np.abs(residual - np.median(residual))))
