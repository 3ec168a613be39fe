"""Runs tasks on Dask, a few ahead of the workers, and hands back each result as it comes."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import dask.config
from dask.system import CPU_COUNT
from distributed import Client, Future, KilledWorker, Scheduler, SpecCluster, Worker
from distributed.comm import inproc

from fragdash.errors import InputError

_POLL = 0.2  # s between looks at the cancel event
_RECOUNT = 5.0  # s between counts of the threads, as a cluster may grow
_AHEAD = 3  # tasks submitted for each thread
_UNWATCHED: dict[str, Any] = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
}


class Cluster:
    """The Dask workers of one run of a campaign."""

    def __init__(self, client: Client, cancel: threading.Event) -> None:
        self._client = client
        self._cancel = cancel

    def results(
        self, task: Callable[[Any], Any], items: Iterable[Any], retries: int = 1
    ) -> Generator[tuple[Any, Any], None, None]:
        """Each item with ``task(item)``, in any order, until all are done or it is cancelled.

        If ``items`` is a deque, more may be added to it as the results come in.
        """
        waiting = items if isinstance(items, deque) else deque(items)
        running: dict[Future, Any] = {}
        woken = threading.Event()
        window, counted = 0, -_RECOUNT
        try:
            while not self._cancel.is_set():
                if time.monotonic() - counted >= _RECOUNT or not window:
                    window = _AHEAD * max(sum(self._client.nthreads().values()), 1)
                    counted = time.monotonic()
                while waiting and len(running) < window:
                    item = waiting.popleft()
                    future = self._client.submit(task, item, pure=False, retries=retries)
                    future.add_done_callback(lambda _: woken.set())
                    running[future] = item
                if not running:
                    return
                woken.wait(_POLL)
                woken.clear()
                yield from _finished(running)
            yield from _finished(running)
        except InputError:
            raise
        except Exception as error:
            lost = isinstance(error, CancelledError | KilledWorker | OSError | ImportError)
            if lost or self._client.status != "running":
                raise InputError(
                    f"The Dask cluster failed ({error!r}). Check that it is up and that every "
                    "worker has fragdash, then start the same campaign: the saved runs are kept."
                ) from None
            raise
        finally:
            for future in running:
                future.release()

    def run_everywhere(self, function: Callable[..., None], *arguments: Any) -> None:
        """Call ``function`` on each worker that can still be reached."""
        if self._client.status == "running":
            with suppress(OSError):
                self._client.run(function, *arguments, on_error="ignore")


@contextmanager
def connect(jobs: int | None, scheduler: str | None, cancel: threading.Event) -> Iterator[Cluster]:
    """The cluster at ``scheduler``, or one of ``jobs`` threads in this process."""
    with ExitStack() as stack:
        address = scheduler or stack.enter_context(_local_cluster(jobs or CPU_COUNT))
        try:
            client = Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"No Dask scheduler answers at {scheduler} ({error}). "
                "Give its address as tcp://HOST:PORT, or none to run on this machine."
            ) from None
        stack.callback(client.close)
        yield Cluster(client, cancel)


def _finished(running: dict[Future, Any]) -> Iterator[tuple[Any, Any]]:
    """Results come before errors, so that they are saved."""
    done = [future for future in running if future.done()]
    for future in sorted(done, key=lambda future: future.status != "finished"):
        yield running.pop(future), future.result()


def _local_cluster(threads: int) -> SpecCluster:
    """Its parts talk through memory, so no other user of the machine can submit work to it.

    Dask always opens two HTTP ports. They are on loopback, and serve nothing.
    """
    inproc.global_manager._ip = "127.0.0.1"  # or Dask looks for a route to the internet
    logging.getLogger("distributed").setLevel(logging.WARNING)  # or it floods a server's log
    private = {"protocol": "inproc://", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with dask.config.set(_UNWATCHED):
        return SpecCluster(
            scheduler={"cls": Scheduler, "options": private},
            workers={
                0: {"cls": Worker, "options": private | {"nthreads": threads, "memory_limit": 0}}
            },
            silence_logs=logging.CRITICAL,
        )
