"""Screen readers and small screens. axe-core's script is named by FRAGDASH_AXE."""

import os
from pathlib import Path

import pytest

TABS = {
    "Curves": "Use the spline",
    "Methods": "Is the lognormal adequate?",
    "Assumptions": "runs of the bin",
    "Risk": "Annual rates",
    "Surface": "Slice at",
    "Simulate": "How many",
}


@pytest.fixture(scope="module")
def axe():
    if not (path := os.environ.get("FRAGDASH_AXE")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("set FRAGDASH_AXE to axe.min.js")
    return Path(path).read_text("utf-8")


def serious_findings(page):
    """Names are given twice a second, so what is found is looked for again."""
    for _ in range(4):
        page.page.wait_for_timeout(700)
        found = [
            (violation["id"], node["html"][:160])
            for violation in page.page.evaluate("axe.run({resultTypes: ['violations']})")[
                "violations"
            ]
            if violation["impact"] in ("serious", "critical")
            for node in violation["nodes"]
        ]
        if not found:
            break
    return found


def test_axe_finds_nothing_serious_and_every_chart_has_a_name(server, visit, axe, tmp_path):
    page, found = visit(server + "?example=bridge-pier&loss-ratios=hazus-house"), {}
    page.page.evaluate(axe)
    for tab, text in TABS.items():
        page.click(tab)
        page.sees(text)
        found[tab] = serious_findings(page)
        charts = page.main.locator(".bk-Figure").locator("visible=true")
        assert charts.count() == page.main.get_by_role("figure", name="Chart").count() > 0
    for dialog, text in (
        ("Export", "Tables, and models"),
        ("Share", "Anyone who"),
        ("Columns", "the first"),
    ):
        page.click(dialog)
        page.sees(text, page.dialog)
        found[dialog] = serious_findings(page)
        page.click("Close")
    assert {place: findings for place, findings in found.items() if findings} == {}


@pytest.mark.parametrize("size", [(390, 844), (820, 1180)], ids=["phone", "tablet"])
def test_no_tab_is_wider_than_a_small_screen(server, visit, size):
    page = visit(server + "?example=bridge-pier&loss-ratios=hazus-house")
    page.page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
    for tab, text in TABS.items():
        page.click(tab)
        page.sees(text)
        page.page.wait_for_function(
            "[document.documentElement, document.querySelector('main')]"
            ".every((part) => part.scrollWidth <= part.clientWidth + 1)",
            timeout=10_000,
        )
