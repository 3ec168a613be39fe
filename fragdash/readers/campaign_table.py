"""A campaign's results: ``# key: value`` lines, then one CSV row per run."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import TypeAlias

from fragdash.errors import InputError
from fragdash.notes import Code, Note

Row: TypeAlias = dict[str, str]  # the text of each cell, by column

MOTION, RSN, PGA, DRIFT = "Motion", "RSN", "PGA (g)", "Drift (%)"
STATUS, SOLVER, WEIGHT, MESSAGE = "Status", "Solver", "Weight", "Message"
RECORD, SCALE = "Record", "Scale"  # where the motions are scaled
# A surrogate's inputs, the most telling first.
POOL_MEASURES = ("PSa (g)", "Sa avg (g)", "PGA (g)", "PGV (cm/s)", "Arias (m/s)")
NOT_RUN = "not run"  # the status of a pool's other motions
LOST = ("crashed", "timed out")  # the statuses that say nothing of the structure

FORMAT_KEY, FORMAT = "fragdash campaign", "1"
SOLVER_VERSION = "solver"
STRIPES, IDA, SCALED_BY = "stripes", "ida", "scale_by"
RUNS, COLLAPSE_DRIFT = "runs", "collapse_drift"
ADAPTIVE, GUIDES = "adaptive", "thresholds"
NOTE, WARNING = "note", "warning"  # numbered, as in "note.1"

_LONGEST_REMARK = 400
_LARGE_SCALE = 5
_FIRST_SOLVER = Note(
    "these drifts may be wrong. fragdash 0.1 made them from your own model, and it "
    "mishandled ties (equalDOF, rigid floors and links), very stiff springs, mass in elements, a "
    "script's own damping, and loads from imported modules. If the model has any of those, run "
    "the same campaign again.",
    Code.FIRST_SOLVER,
    warning=True,
    columns=[DRIFT],
)


@dataclass(frozen=True)
class CampaignTable:
    """The ``#`` lines after the first, and the rows in the order of their motions."""

    header: Mapping[str, str]
    rows: tuple[Row, ...]

    @property
    def runs(self) -> int:
        return sum(row.get(STATUS) != NOT_RUN for row in self.rows)

    @property
    def planned(self) -> str:
        """How many runs the whole campaign has, as its header states."""
        return self.header.get(RUNS) or self.header.get("count", "")

    @property
    def complete(self) -> bool:
        return str(self.runs) == self.planned

    def to_csv(self) -> str:
        text = io.StringIO()
        for key, value in {FORMAT_KEY: FORMAT, **self.header}.items():
            text.write(f"# {key}: {value}\n")
        if not self.complete:
            text.write(f"# unfinished: {self.runs} of {self.planned} runs\n")
        if self.rows:
            # A run that crashed, or one saved by an earlier version, lacks some columns.
            fullest = max(self.rows, key=lambda row: len(row) - (MESSAGE in row))
            columns = [column for column in fullest if column != MESSAGE]
            columns += [MESSAGE] * any(row.get(MESSAGE) for row in self.rows)
            writer = csv.DictWriter(text, columns, extrasaction="ignore", lineterminator="\n")
            writer.writeheader()
            writer.writerows(self.rows)
        return text.getvalue()


def remarks(header: Mapping[str, str], kind: str) -> list[str]:
    """The lines of one kind, ``NOTE`` or ``WARNING``."""
    return [text for key, text in header.items() if key.startswith(f"{kind}.")]


def from_first_solver(header: Mapping[str, str]) -> bool:
    """Whether fragdash 0.1 ran a user's own model. It got some of those wrong."""
    return "source" in header and SOLVER_VERSION not in header


def header_notes(header: Mapping[str, str]) -> list[Note]:
    """What a campaign's own ``#`` lines have to say about its runs."""
    if FORMAT_KEY not in header:
        return []
    notes = [
        Note(shortened(text), Code.CAMPAIGN, warning=kind == WARNING)
        for kind in (WARNING, NOTE)
        for text in remarks(header, kind)
    ]
    if runs := header.get("unfinished"):
        notes.append(Note(shortened(f"The campaign is unfinished, with {runs}."), Code.UNFINISHED))
    return [_FIRST_SOLVER, *notes] if from_first_solver(header) else notes


def scale_notes(factors: Sequence[float]) -> list[Note]:
    large = [factor for factor in factors if factor > _LARGE_SCALE]
    text = (
        f"{len(large):,} of {len(factors):,} runs scale their record by over {_LARGE_SCALE}, and "
        f"by up to {max(large, default=0):,.1f}. A weak motion that is scaled so far may be "
        "unlike a strong one."
    )
    return [Note(text, Code.CAMPAIGN, columns=[SCALE])] if large else []


def shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_REMARK else f"{text[:_LONGEST_REMARK]}… (see the file)"


def inert_text(text: str) -> str:
    """Prose on one line, in which no spreadsheet finds a formula and no reader a comment.

    >>> inert_text('=A1, -2, -B and\\n "x" #1')
    "'=A1, -2, '-B and 'x' _1"
    """
    line = "".join(letter if letter.isprintable() else " " for letter in text)
    line = " ".join(line.replace('"', "'").replace("#", "_").split())
    return re.sub(r"((?:^|[,;]) ?)(?=[=+\-@])(?!-[\d.e-]+(?:[,;)]|$))", r"\1'", line)


def read_header(lines: Iterable[str], name: str = "The table") -> dict[str, str]:
    """The leading ``#`` lines of a campaign's table. No later line is read but the next."""
    comments = takewhile(lambda line: line.startswith("#"), lines)
    pairs = (line[1:].partition(":") for line in comments)
    header = {key.strip(): value.strip().rstrip(",;") for key, _, value in pairs}
    found = header.pop(FORMAT_KEY, None)
    if found is None:
        raise InputError(f'{name} is no campaign\'s table: it has no line "# {FORMAT_KEY}".')
    if found != FORMAT:
        raise InputError(f"{name} has format {found}, and this reads {FORMAT}. Upgrade fragdash.")
    header.pop("unfinished", None)
    return header


def read_campaign_table(path: str | Path) -> CampaignTable:
    name = Path(path).name
    try:
        lines = Path(path).read_text("utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}. Check the path.") from None
    header = read_header(lines, name)
    body = (line for line in lines if line.strip(", \t") and not line.startswith("#"))
    damaged = InputError(f"{name} has a row of the wrong length. Restore it, or run it again.")
    try:
        rows = tuple(csv.DictReader(body, skipinitialspace=True))
    except csv.Error:
        raise damaged from None
    if rows and not {MOTION, STATUS} <= rows[0].keys():
        raise InputError(
            f'{name} lacks the headings "{MOTION}" and "{STATUS}" between commas. '
            "If a spreadsheet saved it, save it again with commas and decimal points."
        )
    if any(None in row or None in row.values() for row in rows):
        raise damaged
    if not all(row[MOTION] and row[STATUS] for row in rows):
        raise InputError(f"{name} has a row with no motion or no status. Delete that row.")
    return CampaignTable(header, rows)
