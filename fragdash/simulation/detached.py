"""Runs a campaign in a process of its own, at a low priority, for a server that must stay live.

In the server's process, Dask would compete with the pages for the interpreter.
"""

import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from pathlib import Path

from fragdash.readers.campaign_table import CampaignTable
from fragdash.simulation.campaign import Campaign
from fragdash.simulation.runner import Progress, run_campaign
from fragdash.simulation.worker import Worker

_POLL = 0.5  # s
_ANSWER = 300.0  # s; the child answers at once unless it hangs


def run_detached(
    campaign: Campaign,
    out: Path,
    *,
    jobs: int,
    progress: Callable[[Progress], None],
    is_cancelled: Callable[[], bool],
) -> CampaignTable:
    """As `run_campaign`."""
    with Worker() as worker:
        worker.call(_begin, campaign, out, jobs, timeout=_ANSWER)
        while not isinstance(
            news := worker.call(_look, is_cancelled(), timeout=_ANSWER), CampaignTable
        ):
            if news is not None:
                progress(news)
        return news


@dataclass
class _Running:
    """The child's one campaign."""

    result: Future[CampaignTable] = field(default_factory=Future)
    cancel: threading.Event = field(default_factory=threading.Event)
    reports: list[Progress] = field(default_factory=list)


_running = _Running()


def _begin(campaign: Campaign, out: Path, jobs: int) -> None:
    if hasattr(os, "nice"):
        os.nice(10)
    _running.result = ThreadPoolExecutor(1).submit(
        run_campaign,
        campaign,
        out,
        jobs=jobs,
        progress=_running.reports.append,
        cancel=_running.cancel,
    )


def _look(cancelled: bool) -> CampaignTable | Progress | None:
    """The table once it is done, and until then the latest progress if there is any."""
    if cancelled:
        _running.cancel.set()
    if wait([_running.result], _POLL).done:
        return _running.result.result()
    news = [_running.reports.pop(0) for _ in range(len(_running.reports))]
    return news[-1] if news else None
