"""The set-ups of docs/lab-server.md, each on loopback."""

import asyncio
import os
import re
import shutil
from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
from playwright.sync_api import expect

from fragdash import analyse, known_truth
from fragdash.studies.settings import Settings
from tests.browser.driver import ROOT, fragdash_serve, free_port, panel_serve, running
from tests.browser.visitor import Visitor

SMALL = "?example=known-truth"
UPLOAD = {
    "name": "secret.csv",
    "mimeType": "text/csv",
    "buffer": b"PGA,Drift\n" + b"".join(b"%d,%d\n" % (i, i + i % 7) for i in range(1, 61)),
}
both = pytest.mark.parametrize(
    ("serve", "route"), [(fragdash_serve, ""), (panel_serve, "app")], ids=["fragdash", "panel"]
)


def test_the_server_listens_on_this_machine_alone(server):
    port = int(re.search(r":(\d+)", server)[1])
    listening = [
        connection.laddr.ip
        for process in psutil.Process().children()
        for connection in process.net_connections()
        if connection.status == psutil.CONN_LISTEN and connection.laddr.port == port
    ]
    assert listening == ["127.0.0.1"]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="several processes need fork")
@both
def test_visitors_of_several_processes_see_only_their_own_numbers(serve, route, tmp_path):
    async def visit(address, value):
        visitor = await Visitor().open(address, SMALL[1:])
        await visitor.move(0, value)
        visitor.close()
        return visitor.heard

    async def lesson(address):
        return await asyncio.gather(*(visit(address, value) for value in values))

    port, values = free_port(), [0.811, 0.922, 1.033, 1.144, 1.255, 1.366]
    flag = "--processes" if serve is fragdash_serve else "--num-procs"
    with (
        running(serve(port, flag, "2"), port, tmp_path / "log") as process,
        ThreadPoolExecutor() as pool,
    ):
        heard = pool.submit(asyncio.run, lesson(f"http://localhost:{port}/{route}")).result()
        children = psutil.Process(process.pid).children()
        assert len(children) == 2
        if serve is fragdash_serve:
            process.terminate()
            _, alive = psutil.wait_procs(children, 30)
            for child in alive:
                child.kill()
            assert alive == []
    assert_each_heard_its_own(values, heard)


@both
def test_a_login_behind_nginx_under_a_prefix(serve, route, visit, tmp_path):
    nginx = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if nginx is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("install nginx")
    port, front, logins = free_port(), free_port(), tmp_path / "logins.json"
    manual = (ROOT / "docs" / "lab-server.md").read_text("utf-8")
    location, users = (
        re.search(rf"```{kind}\n(.*?)```", manual, re.S)[1] for kind in ("nginx", "json")
    )
    logins.write_text(users)
    folders = "".join(
        f"{name}_temp_path {tmp_path};"
        for name in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (tmp_path / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {tmp_path}/pid; events {{}} http {{ access_log off; "
        f"{folders} server {{ listen 127.0.0.1:{front}; {location.replace('5006', str(port))} }} }}"
    )
    words = ["--host", f"localhost:{front}", "--logins", str(logins)]
    if serve is panel_serve:
        words[::2] = ["--allow-websocket-origin", "--basic-auth"]
        words += ["--cookie-secret", "test"]
        words += ["--basic-login-template", str(ROOT / "fragdash/ui/assets/login.html")]
    with (
        running(serve(port, "--prefix", "/fragility", *words), port, tmp_path / "log"),
        running(
            [nginx, "-e", "stderr", "-c", str(tmp_path / "nginx.conf")], front, tmp_path / "log"
        ),
    ):
        page = visit(f"http://localhost:{front}/fragility/{route}{SMALL}")
        for password in ("wrong", "a long password"):
            log_in(page, "course-2027", password)
            if password == "wrong":
                page.sees("Invalid username or password")
        page.sees("In this state")
        page.upload(UPLOAD)
        page.sees(re.compile("^60 runs$"), page.side)
        expect(page.page).to_have_url(re.compile(f":{front}/fragility/{route}.*upload="))


def test_a_kill_and_a_deleted_cache_lose_nothing_and_the_campaign_goes_on(visit, tmp_path):
    port = free_port()
    folders = {"FRAGDASH_CACHE": str(tmp_path / "cache"), "FRAGDASH_STORE": str(tmp_path / "store")}
    command = fragdash_serve(port, "known-truth")
    with running(command, port, tmp_path / "log", **folders):
        page = visit(f"http://localhost:{port}/")
        page.upload(UPLOAD)
        page.click("Share")
        page.click("Store the data and make a link")
        link = page.dialog.get_by_label("Link").input_value()
        page.click("Close")
        page.click("Simulate")
        page.choose("Structure", "oscillator")
        page.choose("Campaign", "Cloud")
        page.type("How many", 20_000)
        for unused in ("Scale by", "For curves against"):
            expect(page.main.get_by_text(unused, exact=True)).to_be_hidden()
        page.click("Start")
        seen = page.main.get_by_text(re.compile(r"\d of 20,000 runs, about")).inner_text()
    page.sees("The server no longer answers")
    shutil.rmtree(tmp_path / "cache")
    with running(command, port, tmp_path / "log", **folders):
        page.page.reload()
        page.sees(re.compile("^60 runs$"), page.side)
        progress = page.main.get_by_text(re.compile(r"\d of 20,000 runs, about"))
        done = [int(text.replace(",", "").split()[0]) for text in (seen, progress.inner_text())]
        assert done[1] > done[0]
        visit(link).sees(re.compile("^60 runs$"))


def log_in(page, name, password):
    page.page.locator("[name=username]").fill(name)
    page.page.locator("[name=password]").fill(password)
    page.page.locator("[name=password]").press("Enter")


def test_logins_that_share_a_browser_are_kept_apart_and_can_be_withdrawn(visit, tmp_path):
    port, logins = free_port(), tmp_path / "logins.json"
    logins.write_text('{"first": "one", "second": "two"}', "utf-8-sig")
    command = fragdash_serve(port, "known-truth", "--logins", str(logins))
    with running(command, port, tmp_path / "log"):
        page = visit(f"http://localhost:{port}/")
        log_in(page, "first", "one")
        page.upload(UPLOAD)
        expect(page.page).to_have_url(re.compile("upload="))
        private = page.page.url
        page.click("Log out")
        page.page.get_by_text("Log in again").click()
        log_in(page, "second", "two")
        page.sees("In this state")
        page.page.goto(private)
        page.sees("under another login")
        assert page.page.get_by_text("secret.csv").count() == 0
        logins.write_text('{"first": "one"}')
        page.page.reload()
        log_in(page, "first", "one")
        page.sees(re.compile("^60 runs$"), page.side)
        logins.write_text('{"first": "changed"}')
        page.page.reload()
        logins.write_text('{"first": "changed",}')
        log_in(page, "first", "changed")
        page.sees("Nobody can log in")


def test_a_class_gets_its_own_numbers_and_advice_from_the_side_processes(tmp_path):
    def work_done(server):
        return [sum(child.cpu_times()[:2]) for child in server.children()]

    async def lesson(address, server):
        visitors = [await Visitor().open(address) for _ in values]
        before = None
        while len(before or ()) < 2 or before != work_done(server):  # until both have started
            before = work_done(server)
            await asyncio.sleep(1)
        for visitor, value in zip(visitors, values, strict=True):
            since = len(visitor.heard)
            await visitor.move(0, value)
            await visitor.until("class=&quot;advice&quot;", since)
        assert all(now > then for now, then in zip(work_done(server), before, strict=True))
        return [visitor.heard for visitor in visitors]

    port, values = free_port(), [round(0.811 + step * 0.073, 3) for step in range(8)]
    with (
        running(fragdash_serve(port, "known-truth"), port, tmp_path / "log") as process,
        ThreadPoolExecutor() as pool,
    ):
        taught = lesson(f"http://localhost:{port}/", psutil.Process(process.pid))
        heard = pool.submit(asyncio.run, asyncio.wait_for(taught, 180)).result()
    assert_each_heard_its_own(values, heard)


def assert_each_heard_its_own(values, heard):
    for value, text in zip(values, heard, strict=True):
        (curve,) = analyse(known_truth(), Settings((value,), ("mle",))).curves
        assert f"β {curve.beta:.2f}" in text.replace("\\u03b2", "β")
        assert [other for other in values if f"{other}%" in text] == [value]


def test_no_result_is_sent_while_a_slow_browser_draws_the_page(server):
    """Panel would leave out any new chart that it held."""

    async def arrive():
        visitor = await Visitor().open(server, SMALL[1:] + "&seed=9", seconds_to_draw=3)
        await visitor.until("Use the spline")
        visitor.close()
        return visitor.heard_while_drawing

    with ThreadPoolExecutor() as pool:
        assert "Use the spline" not in pool.submit(asyncio.run, arrive()).result()
