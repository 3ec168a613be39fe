"""What ``fragdash simulate`` prints while it runs, and at the end."""

import sys
from collections import Counter
from collections.abc import Mapping

from tqdm import tqdm

from fragdash.readers.campaign_table import (
    LOST,
    MESSAGE,
    MOTION,
    NOTE,
    SCALE,
    STATUS,
    WARNING,
    CampaignTable,
    remarks,
    scale_notes,
)
from fragdash.simulation import Progress
from fragdash.simulation.header import EARLIER_VERSIONS


class ProgressBar:
    """The table's remarks, then a bar for each stage. In a log it is redrawn twice a minute."""

    def __init__(self) -> None:
        self._stage = ""
        self._bar: tqdm | None = None

    def show(self, progress: Progress) -> None:
        if self._bar is None:
            _print_remarks(progress.table.header)
        if self._bar is None or progress.stage != self._stage:
            self.close()
            self._stage = progress.stage
            self._bar = tqdm(
                desc=progress.stage,
                total=progress.total,
                initial=progress.done,
                unit=" runs" if progress.stage == "runs" else " motions",
                smoothing=0,  # runs differ a thousandfold in cost, so only the mean pace tells
                mininterval=0.1 if sys.stderr.isatty() else 30,
                maxinterval=60,
            )
        self._bar.update(progress.done - self._bar.n)

    def close(self) -> None:
        if self._bar is not None:
            self._bar.close()


def print_summary(name: str, table: CampaignTable) -> None:
    statuses = Counter(row[STATUS] for row in table.rows)
    print(f"{name}: " + ", ".join(f"{n:,} {status}" for status, n in statuses.most_common()))
    for status in statuses:
        first = next((r for r in table.rows if r[STATUS] == status and r.get(MESSAGE)), None)
        if first:
            print(f"First {status}: motion {first[MOTION]}. {first[MESSAGE]}")
    for note in scale_notes([float(row[SCALE]) for row in table.rows if row.get(SCALE)]):
        print(note)
    if statuses.keys() & LOST:
        print("To try the crashed and timed-out runs again, repeat the command with --retry.")


def _print_remarks(header: Mapping[str, str]) -> None:
    lines = [f"Warning: {text}" for text in remarks(header, WARNING)]
    lines += [f"Note: {text}" for text in remarks(header, NOTE)]
    if earlier := header.get(EARLIER_VERSIONS):
        lines.append(f"Note: runs that were saved with {earlier} came out the same, and are kept.")
    for line in lines:
        print(line, file=sys.stderr)
