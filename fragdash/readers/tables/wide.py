"""An IDA with one column, or one pair of columns, per record."""

import re
from dataclasses import replace

import numpy as np

from fragdash.errors import InputError
from fragdash.quantities import unit_of
from fragdash.readers.tables import vocabulary
from fragdash.readers.tables.naming import used_columns
from fragdash.readers.tables.roles import Roles
from fragdash.readers.tables.table import Column, Table
from fragdash.readers.tables.vocabulary import COLLAPSED, MISSING
from fragdash.readers.tables.wording import named


def is_wide(roles: Roles) -> bool:
    return roles.ida and not (roles.record or roles.outcome or roles.levels) and len(roles.edp) != 1


def is_counter(column: Column) -> bool:
    """Whether a column only numbers the rows."""
    values = column.values
    if not vocabulary.is_unnamed(column.name):
        return vocabulary.is_index(column.name)
    if len(column.finite) < len(values) or len(values) < 3 or (values != np.round(values)).any():
        return False
    steps = np.diff(values)
    return bool(
        (values[0] in (0, 1) and (steps == 1).all())
        or (len(np.unique(values)) == len(values) > 20 and np.median(np.diff(np.sort(values))) == 1)
    )


def record_columns(table: Table, roles: Roles) -> list[tuple[str, str]]:
    """The IM column and the demand column of each record."""
    taken = used_columns(table, replace(roles, im=None, edp=()))
    usable = [
        column.name
        for column in table.data
        if (column.is_numeric or column.says(COLLAPSED).any())
        and column.name not in taken
        and (column.name == roles.im or column.name in roles.edp or not is_counter(column))
        and not vocabulary.is_summary(vocabulary.word_of(column.name))
    ]
    if len(usable) < 2:
        raise InputError(f"{table.name}: an IDA needs a column of IMs and one of demands.")
    pairs = _pairs(table, usable, roles.edp)
    if not pairs:
        im = roles.im or next(filter(vocabulary.is_intensity, usable), usable[0])
        others = [name for name in usable if name != im and name in table.side("demand")]
        if not roles.edp and (ims := list(filter(vocabulary.is_intensity, others))):
            raise InputError(
                f"{table.name}: {named(ims)} would be read as records, but look like IMs. Choose "
                "the column that names the record, or each record's demands.",
                settings=["record", "edp"],
            )
        pairs = [(im, name) for name in others]
    chosen = [pair for pair in pairs if not roles.edp or pair[1] in roles.edp]
    if len(chosen) < max(len(roles.edp), 1) or (roles.im and roles.im not in dict(pairs)):
        raise InputError(
            f"{table.name}: the chosen columns do not fit an IDA whose IMs are in "
            f"{named(dict(pairs), 3)}. Leave the IM and demand unset.",
            settings=["im", "edp"],
        )
    return chosen


def looks_wide(table: Table) -> bool:
    """Whether the headings alone show an IDA."""
    try:
        pairs = record_columns(table, Roles())
    except InputError:
        return False
    ims = dict(pairs)
    if len(pairs) < 3 or not all(vocabulary.is_intensity(n) and _rises(table[n]) for n in ims):
        return False
    return len(ims) > 1 or all(vocabulary.names_a_record(name) for _, name in pairs)


def common_name(names: list[str], fallback: str) -> str:
    """What the headings of all records share.

    >>> common_name(["GM1_x_Drift (%)", "GM2_y_Drift (%)"], "Demand")
    'Drift (%)'
    """
    if len(set(names)) == 1 and names[0] and not vocabulary.is_record(names[0]):
        return names[0]
    parts = [re.findall(r"(?:\([^)]*\)|[^\s_])+", vocabulary.without_unit(n)) for n in names]
    shared = " ".join(word for word in parts[0] if all(word in other for other in parts))
    meaningful = vocabulary.is_intensity(shared) or vocabulary.is_demand(shared)
    unit = unit_of(names[0])
    return (shared if meaningful else fallback) + (f" ({unit})" if unit else "")


def _pairs(table: Table, names: list[str], demands: tuple[str, ...]) -> list[tuple[str, str]]:
    if len(table.sources) > 1:
        left = [name for name in names if name in table.side("im")]
        right = names[len(left) :]
        return list(zip(left, right, strict=True)) if len(left) == len(right) else []
    ims = list(filter(vocabulary.is_intensity, names))
    rest = [name for name in names if name not in ims]
    if len(ims) == len(rest) > 1:
        return list(zip(ims, rest, strict=True))
    if len(names) % 2 or len(names) < 4 or ims:
        return []
    pairs = list(zip(names[::2], names[1::2], strict=True))
    if all(map(vocabulary.is_demand, names[::2])) and not vocabulary.is_demand(names[1]):
        return [(im, demand) for demand, im in pairs]
    records = list(map(vocabulary.names_a_record, names))
    if set(demands) & set(names[::2]) or (all(records[1:]) and not records[0]):
        return []
    lengths = np.array(
        [np.sum(~table[name].says(MISSING) & (table[name].values != 0)) for name in names]
    )
    if not all(_rises(table[im]) for im, _ in pairs) or np.ptp(lengths.reshape(-1, 2), 1).max() > 1:
        return []
    same_start = len({np.trim_zeros(table[im].finite)[0] for im, _ in pairs}) == 1
    if same_start or ((lengths[::2] == lengths[1::2]).all() and np.ptp(lengths) > 0):
        return pairs
    if demands or (
        all(map(vocabulary.is_demand, names[1::2])) and not vocabulary.is_demand(names[2])
    ):
        return pairs
    raise InputError(
        f"{table.name} could hold a pair of columns per record, or one IM column for all. "
        f"Choose the columns of demands: 2-{len(names)}, or 2, 4 and so on.",
        settings=["edp"],
    )


def _rises(column: Column) -> bool:
    levels = np.trim_zeros(column.finite)  # a matrix pads short records with zeros
    return len(levels) > 0 and bool((levels[1:] > levels[:-1]).all())
