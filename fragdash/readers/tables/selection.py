"""The rows of one case: those that meet the user's conditions, and have its value of a class."""

import operator

import numpy as np

from fragdash.arrays import Integers
from fragdash.errors import InputError
from fragdash.limits import MAX_CASES
from fragdash.readers.tables import numbers
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.naming import resolved, split_condition
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.table import Column, Table
from fragdash.readers.tables.wording import named, quoted

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def selected_rows(table: Table, roles: Roles, group: str | None = None) -> Integers:
    """Of several values that one column is to equal, any will do."""
    conditions: dict[tuple[str, str], Mask] = {}
    for text in roles.where:
        name, sign, _ = split_condition(table, text)
        key = (name, sign if sign == "=" else text)
        conditions[key] = conditions.get(key, False) | meets(table, text, "where")
    if roles.by and group is not None:
        conditions[roles.by, "by"] = _equals(table[roles.by], group)
    rows = np.flatnonzero(np.all([np.ones(len(table), bool), *conditions.values()], axis=0))
    if not len(rows):
        raise InputError(
            f"{table.name} has no row where {named(roles.where)}. Loosen a condition.",
            settings=["where"],
        )
    return rows


def meets(table: Table, condition: str, setting: str) -> Mask:
    name, sign, value = split_condition(table, condition)
    column, number = table[name], numbers.parse(value, ".")
    if sign in _ORDERS and number:
        return _ORDERS[sign](column.values, number.value)
    if sign in ("=", "!=") and (equal := _equals(column, value)).any():
        return equal == (sign == "=")
    raise InputError(
        f"{table.name}: no row meets {quoted(condition)}. Write the column, = and one of its "
        f"values, which are {named(values_in(column))}.",
        settings=[setting],
    )


def groups_of(table: Table, roles: Roles) -> list[str | None]:
    """The value of each case; or None alone, if no column splits the table."""
    if not (roles := resolved(table, roles)).by:
        return [None]
    values = values_in(table[roles.by].take(selected_rows(table, roles)))
    if len(values) > MAX_CASES:
        raise InputError(
            f"{table.name}: {quoted(roles.by)} has {len(values):,} values, and a study takes up "
            f"to {MAX_CASES} cases. Keep only some rows, or choose another column.",
            settings=["where", "by"],
        )
    return [*values]


def values_in(column: Column) -> list[str]:
    """In the order in which they first appear, whatever their letter case."""
    first = np.unique(column.grouped(str.casefold), return_index=True)[1]
    return [column.text(row) for row in np.sort(first).tolist()]


def _equals(column: Column, value: str) -> Mask:
    if number := numbers.parse(value, "."):
        return column.values == number.value
    labels, value = [label.casefold() for label in column.labels], value.casefold()
    is_start = value.endswith("*") and value not in labels
    same = np.array([x.startswith(value[:-1]) if is_start else x == value for x in labels])
    return same[column.codes] & np.isnan(column.values)
