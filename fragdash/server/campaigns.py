"""The campaigns of a server's visitors: one at a time, in order, each saved as it goes.

A campaign outlives the page that started it, and what it finished outlives the server.
"""

import hashlib
import logging
import os
import threading
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from fragdash.errors import InputError
from fragdash.readers.campaign_table import ADAPTIVE, SCALED_BY
from fragdash.readers.tables import Roles, read_table
from fragdash.server import store
from fragdash.simulation import Campaign, CampaignTable, Progress
from fragdash.simulation.checkpoint import Checkpoint
from fragdash.simulation.detached import run_detached
from fragdash.studies.case import Case

MOST_MOTIONS = 20_000
_MOST_WAITING = 60
_ENDINGS = (".csv", ".checkpoint")

_turn = threading.Condition()
_unfinished: dict[str, "Job"] = {}  # by visitor, in the order of their turns


def worker_limit() -> int:
    """By default one core is left for the pages."""
    return int(os.environ.get("FRAGDASH_WORKERS") or max((os.cpu_count() or 1) - 1, 1))


def models_folder() -> str | None:
    return os.environ.get("FRAGDASH_MODELS") or None


@dataclass(eq=False)
class Job:
    """The runner's thread writes it, and pages read it."""

    state: Literal["queued", "running", "finished", "stopped"] = "queued"
    table: CampaignTable | None = None
    progress: Progress | None = None
    problem: str = ""
    cancelled: threading.Event = field(default_factory=threading.Event)

    @property
    def active(self) -> bool:
        return self.state in ("queued", "running")

    @property
    def ahead(self) -> int:
        """How many campaigns come before this one."""
        with _turn:
            jobs = list(_unfinished.values())
        return jobs.index(self) if self in jobs else 0

    def cancel(self) -> None:
        self.cancelled.set()
        with _turn:
            if self.state == "queued":
                self._leave("stopped")

    def _leave(self, state: Literal["finished", "stopped"]) -> None:
        self.state = state
        for visitor in [key for key, job in _unfinished.items() if job is self]:
            del _unfinished[visitor]
        _turn.notify_all()


def start_campaign(campaign: Campaign, visitor: str) -> Job:
    """Queue a campaign. The same one, started again by the same visitor, resumes."""
    if campaign.runs > MOST_MOTIONS:
        raise InputError(
            f"The page runs at most {MOST_MOTIONS:,} analyses. For more, use fragdash simulate."
        )
    name = hashlib.sha256(repr(campaign.settings()).encode()).hexdigest()[:32]
    out = store.make_folder("campaigns") / f"{_prefix(visitor)}-{name}.csv"
    with _turn:
        if visitor in _unfinished:
            raise InputError("You have a campaign under way in another tab. Cancel that first.")
        if len(_unfinished) >= _MOST_WAITING:
            raise InputError(f"{_MOST_WAITING} campaigns are waiting already. Try again later.")
        job = _unfinished[visitor] = Job()
    # A daemon, so that stopping the server does not wait for the campaign.
    threading.Thread(target=_in_turn, args=(job, campaign, out), daemon=True).start()
    return job


def last_campaign(visitor: str) -> Job | None:
    """The visitor's campaign that is under way, or else the last one that is saved."""
    if job := _unfinished.get(visitor):
        return job
    files = store.oldest_first(store.store_folder() / "campaigns", _ENDINGS)
    own = [path for path, _ in files if path.name.startswith(_prefix(visitor))]
    with suppress(InputError, IndexError):
        out = own[-1].with_name(own[-1].name.removesuffix(".checkpoint"))
        with Checkpoint(out) as saved:
            table = saved.table()
        return Job("finished" if table.complete else "stopped", table)
    return None


def campaign_source(table: CampaignTable) -> Case:
    """The rows so far, against the IM that they were scaled by or chosen for, or else Sa."""
    read = read_table(table.to_csv().encode(), f"{table.header['structure']} campaign")
    return Case(read, Roles(im=table.header.get(SCALED_BY) or table.header.get(ADAPTIVE, "Sa (g)")))


def _prefix(visitor: str) -> str:
    return hashlib.sha256(visitor.encode()).hexdigest()[:32]


def _in_turn(job: Job, campaign: Campaign, out: Path) -> None:
    with _turn:
        _turn.wait_for(lambda: job.state != "queued" or next(iter(_unfinished.values())) is job)
        if job.state != "queued":
            return
        job.state = "running"

    def report(progress: Progress) -> None:
        job.progress, job.table = progress, progress.table

    try:
        store.make_room(out.parent, _ENDINGS, spare=out.name)
        job.table = run_detached(
            campaign, out, jobs=worker_limit(), progress=report, cancel=job.cancelled
        )
    except InputError as error:
        job.problem = str(error).replace(out.name, "The campaign's table")
    except Exception:
        logging.getLogger("fragdash").exception("A campaign failed")
        job.problem = "The campaign met a fault of fragdash's own. The server's log has details."
    finally:
        with _turn:
            job._leave("finished" if job.table is not None and job.table.complete else "stopped")
