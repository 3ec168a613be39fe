"""The few levels that a table needs to state a curve."""

import numpy as np

from fragdash.arrays import Floats
from fragdash.estimators.completion import TAIL


def needed_levels(levels: Floats, table: Floats) -> list[int]:
    """The columns without which straight lines between the others would misstate a curve.

    They may miss by 0.0002, and in the lower tail, where hazard is high, by 0.5% of the value.
    """
    allowed = np.clip(0.005 * table, TAIL, 2e-4)
    kept, spans = {0, len(levels) - 1}, [(0, len(levels) - 1)]
    while spans:
        first, last = spans.pop()
        span = slice(first, last + 1)
        share = (levels[span] - levels[first]) / (levels[last] - levels[first])
        straight = table[:, [first]] + np.outer(table[:, last] - table[:, first], share)
        miss = (np.abs(straight - table[:, span]) / allowed[:, span]).max(axis=0)
        if miss.max() > 1:
            worst = first + int(miss.argmax())
            kept.add(worst)
            spans += [(first, worst), (worst, last)]
    return sorted(kept)
