"""JSON and JSON Lines to the tables that they hold, at any depth."""

import json
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fragdash.errors import InputError
from fragdash.readers.tables import numbers, vocabulary
from fragdash.readers.tables.grid import Variables, check_shape, tidy
from fragdash.readers.tables.table import distinct_names

_MOST_TABLES = 8  # more tables of one form than this are the records of one IDA


def read(text: str, name: str) -> dict[str, Variables] | None:
    """Each table by its path, or None for other text."""
    if not (start := re.match(r"(?:\s*+(?://|#).*+)*+\s*+(?=[\[{])", text)):  # after any comments
        return None
    text = "\n" * start[0].count("\n") + text[start.end() :]
    try:
        found = _tables(_parsed(text), "", name)
        tables = {tidy(path): _with_tidy_names(table) for path, table in found if table}
    except json.JSONDecodeError as error:
        if not re.match(r'\s*(?:\[\s*)?{\s*["\'}]|\s*\[\s*\[', text):
            return None  # such as a header in brackets
        raise InputError(f"{name}, line {error.lineno} is not valid JSON. Save it again.") from None
    except RecursionError:
        raise InputError(f"{name} is nested too deeply. Save a list of runs.") from None
    if not tables:
        raise InputError(f"{name} is JSON, but not a table. Save a list with one item per run.")
    return tables


def column(cells: list[Any]) -> NDArray[Any]:
    """Numbers if all are, or else the cells themselves, with each list as its text."""
    if all(type(cell) is float or cell is None for cell in cells):
        return np.array(cells, float)
    texts = (json.dumps(c, default=str) if isinstance(c, list | dict) else c for c in cells)
    return np.fromiter(texts, object, len(cells))


def _with_tidy_names(table: Variables) -> Variables:
    names = distinct_names([tidy(key) for key in table])
    return dict(zip(names, table.values(), strict=True))


def _parsed(text: str) -> Any:
    decoder, space, items, at = json.JSONDecoder(parse_int=float), re.compile(r"\s*"), [], 0
    while (at := space.match(text, at).end()) < len(text):  # type: ignore[union-attr]
        item, at = decoder.raw_decode(text, at)
        items.append(item)
    return items if len(items) > 1 else items[0]


def _tables(value: Any, path: str, name: str) -> Iterator[tuple[str, Variables]]:
    if _all_are(dict, value):
        yield path, _from_records(value, name)
    elif isinstance(value, list):
        yield path, _from_list("array", value, name)
    elif table := _from_rows(value, name) or _from_keyed(value, name):
        yield path, table
    else:
        for key, item in value.items():
            if key == "schema" and "data" in value:  # pandas' "table"
                continue
            if isinstance(item, dict) or _all_are(dict, item):
                yield from _tables(item, f"{path}.{key}".lstrip("."), name)
            elif isinstance(item, list):
                table |= _from_list(key, item, name)
        yield path, table


def _all_are(kind: type, items: Any) -> bool:
    return isinstance(items, list) and bool(items) and all(isinstance(i, kind) for i in items)


def _from_rows(value: dict[str, Any], name: str) -> Variables:
    """Rows with their names apart, as in pandas' "split"."""
    names, rows = (
        value.get("columns", value.get("header")),
        value.get("data", value.get("rows", [])),
    )
    if not isinstance(names, list) or not _all_are(list, rows):
        return {}
    if any(len(row) != len(names) for row in rows):
        raise InputError(f"{name} has rows with more or fewer cells than names. Fix them.")
    columns = (column(list(cells)) for cells in zip(*rows, strict=True))
    indexed = isinstance(index := value.get("index"), list) and len(index) == len(rows)
    table = dict(zip(distinct_names(_texts(names)), columns, strict=True))
    return (_keys(index) if indexed else {}) | table


def _from_list(key: str, items: list[Any], name: str) -> Variables:
    """A vector, a matrix, or numbered vectors of unequal length as in a MATLAB cell array."""
    if not _all_are(list, items):
        return {key: column(items)} if len(items) > 1 else {}
    check_shape(len(items), width := max(map(len, items)), name)
    if _all_are(str, items[0]) and len(items[0]) == width:  # a header, so these are rows
        items = [row + [None] * (width - len(row)) for row in items]
    if len(set(map(len, items))) > 1:
        return {f"{key}{{{at}}}": column(item) for at, item in enumerate(items, 1)}
    matrix = column([cell for row in items for cell in row]).reshape(len(items), len(items[0]))
    return {key: matrix.squeeze()} if matrix.size > 1 else {}


def _from_records(records: list[dict[str, Any]], name: str) -> Variables:
    flat = [dict(_leaves(r)) if dict in map(type, r.values()) else r for r in records]
    inner = [key for key, cell in flat[0].items() if _all_are(dict, cell)] if flat else []
    if len(inner) == 1 and all(_all_are(dict, record.get(inner[0])) for record in flat):
        runs = [record.pop(inner[0]) for record in flat]  # as each stripe may hold its own
        flat = [r | dict(_leaves(run)) for r, own in zip(flat, runs, strict=True) for run in own]
    keys = dict.fromkeys(key for record in flat for key in record)
    check_shape(len(flat), len(keys), name)
    return {key: column([record.get(key) for record in flat]) for key in keys}


def _leaves(record: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, item in record.items():
        if isinstance(item, dict):
            yield from _leaves(item, f"{prefix}{key}.")
        else:
            yield prefix + key, item


def _from_keyed(value: dict[str, Any], name: str) -> Variables:
    """Objects of one form under keys, which name either the runs or the columns."""
    items = list(value.values())
    if len(items) < 2 or not _all_are(dict, items):
        return {}
    inner = list(dict.fromkeys(key for item in items for key in item))
    if not set(items[0]).intersection(*items) or 3 * sum(map(len, items)) < len(items) * len(inner):
        return {}
    holds_numbers = any(type(cell) is float for item in items for _, cell in _leaves(item))
    lists = {key: cell for key, cell in _leaves(items[0]) if isinstance(cell, list)}
    holds_tables = any(_all_are(dict, c) or vocabulary.is_intensity(k) for k, c in lists.items())
    if holds_tables or not holds_numbers:
        return _from_curves(value, name)
    if _likeness_to_headings(list(value)) > _likeness_to_headings(inner):
        value = {key: {k: item.get(key) for k, item in value.items()} for key in inner}
    return _keys(list(value)) | _from_records(list(value.values()), name)


def _from_curves(value: dict[str, Any], name: str) -> Variables:
    """An IDA: under each record's name, lists of one length. Nothing for other tables."""
    if len(value) <= _MOST_TABLES and not all(map(vocabulary.names_a_record, value)):
        return {}
    runs = []
    for record, item in value.items():
        lists = {key: cells for key, cells in item.items() if isinstance(cells, list)}
        if len(set(map(len, lists.values()))) != 1:
            return {}
        for cells in zip(*lists.values(), strict=True):
            runs.append({"Record": record} | item | dict(zip(lists, cells, strict=True)))
    return _from_records(runs, name)


def _likeness_to_headings(keys: list[str]) -> tuple[bool, bool, int]:
    """Headings are not numbered, may name a quantity, and are fewer than the runs."""
    numbered = len({re.sub(r"[\d.]+", "#", key) for key in keys}) == 1 < len(keys)
    known = any(vocabulary.is_intensity(key) or vocabulary.is_result(key) for key in keys[:200])
    return not numbered, known, -len(keys)


def _texts(keys: Any) -> list[str]:
    return [numbers.as_text(key) if type(key) is float else str(key) for key in keys]


def _keys(keys: Any) -> Variables:
    """The rows' keys as a column, unless they only count."""
    texts = _texts(keys)
    if all(map(str.isdecimal, texts)):
        return {} if texts == list(map(str, range(len(texts)))) else {"index": column(texts)}
    return {"Record" if all(map(vocabulary.names_a_record, texts[:50])) else "key": column(texts)}
