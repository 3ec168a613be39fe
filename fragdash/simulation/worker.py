"""A child process, in which OpenSees can print, crash and hang without harm to its parent.

It is a new interpreter that reads calls from a pipe. So, unlike ``multiprocessing``, it never
imports the parent's main script, and it can be started from a thread or from a Dask worker.
"""

import faulthandler
import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from fragdash.errors import InputError

Result = TypeVar("Result")

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_LAST_WORDS = 600  # bytes of output quoted when a call fails
_FROM_OUTSIDE = ("SIGKILL", "SIGTERM", "SIGINT", "SIGHUP")
_GRACE = 30.0  # s; a child that hangs after its parent has died ends itself this much later


class ModelError(InputError):
    """A structure's file failed. What OpenSees printed belongs with the message."""


class WorkerLost(InputError):
    """The child ended without an answer. ``status`` is "crashed" or "timed out"."""

    def __init__(self, message: str, status: str = "crashed") -> None:
        super().__init__(message)
        self.status = status


class WorkerKilled(WorkerLost):
    """Something outside ended the child, so the call itself may be sound."""


class Worker:
    """One child process. Calls go one at a time, and ``kill`` may come from any thread."""

    def __init__(self) -> None:
        path = os.pathsep.join(entry or os.curdir for entry in sys.path)
        try:
            self._log = tempfile.TemporaryFile("a+b", buffering=0)  # noqa: SIM115
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env={**os.environ, **_ONE_THREAD, "PYTHONPATH": path, "PYTHONIOENCODING": "utf-8"},
                # Ctrl-C is for the parent. Here it would be taken for a crash.
                process_group=0,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise InputError(
                f"No process could be started: {error.strerror}. "
                "Free some memory or disk space, or use fewer workers."
            ) from None

    def __enter__(self) -> "Worker":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def call(self, function: Callable[..., Result], *arguments: Any, timeout: float) -> Result:
        """Run a module-level function in the child, and raise here what it raises there."""
        calls, answers = self._process.stdin, self._process.stdout
        assert calls and answers
        late = threading.Event()

        def expire() -> None:
            late.set()
            self.kill()

        timer = threading.Timer(timeout, expire)
        timer.daemon = True
        timer.start()
        try:
            self._log.truncate(0)
            _send(calls, (function, arguments, timeout))
            error, result = pickle.load(answers)
        except (EOFError, OSError, pickle.UnpicklingError):
            self.kill()
            if late.is_set():
                raise WorkerLost(f"No answer came within {timeout:g} s.", "timed out") from None
            raise self._ending() from None
        finally:
            timer.cancel()
        if isinstance(error, ModelError):
            raise ModelError(f"{error}{self._printed()}")
        if error:
            raise error
        return result

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        for file in (self._process.stdin, self._process.stdout, self._log):
            with suppress(OSError):
                assert file
                file.close()

    def _ending(self) -> WorkerLost:
        code = self._process.returncode
        cause = {-number: number.name for number in signal.Signals}.get(code, f"exit code {code}")
        if cause in _FROM_OUTSIDE:
            return WorkerKilled(f"Its process was killed ({cause}), perhaps for want of memory.")
        return WorkerLost(f"The process that ran it ended ({cause}).{self._printed()}")

    def _printed(self) -> str:
        self._log.seek(max(self._log.seek(0, os.SEEK_END) - _LAST_WORDS, 0))
        lines = self._log.read().decode(errors="replace").replace("\0", "").splitlines()
        quoted = "".join(f"\n    {line.strip()}" for line in lines if line.strip())
        return quoted and f"\nIts last output:{quoted}"


def serve() -> None:
    """The child's main loop."""
    calls, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # the pipes are ours, whatever a model does
    os.dup2(2, 1)
    waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(calls, waiting), daemon=True).start()
    while True:
        function, arguments, timeout = waiting.get()
        faulthandler.dump_traceback_later(timeout + _GRACE, exit=True, file=2)
        answer: tuple[Exception | None, Any]
        try:
            answer = None, function(*arguments)
        except InputError as error:
            answer = error, None
        except Exception as error:
            answer = ModelError(traceback.format_exception_only(error)[-1].strip()), None
        faulthandler.cancel_dump_traceback_later()
        with suppress(OSError):  # a full disk loses the output, not the answer
            sys.stdout.flush()
        _send(answers, answer)


def _listen(calls: IO[bytes], waiting: "queue.SimpleQueue[Any]") -> None:
    """End the process when the pipe closes, which it does however the parent dies."""
    try:
        while True:
            waiting.put(pickle.load(calls))
    except Exception:
        traceback.print_exc(limit=0)
    finally:
        os._exit(1)


def _send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()
