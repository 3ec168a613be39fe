"""The files in a folder or an archive, as bytes. Nothing is ever unpacked to disk."""

import bz2
import gzip
import io
import lzma
import os
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path, PurePosixPath
from typing import IO, Any, TypeAlias, cast

from fragdash.errors import InputError
from fragdash.limits import MAX_FILE_BYTES, MAX_UNPACKED_BYTES
from fragdash.readers.records.channel import Unusable

File: TypeAlias = tuple[str, bytes | Unusable]  # a name, with its content or why there is none

MAX_FILES = 20_000
_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_COMPRESSIONS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}
_DAMAGE = (
    zipfile.BadZipFile,
    tarfile.TarError,
    zlib.error,
    lzma.LZMAError,
    EOFError,
    OSError,
    ValueError,
    NotImplementedError,
    OverflowError,
    RecursionError,
)
_TOO_LARGE = f"the file is larger than {MAX_FILE_BYTES // 2**20} MB. Shorten or split it."
_NO_FILE = "this is a link or a device, not a file. Put the file itself in its place."


def files_at(path: Path) -> Iterator[File]:
    """One file, or all below a folder. Names are relative, so that they show no local path."""
    if not os.path.exists(path):  # noqa: PTH110, as Path.exists raises on a name that is too long
        raise InputError(f"{path} does not exist. Name a record file, a folder or an archive.")
    if not path.is_dir():
        yield path.name, _content(path)
        return
    closed: list[OSError] = []
    for folder, folders, names in os.walk(path, onerror=closed.append):
        links = [name for name in folders if Path(folder, name).is_symlink()]
        for name in sorted(names + links):
            file = Path(folder, name)
            yield file.relative_to(path).as_posix(), _content(file)
    for error in closed:
        yield Path(error.filename).name, _unreadable(error)


def unpacked(files: Iterable[File]) -> Iterator[File]:
    """``files``, with each archive replaced by its members. The limits hold for all together."""
    allowance = _Allowance()
    members = (member for file in files for member in _members(*file, allowance))
    for count, (name, content) in enumerate(members, 1):
        if count > MAX_FILES:
            raise InputError(f"There are more than {MAX_FILES:,} files. Give fewer at a time.")
        parts = name.split("/")
        clutter = parts[-1] in (".DS_Store", "Thumbs.db", "desktop.ini")
        if not (clutter or "__MACOSX" in parts or parts[-1].startswith("._")):
            yield name, content


class _Allowance:
    """Counts unpacked bytes as they come, since the sizes that an archive declares may be false."""

    def __init__(self) -> None:
        self.left = MAX_UNPACKED_BYTES

    def read(self, stream: IO[bytes], size: int) -> bytes:
        content = stream.read(min(size, self.left + 1))
        self.left -= len(content)
        self.require(0)
        return content

    def require(self, size: int) -> None:
        if size > self.left:
            raise InputError(
                f"The records unpack to more than {MAX_UNPACKED_BYTES // 2**20} MB. "
                "Give fewer at a time."
            )


class _Metered:
    """A stream that draws on an allowance."""

    def __init__(self, stream: IO[bytes], allowance: _Allowance) -> None:
        self.stream, self.allowance = stream, allowance

    def read(self, size: int) -> bytes:
        return self.allowance.read(self.stream, size)


def _content(file: Path) -> bytes | Unusable:
    try:
        if not file.is_file():
            return Unusable(_NO_FILE)
        return Unusable(_TOO_LARGE) if file.stat().st_size > MAX_FILE_BYTES else file.read_bytes()
    except OSError as error:
        return _unreadable(error)


def _unreadable(error: OSError) -> Unusable:
    return Unusable(f"it cannot be read ({error.strerror}). Check its permissions.")


def _members(name: str, content: bytes | Unusable, allowance: _Allowance) -> Iterator[File]:
    name = _tidy(name)
    if isinstance(content, bytes) and len(content) > MAX_FILE_BYTES:
        content = Unusable(_TOO_LARGE)
    if isinstance(content, Unusable) or not _is_archive(content):
        yield name, content
        return
    read = _zip_members if content.startswith(_ZIP) else _tar_members
    try:
        for member, inner in read(name, content, allowance):
            if isinstance(inner, bytes) and _is_archive(inner):
                inner = Unusable("this is an archive within an archive. Unpack it first.")
            yield _tidy(member), inner
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(f"{name} is a damaged or truncated archive. Get a whole copy.") from None


def _is_archive(content: bytes) -> bool:
    return content.startswith((*_ZIP, *_COMPRESSIONS)) or _is_tar(content)


def _is_tar(content: bytes) -> bool:
    return content[257:263] in (b"ustar\0", b"ustar ") and b"\0" in content[:512]


def _zip_members(name: str, content: bytes, allowance: _Allowance) -> Iterator[File]:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "[Content_Types].xml" in archive.namelist():
            yield name, Unusable("this is a workbook or a document. Save a record as CSV.")
            return
        allowance.require(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            path = f"{name}/{member.filename}"
            if member.is_dir():
                continue
            if member.file_size > MAX_FILE_BYTES:
                yield path, Unusable(_TOO_LARGE)
            elif member.flag_bits & 1:
                yield path, Unusable("the file needs a password. Pack it without one.")
            elif member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                # zipfile puts no bound on the memory that the other methods take.
                yield path, Unusable("its compression is unusual. Pack it as an ordinary zip.")
            else:
                with archive.open(member) as stream:
                    yield path, allowance.read(stream, member.file_size + 1)


def _tar_members(name: str, content: bytes, allowance: _Allowance) -> Iterator[File]:
    """The members of a tar, compressed or not, or the one file that was compressed alone."""
    stream: IO[bytes] = io.BytesIO(content)
    for magic, decompress in _COMPRESSIONS.items():
        if content.startswith(magic):
            stream = decompress(stream)
    head = stream.read(tarfile.BLOCKSIZE)
    stream.seek(0)
    metered = _Metered(stream, allowance)
    if not _is_tar(head):
        alone = metered.read(MAX_FILE_BYTES + 1)
        inner = name.rpartition(".")[0] or name
        yield inner, Unusable(_TOO_LARGE) if len(alone) > MAX_FILE_BYTES else alone
        return
    source = cast(IO[bytes], metered)
    with tarfile.open(fileobj=source, mode="r|", bufsize=tarfile.BLOCKSIZE) as archive:
        for count, member in enumerate(archive):
            path = f"{name}/{member.name}"
            allowance.require(member.size)
            if member.isdir() and count < 2 * MAX_FILES:
                continue
            if member.size > MAX_FILE_BYTES:
                yield path, Unusable(_TOO_LARGE)
            elif member.isfile() and not member.issparse():
                yield path, cast(IO[bytes], archive.extractfile(member)).read()
            else:
                yield path, Unusable(_NO_FILE)
    # tarfile takes a damaged header for the end. A true end is followed by zeros alone.
    rest = metered.read(MAX_FILE_BYTES)
    if not rest or rest.strip(b"\0"):
        raise tarfile.ReadError


def _tidy(name: str) -> str:
    """A name to show and to group by. It is never opened."""
    printable = "".join(letter if letter.isprintable() else "?" for letter in name[-400:])
    parts = PurePosixPath(printable.replace("\\", "/")).parts
    return "/".join(part for part in parts if part.strip("/") and part != "..") or "unnamed"
