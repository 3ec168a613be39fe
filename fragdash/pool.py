"""What a dataset knows when only some of its motions were run, and the rest are predicted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fragdash.arrays import Floats


@dataclass(frozen=True, eq=False)
class Pool:
    """The runs were chosen, and are no random sample. The pool as a whole is one.

    Args:
        was_run: For each row of the dataset.
        completions: As (completion, row). Each has the real demands, and for the other motions
            one draw from a surrogate, with its own draw of the surrogate's coefficients.
        guides: The thresholds for which the runs were chosen; none, for another demand.
    """

    was_run: NDArray[np.bool_]
    completions: Floats
    guides: tuple[float, ...]

    @property
    def runs(self) -> int:
        return int(self.was_run.sum())
