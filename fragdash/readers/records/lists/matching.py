"""Ties the time steps in a suite's lists to its records."""

from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from fragdash.arrays import Floats
from fragdash.readers.records.grouping import grouped
from fragdash.readers.records.lists.catalogue import Catalogue, Folder, folder_of
from fragdash.readers.records.lists.companions import Companion, are_usual_steps, step_columns
from fragdash.readers.records.lists.listing import Entry, Listing
from fragdash.readers.records.lists.names import NameColumn
from fragdash.readers.records.lists.sheets import Sheet
from fragdash.readers.records.lists.time_files import time_file_listings
from fragdash.readers.records.lists.unreadable import unreadable_lists
from fragdash.readers.records.lists.vocabulary import (
    Meaning,
    meaning_of,
    split_component,
    stem,
    subject,
)

_UNDECLARED = "no heading says that its numbers are time steps"


def listings(
    companions: Sequence[Companion],
    names: Mapping[Sheet, Sequence[NameColumn]],
    catalogue: Catalogue,
) -> list[Listing]:
    """Every source of time steps, whether or not it can be tied to records."""
    steps = {sheet: held for sheet in names if (held := step_columns(sheet))[0]}
    partners = _partners(steps, names)
    found: list[Listing] = []
    single_steps = []
    sheets_in = Counter(sheet.file for sheet in steps)
    for sheet, (columns, declared) in steps.items():
        beside = names[sheet] or partners.get(sheet, [])
        if (
            not beside
            and sheets_in[sheet.file] == len(columns) == 1
            and _is_about_one_record(sheet)
        ):
            single_steps.append((sheet.file, float(columns[0][0]), declared))
        elif listing := _listing(sheet, columns, declared, beside, catalogue):
            found.append(listing)
    found += time_file_listings(companions, single_steps, catalogue)
    understood = {file for listing in found for file in listing.files}
    understood |= {column.sheet.file for columns in partners.values() for column in columns}
    rest = [companion for companion in companions if companion.file not in understood]
    return [*found, *unreadable_lists(rest, catalogue)]


def _is_about_one_record(sheet: Sheet) -> bool:
    """One row of a table is not, as it names a record that is absent."""
    has_text = not all(column.is_numeric for column in sheet.columns)
    return len(sheet) == 1 and (not has_text or bool(subject(stem(sheet.file))))


def _partners(
    with_steps: Collection[Sheet], names: Mapping[Sheet, Sequence[NameColumn]]
) -> dict[Sheet, list[NameColumn]]:
    """The lists of names that go, row by row, with each bare list of steps."""
    lists: defaultdict[Folder, list[Sheet]] = defaultdict(list)
    name_lists: defaultdict[Folder, list[NameColumn]] = defaultdict(list)
    for sheet, columns in names.items():
        if sheet in with_steps and len(sheet.columns) == 1:
            lists[folder_of(sheet.file)].append(sheet)
        elif sheet.whole and len(columns) == len(sheet.columns):
            name_lists[folder_of(sheet.file)] += columns
    partners: dict[Sheet, list[NameColumn]] = {}
    for folder, sheets in lists.items():
        partners |= _partners_in_folder(sheets, name_lists[folder])
    return partners


def _partners_in_folder(
    lists: Sequence[Sheet], names: Sequence[NameColumn]
) -> dict[Sheet, list[NameColumn]]:
    declared = [sheet for sheet in lists if step_columns(sheet)[1]]
    by_subject = grouped(declared or lists, lambda sheet: subject(stem(sheet.file)))
    partners = defaultdict(list)
    for column in names:
        title = stem(column.sheet.file)
        suite, _ = split_component(title)
        for sheet in by_subject.get(subject(title)) or by_subject.get(suite, []):
            partners[sheet].append(column)
    # Names that have nothing in common leave no doubt if there is just one list of each kind.
    if not partners and len({split_component(stem(c.sheet.file))[0] for c in names}) == 1:
        fitting = [sheet for sheet in declared or lists if len(sheet) == len(names[0].rows)]
        if len(fitting) == 1:
            partners[fitting[0]] = list(names)
    return partners


def _listing(
    sheet: Sheet,
    columns: Sequence[Floats],
    declared: bool,
    names: Sequence[NameColumn],
    catalogue: Catalogue,
) -> Listing | None:
    """None if nothing but their size suggests that the numbers are time steps."""
    usual = [steps for steps in columns if declared or are_usual_steps(steps)]
    if not (declared or _may_be_steps(sheet, columns, has_names=bool(names))):
        return None
    values = np.concatenate(usual or columns)
    listing = Listing(
        title=sheet.file,
        files=[sheet.file],
        names=names,
        home=min((column.home for column in names), default=catalogue.home_of(sheet.file)),
        steps=set(values[np.isfinite(values)].tolist()),
        declared=declared,
        whole=sheet.whole and bool(np.isfinite(values).all()),
    )
    if not usual:
        listing.obstacle = _UNDECLARED
    elif not names and len(sheet.columns) == 1:
        listing.obstacle = "no list beside it names these records in its order"
    for column in names:
        if column.sheet is sheet or (sheet.whole and len(column.rows) == len(sheet)):
            for steps in usual:
                _enter(listing, column.rows, steps)
        else:
            listing.obstacle = (
                f"it has {len(sheet)} step(s) for the {len(column.rows)} name(s) "
                f"in {column.sheet.file}"
            )
    if declared and not (listing.entries or listing.has_several_steps) and len(sheet.columns) == 1:
        _enter_for_all(listing, sheet, names, catalogue)
    return listing


def _may_be_steps(sheet: Sheet, columns: Sequence[Floats], *, has_names: bool) -> bool:
    """For columns that nothing declares, unlike a table of results or a spectrum."""
    if has_names:
        return any(
            are_usual_steps(steps) or all(float(f"{step:.3g}") == step for step in steps)
            for steps in columns
        )
    is_curve = all(column.is_numeric for column in sheet.columns) and any(
        (column.numbers % 1 > 0).any() and not any(column.numbers is steps for steps in columns)
        for column in sheet.columns
    )
    says_steps = meaning_of(stem(sheet.file)) is Meaning.STEP
    return any(map(are_usual_steps, columns)) and (says_steps or not is_curve)


def _enter(listing: Listing, rows: Sequence[Sequence[str]], steps: Floats) -> None:
    for records, step in zip(rows, steps.tolist(), strict=True):
        for record in records if np.isfinite(step) else ():
            listing.add(record, Entry(step))


def _enter_for_all(
    listing: Listing, sheet: Sheet, names: Sequence[NameColumn], catalogue: Catalogue
) -> None:
    """Steps that are all the same need no order, if it is clear whose they are."""
    named = [record for column in names for row in column.rows for record in row]
    for record in named or catalogue.meant_by(sheet.file):
        listing.add(record, Entry(next(iter(listing.steps))))
