"""Ways to draw runs whose fragility curves are known exactly. u is ln IM, and v is ln demand."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy import stats
from scipy.special import expit, ndtr

from fragdash import Dataset, Roles, open_study
from fragdash.estimators.binary import maximise, probit

RUNS, RECORDS = (30, 60, 200, 1000), (20, 40)
_LATENT = np.linspace(-5, 5, 401)  # a record's normal score, to integrate over
_LATENT_SHARE = stats.norm.pdf(_LATENT) / stats.norm.pdf(_LATENT).sum()


@dataclass(frozen=True)
class Truth:
    name: str
    thresholds: tuple
    draw: Callable  # (size, random) to a Dataset
    curve: Callable  # (u, threshold) to probabilities
    sizes: tuple = RUNS
    hazard_range: tuple = (0.05, 5.0)  # under an endless power law, a heavy tail has no rate


def past(u, im):
    return np.maximum(u - np.log(im), 0)


def cloud_of_ims(size, random):
    return random.normal(np.log(0.5), 0.8, size)


def cloud(name, thresholds, location, scale, noise=stats.norm(), collapse=lambda u: 0 * u):
    """v = location(u) + scale(u) · noise, unless the run collapses."""

    def draw(size, random):
        u = cloud_of_ims(size, random)
        v = location(u) + scale(u) * noise.rvs(size, random_state=random)
        return Dataset(np.exp(u), np.where(random.random(size) < collapse(u), np.inf, np.exp(v)))

    def curve(u, threshold):
        return 1 - (1 - collapse(u)) * noise.cdf((np.log(threshold) - location(u)) / scale(u))

    return Truth(name, thresholds, draw, curve)


def standardised(distribution, shape):
    mean, deviation = distribution.mean(shape), distribution.std(shape)
    return distribution(shape, -mean / deviation, 1 / deviation)


def two_mechanisms():
    """A soft storey, which is likelier in strong shaking, doubles the demand."""

    def soft(u):
        return expit(2 * u + 2) / 2

    def draw(size, random):
        u = cloud_of_ims(size, random)
        factor = 1 + (random.random(size) < soft(u))
        return Dataset(np.exp(u), factor * np.exp(random.normal(u + 0.1, 0.15)))

    def curve(u, threshold):
        stiff, weak = (stats.norm.sf(np.log(threshold / f), u + 0.1, 0.15) for f in (1, 2))
        return stiff + soft(u) * (weak - stiff)

    return Truth("Two mechanisms", (0.7, 1.5), draw, curve)


def scaled_records(name, kind, levels, thresholds, given_score, weave):
    """`given_score(u, score)` is the mean and scatter of v, and the chance of having collapsed.

    `weave` is the share of the scatter's variance that is new at each level.
    """

    def draw(size, random):
        score, own, luck = random.normal(size=(3, size, 1))
        mean, scatter, collapse = given_score(np.log(levels), score)
        noise = np.sqrt(1 - weave) * own + np.sqrt(weave) * random.normal(size=mean.shape)
        demand = np.where(ndtr(luck) < collapse, np.inf, np.exp(mean + scatter * noise))
        record = np.repeat(np.arange(size), len(levels))
        return Dataset(np.tile(levels, size), demand.ravel(), kind=kind, record=record)

    def curve(u, threshold):
        mean, scatter, collapse = given_score(u[:, None], _LATENT)
        return 1 - ((1 - collapse) * ndtr((np.log(threshold) - mean) / scatter)) @ _LATENT_SHARE

    return Truth(name, thresholds, draw, curve, RECORDS)


def _on_stripes(u, score):
    scatter = 0.15 + 0.25 * expit(3 * u + 1.5)
    mean = line(u) - 0.15 * past(u, 0.4) + 0.85 * scatter * score
    return mean, 0.527 * scatter, ndtr(((u - np.log(1.9)) / 0.4 + 0.7 * score) / 0.714)


def _in_an_ida(u, score):
    margin, yielded = np.log(1.6) + 0.4 * score - u, np.tanh(past(u, 0.3))
    softening = -0.35 * np.log(np.maximum(-np.expm1(-2 * margin), 1e-12))
    mean = line(u) + softening - yielded * (0.25 + 0.1 * score)
    return mean, 0.05 + 0.2 * yielded, 1.0 * (margin <= 0)


def line(u):
    return u + np.log(2)


def frame(im):
    """Subsamples of the steel frame. The truth is a local probit fit to all 20,000 of its runs."""
    whole = open_study("steel-frame", Roles(im=im)).dataset
    log_im, fitted = np.log(whole.intensity), {}
    # Few runs of a plain subsample would fail, so the strong motions are favoured.
    chance = np.minimum(whole.intensity / np.quantile(whole.intensity, 0.97), 1) ** 1.5

    def draw(size, random):
        rows = random.choice(len(whole), size, p=chance / chance.sum())
        return Dataset(whole.intensity[rows], whole.demand[rows])

    def curve(u, threshold):
        if threshold not in fitted:
            fitted[threshold] = _local_probit(log_im, whole.demand >= threshold)
        return ndtr(np.interp(u, *fitted[threshold]))

    ends = np.quantile(whole.intensity, [0.3, 0.9995])
    return Truth(f"Frame, {im}", (0.7, 1.5), draw, curve, hazard_range=tuple(ends))


def _local_probit(u, failed):
    def line_through(centre, width):
        near = np.abs(u - centre) < 4 * width
        design = np.column_stack([np.ones(near.sum()), u[near] - centre])
        mass = stats.norm.pdf(u[near], centre, width)[:, None]
        return maximise(design, failed[near], mass, np.zeros(2), probit)[:, 0]

    mixed = np.linspace(u[failed].min(), u[~failed].max(), 80)
    slope = line_through(mixed.mean(), 1e3)[1]
    width = 0.5 / slope * (200 / failed.sum()) ** 0.5  # more failures resolve a sharper knee
    z = np.maximum.accumulate([line_through(centre, width)[0] for centre in mixed])
    return [mixed[0] - 9, *mixed, mixed[-1] + 9], [z[0] - 9 * slope, *z, z[-1] + 9 * slope]


def as_outcomes(truth, threshold):
    def draw(size, random):
        data = truth.draw(size, random)
        return Dataset(data.intensity, 1 * (data.demand >= threshold), kind="outcomes")

    def curve(u, _):
        return truth.curve(u, threshold)

    return Truth(f"Outcomes: {truth.name.lower()}", (1,), draw, curve, RUNS[1:])


def as_counts(truth, threshold):
    def draw(size, random):
        levels = np.geomspace(0.25, 2, 8)
        failures = random.binomial(size, truth.curve(np.log(levels), threshold))
        count = np.concatenate([failures, size - failures])
        im, failed = np.tile(levels, 2)[count > 0], np.repeat([1, 0], 8)[count > 0]
        return Dataset(im, failed, kind="counts", count=count[count > 0])

    outcomes = as_outcomes(truth, threshold)
    return replace(outcomes, name=f"Counts: {truth.name.lower()}", draw=draw, sizes=RECORDS)


LOGNORMAL = cloud("Lognormal", (0.8, 2.0), line, lambda u: 0.4)
YIELDING = cloud(
    "Elastic, then yielding",
    (0.7, 1.8),
    lambda u: line(u) - 0.2 * past(u, 0.45),
    lambda u: 0.03 - 0.37 * np.expm1(-past(u, 0.45) / 0.6),
)
# The spline's constants were chosen on truths like these.
DESIGNED = (
    LOGNORMAL,
    cloud("Skewed", (0.8, 2.0), line, lambda u: 0.45, standardised(stats.lognorm, 0.6)),
    cloud("Heavy tails", (0.8, 2.0), line, lambda u: 0.25, stats.t(3)),
    YIELDING,
    cloud(
        "Collapses",
        (1.0, 3.0),
        line,
        lambda u: 0.35,
        collapse=lambda u: ndtr((u - np.log(1.3)) / 0.45),
    ),
    cloud(
        "Kinked and skewed",
        (0.7, 1.5),
        lambda u: np.log(1.55) + u - 0.35 * past(u, 0.45),
        lambda u: 0.12 + 0.21 * np.tanh(1.5 * past(u, 0.45)),
        standardised(stats.gamma, 8),
    ),
    two_mechanisms(),
    scaled_records(
        "Stripes", "stripes", [0.15, 0.25, 0.4, 0.6, 0.85, 1.15, 1.5, 2], (1, 2), _on_stripes, 1
    ),
    scaled_records("IDA", "ida", np.arange(1, 21) * 0.15, (1.2, 3.0), _in_an_ida, 0.19),
)
# These played no part in that.
UNSEEN = (
    cloud("Softening", (0.8, 3.0), lambda u: line(u) + 0.6 * past(u, 0.5) ** 2, lambda u: 0.3),
    cloud(
        "Shrinking scatter",
        (0.6, 2.0),
        lambda u: 0.8 * line(u),
        lambda u: 0.2 + 0.4 * expit(-2 * line(u)),
        stats.gumbel_l(0.45, 0.78),
    ),
    cloud(
        "A plateau",
        (0.7, 1.4),
        lambda u: line(u) - 0.4 * np.tanh(2 * (u + 0.3)),
        lambda u: 0.25,
        stats.uniform(-1.73, 3.46),
    ),
)
# The prior of the spline's curve without demands was chosen on these.
WITHOUT_DEMANDS = tuple(
    form(truth, threshold)
    for form in (as_outcomes, as_counts)
    for truth, threshold in ((LOGNORMAL, 1.3), (YIELDING, 1.3), (DESIGNED[6], 1.2))
)
