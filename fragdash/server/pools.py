"""Where the visitors' work is done, so that a slider never waits behind anything slower.

Light work has threads in the server's process: a queue each for sliders, verdicts, files and
OpenSees. Heavy work goes to side processes of a lower priority. So does all but the sliders' work
once a class is there, and the sliders' own then goes to a process on another core.
"""

import time
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor, wait
from functools import partial
from typing import Any

from fragdash.plots.overview import overview_charts
from fragdash.server.side_process import SideProcess
from fragdash.studies.case import Case
from fragdash.studies.overview import overview_of
from fragdash.studies.study import Study

QUICK = ThreadPoolExecutor(2, "fragdash-quick")
LATER = ThreadPoolExecutor(1, "fragdash-later")
SLOW = ThreadPoolExecutor(3, "fragdash-slow")
SOLVING = ThreadPoolExecutor(1, "fragdash-solving")

_HEAVY = [SideProcess("fragdash-heavy", niceness=10) for _ in range(2)]
_FOR_A_CLASS: dict[Executor, SideProcess] = {
    QUICK: SideProcess("fragdash-class-quick", niceness=0),
    LATER: SideProcess("fragdash-class-later", niceness=15),
}

_CLASS = 8  # open pages
_HEAVY_COUNTS = 12_000_000  # rows times replicates
_HEAVY_BYTES = 2**21  # of files to read
_HEAVY_CELLS = 500_000
_LONGEST_MOVE = 0.4  # s; others do not queue behind a longer job, such as a first surface
_LONGEST_WAIT = 2.0  # s

open_pages: set[str] = set()
_quick_jobs: set[Future[Any]] = set()


def pool_for(study: Study, light: Executor = QUICK) -> Executor:
    """For picklable work on a study. `light` is the queue that it would take if it were small."""
    replicates = max(study.settings.bootstrap.replicates, 100)
    counts = replicates * sum(len(case.dataset) for case in study.cases)
    is_class = len(open_pages) >= _CLASS
    if counts > _HEAVY_COUNTS or study.dataset.pool or (is_class and light is SLOW):
        return _heavy_process(study.source.table)
    if not is_class:
        return light
    process = _FOR_A_CLASS[light]
    if not process.is_warm and not process.backlog:
        process.submit(partial(_warm_up, study))
    is_held_up = light is QUICK and process.seconds_on_job > _LONGEST_MOVE
    return process if process.is_warm and not is_held_up else light


def pool_to_read(files: Iterable[tuple[str, bytes]] = (), cases: Iterable[Case] = ()) -> Executor:
    """For picklable work that reads files, or reads or stores the tables of cases."""
    tables = [case.table for case in cases]
    cells = sum(len(table) * len(table.columns) for table in tables)
    if cells > _HEAVY_CELLS or sum(len(content) for _, content in files) > _HEAVY_BYTES:
        return _heavy_process(tables[0] if tables else None)
    return SLOW


def _warm_up(study: Study) -> None:
    """Imports and a first fit take seconds, during which the server's threads do the work."""
    overview_charts(overview_of(study))


def _heavy_process(table: Any) -> SideProcess:
    """The one that has this table already, and else the less busy."""
    return min(_HEAVY, key=lambda process: (not process.holds(table), process.backlog))


def submit(pool: Executor, work: Callable[[], Any]) -> Future[Any]:
    future = pool.submit(work)
    if pool is QUICK:
        _quick_jobs.add(future)
        future.add_done_callback(_quick_jobs.discard)
    return future


def wait_for_sliders() -> None:
    """Until no quick job is left. Python runs one thread at a time, so order matters."""
    deadline = time.monotonic() + _LONGEST_WAIT
    while (pending := list(_quick_jobs)) and (left := deadline - time.monotonic()) > 0:
        wait(pending, left)
        time.sleep(0.01)  # for the event loop to send what they made
