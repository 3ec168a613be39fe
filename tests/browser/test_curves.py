import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from fragdash import Dataset, KernelDensity, compare, damage_states, fit, known_truth
from tests.browser.dashboard import enter


def read_off(page):
    return page.main.locator("table.figures").nth(1)


def saved(path, data, factor=1.0):
    columns = {
        "Sa (g)": data.intensity,
        "Drift (%)": factor * data.demand,
        "Roof (m)": data.demand / 50,
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def test_four_thresholds_fit_a_laptop_with_a_large_chart(server, visit):
    page = visit(server + "?example=bridge-pier")
    page.sees("Use the spline")
    for part in (page.main, page.side):
        assert part.evaluate("(part) => part.scrollHeight - part.clientHeight") <= 0
    box = page.main.locator(".bk-Figure").first.bounding_box()
    assert box["width"] >= 600 and box["height"] >= 480


def test_a_typed_or_dragged_im_is_read_off(first):
    box = first.page.get_by_label("IM to read at")
    enter(box, 1.4)
    chances = damage_states(fit(known_truth(), [0.7, 1.5]), 1.4).probabilities[0]
    in_state = read_off(first).locator("td:last-child b")
    expect(in_state.nth(1)).to_have_text(f"{chances[1]:.0%}")
    first.page.mouse.move(*first.point(1.4, 0.7))
    first.page.mouse.down()
    first.page.mouse.move(*first.point(0.5, 0.7), steps=8)
    first.page.mouse.up()
    expect(box).to_have_value(re.compile(r"^0\.(49|50|5$)"))
    expect(first.page).to_have_url(re.compile(r"read-at=0\.(49|5)"))


def test_hovering_anywhere_gives_every_curve(first):
    first.page.mouse.move(*first.point(1.5, 0.1), steps=3)
    values = first.page.locator("#readout b")
    expect(values).to_have_count(6)  # the truth, the spline and the lognormal, at two thresholds
    lognormal = fit(known_truth(), 1.5, "mle").predict(1.5).item()
    assert float(values.last.inner_text()[:-1]) == pytest.approx(100 * lognormal, abs=2)


def test_the_solid_curve_can_be_the_kernel_density_whose_bandwidth_moves(first):
    first.page.get_by_label("Solid curve").select_option(label="Kernel density")
    first.page.get_by_role("slider", name="Kernel smoothing").press("PageUp")
    expect(first.page).to_have_url(re.compile("bandwidth-factor"))
    factor = float(re.search(r"factor=([\d.]+)", first.page.url)[1])
    (curve,) = fit(known_truth(), 0.7, KernelDensity(factor=factor)).curves
    first.sees(f"{curve.median_lower:.3f} to {curve.median_upper:.3f}")
    drawn = np.array(first.line("0.7%, KDE")[1], float)
    np.testing.assert_allclose(drawn, curve.probability.filled(), atol=1e-6)


def test_the_medians_are_copied_as_cells(first):
    first.page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    first.click("Copy")
    first.sees("Copied")
    _, row, _ = first.page.evaluate("navigator.clipboard.readText()").splitlines()
    (curve,) = fit(known_truth(), 0.7, "mle").curves
    assert [*map(float, row.split("\t")[-2:])] == pytest.approx([curve.median, curve.beta], 1e-3)


def test_a_retrofit_gets_the_same_thresholds_and_can_be_undone(first, tmp_path):
    data = known_truth(200)
    first.set_threshold(0.9)
    first.upload(saved(tmp_path / "built.csv", data))
    first.sees("The thresholds were kept: 0.9%, 1.5%")
    first.side.locator("input[type=file]").nth(1).set_input_files(
        saved(tmp_path / "new.csv", data, 0.7)
    )
    first.sees("the first", first.dialog)
    first.accept()
    first.sees("new is stronger than built")
    models = (fit(Dataset(data.intensity, x * data.demand), [0.9, 1.5]) for x in (0.7, 1))
    first.sees(f"{compare(*models).differences[0].median_ratio.value - 1:+.0%}")
    first.click("Undo")
    expect(first.main.get_by_text("new is stronger")).to_have_count(0)
    first.page.keyboard.press("Control+y")
    first.sees("new is stronger than built")


def test_recent_data_come_back_in_a_new_page(server, first, tmp_path):
    first.upload(saved(tmp_path / "mine.csv", known_truth(80)))
    first.set_threshold(0.55)
    expect(first.page).to_have_url(re.compile(r"upload=.*threshold=0\.55"))
    first.page.goto(server + "?example=known-truth")
    first.choose("Data", "Recent: mine.csv")
    first.sees("80 runs")
    first.sees("0.55%", first.main)


def test_export_previews_the_figure_at_the_chosen_width(first):
    first.click("Export")
    first.choose("Width", "One column (85 mm)", first.dialog)
    expect(first.page).to_have_url(re.compile("figure-width=one"))
    expect(first.dialog.get_by_alt_text("A preview of the figure")).to_be_visible()
    points = float(re.search(rb'width="([\d.]+)pt"', first.download("Figure (SVG)"))[1])
    assert points * 25.4 / 72 == pytest.approx(85)


def test_the_paste_box_takes_the_focus(first):
    first.click("Paste cells")
    expect(first.dialog.locator("textarea")).to_be_focused()
