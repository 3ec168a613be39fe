"""The threads that all visitors share. There are several queues, so that a slider never waits
behind a verdict, a big file or OpenSees.
"""

import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

from fragdash.studies.study import Study

QUICK = ThreadPoolExecutor(2, "fragdash-quick")
LATER = ThreadPoolExecutor(1, "fragdash-later")
SLOW = ThreadPoolExecutor(3, "fragdash-slow")
SOLVING = ThreadPoolExecutor(1, "fragdash-solving")

_HEAVY = 12_000_000  # rows times replicates
_LONGEST_WAIT = 2.0  # s

_quick_jobs: set[Future[Any]] = set()


def pool_for(study: Study, light: ThreadPoolExecutor = QUICK) -> ThreadPoolExecutor:
    replicates = max(study.settings.bootstrap.replicates, 100)
    return SLOW if study.dataset.pool or len(study.dataset) * replicates > _HEAVY else light


def submit(pool: ThreadPoolExecutor, work: Callable[[], Any]) -> Future[Any]:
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
