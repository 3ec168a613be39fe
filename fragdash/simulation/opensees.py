"""Loads OpenSeesPy. Its state is global and it can end its process, so only workers call this."""

import ctypes
import importlib
import importlib.util
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

import psutil

from fragdash.errors import InputError
from fragdash.simulation.model import OpenSees

# The Linux wheel of 3.7 ships these, but finds them only if the system has its own.
_BUNDLED = ("libquadmath.so.0", "libgfortran.so.4", "libblas.so.3")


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
        raise InputError(
            f"OpenSees will not load on this machine ({cause}), so nothing can be simulated here. "
            'Try "pip install --upgrade openseespy", or another version of Python. '
            "Fitting results does not need it."
        ) from None
    # The wheel's MPI library listens on every interface, though one process has no use for it.
    # It polls that socket on exit, so a pipe that stays silent takes its place.
    for descriptor in _listeners() - before - {-1}:
        os.dup2(os.pipe()[0], descriptor, inheritable=False)
    return opensees


def _listeners() -> set[int]:
    with suppress(psutil.Error, OSError):
        return {c.fd for c in psutil.Process().net_connections() if c.status == psutil.CONN_LISTEN}
    return set()
