"""Keeps a campaign's finished work on disk, so that it can be killed at any moment and resumed.

``FILE.csv.checkpoint`` holds one JSON object per line: the header, then rows and the pool's
intensities as they arrive. It is only ever appended to, and goes once the table is whole.
"""

import json
import os
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import locket

from fragdash.errors import InputError
from fragdash.simulation.columns import MOTION, Row
from fragdash.simulation.table import CampaignTable, read_campaign_table

_FORMAT_KEY, _FORMAT = "fragdash checkpoint", 1
_SYNC_INTERVAL = 2.0  # s; what a power cut can cost


class Checkpoint:
    """What is saved of the campaign that writes ``out``. Enter it to hold and read it."""

    def __init__(self, out: Path) -> None:
        if out.is_dir():
            raise InputError(f"{out} is a folder. Name a file, such as results.csv.")
        self.header: dict[str, str] = {}
        self.rows: dict[str, Row] = {}  # by motion
        self.pool: dict[int, list[float]] = {}  # intensities, by the first motion of their batch
        self._out = out
        self._path = out.with_name(f"{out.name}.checkpoint")
        self._intact = 0  # bytes of whole lines
        self._synced = time.monotonic()

    def __enter__(self) -> "Checkpoint":
        lock = self._out.with_name(f"{self._out.name}.lock")
        with ExitStack() as stack, self._disk():
            try:
                stack.enter_context(locket.lock_file(str(lock.resolve()), timeout=0))
            except locket.LockError:
                raise InputError(
                    f"Another campaign is writing {self._out.name}. Wait, or name another file."
                ) from None
            stack.callback(_remove, lock)
            if self._out.exists():
                self._read_table()
            if self._path.exists():
                self._read_checkpoint()
            self._held = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def require(self, lines: Mapping[str, str]) -> None:
        """Refuse to mix what is saved with a campaign that differs in any of these lines."""
        for key, value in lines.items():
            if self.header and self.header.get(key, "") != value:
                files = " and ".join(p.name for p in (self._out, self._path) if p.exists())
                raise InputError(
                    f"{self._out.name} was started with other settings: {key} was "
                    f"{self.header.get(key) or 'not set'} and is now {value or 'not set'}. "
                    f"Go back to those, name another file, or delete {files}."
                )

    def begin(self, header: Mapping[str, str]) -> None:
        self.require(dict.fromkeys(self.header, "") | dict(header))
        self.header = dict(header)
        if not self._intact:
            self._append({_FORMAT_KEY: _FORMAT, "header": self.header})

    def add_row(self, row: Row) -> None:
        self._append({"row": row})
        self.rows[row[MOTION]] = row

    def add_pool(self, first: int, intensities: list[float]) -> None:
        self._append({"pool": first, "intensities": intensities})
        self.pool[first] = intensities

    def publish(self, table: CampaignTable) -> None:
        """Put the table in place in one step."""
        draft = self._out.with_name(f"{self._out.name}.draft")
        with self._disk():
            try:
                with draft.open("wb") as file:
                    file.write(table.to_csv().encode())
                    file.flush()
                    os.fsync(file.fileno())
                draft.replace(self._out)
            finally:
                _remove(draft)
        if table.complete:
            _remove(self._path)

    def _append(self, entry: dict[str, Any]) -> None:
        line = json.dumps(entry).encode() + b"\n"
        with self._disk(), self._path.open("ab") as file:
            if file.tell() > self._intact:
                file.truncate(self._intact)  # a line that a kill or a full disk cut short
            elif file.tell() < self._intact:
                raise OSError(0, f"{self._path.name} was deleted while in use")
            file.write(line)
            file.flush()
            if time.monotonic() - self._synced > _SYNC_INTERVAL:
                os.fsync(file.fileno())
                self._synced = time.monotonic()
        self._intact += len(line)

    def _read_table(self) -> None:
        try:
            table = read_campaign_table(self._out)
        except InputError as error:
            raise InputError(f"{error} It is left as it is: name another file.") from None
        self.header = dict(table.header)
        self.rows = {row.get(MOTION, ""): row for row in table.rows}

    def _read_checkpoint(self) -> None:
        *lines, torn = self._path.read_bytes().split(b"\n")
        self._intact = self._path.stat().st_size - len(torn)
        for number, line in enumerate(lines, 1):
            try:
                entry = json.loads(line)
            except ValueError:
                entry = None
            match entry:
                case {"header": dict(header)} if number == 1 and entry.get(_FORMAT_KEY) == _FORMAT:
                    self.require(header)
                    self.header = header
                case _ if number == 1:
                    raise InputError(
                        f"{self._path.name} is not a checkpoint of format {_FORMAT}. "
                        "Resume with the version of fragdash that wrote it, or delete it."
                    )
                case {"row": dict(row)} if MOTION in row:
                    self.rows[row[MOTION]] = row
                case {"pool": int(first), "intensities": list(intensities)}:
                    self.pool[first] = intensities
                # Any other line is damaged, and its work is done again.

    @contextmanager
    def _disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{self._out.name} cannot be written: {error.strerror}. Check the folder and its "
                "free space, then start the same campaign again: the saved runs are kept."
            ) from None


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
