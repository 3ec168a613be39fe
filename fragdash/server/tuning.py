"""Settings of the interpreter and its libraries, for a process that serves many small jobs."""

import ctypes
import gc
import sys
from contextlib import suppress

from threadpoolctl import threadpool_limits

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # of glibc's mallopt


def tune_process() -> None:
    threadpool_limits(1)  # the matrices are small, and the cores are better spent on visitors
    # Bokeh collects all garbage whenever a page closes, and need not walk the libraries for that.
    gc.freeze()
    gc.set_threshold(50_000, 20, 100)  # or a class's open pages are walked too often
    sys.setswitchinterval(0.001)  # the event loop waits this long for each of its many writes
    if sys.platform == "linux":
        # Each job's arrays would go back to the system, to be fetched again page by page.
        with suppress(AttributeError):  # another C library
            mallopt = ctypes.CDLL(None).mallopt
            mallopt(_TRIM_THRESHOLD, 2**25)
            mallopt(_MMAP_THRESHOLD, 2**23)
