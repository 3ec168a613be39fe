"""The arrays that runs are held in."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from fragdash.errors import InputError

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]


def require_rows(name: str, column: Floats, valid: NDArray[np.bool_], expected: str) -> None:
    if not valid.all():
        row = int(np.argmin(valid))
        raise InputError(
            f"Row {row + 1}: {name} is {column[row]:g} but must be {expected}. "
            "Fix the value or delete the row."
        )
