"""One estimate from the fits to each completion of a pool (multiple imputation).

The estimate is their mean. Its replicates are all of theirs, so a band holds both the error of the
pool as a sample and that of the surrogate (Schomaker and Heumann 2018, Statistics in Medicine 37).
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from fragdash.arrays import Floats
from fragdash.estimators.estimate import Estimate, Probabilities


def pooled(estimates: Sequence[Estimate | None], replicates: int) -> Estimate:
    """Each has its share of the replicates. Those of a completion without a fit are NaN."""
    found = [estimate for estimate in estimates if estimate]

    def merged(parts: Sequence[Any]) -> Any:
        """Arrays whose last axis is the data, and then each replicate."""
        if any(part is None for part in parts):
            return None
        every = np.full((*parts[0].shape, len(estimates)), np.nan)
        every[..., [bool(estimate) for estimate in estimates]] = np.stack(parts, axis=-1)
        draws = every[..., 1:, :].reshape(*every.shape[:-2], -1)[..., :replicates]
        with np.errstate(invalid="ignore"):  # medians may be infinite both ways
            return np.concatenate(
                [np.mean([part[..., :1] for part in parts], axis=0), draws], axis=-1
            )

    def joined(parts: Sequence[Any]) -> Probabilities:
        plain, corrected, effective = zip(*parts, strict=True)
        return Probabilities(merged(plain), merged(corrected), effective[0])

    def at(im: Floats) -> Probabilities:
        return joined([estimate.at(im) for estimate in found])

    return replace(
        found[0],
        at=at,
        on_grid=joined([estimate.on_grid for estimate in found]),
        log_median=merged([estimate.log_median for estimate in found]),
        beta=merged([estimate.beta for estimate in found]),
    )
