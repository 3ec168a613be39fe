"""What Dask's threads run. Each hands its work to a child process, and outlives it."""

import threading
import uuid
from collections import deque
from dataclasses import dataclass, field

from fragdash.errors import InputError
from fragdash.motions import GroundMotion, Scenario, synthetic_motion
from fragdash.simulation import solver
from fragdash.simulation.campaign import Synthetic
from fragdash.simulation.columns import DRIFT, MOTION, PARAMETERS, SOLVER, STATUS, Row, cell
from fragdash.simulation.response import Outcome
from fragdash.simulation.solver import Setup
from fragdash.simulation.structure import Structure
from fragdash.simulation.worker import ModelError, Worker, WorkerLost

_LEAST_TO_START = 300.0  # s; starting a worker is not held to a short limit on runs


@dataclass(frozen=True)
class Job:
    """What all the tasks of one run of a campaign share."""

    structure: Structure
    screen: bool
    timeout: float
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def patience(self) -> float:
        return max(self.timeout, _LEAST_TO_START)


_lock = threading.Lock()
_workers: dict[int, tuple[str, Worker]] = {}  # by thread, with the token of the job it serves
_released: deque[str] = deque(maxlen=1000)


def set_up(job: Job) -> Setup:
    """Build the structure in this thread's worker."""
    worker, _ = _worker(job)
    try:
        return worker.call(solver.set_up, job.structure, job.screen, timeout=job.patience)
    except InputError as error:
        worker.kill()
        if isinstance(error, WorkerLost):
            raise InputError(f"{job.structure.name} could not be built. {error}") from None
        raise


def run_synthetic(job: Job, setup: Setup, motions: Synthetic, number: int) -> Row:
    worker = _ready_worker(job, setup)
    arguments = motions.seed, number, motions.scenario
    motion, cells = worker.call(_generate, *arguments, timeout=job.patience)
    return run_motion(job, setup, motion) | cells


def run_motion(job: Job, setup: Setup, motion: GroundMotion) -> Row:
    worker = _ready_worker(job, setup)
    measures = worker.call(solver.measure, motion, setup, timeout=job.patience)
    try:
        outcome = worker.call(solver.solve, job.structure, job.screen, motion, timeout=job.timeout)
    except (WorkerLost, ModelError) as error:
        worker.kill()
        outcome = Outcome(None, getattr(error, "status", "crashed"), "opensees")
    return {MOTION: motion.name, **measures, **_outcome_cells(outcome)}


def measure_pool(job: Job, setup: Setup, motions: Synthetic, numbers: range) -> list[float]:
    assert motions.spread
    arguments = motions.seed, numbers, motions.scenario, motions.spread.im, setup
    return _ready_worker(job, setup).call(solver.measure_pool, *arguments, timeout=job.patience)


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
    return {DRIFT: drift, STATUS: outcome.status, SOLVER: how}


def _ready_worker(job: Job, setup: Setup) -> Worker:
    worker, new = _worker(job)
    if new and (own := set_up(job)) != setup:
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
