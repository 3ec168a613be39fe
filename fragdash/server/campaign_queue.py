"""One queue of campaigns for all of a server's processes. It is on disk, so it outlives them.

The store's ``queue`` folder has a file for each campaign that has not ended, named after its turn
and its table. Every process watches the folder, and whichever holds the lock runs the first.
The system frees the lock of a process that dies, so another then goes on from the checkpoint.
"""

import json
import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from functools import cache
from pathlib import Path

import locket

from fragdash.errors import InputError
from fragdash.files import replace_file, write_atomically
from fragdash.server import store
from fragdash.server.environment import models_folder, store_folder, store_limit, worker_limit
from fragdash.server.queued_campaign import campaign_to_bytes, read_campaign
from fragdash.simulation import Campaign, Progress
from fragdash.simulation.detached import run_detached

ENDINGS = (".csv", ".checkpoint", ".status")
_MOST_WAITING = 60
_POLL = 0.5  # s
_LOCK_PATIENCE = 10.0  # s; for the child of a process that has died to let go of its table
# A shutdown may end the campaign's process before the server's. That is no failure of the campaign,
# which keeps its place unless the server is still alive this much later.
_SHUTDOWN = 3.0  # s
_log = logging.getLogger("fragdash")


@dataclass(frozen=True)
class Entry:
    """A campaign in the queue. Its file is named TURN-OWNER-DIGEST.npz."""

    path: Path

    @property
    def owner(self) -> str:
        return self.path.stem.split("-")[1]

    @property
    def table(self) -> Path:
        return self.path.parents[1] / "campaigns" / f"{self.path.stem.partition('-')[2]}.csv"

    @property
    def cancel_mark(self) -> Path:
        return self.path.with_suffix(".cancelled")

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)
        self.cancel_mark.unlink(missing_ok=True)


@dataclass(frozen=True)
class Status:
    """What the process that runs a campaign tells the others. It is kept beside the table."""

    stage: str = ""  # as in `Progress`, once there is any
    done: int = 0
    total: int = 0
    seconds_left: float | None = None
    problem: str = ""

    @classmethod
    def of(cls, table: Path) -> "Status":
        try:
            return cls(**json.loads(table.with_suffix(".status").read_bytes()))
        except (OSError, ValueError, TypeError):
            return cls()

    def save(self, table: Path) -> None:
        with suppress(OSError):  # a full disk is for the campaign itself to report
            replace_file(table.with_suffix(".status"), json.dumps(asdict(self)).encode())


def entries() -> list[Entry]:
    """In the order of their turns. The first is running."""
    return [Entry(path) for path in sorted((store_folder() / "queue").glob("*-*-*.npz"))]


def add(campaign: Campaign, owner: str, digest: str) -> None:
    content = campaign_to_bytes(campaign, models_folder())
    store.make_folder("campaigns")
    with _changing() as folder:
        waiting = entries()
        if any(entry.owner == owner for entry in waiting):
            raise InputError("You have a campaign under way in another tab. Cancel that first.")
        if len(waiting) >= _MOST_WAITING:
            raise InputError(f"{_MOST_WAITING} campaigns are waiting already. Try again later.")
        if sum(entry.path.stat().st_size for entry in waiting) + len(content) > store_limit():
            raise InputError(
                "The server's queue has no room for these records. Try fewer, or again later."
            )
        turn = int(waiting[-1].path.stem.partition("-")[0]) + 1 if waiting else 1
        entry = Entry(folder / f"{turn:012}-{owner}-{digest}.npz")
        write_atomically(entry.path, content)
        Status().save(entry.table)


def cancel(owner: str) -> None:
    with _changing():
        for place, entry in enumerate(entries()):
            if entry.owner == owner and place == 0:
                entry.cancel_mark.touch()
            elif entry.owner == owner:
                entry.remove()


def watch() -> None:
    """From now on this process takes its part in running the queue."""
    _watch_once(os.getpid())


def run_first() -> bool:
    """Run the first campaign to its end. False if there is none, or another process has it."""
    if not entries():
        return False
    lock = locket.lock_file(store_folder() / "queue" / "running.lock", timeout=0)
    with suppress(locket.LockError), lock:
        for entry in entries()[:1]:
            if problem := _run(entry):
                time.sleep(_SHUTDOWN)
            Status(problem=problem).save(entry.table)
            with _changing():
                entry.remove()
            return True
    return False


@cache
def _watch_once(_process: int) -> None:
    def keep_watch() -> None:
        while True:
            try:
                if not run_first():
                    time.sleep(_POLL)
            except (OSError, InputError) as error:
                _log.error("The campaign queue cannot be used: %s", error)
                time.sleep(60)

    # A daemon, so that stopping the server does not wait for the campaign.
    threading.Thread(target=keep_watch, name="fragdash-queue", daemon=True).start()


def _run(entry: Entry) -> str:
    """What went wrong, if anything did."""
    if entry.cancel_mark.exists():
        return ""
    out = entry.table

    def report(progress: Progress) -> None:
        Status(progress.stage, progress.done, progress.total, progress.seconds_left).save(out)

    try:
        store.make_room(store.make_folder("campaigns"), ENDINGS, spare=out.stem)
        campaign = read_campaign(entry.path)
        Status().save(out)
        with suppress(locket.LockError), locket.lock_file(f"{out}.lock", timeout=_LOCK_PATIENCE):
            pass
        run_detached(
            campaign,
            out,
            jobs=worker_limit(),
            progress=report,
            is_cancelled=entry.cancel_mark.exists,
        )
    except InputError as error:
        return str(error).replace(out.name, "The campaign's table")
    except Exception:
        _log.exception("A campaign failed")
        return "The campaign met a fault of fragdash's own. The server's log has details."
    return ""


@contextmanager
def _changing() -> Iterator[Path]:
    """The queue's folder, which no other thread or process changes meanwhile."""
    folder = store.make_folder("queue")
    with locket.lock_file(folder / "changing.lock"):
        yield folder
