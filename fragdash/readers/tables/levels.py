"""Stripes whose IMs stand apart from the runs: in a list, in headings, or in the files' names."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fragdash.errors import InputError
from fragdash.quantities import ACCELERATION_SPELLING, VELOCITY_SPELLING, unit_named
from fragdash.readers.tables import meanings, vocabulary
from fragdash.readers.tables.table import Table
from fragdash.readers.tables.wording import counted, named

_NUMBER = r"(?<![\d.])\d+(?:[.,p]\d+)?"
_UNIT = rf"(?:{ACCELERATION_SPELLING}|{VELOCITY_SPELLING})(?![a-z\d])"
_IM = r"(?<![a-z])(?:p?sa(?:t1)?|pg[av]|iml?)(?:\([^()]*\))?"
# Sa_0.5 is more often a period, so a level has "=" before it, a unit straight after, or no name.
_FORMS = (
    rf"(?P<im>{_IM}) ?[=@:] ?(?P<level>{_NUMBER}) ?[(\[]?(?P<unit>{_UNIT})?[)\]]?",
    rf"(?:(?P<im>{_IM})[ _-]*)?(?P<level>{_NUMBER}) ?(?P<unit>{_UNIT})",
    r"(?P<im>(?<![a-z])(?:pg[av]|iml))[ _-](?P<level>\d+[.p]\d+)(?P<unit>)",
    rf"^(?:No\. )?(?P<im>)(?P<level>{_NUMBER})(?P<unit>)$",
)


class Level(NamedTuple):
    value: float
    im_name: str
    rest: str  # of the name that states it


def levels_in(names: Sequence[str]) -> dict[str, Level]:
    """Those of the names that state a level, unless they are too few to be stripes.

    >>> levels_in(["Record", "Drift Sa=0.5g", "Drift Sa=1g"])["Drift Sa=1g"]
    Level(value=1.0, im_name='Sa (g)', rest='Drift')
    """
    for form in _FORMS:
        matches = {name: m for name in names if (m := re.search(form, name, re.IGNORECASE))}
        found = {name: _level(name, match) for name, match in matches.items()}
        values = {level.value for level in found.values()}
        counting = form is _FORMS[-1] and not any(value % 1 for value in values)
        one_im = len({level.im_name for level in found.values()}) == 1
        if len(values) > 1 and min(values) > 0 and one_im and not counting:
            return found
    return {}


def levels_in_table(table: Table) -> list[float]:
    """From a file of one row of levels, or with one column of them."""
    names = table.numeric_columns
    if len(table) == 1:
        return [table[name].values[0] for name in names]
    likely = (
        list(filter(vocabulary.is_intensity, names))
        or [n for n in names if not table[n].is_whole]
        or names
    )
    if len(likely) != 1:
        text = f"{table.name} is no list of levels. Give one row or one column of IMs."
        raise InputError(text, settings=["levels"])
    return meanings.sizes(table, likely[0]).tolist()


def im_name_of(names: Sequence[str]) -> str:
    return next((level.im_name for level in levels_in(names).values()), "IM")


def require_one_each(table: Table, levels: Sequence[float], names: Sequence[str]) -> None:
    if len(levels) != len(names):
        raise InputError(
            f"{table.name}: {counted(len(levels), 'level', 'is', 'are')} given for "
            f"{counted(len(names), 'stripe')}, {named(names, 6)}. Give one for each, in order.",
            settings=["levels", "edp", *["transpose"] * (len(levels) == len(table))],
        )


def against_their_names(levels: Sequence[float], names: Sequence[str]) -> bool:
    """Whether numbers in the names put them in another order, as when 10 is sorted before 2."""
    numbers = [re.findall(_NUMBER, vocabulary.without_unit(name)) for name in names]
    varying = [place for place in zip(*numbers, strict=False) if len(set(place)) == len(names)]
    if len(varying) != 1:
        return False
    ordered = np.array(levels)[np.argsort(list(map(_value, varying[0])))]
    return bool((np.diff(ordered) < 0).any())


def _level(name: str, match: re.Match[str]) -> Level:
    unit = f" ({unit_named(match['unit'])})" if match["unit"] else ""
    rest = name.replace(match[0], " ").replace("( )", "").strip(" _-@")
    return Level(_value(match["level"]), f"{match['im'] or 'IM'}{unit}", " ".join(rest.split()))


def _value(text: str) -> float:
    return float(re.sub("[,pP]", ".", text))
