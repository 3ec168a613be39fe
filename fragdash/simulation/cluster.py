"""Runs tasks on Dask, a few ahead of the workers, and hands back each result as it comes."""

import logging
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from itertools import islice
from typing import Any

from dask.system import CPU_COUNT
from distributed import Client, Future, KilledWorker, LocalCluster, wait
from distributed.comm import inproc

from fragdash.errors import InputError

_POLL = 0.2  # s between looks at the cancel event
_AHEAD = 3  # tasks submitted for each thread


@contextmanager
def connect(jobs: int | None, scheduler: str | None) -> Iterator[Client]:
    """A client of the cluster at ``scheduler``, or of ``jobs`` threads in this process."""
    with ExitStack() as stack:
        address = scheduler or stack.enter_context(_local_cluster(jobs or CPU_COUNT))
        try:
            client = Client(address, set_as_default=False, timeout=15 if scheduler else 120)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {scheduler} ({error}). "
                "Give its address as tcp://HOST:PORT, or none to run on this machine."
            ) from None
        stack.callback(client.close)
        yield client


def results(
    client: Client, task: Callable[[Any], Any], items: Iterable[Any], cancel: threading.Event
) -> Iterator[tuple[Any, Any]]:
    """Each item with ``task(item)``, in any order, until all are done or ``cancel`` is set."""
    waiting = iter(items)
    running: dict[Future, Any] = {}
    window, turn = 0, 0
    try:
        while not cancel.is_set():
            if turn % 50 == 0:  # a cluster may grow
                window = _AHEAD * max(sum(client.nthreads().values()), 1)
            turn += 1
            for item in islice(waiting, max(window - len(running), 0)):
                running[client.submit(task, item, pure=False, retries=1)] = item
            if not running:
                return
            with suppress(TimeoutError), client.as_current():
                wait(list(running), timeout=_POLL, return_when="FIRST_COMPLETED")
            yield from _finished(running)
        yield from _finished(running)
    finally:
        for future in running:
            future.release()


def _finished(running: dict[Future, Any]) -> Iterator[tuple[Any, Any]]:
    done = [future for future in running if future.done()]
    for future in sorted(done, key=lambda future: future.status != "finished"):
        yield running.pop(future), future.result()


def _local_cluster(threads: int) -> LocalCluster:
    """Its parts talk through memory, so no other user of the machine can submit work to it."""
    inproc.global_manager._ip = "127.0.0.1"  # or Dask looks for a route to the internet
    return LocalCluster(
        n_workers=1,
        threads_per_worker=threads,
        processes=False,
        protocol="inproc://",
        memory_limit=0,
        silence_logs=logging.CRITICAL,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    )
