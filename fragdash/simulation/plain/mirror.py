"""A stand-in for a script's folder, in which it can write what it likes."""

import shutil
from collections import deque
from contextlib import suppress
from pathlib import Path

_MOST_FILES, _MOST_BYTES = 2_000, 2**27  # that are copied; the rest are only linked


def mirrored(path: Path, root: Path) -> Path:
    """Where ``path`` stands under ``root``."""
    return root.joinpath(*path.parts[1:])


def original(path: Path, root: Path, anchor: str) -> Path:
    """What ``path`` under ``root`` stands for, on the drive ``anchor``."""
    return Path(anchor, path.relative_to(root))


def mirror_folder(folder: Path, root: Path) -> None:
    """Copy a folder under ``root``, with links to what lies around it, for paths with ``..``."""
    mirrored(folder, root).mkdir(parents=True)
    for parent in folder.parents:
        for item in _contents(parent):
            _link(item, root)
    waiting, files, size = deque([folder]), 0, 0
    while waiting:
        for item in _contents(waiting.popleft()):
            with suppress(OSError):
                has_room = files < _MOST_FILES and size + item.stat().st_size < _MOST_BYTES
                if item.name == "__pycache__" or item == root:
                    continue
                if (
                    not has_room
                    or item.name.startswith(".")
                    or (item.is_symlink() and item.is_dir())
                ):
                    _link(item, root)
                elif item.is_dir():
                    mirrored(item, root).mkdir()
                    waiting.append(item)
                elif item.is_file():
                    shutil.copyfile(item, mirrored(item, root))
                    files, size = files + 1, size + item.stat().st_size


def _contents(folder: Path) -> list[Path]:
    """Files come first, as they are the likeliest to be written over."""
    try:
        return sorted(folder.iterdir(), key=lambda item: (item.is_dir(), item.name))
    except OSError:
        return []


def _link(item: Path, root: Path) -> None:
    with suppress(OSError):  # it is there already, or this system makes no links
        mirrored(item, root).symlink_to(item)
