"""From the columns as the user names them to the table's own, and roles that cannot go together."""

import fnmatch
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fragdash.declared import settings_of
from fragdash.errors import InputError
from fragdash.readers.tables.choices import key_of
from fragdash.readers.tables.roles import Roles, foreign_roles, kind_of
from fragdash.readers.tables.table import Side, Table
from fragdash.readers.tables.wording import listed, quoted

_DECLARED = settings_of(Roles)
_COLUMN_ROLES = [role for role, declared in _DECLARED.items() if declared.form.startswith("COL")]
_RESULTS = ("edp", "failures", "outcome", "share", "state_counts")
_SIGN = re.compile(r"[!<>]=|[=<>]")


def resolved(table: Table, roles: Roles) -> Roles:
    """With every column under its full name."""
    changes: dict[str, Any] = {}
    for role in _COLUMN_ROLES:
        if isinstance(given := getattr(roles, role), tuple):
            names = [name for col in given for name in _columns(table, col, role)]
            changes[role] = tuple(dict.fromkeys(names))
        elif given and isinstance(given, str):
            changes[role] = _column(table, given, role)
    return replace(roles, **changes)


def split_condition(table: Table, text: str) -> tuple[str, str, str]:
    """The column, sign and value of ``Soil=C``. A name may hold signs too, as ``Sa(T=1)`` does."""
    splits = [
        (text[: m.start()].strip(), m[0], text[m.end() :].strip()) for m in _SIGN.finditer(text)
    ]
    exact = (split for split in [(text, "", ""), *splits] if split[0] in table.columns)
    plain = (split for split in splits if split[0].count("(") == split[0].count(")"))
    return next(exact, None) or next(plain, (text, "", ""))


def used_columns(table: Table, roles: Roles) -> set[str]:
    """Those that have a role. A condition on a column gives it none."""
    given = [getattr(roles, role) for role in _COLUMN_ROLES if role not in ("accept", "where")]
    texts = [text for each in given for text in (each if isinstance(each, tuple) else [each])]
    return {split_condition(table, text)[0] for text in texts if text and isinstance(text, str)}


def check_together(table: Table, roles: Roles) -> None:
    if (kind := kind_of(roles)) is None:
        return
    if foreign := sorted(role for role in foreign_roles(kind) if getattr(roles, role)):
        raise InputError(
            f"{quoted(_DECLARED[kind].label)} does not go with "
            f"{listed([quoted(_DECLARED[role].label) for role in foreign])}. Choose one kind of "
            "result, and unset the rest.",
            settings=list(map(key_of, (kind, *foreign))),
        )
    result = getattr(roles, kind)
    if roles.im in (result if isinstance(result, tuple) else [result]):
        raise InputError(
            f"{table.name}: {quoted(str(roles.im))} is both the IM and the result. "
            "Choose another column for one of them.",
            settings=["im", key_of(kind)],
        )


def _column(table: Table, text: str, role: str) -> str:
    col, sign, value = (
        split_condition(table, text) if "=" in _DECLARED[role].form else (text, "", "")
    )
    side: Side = "im" if role == "im" else "demand"
    try:
        return table.find(col, side, role) + sign + value
    except InputError:
        if role in ("im", *_RESULTS) or len(table.sources) == 1:
            raise
        return table.find(col, "im", role) + sign + value


def _columns(table: Table, col: str, role: str) -> Sequence[str]:
    """A column, a range of positions such as ``2-6``, or a pattern such as ``drift*``."""
    names = table.side("demand")
    if col not in names and role != "where":
        span = re.fullmatch(r"(\d{1,4})-(\d{1,4})", col)
        if span and 1 <= int(span[1]) <= int(span[2]) <= len(names):
            return names[int(span[1]) - 1 : int(span[2])]
        pattern = col.casefold().replace("[", "[[]")
        if "*" in col and (found := [n for n in names if fnmatch.fnmatch(n.casefold(), pattern)]):
            return found
    return [_column(table, col, role)]
