"""How far a campaign is, and how long the rest will take."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from fragdash.readers.campaign_table import CampaignTable

_REPORT_INTERVAL = 0.5  # s


@dataclass(frozen=True)
class Progress:
    """How far a campaign is. ``stage`` is "pool" while motions are chosen, and then "runs"."""

    stage: str
    done: int
    total: int
    seconds_left: float | None  # in this stage; None until there is a pace to go by
    table: CampaignTable  # the rows so far


class Meter:
    """Reports a stage's progress, with the time left at the pace since it began."""

    def __init__(
        self,
        stage: str,
        done: int,
        total: int,
        table: Callable[[], CampaignTable],
        report: Callable[[Progress], None] | None,
    ) -> None:
        self.done = self._done_before = done
        self._stage, self._total, self._table, self._listener = stage, total, table, report
        self._began = self._reported = time.monotonic()
        self._report(None)

    def advance(self, count: int) -> None:
        self.done += count
        now = time.monotonic()
        if now - self._reported >= _REPORT_INTERVAL or self.done == self._total:
            self._reported = now
            pace = (now - self._began) / (self.done - self._done_before)
            self._report(pace * (self._total - self.done))

    def _report(self, seconds_left: float | None) -> None:
        if self._listener:
            self._listener(
                Progress(self._stage, self.done, self._total, seconds_left, self._table())
            )
