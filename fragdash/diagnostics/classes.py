"""Whether a label on the runs, such as a building class or a flag, has to do with their results."""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import chdtrc, expit, fdtrc, ndtr, ndtri
from scipy.stats import rankdata

from fragdash.arrays import Floats, Integers
from fragdash.dataset import Dataset

_LOGITS_PER_PROBIT = 1.7
_STEPS = 8


class LabelEffect(NamedTuple):
    p_value: float
    size: float  # the standard deviation of the classes' effects, over the scatter between runs


class Unexplained:
    """What the IM leaves unexplained of some rows' results, to be tested against their labels.

    Demands enter by their normal scores, so that collapses and runaways count as merely large, and
    get an F test. Outcomes get the score test of a logistic regression, and damage states the same
    with their own dispersion.
    """

    def __init__(self, dataset: Dataset, rows: Integers) -> None:
        u, result = np.log(dataset.intensity[rows]), dataset.demand[rows]
        self._record: Any = None if dataset.record is None else dataset.record[rows]
        self._count, self._is_binary = dataset.count[rows], dataset.kind in ("counts", "outcomes")
        self._is_logistic = not dataset.has_demands and dataset.kind != "capacities"
        self._weight: Any = self._count * 1.0
        self._residual: Any
        self._design: Any
        if dataset.kind == "capacities":
            self._design, self._residual = _dummies(result), normal_scores(u)
        elif dataset.has_demands:
            self._design = np.vander(normal_scores(u), 4 if len(u) > 40 else 2)
            self._residual = normal_scores(result)
        else:
            self._design = np.vander(u - u.mean(), 3 if self._count.sum() > 200 else 2)
            state = np.unique(result, return_inverse=True)[1]
            self._fit_logistic(state / max(state.max(), 1))
        self._residual = _residuals(self._residual, self._design, self._weight)

    def between(self, labels: Integers) -> LabelEffect:
        design, residual, weight = self._design, self._residual, self._weight
        runs, classes = self._count.sum(), _dummies(labels)
        by_record = self._record is not None and _belongs_to(labels, self._record)
        if by_record:  # each record is then one observation
            record = np.unique(self._record, return_inverse=True)[1]
            total: Any = np.bincount(record, weight)
            residual, weight = np.bincount(record, weight * residual) / total, total
            classes = classes[np.unique(record, return_index=True)[1]]
            design, runs = np.ones((len(total), 1)), len(total)
        both = np.hstack([design, classes])
        rank = np.linalg.matrix_rank(both)
        added, freedom = rank - np.linalg.matrix_rank(design), runs - rank
        left = weight @ _residuals(residual, both, weight) ** 2
        explained = max(weight @ residual**2 - left, 0)
        if not added or freedom < 3 or left < 1e-12:
            return LabelEffect(1, 0)
        scatter = self._weight @ self._residual**2 / self._weight.sum()
        size = np.sqrt(
            explained / weight.sum() / (_LOGITS_PER_PROBIT**2 if self._is_logistic else scatter)
        )
        if self._is_binary and not by_record:
            return LabelEffect(chdtrc(added, explained), size)
        return LabelEffect(fdtrc(added, freedom, explained / added / (left / freedom)), size)

    def _fit_logistic(self, share: Floats) -> None:
        logit = np.zeros(len(share))
        for _ in range(_STEPS):
            chance = expit(logit).clip(0.02, 0.98)  # so that no single surprise outweighs the rest
            self._weight = self._count * chance * (1 - chance)
            self._residual = (share - expit(logit)) / (chance * (1 - chance))
            logit = logit + self._residual - _residuals(self._residual, self._design, self._weight)


def lies_at_strong_shaking(intensity: Any, marked: Any) -> float:
    """The chance that rows marked at random would lie at IMs as high (Mann and Whitney's test)."""
    some, rows = int(marked.sum()), len(marked)
    if not 0 < some < rows:
        return 1.0
    ranks = rankdata(intensity)
    spread = ranks.std() * np.sqrt((rows - some) / (rows - 1) / some)
    return float(ndtr((ranks.mean() - ranks[marked].mean()) / spread)) if spread else 1.0


def rank_correlation(first: Any, second: Any) -> float:
    """Spearman's; zero where either never varies."""
    ranks = np.array([rankdata(first), rankdata(second)])
    return (
        float(np.corrcoef(ranks)[0, 1]) if len(first) > 2 and np.ptp(ranks, axis=1).all() else 0.0
    )


def normal_scores(values: Floats) -> Floats:
    return ndtri(rankdata(values) / (len(values) + 1))


def _dummies(labels: Any) -> Floats:
    return 1.0 * (labels[:, None] == np.unique(labels))


def _belongs_to(labels: Integers, records: Any) -> bool:
    """Whether most records have one label only."""
    pairs = np.unique([records, labels], axis=1)[0]
    return bool(np.median(np.unique(pairs, return_counts=True)[1]) == 1)


def _residuals(values: Floats, design: Floats, weight: Any) -> Floats:
    """The residuals of weighted least squares."""
    root = np.sqrt(weight)
    return values - design @ np.linalg.lstsq(design * root[:, None], values * root, rcond=1e-9)[0]
