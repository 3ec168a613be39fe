"""Reading and writing whole files, with errors that a user can act on."""

import os
import secrets
from functools import partial
from itertools import islice
from pathlib import Path

from fragdash.errors import InputError
from fragdash.limits import MAX_FILE_BYTES


def read_whole(path: str | Path, limit: int = MAX_FILE_BYTES) -> bytes:
    path = Path(path)
    try:
        with path.open("rb") as file:
            # In pieces: a pipe has no size to check, and one read would reserve the whole limit.
            content = b"".join(islice(iter(partial(file.read, 2**20), b""), limit // 2**20 + 1))
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    if len(content) > limit:
        raise InputError(f"{path.name} is larger than {limit // 2**20} MB. Give a smaller file.")
    return content


def write_atomically(path: str | Path, content: bytes) -> None:
    """As `replace_file`, with an error for the user."""
    try:
        replace_file(Path(path), content)
    except OSError as error:
        remedy = "Check that its folder exists and that the disk has room."
        if isinstance(error, PermissionError):  # as on Windows, while a spreadsheet has it open
            remedy = "Close it in any other program, and check that you may write to its folder."
        raise InputError(
            f"{Path(path).name} cannot be written: {error.strerror}. {remedy}"
        ) from None


def replace_file(path: Path, content: bytes) -> None:
    """The file is either whole and new, or as it was: a full disk or a crash leaves no half."""
    draft = path.parent / f".{secrets.token_hex(8)}.partial"
    try:
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
