"""Which runs of two cases come from the same ground motion."""

from typing import Any, NamedTuple

import numpy as np

from fragdash.arrays import Integers
from fragdash.dataset import Dataset

_FEWEST_SHARED = 5


class Pairing(NamedTuple):
    """Runs with the same number are not independent, within a case or between the two."""

    first: Integers  # for each row
    second: Integers
    shared: int  # how many numbers both have

    @property
    def size(self) -> int:
        return int(max(self.first.max(), self.second.max())) + 1


def pair(first: Dataset, second: Dataset) -> Pairing:
    """By their records' names; or else, in two clouds, by IMs that are the very same."""
    cases = (first, second)
    keys: list[Any]
    if first.record_names is not None and second.record_names is not None:
        keys = [first.record_names, second.record_names]
    elif all(
        len(np.unique(case.intensity)) > 0.9 * case.runs and case.bounds is None for case in cases
    ):
        shared = len(np.intersect1d(first.intensity, second.intensity))
        keys = [case.intensity for case in cases] if 2 * shared > min(map(len, cases)) else []
    else:
        keys = []
    if keys:
        import pandas as pd

        numbers = np.split(pd.factorize(np.concatenate(keys))[0], [len(first)])
        if (shared := len(np.intersect1d(numbers[0], numbers[1]))) >= _FEWEST_SHARED:
            return Pairing(numbers[0], numbers[1], shared)
    own = [np.arange(len(case)) if case.record is None else case.record for case in cases]
    return Pairing(own[0], own[1] + own[0].max() + 1, 0)
