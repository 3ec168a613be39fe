"""Runs a campaign to its table, from wherever an earlier attempt stopped."""

import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable
from contextlib import closing
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fragdash.errors import InputError
from fragdash.motions import GroundMotion
from fragdash.readers.campaign_table import (
    DRIFT,
    LOST,
    MOTION,
    NOT_RUN,
    POOL_MEASURES,
    RECORD,
    RSN,
    STATUS,
    WEIGHT,
    CampaignTable,
    Row,
)
from fragdash.simulation import tasks
from fragdash.simulation.adaptive import Adaptive, Chooser
from fragdash.simulation.campaign import Campaign, Recorded, Synthetic
from fragdash.simulation.checkpoint import Checkpoint
from fragdash.simulation.columns import cell, in_order
from fragdash.simulation.header import make_header
from fragdash.simulation.plan import orders_of
from fragdash.simulation.progress import Meter, Progress
from fragdash.simulation.resuming import resume
from fragdash.simulation.solver import Setup
from fragdash.simulation.spread import spread_evenly

if TYPE_CHECKING:
    from fragdash.simulation.cluster import Cluster

DEFAULT_TIMEOUT = 1800.0  # s
MAX_JOBS = 1024
_POOL_BATCH = 100


def run_campaign(
    campaign: Campaign,
    out: str | Path,
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Callable[[Progress], None] | None = None,
    cancel: threading.Event | None = None,
    retry: bool = False,
) -> CampaignTable:
    """Run what ``out`` and its checkpoint lack, then write ``out``. Any thread may call this.

    Args:
        jobs: How many runs go at once on this machine. The default is one for each core.
        scheduler: The address of a Dask scheduler, whose workers are used instead.
        timeout: Seconds after which one run is given up, and recorded as timed out.
        progress: Called in this thread, at most twice a second and at the end of each stage.
        cancel: Once it is set, the rows so far are written and returned. A later call resumes.
        retry: Whether the saved rows that crashed or timed out are run again.
    """
    from fragdash.simulation.cluster import connect  # Dask takes a second to import

    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"The number of jobs is {jobs}. Give from 1 to {MAX_JOBS}.")
    if not 0 < timeout <= 1e6:
        raise InputError(f"The timeout is {timeout:g} s. Give more than 0 and up to 1,000,000.")
    job = tasks.Job(campaign.structure, campaign.screen, timeout, campaign.drift_only)
    if retry and campaign.adaptive:
        raise InputError(
            "An adaptive campaign's later runs were chosen without the lost ones, so those are not "
            "run again. The surrogate predicts them instead."
        )
    with Checkpoint(Path(out)) as saved:
        saved.require_settings(campaign.settings())
        with connect(jobs, scheduler, cancel or threading.Event()) as cluster:
            try:
                table = _Run(campaign, job, saved, cluster, progress, retry).finish()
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
    retry: bool
    _extra: dict[str, Row] = field(default_factory=dict)  # cells known before a motion is run
    _orders: dict[str, list[tasks.Order]] = field(default_factory=dict)  # by motion, in order
    _retried: set[str] = field(default_factory=set)

    def finish(self) -> CampaignTable:
        prepared = [both for _, both in self.cluster.results(tasks.prepare, [self.job], retries=0)]
        if not prepared:
            return CampaignTable(self.campaign.settings(), ())
        setup, warnings = prepared[0]
        if (damping := self.campaign.spectral_damping) is not None:
            setup = replace(setup, damping=damping)
        if setup.has_two_directions and all(each.second is None for each in self._records.values()):
            warnings += (
                "The model can be shaken in two directions, but each motion has one component: "
                "it is synthetic, or lacks a second, or its two were taken apart.",
            )
        header = make_header(self.campaign, setup, warnings)
        whole = self.saved.table().complete and not any(
            self._is_missing(name)
            for name, row in self.saved.rows.items()
            if row.get(STATUS) != NOT_RUN
        )
        if not resume(self.saved, header, whole, partial(self._run_again, setup)):
            return CampaignTable(self.campaign.settings(), ())
        self._extra = self._choose_motions(setup)
        if self.campaign.adaptive:
            self._run_adaptively(setup, self.campaign.adaptive)
        elif self._extra:
            self._run_missing(setup, list(self._extra))
        return self.table()

    def _run_adaptively(self, setup: Setup, plan: Adaptive) -> None:
        names, rows = list(self._extra), self.saved.rows
        self._orders = {name: [tasks.Order(self._motion(name))] for name in names}
        if not self._list_pool(setup):
            return
        values = np.array(
            [[float(rows[name][column]) for column in (*POOL_MEASURES, plan.im)] for name in names]
        )
        if not (values > 0).all():
            raise InputError(
                f"The motion {names[(values <= 0).any(axis=1).argmax()]} is zero. Leave it out."
            )
        chooser = Chooser(
            plan, values[:, :-1], values[:, -1], getattr(self.campaign.motions, "seed", 0)
        )
        results: dict[int, float] = {}
        meter = self._meter("runs", min(self.table().runs, plan.runs), plan.runs)
        while batch := chooser.next_batch(results):
            self._run_missing(setup, [names[place] for place in batch], meter)
            if any(self._is_missing(names[place]) for place in batch):
                return  # it was cancelled
            for place in batch:
                row = rows[names[place]]
                results[place] = (
                    np.inf if row[STATUS] == "collapsed" else float(row[DRIFT] or "nan")
                )

    def _list_pool(self, setup: Setup) -> bool:
        """Give every motion a row with its intensities. False if it is cancelled meanwhile."""
        missing = [own[0] for name, own in self._orders.items() if name not in self.saved.rows]
        if not missing:
            return True
        meter = self._meter("pool", len(self._orders) - len(missing), len(self._orders))
        batches = [
            missing[start : start + _POOL_BATCH] for start in range(0, len(missing), _POOL_BATCH)
        ]
        task = partial(tasks.measure_orders, self.job, setup, self._series)
        with closing(self.cluster.results(task, batches)) as results:
            for _, rows in results:
                for row in rows:
                    self.saved.add_row(in_order(row | self._extra[row[MOTION]]))
                meter.advance(len(rows))
        return meter.done == len(self._orders)

    def _run_missing(self, setup: Setup, names: list[str], meter: Meter | None = None) -> None:
        """Each result may call for its motion's next run, which then joins the queue."""
        queued: set[str] = set()
        waiting: deque[tasks.Order] = deque()

        def plan(name: str) -> None:
            arguments = self.campaign.scaling, setup.collapse_drift, self.saved.rows
            self._orders[name] = orders_of(self._motion(name), *arguments, self._is_missing)
            for order in self._orders[name]:
                if self._is_missing(order.name) and order.name not in queued:
                    queued.add(order.name)
                    waiting.append(order)

        for name in names:
            plan(name)
        planned = sum(map(len, self._orders.values()))
        meter = meter or self._meter("runs", planned - len(waiting), self.campaign.runs)
        with closing(self._run(setup, waiting)) as rows:
            for row in rows:
                name = row.get(RECORD, row[MOTION])
                self.saved.add_row(in_order(row | self._extra[name]))
                self._retried.add(row[MOTION])
                plan(name)
                meter.advance(1)

    @cached_property
    def _records(self) -> dict[str, GroundMotion]:
        motions = self.campaign.motions
        return (
            {each.name: each for each in motions.motions} if isinstance(motions, Recorded) else {}
        )

    @property
    def _series(self) -> Synthetic | None:
        return self.campaign.motions if isinstance(self.campaign.motions, Synthetic) else None

    def _motion(self, name: str) -> GroundMotion | int:
        return self._records.get(name) or int(name)

    def _is_missing(self, name: str) -> bool:
        row = self.saved.rows.get(name)
        return (
            row is None
            or row.get(STATUS) == NOT_RUN
            or (self.retry and row.get(STATUS) in LOST and name not in self._retried)
        )

    def _choose_motions(self, setup: Setup) -> dict[str, Row]:
        """The motions to run, by name. There is none if it is cancelled meanwhile."""
        motions = self.campaign.motions
        if isinstance(motions, Recorded):
            numbered = any(motion.rsn is not None for motion in motions.motions)
            return {m.name: {RSN: str(m.rsn or "")} if numbered else {} for m in motions.motions}
        if motions.spread is None:
            return {str(number): {} for number in range(1, motions.count + 1)}
        if not (pool := self._measure_pool(motions, motions.spread.pool, setup)):
            return {}
        chosen = zip(*spread_evenly(np.array(pool), motions.count, motions.seed), strict=True)
        return {str(place + 1): {WEIGHT: cell(weight)} for place, weight in chosen}

    def _run_again(self, setup: Setup, names: list[str]) -> Generator[Row, None, None]:
        if self.campaign.scaling is None:
            return self._run(setup, [tasks.Order(self._motion(name)) for name in names])
        parts = (name.rpartition("@") for name in names)
        return self._run(
            setup, [tasks.Order(self._motion(name), float(level)) for name, _, level in parts]
        )

    def _run(self, setup: Setup, orders: Iterable[tasks.Order]) -> Generator[Row, None, None]:
        scaling, series = self.campaign.scaling, self._series
        task = partial(tasks.run_order, self.job, setup, series, scaling.im if scaling else "")
        with closing(self.cluster.results(task, orders)) as results:
            for _, row in results:
                yield row

    def _measure_pool(self, motions: Synthetic, size: int, setup: Setup) -> list[float]:
        """The intensity of every motion in the pool, or nothing if the campaign is cancelled."""
        numbers, pool = range(1, size + 1), self.saved.pool
        batches = [numbers[start : start + _POOL_BATCH] for start in range(0, size, _POOL_BATCH)]
        missing = [batch for batch in batches if batch.start not in pool]
        meter = self._meter("pool", size - sum(map(len, missing)), size)
        task = partial(tasks.measure_pool, self.job, setup, motions)
        with closing(self.cluster.results(task, missing)) as results:
            for batch, intensities in results:
                self.saved.add_pool(batch.start, intensities)
                meter.advance(len(batch))
        return [] if meter.done < size else [x for batch in batches for x in pool[batch.start]]

    def _meter(self, stage: str, done: int, total: int) -> Meter:
        return Meter(stage, done, total, self.table, self.progress)

    def table(self) -> CampaignTable:
        rows, names = self.saved.rows, (o.name for own in self._orders.values() for o in own)
        return CampaignTable(self.saved.header, tuple(rows[n] for n in names if n in rows))
