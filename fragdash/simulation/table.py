"""A campaign's results: ``# key: value`` lines, then one CSV row per motion."""

import csv
import io
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from fragdash.errors import InputError
from fragdash.simulation.columns import Row

_FORMAT_KEY, _FORMAT = "fragdash campaign", "1"


@dataclass(frozen=True)
class CampaignTable:
    """The ``#`` lines after the first, and the rows in the order of their motions."""

    header: Mapping[str, str]
    rows: tuple[Row, ...]

    @property
    def complete(self) -> bool:
        return str(len(self.rows)) == self.header.get("count")

    def to_csv(self) -> str:
        text = io.StringIO()
        for key, value in {_FORMAT_KEY: _FORMAT, **self.header}.items():
            text.write(f"# {key}: {value}\n")
        if not self.complete:
            text.write(f"# unfinished: {len(self.rows)} of {self.header.get('count')} runs\n")
        if self.rows:
            writer = csv.DictWriter(text, list(self.rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(self.rows)
        return text.getvalue()


def read_header(lines: Iterable[str], name: str = "The table") -> dict[str, str]:
    """The leading ``#`` lines of a campaign's table. No later line is read but the next."""
    comments = takewhile(lambda line: line.startswith("#"), lines)
    pairs = (line[1:].partition(":") for line in comments)
    header = {key.strip(): value.strip().rstrip(",") for key, _, value in pairs}
    found = header.pop(_FORMAT_KEY, None)
    if found is None:
        raise InputError(f'{name} is no campaign\'s table: it has no line "# {_FORMAT_KEY}".')
    if found != _FORMAT:
        raise InputError(f"{name} has format {found}, and this reads {_FORMAT}. Upgrade fragdash.")
    header.pop("unfinished", None)
    return header


def read_campaign_table(path: str | Path) -> CampaignTable:
    name = Path(path).name
    try:
        lines = Path(path).read_text("utf-8-sig", errors="replace").splitlines()
    except OSError as error:
        raise InputError(f"{name} cannot be read: {error.strerror}. Check the path.") from None
    header = read_header(lines, name)
    damaged = InputError(f"{name} has a row of the wrong length. Restore it, or run it again.")
    try:
        rows = tuple(csv.DictReader(line for line in lines if not line.startswith("#")))
    except csv.Error:
        raise damaged from None
    if any(None in row or None in row.values() for row in rows):
        raise damaged
    return CampaignTable(header, rows)
