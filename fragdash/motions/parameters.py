"""The six parameters of a synthetic motion, and their joint distribution.

The marginals and correlations are those of Rezaeian and Der Kiureghian (2010).
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
from scipy import special

from fragdash.arrays import Floats
from fragdash.declared import Declared, Number, setting, settings_of
from fragdash.errors import InputError

CORRELATION = np.array(
    [
        [1.00, -0.36, 0.01, -0.15, 0.13, -0.01],
        [-0.36, 1.00, 0.67, -0.13, -0.16, -0.20],
        [0.01, 0.67, 1.00, -0.28, -0.20, -0.22],
        [-0.15, -0.13, -0.28, 1.00, -0.20, 0.28],
        [0.13, -0.16, -0.20, -0.20, 1.00, -0.01],
        [-0.01, -0.20, -0.22, 0.28, -0.01, 1.00],
    ]
)


@dataclass(frozen=True)
class Parameters(Declared):
    """What a synthetic motion aims at. The defaults are the means of the distribution."""

    # The sliders span about the published distribution.
    # fmt: off
    arias: float = setting(0.0468, Number(
        "Arias intensity", "Ia: the motion's total energy, in s·g.", (1e-12, 1e3),
        slider=(0.001, 3), unit="s·g",
    ))
    duration: float = setting(17.3, Number(
        "Duration (s)", "D5-95: the time from 5% to 95% of the Arias intensity.", (0.5, 200),
        slider=(5, 45), step=0.1,
    ))
    mid_time: float = setting(12.4, Number(
        "Middle (s)", "tmid: the time at which 45% of the Arias intensity has arrived.", (0.1, 200),
        slider=(0.5, 40), step=0.1,
    ))
    frequency: float = setting(5.87, Number(
        "Frequency (Hz)", "The predominant frequency at the middle of the motion.", (1e-3, 100),
        slider=(0.5, 20), step=0.01,
    ))
    frequency_slope: float = setting(-0.089, Number(
        "Frequency slope (Hz/s)", "How fast the predominant frequency changes; it usually falls.",
        (-10, 10), slider=(-1, 0.5), step=0.001,
    ))
    bandwidth: float = setting(0.213, Number(
        "Bandwidth", "The filter's damping ratio: a higher one mixes more frequencies.", (0.005, 1),
        slider=(0.02, 0.99), step=0.001,
    ))
    # fmt: on


LIMITS: dict[str, Any] = {
    name: s.range for name, s in settings_of(Parameters).items() if isinstance(s, Number)
}


@dataclass(frozen=True)
class Scenario:
    """The published distribution, with some parameters fixed or shifted.

    Args:
        fixed: Values by parameter name.
        shifted: Standard deviations by which to move a parameter's normal score. Its values stay
            within the published range.

    Neither changes the draws of the other parameters.
    """

    fixed: Mapping[str, float] = field(default_factory=dict)
    shifted: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in (*self.fixed, *self.shifted):
            if name not in LIMITS:
                raise InputError(f'"{name}" is no motion parameter. Use {", ".join(LIMITS)}.')
            if name in self.fixed and name in self.shifted:
                raise InputError(f"{name} is both fixed and shifted. Choose one.")
        for name, shift in self.shifted.items():
            if not abs(shift) <= 3:
                raise InputError(f"{name} is shifted by {shift:g}. Give from -3 to 3 deviations.")
        Parameters(**self.fixed)
        for kind in ("fixed", "shifted"):
            values = {name: float(value) for name, value in sorted(getattr(self, kind).items())}
            object.__setattr__(self, kind, values)

    def draw(self, random: np.random.Generator) -> Parameters:
        """One set of parameters, through a Gaussian copula."""
        scores = np.linalg.cholesky(CORRELATION) @ random.standard_normal(6)
        scores += [self.shifted.get(name, 0.0) for name in LIMITS]
        values = {
            parameter.name: float(np.clip(value, *LIMITS[parameter.name]))
            for parameter, value in zip(fields(Parameters), _quantiles(scores), strict=True)
        }
        return Parameters(**{**values, **self.fixed})


def _quantiles(scores: Floats) -> list[float]:
    share = special.ndtr(scores)
    log_variance = math.log1p((0.164 / 0.0468) ** 2)
    return [
        0.0468 * math.exp(math.sqrt(log_variance) * scores[0] - log_variance / 2),
        _beta(share[1], low=5, high=45, mean=17.3, deviation=9.31),
        _beta(share[2], low=0.5, high=40, mean=12.4, deviation=7.44),
        special.gammaincinv((5.87 / 3.11) ** 2, share[3]) * 3.11**2 / 5.87,
        _two_sided_exponential(share[4]),
        _beta(share[5], low=0.02, high=1, mean=0.213, deviation=0.143),
    ]


def _beta(share: float, *, low: float, high: float, mean: float, deviation: float) -> float:
    centre = (mean - low) / (high - low)
    size = centre * (1 - centre) / (deviation / (high - low)) ** 2 - 1
    return low + (high - low) * special.betaincinv(centre * size, (1 - centre) * size, share)


def _two_sided_exponential(share: float) -> float:
    """The density is proportional to exp(6.77 x) on (−2, 0) and to exp(−17.1 x) on (0, 0.5)."""
    left = -math.expm1(-2 * 6.77) / 6.77
    right = -math.expm1(-0.5 * 17.1) / 17.1
    area = share * (left + right) - left  # measured from zero
    return math.log1p(6.77 * area) / 6.77 if area < 0 else -math.log1p(-17.1 * area) / 17.1
