"""A class on one server, under ``fragdash serve`` and under ``panel serve app.py``.

Each visitor moves a threshold of the steel frame every 5 seconds, to a value of its own that is
never cached. The class is run twice: alone, and while another visitor, in Chromium, runs a
campaign and uploads 1,000,000 rows. Then 200 pages are opened and closed.
"""

import asyncio
import random
import re
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from fragdash import known_truth
from tests.browser.dashboard import Dashboard
from tests.browser.driver import (
    QUIET,
    find_chromium,
    fragdash_serve,
    free_port,
    panel_serve,
    running,
)
from tests.browser.visitor import Visitor

VISITORS, PAUSE, ROUNDS, PAGES = 30, 5, 8, 200


async def lesson(visitors, offset):
    async def pupil(number, visitor):
        chance, waits = random.Random(number), []
        began = time.monotonic() + chance.uniform(0, PAUSE)
        for turn in range(ROUNDS):
            await asyncio.sleep(began + turn * PAUSE - time.monotonic())
            # The last two digits are the visitor's own number.
            value = round(
                chance.randrange(50, 250) / 100 + (offset + turn) / 1e4 + (number + 11) / 1e6, 6
            )
            waits.append(await visitor.move(turn % 3, value))
        return waits

    waits = await asyncio.gather(*(pupil(*pair) for pair in enumerate(visitors)))
    return np.percentile(waits, [50, 95, 100])


def heavy_visitor(address, file):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET).new_page()
        page.set_default_timeout(300_000)
        page.goto(address + "?tab=simulate")
        dashboard = Dashboard(page)
        dashboard.type("How many", 400)
        dashboard.click("Start")
        dashboard.give(file)
        page.get_by_text("1,000,000 runs").first.wait_for()
        dashboard.click("Use these data")
        dashboard.click("Curves")
        page.get_by_text("of 1,000,000 runs fail").first.wait_for()


async def teach(address, file):
    visitors = [await Visitor().open(address) for _ in range(VISITORS)]
    alone = await lesson(visitors, 0)
    beside, _ = await asyncio.gather(
        lesson(visitors, ROUNDS), asyncio.to_thread(heavy_visitor, address, file)
    )
    leaks = 0
    for number, visitor in enumerate(visitors):
        leaks += len(
            set(re.findall(r"threshold=\d\.\d{4}(\d\d)\b", visitor.heard)) - {str(number + 11)}
        )
        leaks += "1,000,000" in visitor.heard
        visitor.close()
    return alone, beside, leaks


async def come_and_go(address, process, pages):
    for number in range(pages):
        visitor = await Visitor().open(address)
        await visitor.move(0, 0.5 + number % 10 / 100)
        visitor.close()
    await asyncio.sleep(80)  # a closed page is kept for up to 77 s
    return psutil.Process(process.pid).memory_info().rss / 2**20


def main():
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        file, dataset = Path(folder) / "runs.csv", known_truth(1_000_000)
        columns = np.column_stack([dataset.intensity, dataset.demand])
        np.savetxt(file, columns, "%.6g", ",", header="Sa (g),Drift (%)", comments="")
        for name, serve, route in (
            ("fragdash serve", fragdash_serve, ""),
            ("panel serve", panel_serve, "app"),
        ):
            port, log = free_port(), Path(folder) / f"{name}.log"
            own = {key: str(Path(folder) / name) for key in ("FRAGDASH_CACHE", "FRAGDASH_STORE")}
            with running(serve(port), port, log, **own) as process:
                address = f"http://localhost:{port}/{route}"
                before, after = (asyncio.run(come_and_go(address, process, n)) for n in (10, PAGES))
                alone, beside, leaks = asyncio.run(teach(address, file))
            waits = ["{:.2f}, {:.2f}, {:.2f} s".format(*times) for times in (alone, beside)]
            errors = log.read_text().count("Traceback")
            rows.append(
                [f"`{name}`", *waits, str(errors), str(leaks), f"{before:.0f} to {after:.0f} MB"]
            )
    print("| Server | Class alone: median, 95%, longest | Beside the upload and campaign | Errors "
          f"| Leaks | Memory over {PAGES} pages |\n|---|---|---|---|---|---|")  # fmt: skip
    for row in rows:
        print(f"| {' | '.join(row)} |")


if __name__ == "__main__":
    main()
