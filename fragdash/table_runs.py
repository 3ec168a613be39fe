"""Runs on their way from a table or a frame to a dataset, each traced to its row."""

from dataclasses import dataclass, fields
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fragdash.arrays import Floats, Integers


@dataclass(frozen=True)
class TableRuns:
    row: Integers  # in the table
    intensity: Floats
    demand: Floats  # NaN for none, inf for a collapse
    unconverged: NDArray[np.bool_]
    record: Integers

    def __getitem__(self, which: Any) -> "TableRuns":
        return TableRuns(*(getattr(self, field.name)[which] for field in fields(self)))

    def __len__(self) -> int:
        return len(self.row)

    @property
    def blank(self) -> NDArray[np.bool_]:
        return np.isnan(self.demand) & ~self.unconverged

    @staticmethod
    def joined(parts: list["TableRuns"]) -> "TableRuns":
        return TableRuns(
            *(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(TableRuns))
        )
