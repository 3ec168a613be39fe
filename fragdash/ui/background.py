"""Work that runs off the server's event loop, so that no visitor waits for another."""

import logging
from collections.abc import Callable
from concurrent.futures import Executor, Future, wait
from contextlib import suppress
from functools import partial
from typing import Any, NamedTuple

import panel as pn

from fragdash.errors import InputError
from fragdash.server.pools import QUICK, submit

_PATIENCE_MS = 400  # before progress is shown
_log = logging.getLogger("fragdash")


class _Job(NamedTuple):
    work: Callable[[], Any]
    show: Callable[[Any], None]
    pool: Executor


class JobRunner:
    """Runs one job at a time for one visitor. Of the jobs that wait, only the latest is run.

    `show`, `fail` and `busy` are called on the event loop, and never once the page has closed.
    """

    def __init__(
        self, fail: Callable[[InputError], None], busy: Callable[[bool], None] | None = None
    ) -> None:
        self._fail, self._busy = fail, busy
        self._document = pn.state.curdoc
        self._waiting: _Job | None = None
        self._running: Future[Any] | None = None
        self._afterwards: Callable[[], None] | None = None
        self._wanted = self._slow = self._closed = False
        if self._served:
            self._document.on_session_destroyed(self._close)

    @property
    def _served(self) -> bool:
        return self._document is not None and self._document.session_context is not None

    def submit(
        self,
        work: Callable[[], Any],
        show: Callable[[Any], None],
        pool: Executor = QUICK,
        *,
        patience: float = 0.0,
    ) -> None:
        """A job that ends within `patience` seconds is shown before this returns."""
        self._waiting = _Job(work, show, pool)
        if self._running is None:
            self._start(patience)

    @property
    def is_running(self) -> bool:
        return self._running is not None

    def then(self, action: Callable[[], None]) -> None:
        """Do something once the jobs that are under way have been shown."""
        self._afterwards = action

    def cancel(self) -> None:
        """Forget what is waiting, and the result of what is running."""
        self._waiting, self._afterwards, self._wanted = None, None, False

    def _start(self, patience: float = 0.0) -> None:
        job, self._waiting = self._waiting, None
        if job is None or self._closed:
            self._mark_slow(False)
            action, self._afterwards = self._afterwards, None
            if action is not None:
                action()
            return
        future = self._running = submit(job.pool, job.work)
        self._wanted = True
        if not self._served or (patience and wait([future], patience).done):
            self._finish(job, future)
            return
        if self._busy is not None and not self._slow:
            self._document.add_timeout_callback(partial(self._check, future), _PATIENCE_MS)
        future.add_done_callback(partial(self._return_to_loop, job))

    def _return_to_loop(self, job: _Job, future: Future[Any]) -> None:
        if not self._closed:
            with suppress(AttributeError, RuntimeError):  # the page closed a moment ago
                self._document.add_next_tick_callback(partial(self._finish_once_open, job, future))

    def _finish_once_open(self, job: _Job, future: Future[Any]) -> None:
        """Panel drops the changes that are made while a browser first draws the page."""
        if pn.state.loaded:
            self._finish(job, future)
        else:
            pn.state.onload(partial(self._finish, job, future))

    def _finish(self, job: _Job, future: Future[Any]) -> None:
        try:
            with pn.io.hold():
                result = future.result()
                if self._wanted:
                    job.show(result)
        except Exception as error:
            if self._wanted:
                self._fail(_explained(error))
        finally:
            self._running = None
            self._start()

    def _check(self, future: Future[Any]) -> None:
        if self._running is not future:
            return
        if pn.state.loaded:
            self._mark_slow(True)
        else:  # a spinner that is shown while the page still connects would never be taken down
            self._document.add_timeout_callback(partial(self._check, future), _PATIENCE_MS)

    def _mark_slow(self, slow: bool) -> None:
        if self._busy is not None and slow != self._slow and not self._closed:
            self._slow = slow
            self._busy(slow)

    def _close(self, _context: Any) -> None:
        self._closed = True
        self.cancel()


def _explained(error: Exception) -> InputError:
    if isinstance(error, InputError):
        return error
    if isinstance(error, MemoryError):
        return InputError("The server ran out of memory. Use fewer rows or fewer replicates.")
    _log.error("A job failed", exc_info=error)
    return InputError(
        f"fragdash met a fault of its own ({type(error).__name__}). Your data are unchanged. "
        "The server's log has the details."
    )
