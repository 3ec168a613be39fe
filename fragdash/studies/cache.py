"""Results on disk, keyed by the data's content, the settings and the code that made them.

Only plain bytes are stored, never pickles. Whatever goes wrong with the cache costs time and
nothing else: the result is computed again.
"""

import hashlib
import json
import os
import sqlite3
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import diskcache
import numpy as np
import platformdirs
import scipy

SIZE_LIMIT = 256 * 2**20

_LARGEST_ENTRY = 2**20
_RETRY_SECONDS = 30
_DIGEST = 32  # bytes of SHA-256 before each entry


class _BytesOnly(diskcache.Disk):
    """diskcache unpickles whatever it finds (CVE-2025-69872). This reads inline bytes alone."""

    def store(self, value: bytes, read: bool, key: Any = None) -> tuple[int, int, None, bytes]:
        return 0, diskcache.core.MODE_RAW, None, value

    def fetch(self, mode: int, filename: str | None, value: Any, read: bool) -> bytes:
        return value if mode == diskcache.core.MODE_RAW and isinstance(value, bytes) else b""

    def get(self, key: Any, raw: bool) -> Any:
        return key

    def remove(self, file_path: str) -> None:
        """No entry of ours has a file, so a row that names one is not to be obeyed."""


_lock = threading.Lock()
_opened: dict[Path, diskcache.Cache] = {}
_failed_at: dict[Path, float] = {}


def cache_folder() -> Path:
    return Path(os.environ.get("FRAGDASH_CACHE") or platformdirs.user_cache_path("fragdash"))


def cached(key: tuple[Any, ...], compute: Callable[[], Any]) -> Any:
    """The JSON-able result of `compute`. The `repr` of `key` must tell it from all others."""
    name = hashlib.sha256(repr((_code_version(), key)).encode()).hexdigest()
    entry = _attempt(lambda store: store.get(name)) or b""
    if entry[:_DIGEST] == _checksum(name, entry[_DIGEST:]):
        with suppress(ValueError):
            return json.loads(entry[_DIGEST:])
    value = compute()
    if len(body := json.dumps(value).encode()) <= _LARGEST_ENTRY:
        _attempt(lambda store: store.set(name, _checksum(name, body) + body))
    return value


def _checksum(name: str, body: bytes) -> bytes:
    return hashlib.sha256(name.encode() + body).digest()


def _attempt(action: Callable[[diskcache.Cache], Any]) -> Any:
    folder = cache_folder()
    if time.monotonic() - _failed_at.get(folder, -np.inf) < _RETRY_SECONDS:
        return None
    try:
        with _lock:
            if folder not in _opened:
                _opened[folder] = _open(folder)
            store = _opened[folder]
        return action(store)
    except diskcache.Timeout:  # another process is writing
        return None
    except Exception:  # full, read-only, deleted or damaged: any of them means doing without
        _opened.pop(folder, None)
        _failed_at[folder] = time.monotonic()
        return None


def _open(folder: Path) -> diskcache.Cache:
    private = folder / "results"
    private.mkdir(mode=0o700, parents=True, exist_ok=True)
    if hasattr(os, "getuid") and private.stat().st_uid != os.getuid():
        raise PermissionError("the cache belongs to another user")
    private.chmod(0o700)
    try:
        return diskcache.Cache(private, timeout=0.05, disk=_BytesOnly, size_limit=SIZE_LIMIT)
    except sqlite3.DatabaseError as error:
        if error.sqlite_errorcode in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            for file in private.glob("cache.db*"):  # start afresh at the next attempt
                file.unlink()
        raise


@cache
def _code_version() -> str:
    """Changes whenever the mathematics might have."""
    package = Path(__file__).parents[1]
    digest = hashlib.sha256(f"{np.__version__} {scipy.__version__}".encode())
    for part in ("estimators", "risk", "diagnostics", "studies"):
        for source in sorted((package / part).rglob("*.py")):
            digest.update(source.read_bytes())
    return digest.hexdigest()
