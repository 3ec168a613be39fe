import re

import pytest
from playwright.sync_api import expect

from fragdash import Roles, Settings, analyse, open_study


@pytest.fixture
def tab(server, visit):
    """Set for a cloud on the oscillator."""
    page = visit(server + "?example=known-truth&tab=simulate")
    page.choose("Structure", "oscillator")
    page.choose("Campaign", "Cloud")
    page.sees("Strength (g)")
    return page


def test_an_ida_draws_its_traces_and_opens_with_a_collapse_curve(tab):
    tab.type("Hardening", -0.1)
    tab.choose("Campaign", "IDA")
    tab.type("How many", 5)
    tab.type("Runs of each", 7)
    tab.click("Start")
    tab.sees("Each record")
    tab.sees("Finished: 35 runs")
    tab.click("Use as the data")
    tab.sees("incremental dynamic analysis of 5 records")
    expect(tab.main.locator("table.figures").first).to_contain_text("Collapse")


def test_a_real_campaign_runs_from_the_tab_and_its_result_is_fitted(tab, tmp_path):
    tab.type("Strength (g)", 0.08)
    tab.type("How many", 40)
    tab.click("Start")
    tab.sees("Finished: 40 runs")
    table = tmp_path / "campaign.csv"
    table.write_bytes(tab.download("Download CSV"))
    assert "# set.strength: 0.08" in table.read_text()
    tab.click("Use as the data")
    tab.sees("In this state")
    tab.click("Methods")
    tab.sees("of 40 runs fail")
    tab.set_threshold(0.3)
    (curve,) = analyse(
        open_study(table, Roles(im="Sa (g)")).dataset, Settings((0.3,), ("lr",))
    ).curves
    tab.shows_fit("lr", curve.median, curve.beta)


def test_campaigns_queue_leave_the_page_live_and_keep_what_is_done(tab, server, visit):
    tab.type("How many", 20_000)
    tab.click("Start")
    tab.sees(re.compile(r"\d of 20,000 runs, about"))
    other = visit(server + "?example=known-truth&tab=simulate")
    other.click("Start")
    other.sees("1 ahead of you")
    other.click("Cancel")
    other.click("Curves")
    other.set_threshold(0.8)
    expect(other.main.locator("table.figures").first).to_contain_text("0.8%")
    tab.page.reload()
    tab.sees("of 20,000 runs, about")
    tab.click("Cancel")
    tab.sees(re.compile(r"Stopped with [1-9][\d,]* runs kept"))
    assert b"# unfinished:" in tab.download("Download CSV")


def test_uploaded_records_run_once_their_step_and_unit_are_given(tab):
    bare = "\n".join(f"{0.3 * ((i * 7919) % 200 - 100) / 100:.3f}" for i in range(400)) + "\n"
    tab.choose("Motions", "Recorded")
    tab.give({"name": "a.txt", "mimeType": "text/plain", "buffer": bare.encode()}, within=tab.main)
    tab.sees("time step")
    tab.type("Time step (s)", 0.01)
    tab.choose("Unit", "g")
    tab.sees("1 motion is ready")
    tab.click("Start")
    tab.sees("Finished: 1 run")


def test_the_explorer_redraws_and_the_owners_structures_are_offered(tab):
    expect(tab.field("Structure").locator("option")).to_contain_text(["steel-frame", ".py"])
    tab.click("Motion explorer")
    title = tab.main.get_by_text("Accelerogram: PGA")
    before = title.inner_text()
    tab.main.get_by_role("slider").first.press("End")
    expect(title).not_to_have_text(before)


def test_a_click_on_the_frames_cloud_opens_that_run(server, visit):
    page = visit(server + "?tab=methods")
    page.sees("click one to open it")
    box = page.main.locator(".bk-Figure").last.bounding_box()
    page.page.wait_for_timeout(1000)
    page.page.mouse.click(box["x"] + 0.6 * box["width"], box["y"] + 0.42 * box["height"])
    title = page.main.get_by_text("Drift history: peak").inner_text()
    stated = re.search(r"table: ([\d.]+)%", page.field("Motion").input_value())
    assert float(re.search(r"[\d.]+", title)[0]) == pytest.approx(float(stated[1]), rel=0.01)
    page.sees("periods 0.63")


def test_an_adaptive_campaign_says_how_many_runs_were_real(tab):
    tab.choose("Campaign", "Adaptive")
    tab.type("From a pool of", 300)
    tab.type("Runs", 40)
    tab.click("Start")
    tab.sees("Finished: 40 runs")
    tab.click("Use as the data")
    tab.sees("300 motions, of which 40 were run")
    tab.sees("In this state")
