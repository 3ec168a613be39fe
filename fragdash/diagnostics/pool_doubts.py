"""Where the curves of a pool rest too much on its surrogate."""

from collections.abc import Sequence

import numpy as np

from fragdash.dataset import Dataset
from fragdash.estimators import Curve
from fragdash.estimators.estimate import log_crossing
from fragdash.notes import Code, Note

_STEP = 0.15  # a beta below which the surrogate's own error blurs a curve
_NEAR = 1.5  # the factor within which runs that were chosen for one threshold tell of another


def surrogate_notes(dataset: Dataset, curves: Sequence[Curve]) -> list[Note]:
    """All that must travel with these curves if they rest on a surrogate; otherwise nothing."""
    return [
        *(note for note in dataset.notes if note.code is Code.SURROGATE),
        *unguided_notes(dataset, list(dict.fromkeys(curve.threshold for curve in curves))),
        *step_notes(dataset, curves),
    ]


def unguided_notes(dataset: Dataset, thresholds: Sequence[float]) -> list[Note]:
    """Of a pool: a warning of thresholds far from those that its runs were chosen for."""
    if dataset.pool is None:
        return []
    guides = np.array(dataset.pool.guides)
    far = [x for x in thresholds if not (np.abs(np.log(guides / x)) <= np.log(_NEAR)).any()]
    chosen = f"the thresholds {', '.join(f'{x:g}' for x in guides)}" if len(guides) else "the drift"
    text = (
        f"the runs were chosen for {chosen}. Few tell of {', '.join(f'{x:g}' for x in far)}, where "
        "the curve rests on the surrogate. For a sure one, run a campaign for that threshold."
    )
    return [Note(text, Code.SURROGATE, warning=True)] if far else []


def step_notes(dataset: Dataset, curves: Sequence[Curve]) -> list[Note]:
    """Of a pool: a warning of curves that are steeper than its surrogate can show."""

    def is_step(curve: Curve) -> bool:
        rise = curve.probability.filled()[:, None]
        low, high = (float(log_crossing(curve.im, rise, level)[0]) for level in (0.16, 0.84))
        return 0 < high - low < 2 * _STEP

    steps = {f"{curve.threshold:g}": None for curve in curves if dataset.pool and is_step(curve)}
    text = (
        f"against this IM the curve at {', '.join(steps)} is nearly a step, which the surrogate "
        "blurs. Use its median, and neither its slope nor its band."
    )
    return [Note(text, Code.SURROGATE, warning=True)] if steps else []
