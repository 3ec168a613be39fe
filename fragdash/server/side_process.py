"""A process beside the server's, for work that would hold up every visitor's page.

Python runs one thread at a time, so a long fit in a thread of the server slows all the sliders.
A table, dataset or case crosses the pipe once, and after that goes by its token. So it is not sent
with every job, its fits are remembered there, and a result that names it has the same object.
"""

import io
import os
import pickle
import queue
import secrets
import threading
import time
import traceback
from collections.abc import Callable, Collection
from concurrent.futures import Executor, Future
from functools import partial
from types import MappingProxyType
from typing import Any
from weakref import WeakValueDictionary

import holoviews as hv

from fragdash.dataset import Dataset
from fragdash.errors import InputError
from fragdash.plots.elements import taken_apart
from fragdash.readers.tables import Table
from fragdash.server.tuning import tune_process
from fragdash.simulation.worker import Worker, WorkerLost
from fragdash.studies.case import Case

_SENT_ONCE = (Table, Dataset, Case)
_IDLE = 600.0  # s without work, after which the process ends and so frees its memory
_LONGEST_JOB = 6 * 3600.0  # s


class SideProcess(Executor):
    """One job at a time. The process starts with the first, and again if it has ended.

    A job and its result must be picklable: a `partial` of a function at a module's top level.
    """

    def __init__(self, name: str, niceness: int) -> None:
        self._name, self._niceness = name, niceness
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        self._unfinished: set[Future[Any]] = set()
        self._sent: WeakValueDictionary[str, Any] = WeakValueDictionary()
        self._worker: Worker | None = None
        self._thread: threading.Thread | None = None
        self._lock = threading.Lock()
        self._job_began: float | None = None
        self.is_warm = False  # whether the process has done a job

    @property
    def backlog(self) -> int:
        return len(self._unfinished)

    @property
    def seconds_on_job(self) -> float:
        began = self._job_began
        return 0.0 if began is None else time.monotonic() - began

    def holds(self, value: Any) -> bool:
        with self._lock:
            return any(sent is value for sent in self._sent.values())

    def submit(self, work: Callable[[], Any], /) -> Future[Any]:  # type: ignore[override]
        future: Future[Any] = Future()
        self._unfinished.add(future)
        self._jobs.put((work, future))
        with self._lock:
            if self._thread is None:
                self._thread = threading.Thread(target=self._serve, name=self._name, daemon=True)
                self._thread.start()
        return future

    def _serve(self) -> None:
        while True:
            try:
                self._finish(*self._jobs.get(timeout=_IDLE))
            except queue.Empty:
                self._end()

    def _finish(self, work: Callable[[], Any], future: Future[Any]) -> None:
        self._job_began = time.monotonic()
        try:
            settle = partial(future.set_result, self._run(work))
        except Exception as error:
            settle = partial(future.set_exception, error)
        self._job_began = None
        self._unfinished.discard(future)
        settle()

    def _run(self, work: Callable[[], Any]) -> Any:
        try:
            if self._worker is None or not self._worker.alive:
                self._end()
                self._worker = Worker()
                self._worker.call(_prepare, self._niceness, timeout=_LONGEST_JOB)
            shared = dict(self._sent)  # which keeps them alive until the answer is read
            kept = set(shared)
            answer = self._worker.call(_answer, _dumps(work, shared), kept, timeout=_LONGEST_JOB)
        except WorkerLost as lost:
            self._end()
            raise InputError(f"The work did not finish. {lost} Use fewer rows.") from None
        error, result = _loads(answer, shared)
        with self._lock:
            self._sent.update(shared)
        self.is_warm = True
        if error is not None:
            raise error
        return result

    def _end(self) -> None:
        if self._worker is not None:
            self._worker.close()
        with self._lock:
            self._worker, self._sent, self.is_warm = None, WeakValueDictionary(), False


_held: dict[str, Any] = {}  # in the child, by token


def _prepare(niceness: int) -> None:
    if hasattr(os, "nice"):
        os.nice(niceness)
    tune_process()


def _answer(job: bytes, kept: Collection[str]) -> bytes:
    """In the child. It forgets whatever the server no longer has."""
    for token in _held.keys() - kept:
        del _held[token]
    work = _loads(job, _held)
    try:
        return _dumps((None, work()), _held)
    except (InputError, MemoryError) as error:
        return _dumps((error, None), _held)
    except Exception:
        return _dumps((RuntimeError(traceback.format_exc()), None), _held)


class _Pickler(pickle.Pickler):
    """`shared` is what both sides have, by token. What is sent for the first time is added."""

    def __init__(self, file: io.BytesIO, shared: dict[str, Any]) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._shared = shared
        self._tokens = {id(each): token for token, each in shared.items()}

    def reducer_override(self, value: Any) -> Any:
        if type(value) is MappingProxyType:
            return _read_only, (dict(value),)
        if type(value) is hv.Overlay:
            return taken_apart(value)
        if type(value) not in _SENT_ONCE:
            return NotImplemented
        if id(value) in self._tokens:
            return _shared, (self._tokens[id(value)],)
        self._shared[token := secrets.token_hex(8)] = value
        return _shared, (token, type(value)), dict(vars(value))


class _Unpickler(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, shared: dict[str, Any]) -> None:
        super().__init__(file)
        self._shared = shared

    def find_class(self, module: str, name: str) -> Any:
        if (module, name) == (__name__, _shared.__name__):
            return partial(_shared, shared=self._shared)
        return super().find_class(module, name)


def _dumps(value: Any, shared: dict[str, Any]) -> bytes:
    file = io.BytesIO()
    _Pickler(file, shared).dump(value)
    return file.getvalue()


def _loads(content: bytes, shared: dict[str, Any]) -> Any:
    return _Unpickler(io.BytesIO(content), shared).load()


def _shared(token: str, new_kind: type | None = None, *, shared: dict[str, Any]) -> Any:
    """The object under a token. A new one is made empty, and the pickle then fills it."""
    if new_kind is not None:
        shared[token] = object.__new__(new_kind)
    return shared[token]


def _read_only(items: dict[Any, Any]) -> MappingProxyType[Any, Any]:
    return MappingProxyType(items)
