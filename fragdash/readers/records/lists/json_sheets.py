"""The lists and tables within a JSON document."""

import json
from collections.abc import Iterator, Sequence
from typing import Any

from fragdash.readers.records.lists.sheets import MOST_COLUMNS, Sheet, SheetColumn
from fragdash.readers.records.lists.vocabulary import Meaning, meaning_of

_DEEPEST = 4  # levels


def json_sheets(file: str, lines: Sequence[str]) -> list[Sheet] | None:
    """None if the text is not JSON."""
    try:
        document = json.loads("\n".join(lines))
    except (ValueError, RecursionError):
        return None
    return list(_sheets(file, "", document, 0)) if isinstance(document, dict | list) else None


def _sheets(file: str, key: str, node: Any, depth: int) -> Iterator[Sheet]:
    """The tables at each level: lists, mappings from names, and lists side by side."""
    if depth > _DEEPEST or not node or not isinstance(node, dict | list):
        return
    children = node if isinstance(node, dict) else dict(enumerate(node))
    names = [SheetColumn("name", tuple(node))] if isinstance(node, dict) else []
    values = list(children.values())
    if all(map(_is_scalar, values)):
        yield Sheet(file, (*names, SheetColumn(key, tuple(map(str, values)))))
    elif isinstance(node, dict) and any(meaning_of(name) is Meaning.STEP for name in node):
        yield from _columns(file, node, depth)
    elif all(isinstance(value, dict | list) for value in values) and (columns := _rows(values)):
        yield Sheet(file, (*names, *columns))
    else:
        for name, value in children.items():
            yield from _sheets(file, str(name), value, depth + 1)


def _columns(file: str, node: dict[str, Any], depth: int) -> Iterator[Sheet]:
    """A mapping with a key for the step: of lists side by side, or about one record."""
    lists = {k: v for k, v in node.items() if isinstance(v, list) and all(map(_is_scalar, v))}
    count = next((len(v) for k, v in lists.items() if meaning_of(k) is Meaning.STEP), None)
    if count is not None:
        alike = (SheetColumn(k, tuple(map(str, v))) for k, v in lists.items() if len(v) == count)
        yield Sheet(file, tuple(alike))
    elif columns := _rows([node]):
        yield Sheet(file, tuple(columns))
    for name, value in node.items():
        if name not in lists:
            yield from _sheets(file, name, value, depth + 1)


def _rows(items: Sequence[Any]) -> list[SheetColumn]:
    """The columns of objects, or of short lists, that each describe a record."""
    rows = [dict(_cells(item)) for item in items]
    headings = dict.fromkeys(heading for row in rows for heading in row)
    has_step = any(meaning_of(heading) is Meaning.STEP for heading in headings)
    if len(headings) > MOST_COLUMNS or not (has_step or isinstance(items[0], list)):
        return []
    return [
        SheetColumn(
            "" if heading.isdigit() else heading, tuple(row.get(heading, "") for row in rows)
        )
        for heading in headings
    ]


def _cells(item: Any) -> Iterator[tuple[str, str]]:
    pairs = item.items() if isinstance(item, dict) else ((str(n), v) for n, v in enumerate(item))
    for key, value in pairs:
        if _is_scalar(value):
            yield key, str(value)
        elif isinstance(value, list) and len(value) <= 3:  # the files of its components
            yield from ((f"{key} {'12v'[n]}", v) for n, v in enumerate(value) if isinstance(v, str))


def _is_scalar(value: Any) -> bool:
    return not isinstance(value, dict | list)
