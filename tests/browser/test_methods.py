import re

import numpy as np
import pytest
from playwright.sync_api import expect

from fragdash import Bootstrap, KernelDensity, Settings, analyse, judge, known_truth, open_study
from fragdash.plots.cells import number


def test_a_released_link_opens_every_method_at_every_threshold(server, visit):
    page, study = visit(server + "?v=2&example=steel-frame"), open_study("steel-frame")
    for index, (_, curves) in enumerate(analyse(study.dataset, study.settings).by_threshold()):
        for curve in curves:
            page.shows_fit(curve.method, curve.median, curve.beta, index)
    page.sees(judge(study.dataset, study.settings)[4].text.partition(" (p")[0])


def test_dragging_a_threshold_moves_every_curve_and_keeps_the_zoom(truth):
    truth.sees("True curve")
    truth.figures("figures[0].x_range.setv({start: 0.3, end: 2})")
    handle = truth.threshold().get_by_role("slider")
    box = handle.bounding_box()
    truth.page.mouse.move(box["x"] + 5, box["y"] + 5)
    truth.page.mouse.down()
    truth.page.mouse.move(box["x"] + 25, box["y"] + 5, steps=6)
    expect(truth.main.locator("tr.group").first).not_to_contain_text("0.7%")  # before the release
    truth.page.mouse.up()
    truth.page.wait_for_timeout(500)
    value = float(truth.threshold().locator("input").nth(1).input_value())
    assert value > 0.8
    curves = analyse(known_truth(), Settings((value,))).curves
    for curve in curves:
        truth.shows_fit(curve.method, curve.median, curve.beta)
    _, drawn = truth.line(f"Kernel density, {value:g}%")
    np.testing.assert_allclose(np.array(drawn, float), curves[-1].probability.filled(), atol=1e-6)
    assert truth.figures("[figures[0].x_range.start, figures[0].x_range.end]") == [0.3, 2]


def test_methods_and_their_settings_change_the_numbers(truth):
    truth.side.get_by_text("Lognormal, bilinear").click()
    expect(truth.cells("bilinear")).to_have_count(0)
    truth.click("Method settings")
    truth.choose("Bandwidth", "Typed in")
    truth.type("Huu, Huv, Hvv", "1, 2, 1")
    truth.sees("not a covariance matrix")
    truth.type("Huu, Huv, Hvv", "0.2, 0.1, 0.2")
    truth.side.get_by_role("slider").nth(2).press("ArrowRight")  # the smoothing
    truth.side.get_by_role("slider").nth(2).press("PageUp")
    truth.click("Bootstrap settings")
    truth.type("Confidence level", 0.8)
    expect(truth.page).to_have_url(re.compile(r"bandwidth-factor=.*level=0\.8"))
    factor = float(re.search(r"factor=([\d.]+)", truth.page.url)[1])
    kde = KernelDensity((0.2, 0.1, 0.2), factor=factor)
    settings = Settings((0.7,), ("kde",), kde=kde, bootstrap=Bootstrap(level=0.8))
    (curve,) = analyse(known_truth(), settings).curves
    truth.shows_fit("kde", curve.median)
    interval = f"{number(curve.median_lower)} to {number(curve.median_upper)}"
    expect(truth.cells("kde").nth(1)).to_have_text(interval)


def test_thresholds_are_added_named_and_removed_and_a_reload_restores_the_view(truth):
    truth.click("Add a threshold")
    name = truth.threshold(2).locator("input").first
    name.fill("Severe")
    name.press("Enter")
    truth.click("Remove threshold 1")
    truth.main.get_by_text("Panel per threshold").click()
    truth.main.get_by_text("Log IM axis").click()
    expect(truth.page).to_have_url(re.compile("threshold=1.5&threshold=Severe%3D2.*log-axis=0"))
    truth.page.reload()
    expect(truth.main.locator("tr.group")).to_contain_text(["1.5%", "Severe (2%)"])
    assert truth.figures("figures.map((f) => f.x_scale.type).sort()") == [
        "LinearScale",
        "LinearScale",
        "LogScale",
    ]


def test_a_threshold_that_no_run_reaches_gives_a_reason_and_the_rest_still_draw(truth):
    truth.set_threshold(500, 1)
    truth.sees("No run reaches the threshold. Lower it")
    assert truth.line("Lognormal, MLE, 500%") is None
    assert truth.line("Lognormal, MLE, 0.7%")
    assert "nan" not in truth.main.locator("table.grid").inner_text().lower()


@pytest.mark.parametrize("query", ["threshold=-1", "upload=" + "0" * 32])
def test_a_bad_link_says_why_and_what_is_shown_instead(server, visit, query):
    page = visit(f"{server}?{query}")
    page.sees("The link cannot be opened, so this is steel-frame")
    page.sees("20,000 runs")


def test_hovering_over_a_run_gives_its_values(truth):
    box = truth.main.locator(".bk-Figure").last.bounding_box()
    truth.page.wait_for_timeout(1000)
    x, y = truth.figures(
        """(() => {
            const figure = figures.at(-1), data = figure.renderers[0].data_source.data;
            const {x_scale, y_scale} = Bokeh.index.find_one(figure).frame;
            return [x_scale.compute(data.x[0]), y_scale.compute(data.y[0])];
        })()"""
    )
    truth.page.mouse.move(box["x"] + x, box["y"] + y, steps=3)
    truth.sees(re.compile(r"[\d.]+ → [\d.]+"))


def test_a_decimal_comma_typed_in_a_number_box_is_a_decimal_point(truth):
    box = truth.threshold(0).locator("input").nth(1)
    box.select_text()
    box.press_sequentially("0,5")
    box.press("Enter")
    expect(truth.page).to_have_url(re.compile(r"threshold=0\.5&"))
