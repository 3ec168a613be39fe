"""Which intensity measure leaves the least scatter in the demand, and whether it is sufficient."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import fdtrc, stdtrit

from fragdash.arrays import Floats, Integers
from fragdash.dataset import Dataset
from fragdash.errors import InputError

_DISTANCE = re.compile(r"\b(?:km|mi|miles?)\b|^r(?:_?(?:jb|rup|epi|hypo?))?\b|dist", re.IGNORECASE)
_WIDE_RANGE = 10  # largest over smallest: such a column acts through its logarithm
_MOST_CLASSES = 30
_FEWEST_RUNS = 5


@dataclass(frozen=True)
class Efficiency:
    """The regression of ln demand on one ln IM."""

    im_name: str
    zeta: float  # the scatter left in ln demand
    r2: float
    zeta_with_current: float | None  # left by this IM and the dataset's own together
    zeta_lower: float | None = None
    zeta_upper: float | None = None
    # Its scatter over the best IM's. Both come from the same runs, so this interval is narrower.
    against_best: float = 1.0
    against_best_lower: float | None = None
    against_best_upper: float | None = None
    slope: float | None = None
    proficiency: float | None = None  # zeta over the slope, which is the curves' beta
    sufficiency: dict[str, float | None] = field(default_factory=dict)  # a p-value by column


class _Runs(NamedTuple):
    v: Floats  # ln demand
    mass: Floats
    copies: Integers  # the runs that each row stands for
    record: Integers

    def where(self, rows: Any) -> "_Runs":
        return _Runs(self.v[rows], self.mass[rows], self.copies[rows], self.record[rows])

    def residuals(self, *terms: Any) -> tuple[Floats, Floats]:
        """About a least-squares fit with a constant, and its coefficients."""
        design, root = np.column_stack([np.ones(len(self.v)), *terms]), np.sqrt(self.mass)
        coefficients = np.linalg.lstsq(design * root[:, None], self.v * root, rcond=None)[0]
        return self.v - design @ coefficients, coefficients

    def variance(self, *terms: Any) -> float:
        return float(np.average(self.residuals(*terms)[0] ** 2, weights=self.mass))

    def zeta(self, *terms: Any) -> float:
        runs = self.copies.sum()
        return float(np.sqrt(self.variance(*terms) * runs / (runs - 1 - len(terms))))

    def by_record(self, values: Floats) -> Any:
        """Their weighted sums. A row that stands for n runs is n records."""
        alone = np.bincount(self.record)[self.record] == 1
        return np.bincount(
            self.record, self.mass * values / np.sqrt(np.where(alone, self.copies, 1))
        )

    @property
    def independent(self) -> int:
        records = len(np.unique(self.record))
        return int(self.copies.sum()) if records == len(self.v) else records


def rank_intensities(
    dataset: Dataset, sufficiency: Mapping[str, ArrayLike] | None = None, *, level: float = 0.95
) -> list[Efficiency]:
    """Every IM by its efficiency (Luco and Cornell, 2007), best first. None without demands.

    Args:
        dataset: The runs, with their ``other_intensities``.
        sufficiency: Columns such as magnitude and distance, with a value for each row. Each is
            added to the regression on each IM, and a small p-value says that the IM is not
            sufficient. A distance, or a column that spans a factor of ten, enters by its logarithm.
        level: Of the intervals.

    >>> import fragdash
    >>> rank_intensities(fragdash.open_study("bridge-pier").dataset)[0].r2 > 0.9
    True
    """
    dataset.require_real_runs("A ranking of the IMs")
    rows = np.isfinite(dataset.demand) & (dataset.demand > 0)
    columns = {name: _terms(name, values, rows) for name, values in (sufficiency or {}).items()}
    if (
        not dataset.has_demands
        or dataset.count[rows].sum() < _FEWEST_RUNS
        or np.ptp(dataset.demand[rows]) == 0
    ):
        return []
    record = np.arange(len(dataset)) if dataset.record is None else dataset.record
    v = np.log(np.where(rows, dataset.demand, 1))
    runs = _Runs(v, dataset.count * dataset.weight, dataset.count, record).where(rows)
    ims = {dataset.im_name: dataset.intensity, **dataset.other_intensities}
    logs = {name: np.log(im[rows]) for name, im in ims.items()}
    zetas = dict(
        sorted(((name, runs.zeta(u)) for name, u in logs.items()), key=lambda item: item[1])
    )
    best, own, records = next(iter(zetas)), logs[dataset.im_name], runs.independent

    def on_log_zeta(name: str) -> Floats:
        """Each record's influence, which holds whatever the residuals' distribution."""
        squares = runs.residuals(logs[name])[0] ** 2
        return runs.by_record(squares / max(runs.variance(logs[name]), 1e-300) - 1) / (
            2 * runs.mass.sum()
        )

    def limits(value: float, influence: Floats) -> tuple[Any, Any]:
        if records < _FEWEST_RUNS:
            return None, None
        half = (
            stdtrit(records - 2, (1 + level) / 2)
            * np.linalg.norm(influence)
            * np.sqrt(records / (records - 2))
        )
        return float(value * np.exp(-half)), float(value * np.exp(half))

    ranked = []
    for name, zeta in zetas.items():
        u, ratio = logs[name], zeta / zetas[best] if zetas[best] else 1.0
        slope = float(runs.residuals(u)[1][1])
        ranked.append(
            Efficiency(
                name,
                zeta,
                1 - runs.variance(u) / runs.variance(),
                None if u is own else runs.zeta(own, u),
                *limits(zeta, on_log_zeta(name)),
                ratio,
                *limits(ratio, on_log_zeta(name) - on_log_zeta(best)),
                slope,
                zeta / slope if slope > 0 else None,
                {column: _p_value(runs, u, terms) for column, terms in columns.items()},
            )
        )
    return ranked


def _terms(name: str, values: ArrayLike, rows: Any) -> Floats:
    """A column as terms of a regression, (row, term), with NaN where it is empty."""
    column = np.asarray(values)
    if column.shape != rows.shape:
        raise InputError(f'"{name}" needs one value for each of the {len(rows):,} rows.')
    column = column[rows]
    if column.dtype.kind not in "biuf":
        words = column.astype(str)
        classes = np.setdiff1d(words, [""])
        if len(classes) > _MOST_CLASSES:
            raise InputError(
                f'"{name}" holds {len(classes):,} different words. Sufficiency needs numbers, or '
                f"up to {_MOST_CLASSES} classes.",
                settings=["sufficiency"],
            )
        return np.where((words == "")[:, None], np.nan, words[:, None] == classes[1:])
    x = np.where(np.isfinite(column), column, np.nan)
    least, most = np.nanmin(x, initial=np.inf), np.nanmax(x, initial=0)
    if least >= 0 and (_DISTANCE.search(name) or most > _WIDE_RANGE * least > 0):
        x = np.log(x if least > 0 else x + 1)  # a site may lie on the rupture
    return x[:, None]


def _p_value(runs: _Runs, u: Floats, terms: Floats) -> float | None:
    """Of the terms in the joint regression. A test on the residuals alone has far less power."""
    known = ~np.isnan(terms).any(axis=1)
    runs, u, terms = runs.where(known), u[known], terms[known]
    records, added = runs.independent, terms.shape[1]
    if not added or records < added + _FEWEST_RUNS:
        return None
    new = np.column_stack([runs._replace(v=term).residuals(u)[0] for term in terms.T])
    without, together = runs.variance(u), runs.variance(u, terms)
    if np.abs(new).max() < 1e-9 or together < 1e-20:
        return None  # the column is constant, or is the IM or the demand itself
    if records == runs.copies.sum() and np.allclose(runs.mass, runs.copies):
        freedom = records - 2 - added
        return float(fdtrc(added, freedom, max(without / together - 1, 0) * freedom / added))
    # Runs share records, or have weights: Hotelling's test on each record's score.
    residual = runs.residuals(u)[0]
    total, each = (
        (runs.mass * residual) @ new,
        np.column_stack([runs.by_record(residual * x) for x in new.T]),
    )
    score = min(float(total @ np.linalg.pinv(each.T @ each) @ total), records - 1e-9)
    return float(
        fdtrc(added, records - added, (records - added) / added * score / (records - score))
    )
