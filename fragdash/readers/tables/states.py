"""A column of outcomes or damage states, in numbers or in words."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragdash.arrays import Floats
from fragdash.readers.tables import meanings, numbers
from fragdash.readers.tables.grid import Mask
from fragdash.readers.tables.table import Column
from fragdash.readers.tables.vocabulary import MISSING, is_unconverged, word_of

MOST_STATES = 10

_UNDAMAGED = ("none", "no", "undamaged", "intact")
_SCALES = (  # states 1, 2, …, with other names for one after a slash
    "slight, moderate, extensive, complete, collapse",
    "minor/light/slight, moderate, major/severe/heavy/extensive, "
    "collapse/collapsed/destroyed/complete",
    "slight/negligible/light, moderate, heavy/substantial, very heavy, "
    "destruction/destroyed/collapse",
    "io/immediate occupancy, ls/life safety, cp/collapse prevention, c/collapse/collapsed",
)
_ROMAN = {numeral: rank for rank, numeral in enumerate(("i", "ii", "iii", "iv", "v", "vi"), 1)}
_NUMBERED = re.compile(rf"(\D*?) ?(\d|\b(?:{'|'.join(_ROMAN)}))(?:[ :(]\D*)?")  # Grade 3, DS2


class States(NamedTuple):
    values: Floats  # NaN for none
    unknown: Mask  # the cells that are neither a state nor empty
    names: dict[int, str]  # the file's own word for each state


def read_states(column: Column, order: Sequence[str] = ()) -> States:
    """`order` has the user's words, undamaged first. Without it, the scale is recognised."""
    ranks = {word_of(word): rank for rank, word in enumerate(order)} or _ranks(column)
    values = np.array([ranks.get(word, np.nan) for word in column.words])[column.codes]
    if order:
        for rank, word in enumerate(order):
            if number := numbers.parse(word, "."):
                values[column.values == number.value] = rank
    elif (np.fmax(values, column.values) > 1).any():  # "collapse" or "yes" then has no known rank
        values = np.fmax(values, column.values)
    else:
        values = np.fmax(values, meanings.flags(column)[0])
    whole = np.isfinite(values) & (values >= 0) & (values == np.round(values))
    empty = np.isnan(values) & column.says(MISSING | set(filter(is_unconverged, column.words)))
    worded = np.flatnonzero(whole & (column.codes > 0))
    first = worded[np.unique(values[worded], return_index=True)[1]]
    return States(values, ~whole & ~empty, {int(values[row]): column.text(row) for row in first})


def _ranks(column: Column) -> dict[str, int]:
    """The state of each of the column's words that belongs to a common or a numbered scale."""
    plain = {word: word.removesuffix(" damage") for word in column.words[:100] if word}
    numbered = {word: match for word in plain if (match := _NUMBERED.fullmatch(word))}
    found = [{word: _ROMAN.get(m[2]) or int(m[2]) for word, m in numbered.items()}]
    if len({match[1] for match in numbered.values()}) > 1:
        found = [{}]
    for scale in _SCALES:
        known = {
            name: at for at, names in enumerate(scale.split(", "), 1) for name in names.split("/")
        }
        ranks = {word: known[short] for word, short in plain.items() if short in known}
        # Two words at one rank, or "collapse" on its own, are no sign of this scale.
        if len(set(ranks.values())) == len(ranks) and min(ranks.values(), default=9) < 4:
            found.append(ranks)
    best = max(found, key=len)
    graded = best or ((column.values > 1).any() and not (column.values == 0).any())
    return best | {word: 0 for word, short in plain.items() if graded and short in _UNDAMAGED}
