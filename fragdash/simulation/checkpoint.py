"""Keeps a campaign's finished work on disk, so that it can be killed at any moment and resumed.

``FILE.csv.checkpoint`` is appended to as results arrive, and goes once the table is whole.
"""

import os
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

import locket

from fragdash.errors import InputError
from fragdash.files import replace_file
from fragdash.readers.campaign_table import MOTION, CampaignTable, Row, read_campaign_table
from fragdash.readers.checkpoint import SavedWork, pool_line, read_checkpoint, row_line
from fragdash.simulation.header import settings_in

_SYNC_INTERVAL = 2.0  # s; what a power cut can cost


class Checkpoint(SavedWork):
    """What is saved of the campaign that writes ``out``. Enter it to hold and read it."""

    def __init__(self, out: Path) -> None:
        if out.is_dir():
            raise InputError(f"{out} is a folder. Name a file, such as results.csv.")
        super().__init__()
        self.out = out
        self._path = out.with_name(f"{out.name}.checkpoint")
        self._intact = 0  # bytes of whole lines
        self._synced = time.monotonic()

    def __enter__(self) -> "Checkpoint":
        lock = self.out.with_name(f"{self.out.name}.lock")
        with ExitStack() as stack, self._disk():
            try:
                stack.enter_context(locket.lock_file(str(lock.resolve()), timeout=0))
            except locket.LockError:
                raise InputError(
                    f"Another campaign is writing {self.out.name}. Wait, or name another file."
                ) from None
            stack.callback(_remove, lock)
            if self.out.exists():
                self._read_table()
            if self._path.exists():
                self._read_checkpoint()
            self._held = stack.pop_all()
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    @property
    def file_name(self) -> str:
        """Of the file that holds the most rows."""
        return (self._path if self._intact else self.out).name

    def require(self, lines: Mapping[str, str]) -> None:
        """Refuse to mix what is saved with a campaign that differs in any of these lines."""
        for key, value in lines.items():
            if self.header and self.header.get(key, "") != value:
                files = " and ".join(p.name for p in (self.out, self._path) if p.exists())
                raise InputError(
                    f"{self.out.name} was started with other settings: {key} was "
                    f"{self.header.get(key) or 'not set'} and is now {value or 'not set'}. "
                    f"Go back to those, name another file, or delete {files}. "
                    f"Its finished runs can be fitted as they are, from {self.file_name}."
                )

    def require_settings(self, settings: Mapping[str, str]) -> None:
        self.require(dict.fromkeys(settings_in(self.header), "") | dict(settings))

    def begin(self, header: Mapping[str, str]) -> None:
        """From here on the checkpoint alone holds all that is saved, under this header."""
        unchanged, self.header = self.header == header, dict(header)
        if not (self._intact or self.rows):
            self._append(self.to_bytes())
        elif not (self._intact and unchanged):
            with self._disk():
                replace_file(self._path, content := self.to_bytes())
            self._intact = len(content)

    def set_aside(self) -> str:
        """Move the rows to a table of their own, and give its name. The campaign starts anew."""
        names = (f"{self.out.stem}-old{n if n > 1 else ''}{self.out.suffix}" for n in count(1))
        kept = next(path for path in map(self.out.with_name, names) if not path.exists())
        with self._disk():
            replace_file(kept, self.table().to_csv().encode())
            self.out.unlink(missing_ok=True)
            self._path.unlink(missing_ok=True)
        self.header, self.rows, self.pool, self._intact = {}, {}, {}, 0
        return kept.name

    def add_row(self, row: Row) -> None:
        self._append(row_line(row))
        self.rows[row[MOTION]] = row

    def add_pool(self, first: int, intensities: list[float]) -> None:
        self._append(pool_line(first, intensities))
        self.pool[first] = intensities

    def publish(self, table: CampaignTable) -> None:
        """Put the table in place in one step."""
        with self._disk():
            replace_file(self.out, table.to_csv().encode())
        if table.complete:
            _remove(self._path)

    def _append(self, line: bytes) -> None:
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
            table = read_campaign_table(self.out)
        except InputError as error:
            raise InputError(f"{error} It is left as it is: name another file.") from None
        self.header = dict(table.header)
        self.rows = {row.get(MOTION, ""): row for row in table.rows}

    def _read_checkpoint(self) -> None:
        content = self._path.read_bytes()
        self._intact = content.rfind(b"\n") + 1
        if self._intact:
            work = read_checkpoint(content, self._path.name)
            self.require_settings(settings_in(work.header))
            self.header, self.pool = work.header, work.pool
            self.rows |= work.rows

    @contextmanager
    def _disk(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise InputError(
                f"{self.out.name} cannot be written: {error.strerror}. Check the folder and its "
                "free space, then start the same campaign again: the saved runs are kept."
            ) from None


def _remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()
