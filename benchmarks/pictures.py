"""Retakes the manual's pictures of the page, by following the steps of its task pages.

Usage: python -m benchmarks.pictures [SCENE ...]

Each scene starts in a new browser profile. Look at every picture before you commit it.
"""

import io
import re
import shutil
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd
from PIL import Image
from playwright.sync_api import expect, sync_playwright

from tests.browser.dashboard import Dashboard, enter
from tests.browser.driver import QUIET, ROOT, find_chromium, fragdash_serve, free_port, running

DOCS, DATA = ROOT / "docs", ROOT / "data"
PATIENCE_MS = 120_000
_STILL_MS = 2_000  # results arrive one after another, so one pause may not be the last


def with_palette(picture: Image.Image) -> Image.Image:
    """In 256 colours. Each is the median of its pixels, so that flat areas keep their own."""
    reduced = picture.quantize(256, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)
    pixels = pd.DataFrame(np.asarray(picture).reshape(-1, 3))
    colours = pixels.groupby(np.ravel(reduced)).median().reindex(range(256), fill_value=0)
    reduced.putpalette(colours.to_numpy(np.uint8).tobytes())
    return reduced


def take(page: Dashboard, name: str) -> None:
    """Save the screen as a palette PNG, once it has stopped changing."""
    page.page.mouse.move(150, 20)  # off the charts, so that nothing shows on hover
    page.page.evaluate("""() => {
        let focused = document.activeElement;
        while (focused?.shadowRoot?.activeElement) focused = focused.shadowRoot.activeElement;
        focused?.blur();
    }""")
    before, screen = b"", page.page.screenshot()
    while screen != before:
        page.page.wait_for_timeout(_STILL_MS)
        before, screen = screen, page.page.screenshot()
    path = DOCS / "images" / f"{name}.png"
    with_palette(Image.open(io.BytesIO(screen)).convert("RGB")).save(path, optimize=True)
    print(f"{path.name}: {path.stat().st_size // 1000} kB")


def set_thresholds(page: Dashboard, thresholds: dict[str, float]) -> None:
    for index, (name, value) in enumerate(thresholds.items()):
        page.set_threshold(value, index)
        enter(page.threshold(index).locator("input").first, name)
        page.sees(name, page.main)


def front(page: Dashboard, _folder: Path) -> None:
    set_thresholds(page, {"Slight": 0.7, "Moderate": 1.5, "Extensive": 2.5})
    take(page, "dashboard")


def fitting(page: Dashboard, folder: Path) -> None:
    runs = pd.read_csv(DATA / "bridge-pier.csv", comment="#")
    runs[["PGA (g)", "Drift (%)"]].to_csv(folder / "results.csv", index=False)
    page.give(folder / "results.csv")
    page.sees("the first", page.dialog)
    take(page, "check-the-data")
    page.accept()
    set_thresholds(page, {"Slight": 0.5, "Moderate": 1, "Extensive": 1.5})
    enter(page.page.get_by_label("IM to read at"), 0.4)
    take(page, "curves")
    page.click("Export")
    expect(page.dialog.get_by_alt_text("A preview of the figure")).to_be_visible()
    take(page, "export")
    page.page.keyboard.press("Escape")
    page.click("Methods")
    page.choose("Threshold", "Slight (0.5%)")
    page.sees("123 of 540 runs fail")
    take(page, "methods")


def comparing(page: Dashboard, folder: Path) -> None:
    page.upload(shutil.copy(DATA / "hinge-frame.csv", folder / "built.csv"))
    set_thresholds(page, {"Slight": 1, "Moderate": 2, "Extensive": 4})
    second = page.side.locator("input[type=file]").nth(1)
    second.set_input_files(shutil.copy(DATA / "hinge-frame-retrofit.csv", folder / "retrofit.csv"))
    page.sees("the first", page.dialog)
    page.accept()
    page.sees("is stronger than")
    take(page, "compare")


def loss(page: Dashboard, folder: Path) -> None:
    manual = (DOCS / "annual-loss.md").read_text("utf-8")
    (folder / "hazard.csv").write_text(re.findall(r"```csv\n(.*?)```", manual, re.S)[0], "utf-8")
    page.upload(DATA / "hinge-frame.csv")
    set_thresholds(page, {"Slight": 1, "Moderate": 2, "Extensive": 4})
    page.click("Risk")
    page.sees("Annual rates")
    page.give(folder / "hazard.csv", within=page.main)
    expect(page.main.get_by_text("No hazard is set yet")).to_have_count(0)
    page.choose("Loss ratios", "Hazus: offices")
    page.type("Replacement value", 2_000_000)
    take(page, "risk")


def simulating(page: Dashboard, _folder: Path) -> None:
    page.click("Simulate")
    page.choose("Structure", "shear_building.py")
    page.choose("Campaign", "IDA")
    page.type("How many", 10)
    page.type("Runs of each", 8)
    page.click("Start")
    page.sees("Finished: 80 runs")
    take(page, "simulate")


def teaching(page: Dashboard, _folder: Path) -> None:
    page.click("Tour")
    for step in (1, 2):
        page.sees(f"{step} of 12")
        page.click("Next")
    page.sees("In this state")
    take(page, "tour")
    page.click("End tour")
    page.choose("Data", "Known truth (synthetic)")
    page.sees("2,000 runs")
    page.click("Assumptions")
    page.sees("Draw again")
    take(page, "assumptions")


def adaptive(page: Dashboard, _folder: Path) -> None:
    page.page.goto(page.page.url.partition("?")[0] + "?example=adaptive&dashed=none&dots=0")
    page.sees("Why?")
    take(page, "adaptive")


SCENES: dict[str, Callable[[Dashboard, Path], None]] = {
    scene.__name__: scene
    for scene in (front, fitting, comparing, loss, simulating, teaching, adaptive)
}


def main(*names: str) -> None:
    expect.set_options(timeout=PATIENCE_MS)
    with tempfile.TemporaryDirectory() as temporary, sync_playwright() as playwright:
        folder, port = Path(temporary), free_port()
        command = fragdash_serve(port, "--models", str(ROOT / "examples"))
        stores = {"FRAGDASH_STORE": str(folder / "store"), "FRAGDASH_CACHE": str(folder / "cache")}
        with running(command, port, folder / "log", **stores):
            browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
            for name in names or SCENES:
                with browser.new_context(viewport={"width": 1366, "height": 768}) as profile:
                    profile.set_default_timeout(PATIENCE_MS)
                    page = Dashboard(profile.new_page())
                    page.page.goto(f"http://localhost:{port}/")
                    page.sees("Use the spline")
                    SCENES[name](page, folder)


if __name__ == "__main__":
    main(*sys.argv[1:])
