"""Runs a campaign to its table, from wherever an earlier attempt stopped."""

import threading
import time
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fragdash.errors import InputError
from fragdash.simulation import tasks
from fragdash.simulation.campaign import Campaign, Recorded, Synthetic
from fragdash.simulation.checkpoint import Checkpoint
from fragdash.simulation.columns import MOTION, RSN, WEIGHT, Row, cell
from fragdash.simulation.solver import Setup
from fragdash.simulation.spread import spread_evenly
from fragdash.simulation.table import CampaignTable

if TYPE_CHECKING:
    from fragdash.simulation.cluster import Cluster

DEFAULT_TIMEOUT = 1800.0  # s
MAX_JOBS = 1024
_POOL_BATCH = 100
_REPORT_INTERVAL = 0.5  # s
# The lines of a header that are known only once a worker has built the structure.
_FOUND = ("sa_period", "sa_damping", "fragdash", "opensees", "numpy", "scipy", "imports")


@dataclass(frozen=True)
class Progress:
    """How far a campaign is. ``stage`` is "pool" while motions are chosen, and then "runs"."""

    stage: str
    done: int
    total: int
    seconds_left: float | None  # in this stage; None until there is a pace to go by
    table: CampaignTable  # the rows so far


def run_campaign(
    campaign: Campaign,
    out: str | Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
) -> CampaignTable:
    """Run what ``out`` and its checkpoint lack, then write ``out``. Any thread may call this.

    Args:
        jobs: How many runs go at once on this machine. The default is one for each core.
        scheduler: The address of a Dask scheduler, whose workers are used instead.
        timeout: Seconds after which one run is given up, and recorded as timed out.
        progress: Called in this thread, at most twice a second and at the end of each stage.
        cancel: Once it is set, the rows so far are written and returned. A later call resumes.
    """
    from fragdash.simulation.cluster import connect  # Dask takes a second to import

    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"The number of jobs is {jobs}. Give from 1 to {MAX_JOBS}.")
    if not 0 < timeout <= 1e6:
        raise InputError(f"The timeout is {timeout:g} s. Give more than 0 and up to 1,000,000.")
    job = tasks.Job(campaign.structure, campaign.screen, timeout)
    with Checkpoint(Path(out)) as saved:
        saved.require({key: "" for key in saved.header if key not in _FOUND} | campaign.settings())
        with connect(jobs, scheduler, cancel or threading.Event()) as cluster:
            try:
                table = _Run(campaign, job, saved, cluster, progress).finish()
            finally:
                cluster.run_everywhere(tasks.release, job.token)
        if table.rows:
            saved.publish(table)
        return table


@dataclass
class _Run:
    campaign: Campaign
    job: tasks.Job
    saved: Checkpoint
    cluster: "Cluster"
    progress: Callable[[Progress], None] | None
    _extra: dict[str, Row] = field(default_factory=dict)  # cells known before each run, in order

    def finish(self) -> CampaignTable:
        setups = [setup for _, setup in self.cluster.results(tasks.set_up, [self.job], retries=0)]
        if not setups:
            return CampaignTable(self.campaign.settings(), ())
        self.saved.begin(_header(self.campaign, setups[0]))
        motions = self.campaign.motions
        if isinstance(motions, Recorded):
            self._run_recorded(motions, setups[0])
        else:
            self._run_synthetic(motions, setups[0])
        return self.table()

    def _run_recorded(self, records: Recorded, setup: Setup) -> None:
        numbered = any(motion.rsn is not None for motion in records.motions)
        for motion in records.motions:
            self._extra[motion.name] = {RSN: str(motion.rsn or "")} if numbered else {}
        missing = [motion for motion in records.motions if motion.name not in self.saved.rows]
        self._run_rows(partial(tasks.run_motion, self.job, setup), missing)

    def _run_synthetic(self, motions: Synthetic, setup: Setup) -> None:
        if motions.spread is None:
            self._extra = {str(number): {} for number in range(1, motions.count + 1)}
        elif pool := self._measure_pool(motions, motions.spread.pool, setup):
            chosen = zip(*spread_evenly(np.array(pool), motions.count, motions.seed), strict=True)
            self._extra = {str(place + 1): {WEIGHT: cell(weight)} for place, weight in chosen}
        missing = [int(name) for name in self._extra if name not in self.saved.rows]
        self._run_rows(partial(tasks.run_synthetic, self.job, setup, motions), missing)

    def _measure_pool(self, motions: Synthetic, size: int, setup: Setup) -> list[float]:
        """The intensity of every motion in the pool, or nothing if the campaign is cancelled."""
        numbers, pool = range(1, size + 1), self.saved.pool
        batches = [numbers[start : start + _POOL_BATCH] for start in range(0, size, _POOL_BATCH)]
        missing = [batch for batch in batches if batch.start not in pool]
        meter = _Meter(self, "pool", size - sum(map(len, missing)), size)
        task = partial(tasks.measure_pool, self.job, setup, motions)
        with closing(self.cluster.results(task, missing)) as results:
            for batch, intensities in results:
                self.saved.add_pool(batch.start, intensities)
                meter.advance(len(batch))
        return [] if meter.done < size else [x for batch in batches for x in pool[batch.start]]

    def _run_rows(self, task: Callable[[Any], Row], missing: list[Any]) -> None:
        if not self._extra:
            return
        meter = _Meter(self, "runs", len(self._extra) - len(missing), len(self._extra))
        with closing(self.cluster.results(task, missing)) as results:
            for _, row in results:
                extra = self._extra[row[MOTION]]
                self.saved.add_row({MOTION: ""} | extra | row if RSN in extra else row | extra)
                meter.advance(1)

    def table(self) -> CampaignTable:
        rows = self.saved.rows
        return CampaignTable(self.saved.header, tuple(rows[m] for m in self._extra if m in rows))


class _Meter:
    """Reports a stage's progress, with the time left at the pace since it began."""

    def __init__(self, run: _Run, stage: str, done: int, total: int) -> None:
        self.done = self._done_before = done
        self._run, self._stage, self._total = run, stage, total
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
        if report := self._run.progress:
            report(Progress(self._stage, self.done, self._total, seconds_left, self._run.table()))


def _header(campaign: Campaign, setup: Setup) -> dict[str, str]:
    return {
        **campaign.settings(),
        "sa_period": f"{setup.period:g}",
        "sa_damping": f"{setup.damping:g}",
        "fragdash": version("fragdash"),
        **setup.libraries,
    }
