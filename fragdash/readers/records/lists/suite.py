"""All that a suite's lists say, for the reader of its records."""

from collections.abc import Collection, Sequence

from fragdash.notes import Code, Note
from fragdash.readers.records.directions import Label, label_from_name
from fragdash.readers.records.lists.catalogue import Catalogue, Folder, folder_of
from fragdash.readers.records.lists.companions import Companion, meaning_in
from fragdash.readers.records.lists.listing import Listing
from fragdash.readers.records.lists.matching import listings
from fragdash.readers.records.lists.names import name_columns
from fragdash.readers.records.lists.neighbours import Neighbours
from fragdash.readers.records.lists.pairs import listed_labels
from fragdash.readers.records.lists.sheets import Sheet
from fragdash.readers.records.lists.steps import ListedSteps
from fragdash.readers.records.lists.vocabulary import Meaning
from fragdash.readers.records.notes import FileNotes

_FACTORS = Note(
    "its scale factors are not applied. Each record runs as its file holds it.", Code.NOT_SCALED
)
_OTHER_NUMBERS = Note(
    "its other numbers, which may be scale factors, are not applied.", Code.NOT_SCALED
)
_UNUSED_LIST = Note(
    "this is a list, such as of durations, counts or scale factors. It is not applied.",
    Code.SUITE_LIST,
)
_USED_LIST = Note("this is no record, and serves to find the time steps.", Code.SUITE_LIST)
_UNMATCHED = "this is a list for finding time steps, but it could be tied to no record."


class Suite:
    """Record files, with the other files that came with them or lie beside them."""

    def __init__(
        self, records: Collection[str], companions: Sequence[Companion], neighbours: Neighbours
    ) -> None:
        everything = [*companions, *neighbours.companions]
        catalogue = Catalogue([*records, *neighbours.records])
        self._records = records
        self._beside = {companion.file for companion in neighbours.companions}
        self._names = {s: name_columns(s, catalogue) for c in everything for s in c.sheets}
        self._listings = listings(everything, self._names, catalogue)
        self.steps = ListedSteps(self._listings, records, self._beside)
        self._labels = dict(listed_labels(self._listings))

    def label_for(self, record: str, own: Label) -> Label:
        """Lists of components outrank a file's name, but not the recording in its header."""
        is_by_name = own.recording == label_from_name(record).recording
        return self._labels.get(record, own) if is_by_name else own

    def account_for(self, others: Sequence[tuple[str, str]], notes: FileNotes) -> None:
        """Note what became of the files that are no records, given why each is none."""
        used = [each for each in self._listings if any(r in self._records for r in each.entries)]
        sources = {file for listing in used for file in _files_of(listing)}
        unmatched = {
            file
            for listing in self._listings
            if not listing.entries and (listing.declared or listing.names)
            for file in _files_of(listing)
        }
        folders = {folder_of(file) for file in sources}
        unapplied = {
            sheet.file: remark
            for sheet in self._names
            if sheet.file not in self._beside or folder_of(sheet.file) in folders
            if (remark := self._unapplied(sheet, sources, folders))
        }
        for file, remark in unapplied.items():
            notes.remark(file, remark)
        for file, reason in others:
            if file in sources:
                notes.remark(file, _USED_LIST)
            elif file not in unapplied:
                notes.leave_out(file, _UNMATCHED if file in unmatched else reason)
        for column in (column for listing in used for column in listing.names):
            missing, file = sum(not row for row in column.rows), column.sheet.file
            if missing and file not in self._beside:
                text = f"{missing:,} of its {len(column.rows):,} names fit no record."
                notes.remark(file, Note(text, Code.SUITE_LIST))

    def _unapplied(self, sheet: Sheet, sources: set[str], folders: set[Folder]) -> Note | None:
        """A remark on numbers that the user may expect to take effect."""
        meanings = [meaning_in(sheet, column) for column in sheet.columns if column.is_numeric]
        is_list = len(sheet.columns) == 1
        if Meaning.FACTOR in meanings and (is_list or self._names[sheet] or sheet.file in sources):
            return _FACTORS
        if sheet.file in sources:
            unknown = meanings.count(Meaning.UNKNOWN) - (Meaning.STEP not in meanings)
            return _OTHER_NUMBERS if unknown > 0 else None
        is_in_suite = folder_of(sheet.file) in folders and sheet.file not in self._beside
        return _UNUSED_LIST if is_list and meanings and is_in_suite else None


def _files_of(listing: Listing) -> list[str]:
    return [*listing.files, *(column.sheet.file for column in listing.names)]
