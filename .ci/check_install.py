"""Install the package in a new environment outside the checkout, and use it there.

It simulates first. The rest is done without OpenSees, as on a platform that has none.

Usage: python .ci/check_install.py WHEEL_OR_GIT_URL [PYTHON]
"""

import json
import os
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

ABSENT = "OpenSees is not installed"


def main(package, python=sys.executable):
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        os.environ.update(FRAGDASH_CACHE=folder, FRAGDASH_STORE=folder)
        subprocess.run([python, "-m", "venv", "env"], check=True)
        programs = Path(folder, "env", "Scripts" if os.name == "nt" else "bin")
        subprocess.run([programs / "pip", "install", "--no-compile", package], check=True)

        def fragdash(*words):
            return subprocess.check_output([programs / "fragdash", *words], text=True)

        printed = fragdash(
            "simulate", "steel-frame", "--synthetic", "2", "--no-screen", "--out", "two.csv"
        )
        assert "2 finished" in printed, printed

        subprocess.run([programs / "pip", "uninstall", "--yes", "openseespy"], check=True)
        refused = subprocess.run(
            [programs / "fragdash", "check", "oscillator"], capture_output=True
        )
        assert (refused.returncode, ABSENT.encode() in refused.stderr) == (2, True), refused
        fitted = json.loads(fragdash("fit", "steel-frame", "--json", "--export", "report.html"))
        assert fitted["rows"] == 20_000, fitted["rows"]
        assert all(curve["median"] for curve in fitted["curves"][:10])
        assert "data:image" in Path("report.html").read_text(encoding="utf-8")
        check_server(programs / "fragdash")
        os.chdir(Path(folder).parent)
    print("The installed package simulates, and fits and serves even without OpenSees.")


def check_server(program):
    with socket.create_server(("127.0.0.1", 0)) as trial:
        port = trial.getsockname()[1]
    with subprocess.Popen([program, "serve", "--no-browser", "--port", str(port)]) as server:
        try:
            for _ in range(600):
                with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
                    break
                time.sleep(0.2)
            check_pages(f"http://localhost:{port}/")
        finally:
            server.terminate()


def check_pages(address):
    from playwright.sync_api import sync_playwright

    from tests.browser.driver import QUIET, find_chromium

    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET).new_page()
        for query, text in (
            ("", "Use the spline"),
            ("?example=bridge-pier&tab=methods", "of 540 runs fail"),
            ("?example=retrofit", "Retrofitted is stronger"),
        ):
            page.goto(address + query)
            page.get_by_text(text).first.wait_for(timeout=120_000)
        page.goto(address + "?example=known-truth&tab=simulate")
        page.get_by_role("button", name="Start", exact=True).click(timeout=120_000)
        page.get_by_text(ABSENT).first.wait_for(timeout=120_000)


if __name__ == "__main__":
    sys.path.insert(0, str(Path(__file__).resolve().parents[1]))  # for the tests' browser driver
    main(*sys.argv[1:])
