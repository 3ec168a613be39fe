"""The server's settings. They are environment variables, which ``panel serve`` can be given too."""

import os
import re
from pathlib import Path

import platformdirs

from fragdash.errors import InputError

MOST_WORKERS = 1024
_SIZE = re.compile(r"(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+) *(?:([kmgt])(?:i?b)?)?", re.IGNORECASE)
_BYTES = {"k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def check_environment() -> None:
    """Refuse a bad setting now, rather than at the first upload or campaign."""
    store_limit()
    worker_limit()
    if (folder := models_folder()) and not Path(folder).is_dir():
        raise InputError(
            f"FRAGDASH_MODELS is {folder}, which is no folder. Name the one with the models."
        )
    if store_folder().exists() and not store_folder().is_dir():
        raise InputError(f"FRAGDASH_STORE is {store_folder()}, which is a file. Name a folder.")


def store_folder() -> Path:
    return Path(_given("FRAGDASH_STORE") or platformdirs.user_data_path("fragdash"))


def store_limit() -> int:
    """Bytes, for each of the store's folders."""
    text = _given("FRAGDASH_STORE_MB") or "1024"
    match = _SIZE.fullmatch(text)
    size = float(match[1]) * _BYTES[(match[2] or "m").lower()] if match else 0
    if not 0 < size < 2**63:
        raise InputError(
            f'FRAGDASH_STORE_MB is "{text}". Give a number of megabytes above zero, such as 500, '
            "or a size with its unit, such as 2GB."
        )
    return int(size)


def worker_limit() -> int:
    """For campaigns. By default one core is left for the pages."""
    text = _given("FRAGDASH_WORKERS")
    if not text:
        return max((os.cpu_count() or 1) - 1, 1)
    if not (text.isdecimal() and 1 <= int(text) <= MOST_WORKERS):
        raise InputError(
            f'FRAGDASH_WORKERS is "{text}". Give a whole number from 1 to {MOST_WORKERS:,}.'
        )
    return int(text)


def models_folder() -> str | None:
    return _given("FRAGDASH_MODELS") or None


def _given(name: str) -> str:
    return os.environ.get(name, "").strip()
