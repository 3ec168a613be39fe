"""A visitor's campaign on the server: start it, see how far it is, and cancel it.

A campaign outlives the page that started it, and the server too: see `campaign_queue`.
"""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal

from fragdash.errors import InputError
from fragdash.readers.campaign_table import ADAPTIVE, SCALED_BY, read_campaign_table
from fragdash.readers.checkpoint import read_checkpoint
from fragdash.readers.tables import Roles, read_table
from fragdash.server import campaign_queue, store
from fragdash.server.campaign_queue import Status
from fragdash.server.environment import store_folder
from fragdash.simulation import Campaign, CampaignTable
from fragdash.studies.case import Case

MOST_MOTIONS = 20_000


@dataclass(frozen=True)
class Job:
    """A visitor's campaign at one moment."""

    name: str
    state: Literal["queued", "running", "stopping", "finished", "stopped"]
    table: CampaignTable | None  # the rows so far
    status: Status
    ahead: int = 0  # campaigns that come before it

    @property
    def active(self) -> bool:
        return self.state not in ("finished", "stopped")


def start_campaign(campaign: Campaign, visitor: str) -> Job | None:
    """Queue a campaign. The same one, started again by the same visitor, resumes."""
    if campaign.runs > MOST_MOTIONS:
        raise InputError(
            f"The page runs at most {MOST_MOTIONS:,} analyses. For more, use fragdash simulate."
        )
    campaign_queue.add(campaign, _digest(visitor), _digest(repr(campaign.settings())))
    return last_campaign(visitor)


def cancel_campaign(visitor: str) -> Job | None:
    campaign_queue.cancel(_digest(visitor))
    return last_campaign(visitor)


def last_campaign(visitor: str) -> Job | None:
    """The visitor's campaign that is under way, or else the last one that is saved."""
    for place, entry in enumerate(campaign_queue.entries()):
        if entry.owner == _digest(visitor):
            state: Literal["stopping", "running"] = (
                "stopping" if entry.cancel_mark.exists() else "running"
            )
            out = entry.table
            return Job(out.stem, "queued" if place else state, _saved(out), Status.of(out), place)
    if not (files := _own_files(visitor)):
        return None
    out = files[-1].with_name(files[-1].name.partition(".")[0] + ".csv")
    table, status = _saved(out), Status.of(out)
    is_whole = table is not None and table.complete and not status.problem
    return Job(out.stem, "finished" if is_whole else "stopped", table, status)


def campaign_source(table: CampaignTable) -> Case:
    """The rows so far, against the IM that they were scaled by or chosen for, or else Sa."""
    read = read_table(table.to_csv().encode(), f"{table.header['structure']} campaign")
    return Case(read, Roles(im=table.header.get(SCALED_BY) or table.header.get(ADAPTIVE, "Sa (g)")))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:32]


def _own_files(visitor: str) -> list[Path]:
    """Oldest first."""
    folder, owner = store_folder() / "campaigns", _digest(visitor)
    earlier = _digest(store.without_login(visitor))
    if earlier != owner and all(entry.owner != earlier for entry in campaign_queue.entries()):
        for path in folder.glob(f"{earlier}-*"):
            with suppress(OSError):
                path.rename(path.with_name(owner + path.name.removeprefix(earlier)))
    return [path for path, _ in store.oldest_first(folder, campaign_queue.ENDINGS, owner)]


def _saved(out: Path) -> CampaignTable | None:
    """From the table or its checkpoint, whichever was written last. Neither is locked."""
    newest_first = store.oldest_first(out.parent, (".checkpoint", ".csv"), out.name)[::-1]
    for path, size in newest_first:
        with suppress(OSError, InputError):
            return _read(path, path.stat().st_mtime_ns, size)
    return None


@lru_cache(maxsize=4)
def _read(path: Path, _written: int, _size: int) -> CampaignTable | None:
    """The same object for as long as the file is unchanged."""
    if path.suffix == ".csv":
        return read_campaign_table(path)
    work = read_checkpoint(path.read_bytes(), path.name)
    return work.table() if work.header else None
