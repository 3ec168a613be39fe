"""A chart's marks as Bokeh data sources, whose lengths never change.

BokehJS redraws a source in steps, and mixes old rows with new if its length changes meanwhile. So
each source has spare rows, which draw nothing.
"""

from typing import Any

import numpy as np
from bokeh.models import ColumnDataSource

from fragdash.plots.chart import DASHES, INK, Area, Chart, Label, Line, Points

_NOWHERE = np.full(2, np.nan)


class Sources:
    def __init__(self, chart: Chart) -> None:
        areas, lines, labels, points = _counts(chart)
        self._room = (2 * areas + 6, 2 * lines + 4, 2 * labels + 2, points + min(points, 1500))
        self.areas, self.lines, self.labels = map(ColumnDataSource, self._columns(chart))
        self.points = ColumnDataSource(_point_columns(chart.points, self._room[3]))
        self._drawn = chart.points

    def holds(self, chart: Chart) -> bool:
        return all(count <= room for count, room in zip(_counts(chart), self._room, strict=True))

    def update(self, chart: Chart) -> None:
        """Send only what differs."""
        if chart.points != self._drawn:
            self.points.data, self._drawn = (
                _point_columns(chart.points, self._room[3]),
                chart.points,
            )
        sources = (self.areas, self.lines, self.labels)
        for source, columns in zip(sources, self._columns(chart), strict=True):
            _patch(source, columns)

    def _columns(self, chart: Chart) -> tuple[dict[str, list[Any]], ...]:
        return (
            _area_columns(
                _padded(_outlines(chart), (Area(0, 0, 0, INK), _NOWHERE, _NOWHERE), self._room[0])
            ),
            _line_columns(_padded(chart.lines, Line(_NOWHERE, _NOWHERE), self._room[1])),
            _label_columns(_padded(chart.labels, Label(1, 1, ""), self._room[2])),
        )


def _counts(chart: Chart) -> tuple[int, int, int, int]:
    points = sum(len(points.x) for points in chart.points)
    return len(_outlines(chart)), len(chart.lines), len(chart.labels), points


def _outlines(chart: Chart) -> list[Any]:
    return [(area, *outline) for area in chart.areas for outline in area.outlines()]


def _padded(items: Any, spare: Any, room: int) -> list[Any]:
    return [*items, *[spare] * (room - len(items))]


def _patch(source: Any, columns: dict[str, list[Any]]) -> None:
    patches = {
        name: changed
        for name, values in columns.items()
        if (
            changed := [
                (i, new) for i, new in enumerate(values) if _differ(new, source.data[name][i])
            ]
        )
    }
    if patches:
        source.patch(patches)


def _differ(new: Any, old: Any) -> bool:
    return new.tobytes() != old.tobytes() if isinstance(new, np.ndarray) else new != old


def _small(values: Any) -> Any:
    return np.asarray(values, dtype=np.float32)


def _area_columns(outlines: list[Any]) -> dict[str, list[Any]]:
    return {
        "xs": [_small(x) for _, x, _ in outlines],
        "ys": [_small(y) for _, _, y in outlines],
        "colour": [area.colour for area, _, _ in outlines],
        "opacity": [area.opacity for area, _, _ in outlines],
    }


def _line_columns(lines: list[Line]) -> dict[str, list[Any]]:
    styles = [line.style for line in lines]
    return {
        "xs": [_small(line.x) for line in lines],
        "ys": [_small(line.y) for line in lines],
        "name": [line.name for line in lines],
        "colour": [style.colour for style in styles],
        "dash": [list(DASHES[style.dash]) for style in styles],
        "width": [style.width for style in styles],
        "opacity": [style.opacity for style in styles],
    }


def _label_columns(labels: list[Label]) -> dict[str, list[Any]]:
    names = ("x", "y", "text", "colour", "align")
    columns = {name: [getattr(label, name) for label in labels] for name in names}
    # Spaces beside a label become a shift, so that its background does not cover a curve.
    return columns | {
        "text": [text.strip() for text in columns["text"]],
        "shift": [4 * (len(text.rstrip()) - len(text.lstrip())) for text in columns["text"]],
        "baseline": ["bottom" if label.above else "top" for label in labels],
    }


def _point_columns(sets: tuple[Points, ...], room: int) -> dict[str, Any]:
    spare = np.full(room - sum(len(points.x) for points in sets), np.nan)
    sets = (*sets, Points(spare, spare, INK))
    sizes = [len(points.x) for points in sets]
    rows = [np.full(len(p.x), -1) if p.rows is None else p.rows for p in sets]
    return {
        "x": _small(np.concatenate([[], *(points.x for points in sets)])),
        "y": _small(np.concatenate([[], *(points.y for points in sets)])),
        "row": np.concatenate([[], *rows]).astype(np.int32),
        "size": _small(np.repeat([points.size for points in sets], sizes)),
        "opacity": _small(np.repeat([points.opacity for points in sets], sizes)),
        "colour": np.repeat([int(p.colour[1:] + "ff", 16) for p in sets], sizes).astype(np.uint32),
        "marker": np.repeat([points.marker for points in sets], sizes).tolist(),
    }
