"""What a user should know about their data or a result, as a value."""

from collections.abc import Iterable, Mapping, Sequence
from enum import StrEnum, auto
from typing import Any, Literal, Self


class Code(StrEnum):
    """What a note is about. Code looks at this, and never at the English."""

    OTHER = auto()  # from a program, or from a file that stored no code

    # Reading a table, a hazard curve or records
    ENCODING = auto()
    DECIMAL_MARK = auto()
    WORKBOOK = auto()  # its sheet, hidden rows or percentages
    MERGED_CELLS = auto()
    STACKED_CELLS = auto()  # the runs of each level, put one below another
    LINE_BREAKS = auto()  # in a quoted cell
    TRANSPOSED = auto()
    HEADER_ROW = auto()
    SHORT_ROWS = auto()  # or a short header
    OUTSIDE_TABLE = auto()
    POSSIBLE_TOTAL = auto()
    UNREAD_COLUMN = auto()  # formulas with no value, or lists
    ROWS_LEFT_OUT = auto()
    BLANKS = auto()
    UNCONVERGED = auto()
    COLLAPSES = auto()
    ODD_DEMANDS = auto()  # negative, or codes and placeholders
    LARGEST_DEMAND = auto()
    OUTCOME_WORDS = auto()
    RECORDS = auto()  # which runs share one
    ONE_RECORD = auto()
    IDA = auto()
    INTERPOLATED = auto()
    SURROGATE = auto()
    DOUBTFUL_ROLE = auto()
    UNUSED_COLUMN = auto()
    POOLED = auto()  # classes whose results differ
    UNUSED_FLAG = auto()
    REPEATED_RUNS = auto()  # several rows for one record and IM
    MISSING_RUNS = auto()
    UNLIKE_CASES = auto()
    SECOND_DEMAND = auto()
    LOGARITHM = auto()
    ODD_BETA = auto()
    LEVELS = auto()  # of stripes, given apart
    LISTS = auto()
    CAPACITIES = auto()
    SHARES = auto()
    STACKED = auto()
    UNIT = auto()
    WEIGHTS = auto()
    CAMPAIGN = auto()  # what its own header says
    UNFINISHED = auto()
    LOST_RUNS = auto()
    FIRST_SOLVER = auto()
    HAZARD_LEFT_OUT = auto()
    HAZARD_RISES = auto()
    HAZARD_RATES = auto()  # what they were made from
    FILES_LEFT_OUT = auto()
    TIME_STEP = auto()
    RECORD_UNIT = auto()
    RECORD_VALUES = auto()
    NOT_SCALED = auto()
    COMPONENTS = auto()
    SENSOR = auto()
    SUITE_LIST = auto()

    # Thresholds and fits
    THRESHOLD_UNIT = auto()
    NO_ESTIMATE = auto()
    FEW_RUNS = auto()  # that fail, or that survive: it holds for every method alike
    FALLING = auto()
    MEDIAN = auto()
    OUTSIDE_DATA = auto()
    REPLICATES = auto()
    KERNEL = auto()
    WEAK_LINE = auto()
    ZERO_DEMANDS = auto()
    COLLAPSES_ADDED = auto()
    DEPARTS = auto()

    # Hazard and rates
    HAZARD_CHOICE = auto()
    HAZARD_IM = auto()
    HAZARD_UNIT = auto()
    DAMPING = auto()
    LOWER_BOUND = auto()
    COMPLETION = auto()
    ORDERED = auto()  # curves that crossed or fell

    # Studies and exports
    OTHER_CASES = auto()
    NOT_EXPORTED = auto()
    EXPORT_FORM = auto()
    EXPORT_NAMES = auto()
    EXPORT_IM = auto()


class Note(str):
    """A sentence with a code. It is a string, which starts with "Warning: " if it is one.

    Args:
        text: It names no flag, as a page or a notebook may show it.
        code: What it is about.
        warning: Whether the answer may be wrong unless the user acts.
        columns: Those that it is about.
        settings: The keys of the settings that mend it, each alone or with the value that does,
            such as ``"sheet"`` or ``"header-row=0"``. A remedy that takes several has one on each
            line. The command line adds their flags, and the page a button for each value.
    """

    text: str
    code: Code
    severity: Literal["note", "warning"]
    columns: tuple[str, ...]
    settings: tuple[str, ...]

    def __new__(
        cls,
        text: str,
        code: Code | str = Code.OTHER,
        *,
        warning: bool = False,
        columns: Sequence[str] = (),
        settings: Sequence[str] = (),
    ) -> Self:
        note = super().__new__(cls, f"Warning: {text}" if warning else text)
        note.text, note.severity = str(text), "warning" if warning else "note"
        note.code = Code(code) if code in list(Code) else Code.OTHER  # a later version's
        note.columns, note.settings = tuple(map(str, columns)), tuple(map(str, settings))
        return note

    @classmethod
    def of(cls, text: str) -> "Note":
        return text if isinstance(text, Note) else cls(text)

    def to_dict(self) -> dict[str, Any]:
        """The arguments that make it again."""
        about = {"columns": self.columns, "settings": self.settings}
        return {"text": self.text, "code": self.code, "warning": self.is_warning, **about}

    @property
    def is_warning(self) -> bool:
        return self.severity == "warning"

    def reworded(self, text: str) -> "Note":
        arguments: dict[str, Any] = {**self.to_dict(), "text": text}
        return Note(**arguments)


def notes_of_cases(by_case: Mapping[str, Iterable[Note]]) -> list[Note]:
    """What all the cases share stands once. The other notes start with their case's name."""
    own = {name: list(notes) for name, notes in by_case.items()}
    first, *others = own.values()
    shared = [note for note in first if all(note in notes for notes in others)]
    named = ((name, note) for name, notes in own.items() for note in notes if note not in shared)
    return shared + [note.reworded(f"{name}: {note.text}") for name, note in named]
