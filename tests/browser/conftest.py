import os

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.dashboard import Dashboard
from tests.browser.driver import QUIET, ROOT, find_chromium, fragdash_serve, free_port, running

PATIENCE_MS = int(os.environ.get("FRAGDASH_PATIENCE_MS", 90_000))  # for a hang, not for speed
expect.set_options(timeout=PATIENCE_MS)


@pytest.fixture(scope="session")
def chromium():
    if (path := find_chromium()) is None:
        reason = "install Chromium or Chrome (apt install chromium), or set FRAGDASH_CHROMIUM"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    port, log = free_port(), tmp_path_factory.mktemp("server") / "log"
    with running(fragdash_serve(port, "--models", str(ROOT / "examples")), port, log):
        yield f"http://localhost:{port}/"
    assert "fragdash:" not in log.read_text()  # the logger of faults in jobs


@pytest.fixture
def visit(chromium):
    """Opens an address in a browser of its own, which must meet no error and no other host."""
    contexts, faults = [], []

    def guard(route):
        faults.append(route.request.url)
        route.abort()

    def open_address(address):
        contexts.append(chromium.new_context(viewport={"width": 1366, "height": 768}))
        contexts[-1].set_default_timeout(PATIENCE_MS)
        contexts[-1].route(lambda url: not url.startswith("http://localhost:"), guard)
        page = contexts[-1].new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("dialog", lambda dialog: (faults.append("a script ran"), dialog.dismiss()))
        page.goto(address)
        return Dashboard(page)

    yield open_address
    for context in contexts:
        context.close()
    assert faults == []


@pytest.fixture
def truth(server, visit):
    """The Methods tab on a small example, with every threshold drawn."""
    dashboard = visit(server + "?example=known-truth&tab=methods&every-threshold=1")
    dashboard.sees("of 2,000 runs fail")
    return dashboard


@pytest.fixture
def first(server, visit):
    """The first tab on a small example, with its advice given."""
    dashboard = visit(server + "?example=known-truth")
    dashboard.sees("Use the spline")
    return dashboard
