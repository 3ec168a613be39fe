"""Loads OpenSeesPy. Its state is global and it can end its process, so only workers call this."""

import ctypes
import importlib
import importlib.util
import os
import platform
import re
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from fragdash.errors import InputError
from fragdash.simulation.model import OpenSees

# The Linux wheels ship these, but find them only if the system has its own.
_BUNDLED = ("libquadmath.so.0", "libgfortran.so.4", "libblas.so.3")
_OLDEST = (3, 7)
_INSTALL = 'Run "pip install --upgrade openseespy" where fragdash is installed.'


@cache
def load_opensees() -> OpenSees:
    """The module ``openseespy.opensees``, or an InputError that says why it will not load."""
    wheel = importlib.util.find_spec("openseespylinux")
    if wheel and wheel.origin:
        for name in _BUNDLED:
            with suppress(OSError):
                ctypes.CDLL(str(Path(wheel.origin).parent / "lib" / name))
    before = _listeners()
    try:
        opensees = importlib.import_module("openseespy.opensees")
    except (ImportError, RuntimeError, OSError) as error:
        cause: BaseException = error
        while cause.__context__:  # openseespy hides the reason behind its own message
            cause = cause.__context__
        is_absent = isinstance(cause, ModuleNotFoundError) and cause.name == "openseespy"
        raise _refusal("is not installed" if is_absent else f"will not load ({cause})") from None
    # Where no OpenSees is installed with fragdash, an older one may be there already.
    if tuple(map(int, re.findall(r"\d+", opensees.version()))) < _OLDEST:
        raise _refusal(f"{opensees.version()} is older than {'.'.join(map(str, _OLDEST))}")
    # The wheel's MPI library listens on every interface, though one process has no use for it.
    # It polls that socket on exit, so a pipe that stays silent takes its place.
    for descriptor in _listeners() - before - {-1}:
        os.dup2(os.pipe()[0], descriptor, inheritable=False)
    return opensees


def remedy_for(system: str, machine: str, python: str) -> str:
    """How to get an OpenSees that loads, given what `platform` says and a version such as 3.12."""
    match system, machine.lower():
        case "Linux", "x86_64":
            return _INSTALL
        case "Windows", "amd64" if python == "3.12":
            return _INSTALL
        case "Windows", "amd64":
            return (
                f"On Windows it is built for Python 3.12 alone, and this is {python}. Install "
                "64-bit Python 3.12, and install fragdash again with that."
            )
        case "Darwin", "arm64":
            return f"It needs macOS 13 or later. {_INSTALL}"
        case "Darwin", _:
            return (
                "On a Mac it is built for Apple silicon alone, and this Python is for Intel. On "
                "Apple silicon, install fragdash again with an arm64 Python. On an Intel Mac, "
                "simulate on another machine, and open the table here."
            )
    return (
        f"It has no build for {system} on {machine}. Simulate on x86-64 Linux, on a Mac with Apple "
        "silicon or on x86-64 Windows with Python 3.12, and open the table here."
    )


def _refusal(fault: str) -> InputError:
    python = ".".join(platform.python_version_tuple()[:2])
    remedy = remedy_for(platform.system(), platform.machine(), python)
    return InputError(
        f"OpenSees {fault}, so nothing can be simulated here. {remedy} "
        "Everything else works without it."
    )


def _listeners() -> set[int]:
    with suppress(psutil.Error, OSError):
        return {c.fd for c in psutil.Process().net_connections() if c.status == psutil.CONN_LISTEN}
    return set()
