"""The capacities themselves: each state's steps, with every specimen on them."""

from typing import NamedTuple

import holoviews as hv
import numpy as np

from fragdash.arrays import Floats
from fragdash.dataset import Dataset
from fragdash.estimators.capacities.estimates import steps_at
from fragdash.estimators.runs import CapacityRuns, runs_of
from fragdash.plots.elements import Mark, along, chart, dots, label, line, padded_range
from fragdash.plots.palette import COLLAPSES, INK, MUTED, RUNS, Style
from fragdash.thresholds import thresholds_for

_MOST_SPECIMENS, _MOST_BRACKETS = 300, 60  # that are drawn of each state
_STEPS, _BRACKET = Style(MUTED, width=1.3), Style(RUNS, width=2.5, opacity=0.7)
LONGEST_LABEL = 18  # characters of a state's name


class _Drawn(NamedTuple):
    exact: Floats  # rows of IM and height
    censored: Floats
    lines: list[Mark]


def capacity_chart(dataset: Dataset) -> hv.Overlay:
    runs = runs_of(dataset)
    assert isinstance(runs, CapacityRuns)
    ends = padded_range(runs.levels, log=True)
    if not runs.bounds.all():  # room for the brackets that have no start
        ends = along(ends, -0.08, log=True), ends[1]
    states, drawn, labels = thresholds_for(dataset, ()), [], []
    for rank, state in enumerate(states):
        name = state.name if 0 < len(state.name) <= LONGEST_LABEL else state.amount(dataset)
        marks = _draw(runs, state.value, name, ends)
        drawn.append(marks)
        if len(states) > 1:
            labels.append(
                _label(name, marks.lines[-1], 0.9 - 0.8 * (rank + 0.5) / len(states), ends)
            )
    exact = np.hstack([marks.exact for marks in drawn])
    censored = np.hstack([marks.censored for marks in drawn])
    lower, upper = runs.bounds.T
    failed, standing = (runs.count[rows].sum() for rows in (lower == upper, np.isinf(upper)))
    size = 6 if exact.shape[1] < 150 else 3.5
    return chart(
        hv.Dimension(dataset.im_name, range=ends),
        hv.Dimension("Share of specimens that have failed", range=(-0.03, 1.03)),
        log="x",
        points=[
            dots(exact[0], exact[1], INK, size, 0.75, legend=f"{failed:,} exact"),
            dots(censored[0], censored[1], COLLAPSES, 9, 0.7, "triangle", f"{standing:,} censored"),
        ],
        lines=[mark for marks in drawn for mark in marks.lines],
        labels=labels,
    )


def steps_line(dataset: Dataset, state: float, ends: tuple[float, float]) -> Mark:
    runs = runs_of(dataset)
    assert isinstance(runs, CapacityRuns)
    return _draw(runs, state, "", ends).lines[-1]


def _draw(runs: CapacityRuns, state: float, name: str, ends: tuple[float, float]) -> _Drawn:
    steps, rows = steps_at(runs, state), runs.rows_at(state)
    corners = np.column_stack([steps.start, steps.end]).ravel()
    heights = np.repeat(steps.reached[:, 0], 2)[1:-1]
    kept = np.flatnonzero(np.isfinite(corners))
    kept = kept[_spaced(len(kept), 4 * _MOST_SPECIMENS)]
    im, share = np.exp(corners[kept]), heights[kept]
    if np.isfinite(corners[0]):
        im, share = np.append(ends[0], im), np.append(0, share)

    def reached(im: Floats) -> Floats:
        """By each IM, for certain."""
        with np.errstate(divide="ignore"):
            return steps.reached[np.searchsorted(steps.end, np.log(im) + 1e-9, side="right"), 0]

    def on_steps(which: np.ndarray) -> Floats:
        at = runs.intensity[rows & which]
        at = at[_spaced(len(at), _MOST_SPECIMENS)]
        return np.array([at, reached(at)])

    lower, upper = runs.bounds.T
    lines = [line(im, share, _STEPS, name)]
    if (bracketed := rows & (lower < upper) & np.isfinite(upper)).any():
        bounds, count = runs.bounds[bracketed], runs.count[bracketed]
        picks = _spaced(int(count.sum()), _MOST_BRACKETS)
        bounds = bounds[np.searchsorted(count.cumsum(), picks, side="right")]
        # Equal brackets are stacked evenly up the rise that they make.
        bounds, alike = np.unique(bounds, axis=0, return_counts=True)
        place = np.concatenate([(np.arange(n) + 0.5) / n for n in alike])
        low, high = np.repeat(bounds, alike, axis=0).T
        height = reached(low) + place * (reached(high) - reached(low))
        bars = np.column_stack([np.maximum(low, ends[0]), high, np.full(len(low), np.nan)])
        legend = "Failed within a bracket"
        lines.insert(0, line(bars.ravel(), np.repeat(height, 3), _BRACKET, name, legend))
    return _Drawn(on_steps(lower == upper), on_steps(np.isinf(upper)), lines)


def _spaced(rows: int, most: int) -> np.ndarray:
    """All of them, or so many at even steps from the first to the last."""
    return np.linspace(0, rows - 1, min(rows, most)).round().astype(int)


def _label(text: str, steps: Mark, height: float, ends: tuple[float, float]) -> Mark:
    height = min(height, steps["y"].max())
    im = float(np.exp(np.interp(height, steps["y"], np.log(steps["x"]))))
    is_left = im < along(ends, 0.75, log=True)
    return label(im, height, text, shift=9 if is_left else -9, above=not is_left or height < 0.08)
