"""A real server and a real Chromium, as the browser tests and the benchmarks use them."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
_BROWSERS = (
    "chromium",
    "chromium-browser",
    "google-chrome",
    "google-chrome-stable",
    "chrome",
    "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
    r"C:\Program Files\Google\Chrome\Application\chrome.exe",
)


def find_chromium():
    names = (os.environ.get("FRAGDASH_CHROMIUM"), *_BROWSERS)
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as trial:
        return trial.getsockname()[1]


def fragdash_serve(port, *words):
    return [sys.executable, "-m", "fragdash", "serve", "--no-browser", "--port", str(port), *words]


def panel_serve(port, *words, app=ROOT / "app.py"):
    where = ["--address", "127.0.0.1", "--port", str(port)]
    origin = ["--allow-websocket-origin", f"localhost:{port}"]
    return [sys.executable, "-m", "panel", "serve", str(app), *where, *origin, *words]


@contextmanager
def running(command, port, log, **environment):
    """A server's process, once it listens. Its output goes to the file `log`."""
    import psutil

    with Path(log).open("ab") as output:
        process = subprocess.Popen(
            command, stdout=output, stderr=output, env=os.environ | environment
        )
    try:
        for _ in range(1200):
            assert process.poll() is None, Path(log).read_text()
            with suppress(OSError), socket.create_connection(("127.0.0.1", port), 1):
                break
            time.sleep(0.1)
        time.sleep(0.1)
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            for member in [*psutil.Process(process.pid).children(recursive=True), process]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()
