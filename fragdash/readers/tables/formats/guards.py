"""What keeps a damaged or outsized binary file from doing harm."""

import io
import os
import pickle
import subprocess
import sys
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from tempfile import TemporaryFile
from typing import TypeVar

from fragdash.errors import InputError
from fragdash.limits import MAX_UNPACKED_BYTES

Result = TypeVar("Result")

_MOST_SECONDS = 60


def too_large(name: str) -> InputError:
    return InputError(
        f"{name} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB, or holds too "
        "many cells. Save only the results, and delete any cell far from them."
    )


@contextmanager
def refusing_damage(name: str, sort: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # libraries raise dozens of kinds, and Rust's are no Exceptions
        raise InputError(
            f"{name} is damaged, protected by a password, or not {sort}. Save it again."
        ) from error


def open_zip(content: bytes, name: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise too_large(name)
    if archive.testzip():  # a size that was understated fails its checksum
        raise zipfile.BadZipFile
    return archive


def in_own_process(read: Callable[[bytes, str], Result], content: bytes, name: str) -> Result:
    """Call a reader whose library may crash, hang or take all the memory on a damaged file."""
    import psutil

    command = [sys.executable, "-P", "-c", f"from {__name__} import _serve; _serve()"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
    deadline = time.monotonic() + _MOST_SECONDS
    with TemporaryFile() as task, TemporaryFile() as answer:
        pickle.dump((read, content, name), task)
        task.seek(0)
        child = subprocess.Popen(
            command, stdin=task, stdout=answer, stderr=subprocess.DEVNULL, env=environment
        )
        try:
            while child.poll() is None and time.monotonic() < deadline:
                with suppress(psutil.Error):  # it has just ended
                    if psutil.Process(child.pid).memory_info().rss > 2 * MAX_UNPACKED_BYTES:
                        raise too_large(name)
                time.sleep(0.02)
        finally:
            child.kill()
        if child.wait():
            raise ChildProcessError(child.returncode)
        answer.seek(0)
        result = pickle.load(answer)
    if isinstance(result, InputError):
        raise result
    return result


def _serve() -> None:
    read, content, name = pickle.load(sys.stdin.buffer)
    try:
        result = read(content, name)
    except InputError as error:
        result = error
    pickle.dump(result, sys.stdout.buffer)
    sys.stdout.buffer.flush()
    os._exit(0)  # pyarrow's threads can abort an ordinary exit, which would be taken for damage
