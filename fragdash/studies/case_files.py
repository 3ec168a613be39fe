"""From the files of a study to its cases."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Literal, NamedTuple, TypeAlias

from fragdash.diagnostics.comparison import reason_not_to_compare
from fragdash.errors import InputError
from fragdash.limits import MAX_CASES
from fragdash.notes import Code, Note
from fragdash.readers.tables import Roles, Table, join, stack
from fragdash.readers.tables.selection import groups_of
from fragdash.readers.tables.table import distinct_names
from fragdash.risk.matching import is_same_intensity, same_measure
from fragdash.studies.case import LONGEST_NAME, Case

# Each file is a case; or they are parts of one table; or the IMs and then the demands.
Arrangement: TypeAlias = Literal["cases", "stack", "demands"]


class Source(NamedTuple):
    table: Table
    words: tuple[str, ...]  # what names it after ``fragdash fit``


def told_apart(paths: Sequence[PurePath]) -> list[str]:
    """Each file's name, with as many of its folders as it takes to tell it from the others."""
    for depth in range(1, max(len(path.parts) for path in paths) + 1):
        names = ["/".join(path.parts[-depth:]) for path in paths]
        if len(set(names)) == len(names):
            return names
    twice = next(name for name in names if names.count(name) > 1)
    raise InputError(f"{twice} is given twice. Give each file once.")


def arranged(tables: Sequence[Table], arrangement: Arrangement) -> list[Source]:
    names = [table.name for table in tables]
    if arrangement == "stack":
        return [Source(stack(tables), (*names, "--stack"))]
    if arrangement == "demands":
        return [Source(join(*tables), (names[0], "--edp-file", names[1]))]
    return [Source(table, (table.name,)) for table in tables]


def require_few(cases: int) -> None:
    if cases > MAX_CASES:
        raise InputError(
            f"That makes {cases:,} cases, and a study takes up to {MAX_CASES}. If the files are "
            "parts of one table, stack them.",
            settings=["stack", "where"],
        )


def cases_of(sources: Sequence[Source], roles: Roles, *, strict: bool = True) -> tuple[Case, ...]:
    """One for each source, or for each of its values in the column ``roles.by``."""
    wanted = [(source, group) for source in sources for group in groups_of(source.table, roles)]
    require_few(len(wanted))
    cases, names = [], []
    for (table, words), group in wanted:
        parts = [str(PurePath(table.name).with_suffix(""))] * (group is None or len(sources) > 1)
        names.append(": ".join(parts + [group or "(empty)"] * (group is not None)))
        try:
            cases.append(Case(table, roles, words, group=group, strict=strict))
        except InputError as error:
            if group is not None:
                error.args = (f'In the case "{names[-1]}": {error}',)
            raise
    unique = distinct_names([f"#{name[: LONGEST_NAME - 20]}" for name in names])
    return tuple(case.named(name[1:]) for case, name in zip(cases, unique, strict=True))


def with_roles(cases: Sequence[Case], roles: Roles, *, strict: bool = True) -> tuple[Case, ...]:
    """What `roles` change in the first case's is changed in every case."""
    changes = {
        key: value for key, value in vars(roles).items() if value != getattr(cases[0].roles, key)
    }
    if changes.keys() & {"by", "where"} and ("by" in changes or roles.by):
        sources = {id(case.table): Source(case.table, case.words) for case in cases}
        return cases_of(list(sources.values()), roles, strict=strict)
    return tuple(case.with_roles(replace(case.roles, **changes), strict=strict) for case in cases)


def unlike_cases(cases: Sequence[Case]) -> list[Note]:
    """Warnings if the cases, which share thresholds and a hazard, differ in measure or unit."""
    first, notes = cases[0], []
    for case in cases[1:]:
        ours, theirs, both = (
            first.dataset,
            case.dataset,
            f'the cases "{first.name}" and "{case.name}"',
        )
        ims, demands = (ours.im_name, theirs.im_name), (ours.demand_name, theirs.demand_name)
        if reason := reason_not_to_compare(theirs, ours):
            names = demands if is_same_intensity(ours.im_quantity, theirs.im_quantity) else ims
            notes.append(
                Note(f"{both} are unlike. {reason}", Code.UNLIKE_CASES, warning=True, columns=names)
            )
            continue
        if ours.has_demands and ours.demand_unit != theirs.demand_unit:
            text = (
                f'{both} have "{demands[0]}" and "{demands[1]}". One threshold may not suit both.'
            )
            notes.append(Note(text, Code.UNLIKE_CASES, warning=True, columns=demands))
        if same_measure(ours.im_quantity, theirs.im_quantity) is None and (
            ours.im_quantity.is_spectral or ours.im_name != theirs.im_name
        ):
            text = (
                f'The IMs of {both}, "{ours.im_name}" and "{theirs.im_name}", are taken to be the '
                "same measure. An Sa at another period is not, and could not be compared."
            )
            notes.append(Note(text, Code.UNLIKE_CASES, columns=ims))
    return notes
