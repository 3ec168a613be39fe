"""What Dask's threads run. Each hands its work to a child process, and outlives it."""

import os
import threading
import uuid
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from fragdash.errors import InputError
from fragdash.motions import GroundMotion, Scenario, synthetic_motion
from fragdash.readers.campaign_table import (
    DRIFT,
    MESSAGE,
    MOTION,
    NOT_RUN,
    RECORD,
    SCALE,
    SOLVER,
    STATUS,
    Row,
    inert_text,
)
from fragdash.simulation import solver
from fragdash.simulation.campaign import Synthetic
from fragdash.simulation.columns import PARAMETERS, cell
from fragdash.simulation.response import Outcome
from fragdash.simulation.solver import Setup
from fragdash.simulation.structure import Structure
from fragdash.simulation.worker import ModelError, Result, Worker, WorkerKilled, WorkerLost

_LEAST_TO_START = 300.0  # s; starting a worker is not held to a short limit on runs
_MOST_KILLS = 2  # after which a run is recorded as crashed
_LONGEST_MESSAGE = 1000


@dataclass(frozen=True)
class Job:
    """What all the tasks of one run of a campaign share."""

    structure: Structure
    screen: bool
    timeout: float
    drift_only: bool = False
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def setup_timeout(self) -> float:
        return max(self.timeout, _LEAST_TO_START)


_lock = threading.Lock()
_workers: dict[int, tuple[str, Worker]] = {}  # by thread, with the token of the job it serves
_released: deque[str] = deque(maxlen=1000)


def prepare(job: Job) -> tuple[Setup, tuple[str, ...]]:
    """Build and check the structure in this thread's worker. Gives the warnings too."""

    def attempt() -> tuple[Setup, tuple[str, ...]]:
        worker, _ = _worker(job)
        return _build(job, worker, solver.set_up), _build(job, worker, solver.check).warnings

    return _despite_kills(attempt)


class Order(NamedTuple):
    """One run: a record, or the number of a synthetic motion; and its level, if it is scaled."""

    motion: GroundMotion | int
    level: float | None = None

    @property
    def record(self) -> str:
        return self.motion.name if isinstance(self.motion, GroundMotion) else str(self.motion)

    @property
    def name(self) -> str:
        """Its row's ``Motion``."""
        return self.record if self.level is None else f"{self.record}@{cell(self.level)}"


def run_order(job: Job, setup: Setup, series: Synthetic | None, im: str, order: Order) -> Row:
    """``series`` has the synthetic motions, and ``im`` is what they are scaled by."""
    motion, cells = order.motion, {MOTION: order.name}
    if not isinstance(motion, GroundMotion):
        assert series
        motion, parameters = _call(job, setup, _generate, series.seed, motion, series.scenario)
        cells |= parameters
    if order.level is not None:
        motion, factor = solver.scale(motion, im, order.level, setup)
        cells |= {RECORD: order.record, SCALE: cell(factor), im: cell(order.level)}
    # The cells come first in the row, and their level stands in place of the measured one.
    return cells | _run_motion(job, setup, motion) | cells


def _run_motion(job: Job, setup: Setup, motion: GroundMotion) -> Row:
    measures = _call(job, setup, solver.measure, motion, setup)
    arguments = job.structure, job.screen, motion, job.drift_only
    try:
        outcome = _call(job, setup, solver.solve, *arguments, timeout=job.timeout)
    except (WorkerLost, ModelError) as error:
        message = str(error).replace(f"{Path(job.structure.path).parent}{os.sep}", "")
        outcome = Outcome(None, getattr(error, "status", "crashed"), "opensees", message=message)
    return {MOTION: motion.name, **measures, **_outcome_cells(outcome)}


def measure_pool(job: Job, setup: Setup, motions: Synthetic, numbers: range) -> list[float]:
    assert motions.spread
    arguments = motions.seed, numbers, motions.scenario, motions.spread.im, setup
    return _call(job, setup, solver.measure_pool, *arguments)


def measure_orders(
    job: Job, setup: Setup, series: Synthetic | None, orders: list[Order]
) -> list[Row]:
    """The rows of motions that are not run."""
    return _call(job, setup, _measured, setup, series, orders)


def _measured(setup: Setup, series: Synthetic | None, orders: list[Order]) -> list[Row]:
    rows = []
    for order in orders:
        motion, cells = order.motion, {MOTION: order.name, DRIFT: "", STATUS: NOT_RUN, SOLVER: ""}
        if not isinstance(motion, GroundMotion):
            assert series
            motion, parameters = _generate(series.seed, motion, series.scenario)
            cells |= parameters
        rows.append(cells | solver.measure(motion, setup))
    return rows


def release(token: str) -> None:
    """End this job's workers, and start no more for it."""
    with _lock:
        _released.append(token)
        for thread, (served, worker) in list(_workers.items()):
            if served == token:
                worker.close()
                del _workers[thread]


def _generate(seed: int, number: int, scenario: Scenario) -> tuple[GroundMotion, Row]:
    parameters, accelerogram = synthetic_motion(seed, number, scenario)
    cells = {column: cell(getattr(parameters, name)) for name, column in PARAMETERS.items()}
    return GroundMotion(str(number), accelerogram), cells


def _outcome_cells(outcome: Outcome) -> Row:
    """A run that broke off has no drift: the largest before the break is only a lower bound."""
    how, drift = outcome.solver, ""
    if outcome.retries:
        how += f" ({outcome.retries} retried)"
    if outcome.drift is not None and outcome.status == "not converged":
        how += f" (reached {outcome.drift:.3g}%)"
    elif outcome.drift is not None:
        drift = cell(outcome.drift)
    message = {MESSAGE: inert_text(outcome.message)[:_LONGEST_MESSAGE]} if outcome.message else {}
    others = {
        name: cell(x) if drift and x is not None else "" for name, x in outcome.demands.items()
    }
    return {DRIFT: drift, STATUS: outcome.status, SOLVER: how, **others, **message}


def _call(
    job: Job, setup: Setup, function: Callable[..., Result], *arguments: Any, timeout: float = 0
) -> Result:
    """Call ``function`` in this thread's worker. One whose call has failed is replaced."""

    def attempt() -> Result:
        worker = _ready_worker(job, setup)
        try:
            return worker.call(function, *arguments, timeout=timeout or job.setup_timeout)
        except InputError:
            worker.kill()
            raise

    return _despite_kills(attempt)


def _despite_kills(attempt: Callable[[], Result]) -> Result:
    for _ in range(_MOST_KILLS):
        with suppress(WorkerKilled):
            return attempt()
    return attempt()


def _build(job: Job, worker: Worker, function: Callable[[Structure, bool], Result]) -> Result:
    """A failure here is the structure's and stops the campaign, where a run's costs one row."""
    try:
        return worker.call(function, job.structure, job.screen, timeout=job.setup_timeout)
    except WorkerKilled:
        raise
    except InputError as error:
        worker.kill()
        lost = f"{job.structure.name} could not be built. " if isinstance(error, WorkerLost) else ""
        raise InputError(f"{lost}{error}") from None


def _ready_worker(job: Job, setup: Setup) -> Worker:
    worker, new = _worker(job)
    if new and (own := _build(job, worker, solver.set_up)) != replace(setup, damping=own.damping):
        worker.kill()
        raise InputError(
            f"Two workers disagree on {job.structure.name}: {own} and {setup}. Give every machine "
            "the same versions, and let build make the same model each time."
        )
    return worker


def _worker(job: Job) -> tuple[Worker, bool]:
    """This thread's worker for the job, and whether it has just been started."""
    thread = threading.get_ident()
    with _lock:
        if job.token in _released:
            raise InputError("The campaign has ended.")
        if thread in _workers:
            served, worker = _workers[thread]
            if served == job.token and worker.alive:
                return worker, False
            worker.close()
        worker = Worker()
        _workers[thread] = job.token, worker
        return worker, True
