"""The page in Chromium against a bare Panel page, both served by ``panel serve``.

The clock runs in the browser. A move is timed from a key press on the slider to the frame after
the last new curve is drawn, and every move is to a threshold that is not cached. A load is timed,
in a new browser profile each time, from the request to the frame after the first curves.
"""

import tempfile
from contextlib import ExitStack
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from tests.browser.driver import QUIET, ROOT, find_chromium, free_port, panel_serve, running

LOADS, MOVES = 7, 30
_FRAME = "new Promise((done) => requestAnimationFrame(() => setTimeout(done)))"
_LOADED = f"""async () => {{
    const drawn = () => window.Bokeh?.documents?.[0]?.is_idle
        && [...Bokeh.documents[0]._all_models.values()].some((m) => m.type === "GlyphRenderer");
    while (!drawn()) await new Promise((done) => setTimeout(done, 5));
    await {_FRAME};
    return performance.now();
}}"""
_MOVE = f"""async (handle) => {{
    const signals = [...Bokeh.documents[0]._all_models.values()]
        .filter((model) => model.type === "ColumnDataSource")
        .flatMap((source) => [source.change, source.patching]);
    let last = null;
    const arrived = async () => {{ await {_FRAME}; last = performance.now(); }};
    for (const signal of signals) signal.connect(arrived);
    const began = performance.now();
    handle.dispatchEvent(new KeyboardEvent("keydown", {{key: "ArrowRight", bubbles: true}}));
    while (last === null || performance.now() - last < 900)
        await new Promise((done) => setTimeout(done, 100));
    for (const signal of signals) signal.disconnect(arrived);
    return last - began;
}}"""


def open_page(browser, address):
    page = browser.new_context(viewport={"width": 1366, "height": 768}).new_page()
    page.goto(address, wait_until="commit")
    return page, page.evaluate(_LOADED)


def time_moves(browser, addresses):
    """The median for each page. They take turns, so that all meet the same noise."""
    handles = {}
    for name, address in addresses.items():
        page, _ = open_page(browser, address)
        page.wait_for_timeout(3000)
        handles[name] = page.locator(".threshold").get_by_role("slider").first
    # Each page starts from a value of its own, so that none finds another's curves in the cache.
    for _ in range(MOVES + 1):
        handles["methods"].press("ArrowRight")
    handles["methods"].page.wait_for_timeout(3000)
    times = [[handle.evaluate(_MOVE) for handle in handles.values()] for _ in range(MOVES)]
    return dict(zip(handles, map(median, zip(*times, strict=True)), strict=True))


def main():
    apps = {"fragdash": ROOT / "app.py", "bare": ROOT / "benchmarks" / "bare_page.py"}
    with ExitStack() as stack:
        log = Path(stack.enter_context(tempfile.TemporaryDirectory())) / "log"
        addresses = {}
        for name, app in apps.items():
            port = free_port()
            stack.enter_context(running(panel_serve(port, app=app), port, log))
            addresses[name] = f"http://localhost:{port}/{app.stem}"
        playwright = stack.enter_context(sync_playwright())
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=QUIET)
        loads = {name: [] for name in apps}
        for _ in range(1 + LOADS):  # in turns, so that both meet the same noise
            for name, address in addresses.items():
                page, took = open_page(browser, address)
                loads[name].append(took)
                page.context.close()
        pages = addresses | {"methods": addresses["fragdash"] + "?tab=methods"}
        moves = time_moves(browser, pages)

    print("| Work | fragdash | Bare page | Ratio | Target |\n|---|---|---|---|---|")
    for work, times, target in (
        ("Threshold move", {name: moves[name] for name in apps}, 1.5),
        ("Page load", {name: median(times[1:]) for name, times in loads.items()}, 2),
        ("First load of a new server", {name: times[0] for name, times in loads.items()}, 2),
        ("Threshold move on Methods", {name: moves[name] for name in ("methods", "bare")}, 2),
    ):
        ours, bare = times.values()
        print(f"| {work} | {ours:,.0f} ms | {bare:,.0f} ms | {ours / bare:.1f} | {target} |")


if __name__ == "__main__":
    main()
