"""Studies kept on the server: a visitor's own, for a reload, and shared ones, for a link.

A visitor's own studies make way for newer ones when the store is full. A shared study is never
removed, so sharing is refused instead.
"""

import hashlib
import os
import re
import secrets
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from fragdash.errors import InputError
from fragdash.files import write_atomically
from fragdash.server.environment import store_folder, store_limit
from fragdash.studies.link import Anchor, from_query
from fragdash.studies.study import Study
from fragdash.studies.study_file import ENDING, study_from_bytes, study_to_bytes

_TOKEN = re.compile(r"[0-9a-f]{32}")


def new_token() -> str:
    return secrets.token_hex(16)


def is_token(text: str) -> bool:
    return bool(_TOKEN.fullmatch(text))


def visitor_of(secret: str, login: str | None) -> str:
    """Who owns uploads and campaigns: a browser with its secret, and its login if it has one."""
    return f"{secret}/{login}" if login else secret


def without_login(visitor: str) -> str:
    """What this visitor stored before there were logins goes to the first login that opens it."""
    return visitor.partition("/")[0]


def keep(study: Study, visitor: str) -> str:
    """Store a study so that only this visitor can `recall` it by the returned key."""
    key, content, folder = new_token(), study_to_bytes(study), make_folder("private")
    if len(content) > store_limit():
        raise InputError("They are larger than the server's store.")
    make_room(folder, (ENDING,), len(content))
    write_atomically(folder / _private_name(key, visitor), content)
    return key


def recall(key: str, visitor: str) -> Study:
    key = key if is_token(key) else ""  # or it could spell another visitor's login
    path = store_folder() / "private" / _private_name(key, visitor)
    with suppress(OSError):
        path.with_name(_private_name(key, without_login(visitor))).rename(path)
    with suppress(OSError):
        os.utime(path)  # in use, so it is the last to make way
    return _read(
        path,
        "The data of this link were uploaded in another browser or under another login, or are "
        "no longer stored. Open the file again, or ask its owner for a link made with Share.",
    )


def open_link(
    query: Mapping[str, Sequence[str]], visitor: str, start: Study
) -> tuple[Study, Anchor]:
    def stored(kind: str, key: str) -> Study:
        return open_shared(key) if kind == "shared" else recall(key, visitor)

    return from_query(query, start, stored)


def share(study: Study) -> str:
    """Store a study for anyone who has the returned token."""
    token, content, folder = new_token(), study_to_bytes(study), make_folder("shared")
    if sum(size for _, size in oldest_first(folder, (ENDING,))) + len(content) > store_limit():
        raise InputError(
            "The server has no room for more shared studies. Export a study file and send that, "
            "or ask the server's owner to raise FRAGDASH_STORE_MB."
        )
    write_atomically(folder / f"{token}{ENDING}", content)
    return token


def open_shared(token: str) -> Study:
    missing = "This server has no shared study under that link. Check that the link is whole."
    if not is_token(token):
        raise InputError(missing)
    return _read(store_folder() / "shared" / f"{token}{ENDING}", missing)


def _private_name(key: str, visitor: str) -> str:
    return hashlib.sha256(f"{visitor}/{key}".encode()).hexdigest() + ENDING


def _read(path: Path, missing: str) -> Study:
    try:
        content = path.read_bytes()
    except OSError:
        raise InputError(missing) from None
    return study_from_bytes(content, "The stored study")


def make_folder(kind: str) -> Path:
    folder = store_folder() / kind
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The server cannot store studies: {error.strerror}.") from None
    return folder


def make_room(folder: Path, endings: tuple[str, ...], needed: int = 0, spare: str = "") -> None:
    """Remove the oldest files until the folder is within its limit. Names from `spare` stay."""
    files = oldest_first(folder, endings)
    used = sum(size for _, size in files) + needed
    for path, size in files:
        if used > store_limit() and not (spare and path.name.startswith(spare)):
            with suppress(OSError):
                path.unlink()
            used -= size


def oldest_first(
    folder: Path, endings: tuple[str, ...], prefix: str = ""
) -> list[tuple[Path, int]]:
    """Files with their sizes."""
    found = []
    for path in folder.glob(f"{prefix}*"):
        with suppress(OSError):  # another process has just removed it
            found += [(path.stat(), path)] if path.suffix in endings else []
    return [(path, stat.st_size) for stat, path in sorted(found, key=lambda f: f[0].st_mtime_ns)]
