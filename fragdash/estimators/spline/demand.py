"""The demand of the runs that stand, as a transformation model for location and scale.

With u = ln IM and v = ln demand, this is standard normal:

    z = g(r; t) + δt,   r = (h(v) − m(u)) / s(u)

m is the location and s the scale; h and g rise, and t is a bounded function of u. Each is penalised
towards its simplest form, and those together are the lognormal regression. For such models see
Siegfried, Kook and Hothorn (2023, The American Statistician 77).
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.special import ndtr

from fragdash.arrays import Floats
from fragdash.estimators.newton import climb
from fragdash.estimators.spline.prior import Block, Posterior, Prior
from fragdash.estimators.spline.sample import KNOTTED, Sample
from fragdash.estimators.spline.smooth import even_knots, hinges, ramps, waves

_RESOLUTION = 0.005  # of ln demand; without one, runs that tie would drive s to zero
_USUAL_SCATTER = 0.35  # m bends as its prior says at this s, and less where s is less
_LOOK_AHEAD = 0.3  # in ln IM: a hinge acts on the runs that follow it
_WARP_KNOTS = 10
_MOST_LEVERAGE = 0.9
_MOST_STEPS = 40

# g is a sum of rounded ramps in r, whose knots reach ±2.8 and lie closest where most runs are.
_SHAPE_KNOTS = 1.6 * np.sinh(np.linspace(-1.33, 1.33, 14))
_SHAPE_ROUNDING = 0.3
_DRIFTING = 6  # how many of g's shapes may change with the IM


def _shapes() -> Floats:
    """Ways for ln g' to vary over the ramps: skew, tails and bumps. None changes its mean."""
    middles = 1.6 * np.sinh(np.linspace(-1.43, 1.43, len(_SHAPE_KNOTS) + 1))
    bounded = 2.5 * np.tanh(middles / 2.5)
    shapes = np.column_stack([bounded, bounded**2 / 2, waves(middles, length=0.55, count=13)])
    return shapes - np.diff(ndtr(_SHAPE_KNOTS), prepend=0, append=1) @ shapes


_SHAPES = _shapes()


class _Design(NamedTuple):
    """The basis functions at some runs."""

    location: Floats
    scale: Floats
    t: Floats
    warp: Floats
    warp_slope: Floats


class _Values(NamedTuple):
    """The model's terms at some runs."""

    s: Floats
    stretch: Floats  # h' on each of its ramps
    r: Floats
    g: Floats  # (derivative: 0, 1 or 2; run; ramp)
    z: Floats
    slope: Floats  # dz/dv


class DemandModel:
    def __init__(self, sample: Sample) -> None:
        u, v = sample.u, sample.y
        self._centre, self._v_centre = sample.mean(u), sample.mean(v)
        self._spread, self._ends = np.sqrt(sample.mean((u - self._centre) ** 2)), (u.min(), u.max())
        knots = int(np.clip(6 + 0.6 * np.sqrt(sample.mass.sum()), 10, 26))
        self._knots = even_knots(sample.quantiles(u, KNOTTED), knots)
        self._v_knots = even_knots(sample.quantiles(v, KNOTTED), _WARP_KNOTS)
        # ln h' is a random walk from ramp to ramp, with a mean of zero over the runs.
        walk = np.tri(_WARP_KNOTS + 1, _WARP_KNOTS, -1) * np.sqrt(np.diff(self._v_knots)[0])
        occupied = sample.mass @ ramps(v, self._v_knots, self._v_centre)[1] / sample.mass.sum()
        self._walk = walk - occupied @ walk

        slope = sample.mean((u - self._centre) * v) / self._spread**2
        scatter = np.sqrt(sample.mean((v - self._v_centre - slope * (u - self._centre)) ** 2))
        self._prior = prior = Prior(
            height=Block(1, 10, learned=False, mean=self._v_centre),
            slope=Block(1, 1, learned=False, mean=slope),
            bends=Block(knots, 0.17),
            scatter=Block(1, 3, learned=False, mean=np.log(np.hypot(scatter, _RESOLUTION))),
            trend=Block(1, 0.15),
            steps=Block(knots, 0.3),
            skew=Block(1, 0.12),
            tails=Block(1, 0.08),
            bumps=Block(_SHAPES.shape[1] - 2, 0.12),
            drift=Block(_DRIFTING, 0.08),
            shift=Block(1, 0.2),
            warp=Block(_WARP_KNOTS, 0.25),
        )
        self._m, self._s = prior.span("height", "bends"), prior.span("scatter", "steps")
        self._g, self._h = prior.span("skew", "bumps"), prior.span("warp")
        self._drift, self._shift = prior.span("drift"), prior.span("shift")
        self.posterior = self._fit(sample)

    def exceeds(self, u: Floats, log_threshold: float) -> tuple[Floats, Floats]:
        """The probit of P(demand ≥ threshold), and its gradient in the coefficients."""
        design, theta = self._design(u, np.full(len(u), log_threshold)), self.posterior.mode
        values = self._values(design, theta)
        return -values.z, -self._gradients(design, values)[0]

    def _design(self, u: Floats, v: Floats) -> _Design:
        bent, steps = hinges(u, self._knots)
        # They open away from the centre, and are scaled to make the number of knots immaterial.
        below, size = self._knots < self._centre, np.sqrt(np.diff(self._knots)[0])
        bent, steps = bent - below * (u[:, None] - self._knots), steps - below
        one, within = np.ones(len(u)), np.clip(u, *self._ends) - self._centre
        return _Design(
            np.column_stack([one, u - self._centre, size * bent]),
            np.column_stack([one, within, size * steps]),
            1.5 * np.tanh(within / (1.5 * self._spread)),
            *ramps(v, self._v_knots, self._v_centre),
        )

    def _values(self, design: _Design, theta: Floats) -> _Values:
        s, stretch = np.exp(design.scale @ theta[self._s]), np.exp(self._walk @ theta[self._h])
        r = (self._v_centre + design.warp @ stretch - design.location @ theta[self._m]) / s
        drift = np.outer(design.t, _SHAPES[:, :_DRIFTING] @ theta[self._drift])
        g = _rounded_ramps(r) * np.exp(_SHAPES @ theta[self._g] + drift)
        z = g[0].sum(1) + theta[self._shift] * design.t
        return _Values(s, stretch, r, g, z, g[1].sum(1) * (design.warp_slope @ stretch) / s)

    def _gradients(self, design: _Design, values: _Values) -> tuple[Floats, Floats]:
        """Of z and of ln(dz/dv), in the coefficients."""
        s, stretch, r, g, _, _ = values
        of_r = np.zeros((len(r), len(self._prior.mean)))
        of_r[:, self._m] = -design.location / s[:, None]
        of_r[:, self._s] = -design.scale * r[:, None]
        of_r[:, self._h] = (design.warp * stretch) @ self._walk / s[:, None]

        first, second = g[1:].sum(2, keepdims=True)
        of_z, of_slope = first * of_r, second / first * of_r
        for gradient, terms in ((of_z, g[0]), (of_slope, g[1] / first)):
            gradient[:, self._g] = terms @ _SHAPES
            gradient[:, self._drift] = gradient[:, self._g][:, :_DRIFTING] * design.t[:, None]
        of_z[:, self._shift] = design.t[:, None]
        of_slope[:, self._s] -= design.scale
        stretched = design.warp_slope * stretch
        of_slope[:, self._h] += stretched @ self._walk / stretched.sum(1, keepdims=True)
        return of_z, of_slope

    def _fit(self, sample: Sample) -> Posterior:
        """Fisher scoring, with the blocks' variances revised after each step."""
        prior, mass, design = self._prior, sample.mass, self._design(sample.u, sample.y)
        ahead = self._design(self._knots + _LOOK_AHEAD, self._knots).scale
        theta, heavier, looser = prior.mean, np.ones_like(prior.mean), np.ones_like(prior.mean)
        values = self._values(design, theta)

        def height(theta: Floats) -> float:
            nonlocal values
            values = self._values(design, theta)
            return log_posterior(theta)

        def log_posterior(theta: Floats) -> float:
            each = np.log(values.slope) - (values.z**2 + (_RESOLUTION * values.slope) ** 2) / 2
            penalty = precision @ (theta - prior.mean) ** 2 / 2
            return float(mass @ (each + leverage * np.log(values.s)) - penalty)

        for number in range(_MOST_STEPS):
            if number in (0, 4):  # runs that share records must argue harder for a shape
                heavier[self._s.stop :] = sample.design_effect(values.z)
            looser[prior.span("bends")] = np.exp(ahead @ theta[self._s]) / _USUAL_SCATTER
            precision = heavier / (looser * prior.variance)
            of_z, of_slope = self._gradients(design, values)
            blur = (_RESOLUTION * values.slope) ** 2
            scores = of_slope * (1 - blur)[:, None] - of_z * values.z[:, None]
            information = (of_z.T * mass) @ of_z + (of_slope.T * (mass * (1 + blur))) @ of_slope
            information += np.diag(precision)
            covariance = cho_solve(cho_factor(information), np.eye(len(theta)))

            # Fitting m shrinks the residuals. As in REML, their leverage gives that back to s.
            of_m = of_z[:, self._m]
            leverage = (np.linalg.solve(information[self._m, self._m], of_m.T).T * of_m).sum(1)
            leverage = np.minimum(leverage, _MOST_LEVERAGE)
            gradient = mass @ scores - precision * (theta - prior.mean)
            gradient[self._s] += (mass * leverage) @ design.scale

            theta, gain = climb(height, theta, covariance @ gradient, log_posterior(theta))
            if not gain:
                values = self._values(design, theta)
            change = prior.learn(theta**2 / looser, 1 - precision * np.diag(covariance))
            if gain < 0.02 and change < 0.05:
                break
        return Posterior(theta, information, precision * heavier, sample.record_sums(scores))


def _rounded_ramps(r: Floats) -> Floats:
    """r as a sum of rising pieces that are 0 at 0, with their first and second derivatives.

    Their corners are hyperbolas, which are quicker than those of `ramps`.
    """
    x = r[:, None] - _SHAPE_KNOTS
    rounded = np.sqrt(x * x + _SHAPE_ROUNDING**2)
    bent = np.zeros((3, len(r), len(_SHAPE_KNOTS) + 2))
    bent[0, :, 0], bent[1, :, 0] = r, 1
    bent[0, :, 1:-1] = (r[:, None] + rounded - np.hypot(_SHAPE_KNOTS, _SHAPE_ROUNDING)) / 2
    bent[1, :, 1:-1] = (1 + x / rounded) / 2
    bent[2, :, 1:-1] = _SHAPE_ROUNDING**2 / (2 * rounded * rounded * rounded)
    return bent[:, :, :-1] - bent[:, :, 1:]
