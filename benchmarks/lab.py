"""A class on one server, under ``fragdash serve`` and under ``panel serve app.py``.

Each visitor moves a threshold of the steel frame every 5 seconds, to a value of its own that is
never cached. The class is run twice: alone, and while another visitor, in Chromium, runs a
campaign and uploads 1,000,000 rows. Then come larger classes, a class that arrives all at once, and
200 pages that are opened and closed.

Usage: python -m benchmarks.lab [classes] [sizes] [arrival] [memory]
"""

import asyncio
import itertools
import random
import re
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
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

VISITORS, PAUSE, ROUNDS, PAGES = 30, 5, 6, 200
WAITS = "{:.2f}, {:.2f}, {:.2f} s"
SIZES = (60, 100)
ADVICE = re.compile("Use the|lognormal (is|will)")
SERVERS = {"fragdash serve": (fragdash_serve, ""), "panel serve": (panel_serve, "app")}


async def lesson(visitors, offset, during=None):
    """The median, 95% and longest waits. It goes on for as long as the task `during` does."""

    async def pupil(number, visitor):
        chance, waits = random.Random(number), []
        began = time.monotonic() + chance.uniform(0, PAUSE)
        for turn in itertools.count():
            if turn >= ROUNDS and (during is None or during.done()):
                break
            await asyncio.sleep(began + turn * PAUSE - time.monotonic())
            # The last two digits are the visitor's own number.
            value = round(
                chance.randrange(50, 250) / 100 + (offset + turn) / 1e4 + (number % 88 + 11) / 1e6,
                6,
            )
            waits.append(await visitor.move(turn % 3, value))
        return waits

    waits = await asyncio.gather(*(pupil(*pair) for pair in enumerate(visitors)))
    return np.percentile(np.concatenate(waits), [50, 95, 100])


def heavy_visitor(address, file):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET).new_page()
        page.set_default_timeout(300_000)
        page.goto(address + "?tab=simulate")
        dashboard = Dashboard(page)
        dashboard.choose("Campaign", "Cloud")
        dashboard.type("How many", 400)
        dashboard.click("Start")
        dashboard.give(file)
        page.get_by_text("1,000,000 runs").first.wait_for()
        dashboard.click("Use these data")
        dashboard.click("Curves")
        dashboard.main.get_by_text(ADVICE).first.wait_for()


async def teach(address, file):
    visitors = [await Visitor().open(address) for _ in range(VISITORS)]
    alone = await lesson(visitors, 0)
    heavy = asyncio.create_task(asyncio.to_thread(heavy_visitor, address, file))
    beside = await lesson(visitors, ROUNDS, heavy)
    await heavy
    leaks = 0
    for number, visitor in enumerate(visitors):
        leaks += len(
            set(re.findall(r"threshold=\d\.\d{4}(\d\d)\b", visitor.heard)) - {str(number + 11)}
        )
        leaks += "1,000,000" in visitor.heard
        visitor.close()
    return alone, beside, leaks


async def teach_many(address, size):
    visitors = [await Visitor().open(address) for _ in range(size)]
    await asyncio.sleep(PAUSE)
    return await lesson(visitors, 0)


async def arrive(address):
    """Seconds until the last of a class has curves. The lecturer's page is open already."""
    await Visitor().open(address)
    await asyncio.sleep(PAUSE)
    began = time.perf_counter()
    await asyncio.gather(*(Visitor().open(address) for _ in range(VISITORS)))
    return time.perf_counter() - began


async def come_and_go(address, process):
    """Megabytes after the first page, and once the last has been let go."""
    memory, sizes = psutil.Process(process.pid).memory_info, []
    for number in range(1 + PAGES):
        visitor = await Visitor().open(address)
        await visitor.move(0, 0.5 + number % 10 / 100)
        await visitor.until("Use the")  # the advice's working memory belongs to the first page
        visitor.close()
        sizes.append(memory().rss)
    await asyncio.sleep(25)  # panel serve looks for closed pages every 17 s
    return sizes[0] / 2**20, memory().rss / 2**20


@contextmanager
def serving(name, folder):
    """A new server with a cold cache: its address, its process and its log."""
    (serve, route), port = SERVERS[name], free_port()
    own = Path(tempfile.mkdtemp(dir=folder))
    folders = dict.fromkeys(("FRAGDASH_CACHE", "FRAGDASH_STORE"), str(own))
    with running(serve(port), port, own / "log", **folders) as process:
        yield f"http://localhost:{port}/{route}", process, own / "log"


def classes(folder):
    file, dataset = Path(folder) / "runs.csv", known_truth(1_000_000)
    columns = np.column_stack([dataset.intensity, dataset.demand])
    np.savetxt(file, columns, "%.6g", ",", header="Sa (g),Drift (%)", comments="")
    print(
        "| Server | Alone: median, 95%, longest | Beside the upload and campaign | Errors | Leaks |"
    )
    print("|---|---|---|---|---|")
    for name in SERVERS:
        with serving(name, folder) as (address, _, log):
            *waits, leaks = asyncio.run(teach(address, file))
        cells = " | ".join(WAITS.format(*times) for times in waits)
        print(
            f"| `{name}` | {cells} | {log.read_text().count('Traceback')} | {leaks} |", flush=True
        )


def sizes(folder):
    print("\n| Server | Visitors | Median, 95%, longest |\n|---|---|---|")
    for name, size in itertools.product(SERVERS, SIZES):
        with serving(name, folder) as (address, _, _):
            waits = asyncio.run(teach_many(address, size))
        print(f"| `{name}` | {size} | {WAITS.format(*waits)} |", flush=True)


def arrival(folder):
    print(f"\n| Server | {VISITORS} arrive at once: until the last has curves |\n|---|---|")
    for name in SERVERS:
        with serving(name, folder) as (address, _, _):
            print(f"| `{name}` | {asyncio.run(arrive(address)):.1f} s |", flush=True)


def memory(folder):
    def measure(name):
        with serving(name, folder) as (address, process, _):
            return asyncio.run(come_and_go(address, process))

    print(f"\n| Server | Memory at first | After {PAGES} pages |\n|---|---|---|")
    with ThreadPoolExecutor() as pool:
        for name, (before, after) in zip(SERVERS, pool.map(measure, SERVERS), strict=True):
            print(f"| `{name}` | {before:.0f} MB | {after:.0f} MB |")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        parts = {part.__name__: part for part in (classes, sizes, arrival, memory)}
        for name in sys.argv[1:] or parts:
            parts[name](scratch)
