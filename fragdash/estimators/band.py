"""The band around a curve, from its replicates."""

import numpy as np
from scipy.special import ndtri

from fragdash.arrays import Floats
from fragdash.estimators.bootstrap import Bootstrap, quantiles
from fragdash.estimators.estimate import Probabilities, log_crossing

FEW_FAILURES = 10


def band(found: Probabilities, bootstrap: Bootstrap, independent: int) -> Floats:
    """The lower limit, the replicates' median and the upper limit at each intensity."""
    tail = bootstrap.tail
    value = found.plain[:, 0]
    lower, middle, upper = quantiles(found.plain[:, 1:], [tail, 0.5, 1 - tail])
    if found.is_corrected_in(bootstrap):
        assert found.corrected is not None and found.effective_runs is not None
        lower, upper = quantiles(found.corrected[:, 1:], [tail, 1 - tail])
        # Resampling cannot invent a failure that the data lack, so with few failures (or few
        # survivals) the band is too narrow. The Wilson interval of the nearby runs is not.
        runs = np.clip(found.effective_runs, 1, independent)
        low, high = _wilson(value, _pooled_at_the_ends(runs, value), -ndtri(tail))
        # It counts in full up to 10 failures nearby, and fades out by 20.
        scarce = np.clip(2 - np.array([1 - value, value]) * runs / FEW_FAILURES, 0, 1)
        lower = np.minimum(lower, value + scarce[0] * (low - value))
        upper = np.maximum(upper, value + scarce[1] * (high - value))
    return np.clip([lower, middle, upper], 0, 1)


def never_falling(limits: Floats, value: Floats) -> Floats:
    """A true curve rises, so a lower limit holds at stronger IMs too, and an upper at weaker."""
    lower, middle, upper = limits
    return np.array([_rising(lower, value), middle, -_rising(-upper[::-1], -value[::-1])[::-1]])


def _rising(lower: Floats, value: Floats) -> Floats:
    """It stays below `value`."""
    rising = np.minimum(np.fmax.accumulate(lower), np.fmin.accumulate(value[::-1])[::-1])
    return np.where(np.isnan(lower), np.nan, rising)


def _pooled_at_the_ends(runs: Floats, value: Floats) -> Floats:
    """Below the first failure, runs that survive stronger shaking speak for the weaker too.

    Likewise above the last survival. Otherwise the band would flare out in the thin tails of the
    data, where nothing is in doubt.
    """
    pooled = runs.copy()
    for share, along in ((value, slice(None)), (1 - value, slice(None, None, -1))):
        clear = np.logical_and.accumulate(~(share * runs >= 0.01)[along])
        counted = np.where(np.isnan(value), 1, runs)[along][clear]
        pooled[along][clear] = np.maximum.accumulate(counted[::-1])[::-1]
    return pooled


def _wilson(share: Floats, runs: Floats, z: float) -> tuple[Floats, Floats]:
    half = z * np.sqrt(share * (1 - share) / runs + z**2 / (4 * runs**2))
    centre, scale = share + z**2 / (2 * runs), 1 + z**2 / runs
    return np.minimum((centre - half) / scale, share), np.maximum((centre + half) / scale, share)


def band_crossings(im: Floats, lower: Floats, upper: Floats, log_median: float) -> Floats:
    """In ln IM, the stretch around the median over which the band holds 0.5. It may be open."""
    u = np.log(im)
    start = np.flatnonzero((upper < 0.5) & (u <= log_median)).max(initial=0)
    low = log_crossing(im[start:], upper[start:, None])[0]
    start = np.flatnonzero((lower < 0.5) & (u <= log_median)).max(initial=0)
    high = log_crossing(im[start:], lower[start:, None])[0]
    return np.array([np.fmin(low, log_median), np.fmax(high, log_median)])
