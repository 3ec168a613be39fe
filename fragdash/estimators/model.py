"""A fitted fragility model."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.estimators.bootstrap import Bootstrap
from fragdash.estimators.completion import complete
from fragdash.estimators.curve import Curve
from fragdash.estimators.dispersion import ADDED_BETA, widened
from fragdash.estimators.estimate import Method
from fragdash.estimators.threshold_fit import ThresholdFit, checked_intensities
from fragdash.limits import MAX_ROWS
from fragdash.thresholds import Threshold

if TYPE_CHECKING:
    import pandas as pd

_AT_ONCE = 2_000  # intensities
_COLUMNS = ("median", "median_lower", "median_upper", "beta")


@dataclass(frozen=True, eq=False, repr=False)
class FragilityModel:
    """One method's curves at every threshold, with their draws. `fit` makes it.

    Args:
        dataset, estimator, bootstrap: What was fitted, and how.
        thresholds: In the order given, which is that of every array's first axis.
        fits: The fit at each. Its form may change between releases.
        added_beta: The modelling dispersion that every curve includes.

    >>> import fragdash
    >>> model = fragdash.fit(fragdash.known_truth(), {"Slight": 0.7, "Moderate": 1.5}, "lr")
    >>> model.predict([0.5, 1.0]).round(1).tolist()
    [[0.4, 1.0], [0.0, 0.2]]
    >>> model.to_frame()["median"].round(2).to_dict()
    {'Slight': 0.52, 'Moderate': 1.33}
    """

    dataset: Dataset
    estimator: Method
    bootstrap: Bootstrap
    thresholds: tuple[Threshold, ...]
    fits: tuple[ThresholdFit, ...]
    added_beta: float = 0.0

    def with_added_beta(self, beta: float) -> "FragilityModel":
        """With this modelling dispersion, in place of any that it has.

        Each curve is completed, and convolved in ln IM with a normal of that standard deviation.
        """
        if (beta := ADDED_BETA.checked(beta)) == self.added_beta:
            return self
        fits = tuple(widened(fit.as_fitted or fit, beta) for fit in self.fits)
        return replace(self, fits=fits, added_beta=beta)

    @property
    def curves(self) -> tuple[Curve, ...]:
        """Each threshold's curve across the data, with its band, median and notes."""
        return tuple(fit.curve() for fit in self.fits)

    def predict(self, im: ArrayLike, *, completed: bool = False) -> Floats:
        """P(demand ≥ threshold) as (threshold, IM). It is NaN where the data cannot tell.

        With `completed`, gaps and tails are filled and the curves rise and do not cross, as in a
        model file for OpenQuake or pelicun.
        """
        if not completed:
            return self._columns(im, slice(0, 1))[..., 0]
        if missing := next((fit for fit in self.fits if fit.estimate is None), None):
            raise InputError(f"There is no curve at {missing.threshold:g}. {missing.refusal}")
        at = np.log(checked_intensities(im, MAX_ROWS))
        _, first, rank = np.unique([fit.threshold for fit in self.fits], True, True)
        log_im, _, final = complete([self.fits[index] for index in first])
        return np.array([np.interp(at, log_im, final[row]) for row in rank])

    def draws(self, im: ArrayLike) -> Floats:
        """The probability in each posterior draw or bootstrap replicate, as (threshold, IM, draw).

        A draw is the same one at every threshold. It is NaN where it has no fit.
        """
        return self._columns(im, slice(1, None))

    def to_frame(self) -> "pd.DataFrame":
        """A row for each threshold: its median with an interval, beta, failures and any note."""
        import pandas as pd

        columns = _COLUMNS + ("fitted_median", "fitted_beta") * bool(self.added_beta)
        rows = [
            {"threshold": curve.threshold}
            | {name: getattr(curve, name) or np.nan for name in columns}
            | {"failures": curve.failures, "note": curve.note or ""}
            for curve in self.curves
        ]
        names = [threshold.name or threshold.amount(self.dataset) for threshold in self.thresholds]
        return pd.DataFrame(rows, index=names)

    def __repr__(self) -> str:
        frame = self.to_frame()
        notes = [f"{name}: {note}" for name, note in frame.pop("note").items() if note]
        data = self.dataset
        title = f"{self.estimator.names_for(data).label}: {data.demand_name} against {data.im_name}"
        table = frame.to_string(float_format="{:.4g}".format, na_rep="–")
        return "\n".join([f"{title}, {data.size}", table, *data.notes, *notes])

    def _columns(self, im: ArrayLike, columns: slice) -> Floats:
        at = checked_intensities(im, MAX_ROWS)
        parts = np.array_split(at, 1 + len(at) // _AT_ONCE)
        return np.array(
            [np.vstack([fit.columns_at(x)[:, columns].copy() for x in parts]) for fit in self.fits]
        )
